"""Every route of the application, with an address that reaches it."""

from flask import url_for

SAMPLE = {
    "result_id": 1,
    "person_id": 1,
    "phone_id": 1,
    "event_id": 1,
    "recipient_id": 1,
    "way": "mail",
    "number": 1,
    "key": "2mst",
    "token": "x",
    "filename": "icon.svg",
}


def routes(app, **values):
    """Each as its rule, a method and the address."""
    given = SAMPLE | values
    with app.test_request_context():
        return [
            (rule.rule, method, url_for(rule.endpoint, **{x: given[x] for x in rule.arguments}))
            for rule in app.url_map.iter_rules()
            for method in sorted(rule.methods)
        ]
