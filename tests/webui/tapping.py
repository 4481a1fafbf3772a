"""A page's form as a browser would hold it, to be sent later, or twice."""

import io
from html.parser import HTMLParser


class _Forms(HTMLParser):
    """Each button's words, with its form's address and fields, and its own name and value."""

    def __init__(self):
        super().__init__()
        self.forms, self.buttons, self._open = {}, [], None

    def handle_starttag(self, tag, attributes):
        own = dict(attributes)
        if tag == "form":
            assert own["method"] == "get" or own["autocomplete"] == "off"
            self._form = own.get("id", len(self.forms))
            self.forms[self._form] = own.get("action"), {}
        elif tag == "button" and own.get("type") != "button":
            self._open = own | {"form": own.get("form") or self._form, "words": ""}
            self.buttons.append(self._open)
        elif tag == "textarea":
            self._open = own | {"words": ""}
        elif tag == "select":
            self._select = own["name"]
        elif tag == "option" and (
            "selected" in own or self._select not in self.forms[self._form][1]
        ):
            self.forms[self._form][1][self._select] = own.get("value")
        elif tag == "input" and "name" in own and own["type"] != "file":
            is_sent = own["type"] not in ("radio", "checkbox") or "checked" in own
            if is_sent:
                self.forms[self._form][1][own["name"]] = own.get("value", "on" * ("checked" in own))

    def handle_data(self, data):
        if self._open:
            self._open["words"] += data

    def handle_endtag(self, tag):
        if tag == "textarea":
            self.forms[self._form][1][self._open["name"]] = self._open["words"].replace(
                "\n", "\r\n"
            )
        if tag in ("textarea", "button"):
            self._open = None


class Tap:
    """Of the first button with these words. A field that is given as bytes is a file."""

    def __init__(self, phone, page, words, **typed):
        page = phone.get(page, follow_redirects=True) if isinstance(page, str) else page
        (parser := _Forms()).feed(page.text)
        button = next(one for one in parser.buttons if words in one["words"])
        url, fields = parser.forms[button["form"]]
        own = {button["name"]: button.get("value")} if "name" in button else {}
        self.phone, self.fields = phone, fields | own | typed
        self.url = url or page.request.full_path.rstrip("?")

    def send(self, follow=True):
        data = {
            name: (io.BytesIO(value), "sent.csv") if isinstance(value, bytes) else value
            for name, value in self.fields.items()
            if value is not None
        }
        return self.phone.post(self.url, data=data, follow_redirects=follow)
