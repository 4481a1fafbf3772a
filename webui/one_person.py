"""The one place that holds a phone for one person to that person.

Such a phone may reach only the routes that are named here, so a new one is closed to it. Its
requests get a store that holds nobody else, so even those routes have nobody else to show.
"""

from flask import abort, g, request
from werkzeug.exceptions import Forbidden

from device.store import Store
from device.store.people import Person
from webui.context import device, store

OPEN = {
    *("access.connect", "access.accept_invite", "machine.more"),
    *("api.status", "api.results", "api.replay", "api.upload", "check_ups.falls"),
    *("check_ups.make_up", "conditions.edit", "conditions.earlier", "data.data"),
    *("data.results_csv", "data.results_json", "data.fhir_json", "data.notes_csv"),
    *("data.counts_csv", "entries.clinic", "entries.new_event", "entries.event"),
    *("entries.delete_event", "entries.upload", "entries.wait_for_upload", "goals.edit"),
    *("history.overview", "history.current", "history.show", "history.report"),
    *("history.report_text", "messages.show", "messages.add", "messages.consent"),
    *("messages.progress", "messages.change", "messages.test", "messages.end", "pauses.show"),
    *("pauses.limits", "people.edit", "people.review", "plans.edit", "plans.calendar"),
    *("results.show", "results.change", "results.confirm", "results.adopt_mark"),
    *("results.delete", "tests.home", "tests.how", "tests.set_up", "tests.live"),
    *("tests.clear_notice", "tests.say_why"),
}
# These show or steer what the device is doing, so only while that is nobody else's business.
LIVE = {
    *("api.picture", "api.keep_setting_up", "tests.start", "tests.stop", "tests.answer"),
    "tests.all_right",
}


class NotTheirs(Forbidden):
    pass


class InUse(Forbidden):
    pass


def confine(whole: Store, person: Person) -> None:
    g.store = whole.only_of(person)
    if request.endpoint is None:
        abort(404)
    if not may(request.endpoint):
        raise NotTheirs
    if request.endpoint in LIVE and device().appliance.status_of(person) is None:
        raise InUse


def may(endpoint: str) -> bool:
    """Pages ask it too, so that they offer no link which would be refused."""
    return store().only is None or endpoint in OPEN | LIVE
