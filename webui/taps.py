"""A tap acts on what its page showed, and only once. Every route that changes something is `about`.

Each form carries two hidden fields. `once` is new for every page, so a form that arrives again just
as it was gets the first answer again. `shown` has a fingerprint of each fact that the form was
about, so one whose facts have changed does nothing. A program that sends neither is not checked.
"""

import dataclasses
import functools
import hashlib
import io
import json
import math
import secrets
import threading
import time
import uuid
from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar
from urllib.parse import urlencode, urlsplit

from flask import (
    Flask,
    Response,
    current_app,
    g,
    make_response,
    redirect,
    render_template,
    request,
    session,
    url_for,
)
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import NotFound

from analysis.errors import BadInput
from analysis.messages import phrase
from device.store.database import STORE_ERRORS, new_uuid
from device.store.trouble import explain
from device.system.bus import BusError
from webui.context import store
from webui.language import worded

Facts = Mapping[str, object]
"""What a form is about. A fact that is one of its fields has that field's name and value."""
View = Callable[..., ResponseReturnValue]
T = TypeVar("T")

_OUT_OF_DATE = phrase("That page was out of date, so nothing was changed. It is up to date now.")
_NEVER_KEPT = ("csrf", "once", "shown", "password", "address", "topic", "code")
_REMEMBERED = 200
# An answer that is a page, as of the device check, is soon asked for anew by a reload.
_PAGE_FOR_S = 10.0


@dataclasses.dataclass(frozen=True)
class Refusal:
    """Why a form did nothing, the fields that had been typed in, and the facts that had changed."""

    words: str
    typed: dict[str, str]
    changed: tuple[str, ...] = ()


@dataclasses.dataclass(frozen=True)
class _Answer:
    response: tuple[bytes, int, list[tuple[str, str]]]
    messages: list[Any]
    cookie: str | None
    until_s: float


class _Recent(Generic[T]):
    def __init__(self) -> None:
        self.items: dict[str, T] = {}
        self._lock = threading.Lock()

    def add(self, key: str, item: T) -> None:
        with self._lock:
            self.items = dict([*list(self.items.items())[-_REMEMBERED:], (key, item)])


def install(app: Flask) -> None:
    app.extensions.update(answers=_Recent[_Answer](), refusals=_Recent[Refusal]())
    app.jinja_env.globals.update(
        new_key=secrets.token_urlsafe, shown_for=shown_for, refusal=refusal
    )


def about(
    facts: Callable[..., Facts] = lambda **_: {}, page: str | None = None, stale: str = _OUT_OF_DATE
) -> Callable[[View], View]:
    """`facts` is given the route's arguments. A refused form goes back to `page`, or to its own."""

    def guard(view: View) -> View:
        turn = threading.Lock()  # The second tap of two waits for the first one's answer.

        def act(arguments: dict[str, Any]) -> ResponseReturnValue:
            try:
                if changed := _changed(facts, arguments):
                    return _refuse(Refusal(stale, _typed(), changed), page)
                return _answer(view(**arguments))
            except NotFound:
                if "shown" not in request.form:
                    raise
                typed = {name: value for name, value in _typed().items() if value}
                typed.pop("person", None)  # An id, which means nothing to them.
                return render_template("gone.html", typed=typed), 409 if typed else 200
            except (BadInput, BusError):
                raise
            except STORE_ERRORS as error:
                return _refuse(Refusal(explain(error, store().folder), _typed()), page)

        @functools.wraps(view)
        def guarded(**arguments: Any) -> ResponseReturnValue:
            if request.method != "POST":
                g.shown = _prints(facts(**arguments))  # First, so it is never newer than the page.
                return view(**arguments)
            with turn:
                return repeated() or act(arguments)

        vars(guarded)["facts"] = facts
        return guarded

    return guard


def shown_for(url: str | None = None) -> str:
    """The `shown` of a form that posts there, or to the page that it is on."""
    path = urlsplit(url).path if url else request.path
    if path == request.path and "shown" in g:
        return json.dumps(g.shown)
    endpoint, arguments = current_app.url_map.bind("").match(path, "POST")
    return json.dumps(_prints(vars(current_app.view_functions[endpoint])["facts"](**arguments)))


def repeated() -> Response | None:
    """The answer that this very form has had already."""
    first = current_app.extensions["answers"].items.get(_tap_key())
    if first is None or time.monotonic() > first.until_s:
        return None
    session["_flashes"] = first.messages
    if first.cookie:
        g.token, g.set_cookie = first.cookie, True
    return Response(*first.response)


def uuid_of_tap() -> str:
    """For the row that a form adds, so that a repeat adds no other, even after a power cut."""
    return str(uuid.UUID(key[:32], version=4)) if (key := _tap_key()) else new_uuid()


def refusal() -> Refusal | None:
    """The one that led to this page."""
    refusals = current_app.extensions["refusals"].items
    return refusals.get(request.args.get("refused")) if request.method == "GET" else None


def _changed(facts: Callable[..., Facts], arguments: dict[str, Any]) -> tuple[str, ...]:
    """A field that was changed to just what is being sent is no conflict."""
    g.shown = now = _prints(facts(**arguments))
    if (then := _shown()) is None:
        return ()
    sent = _prints(request.form)
    names = sorted(now.keys() | then.keys())
    return tuple(
        name
        for name in names
        if now.get(name) != then.get(name)
        if name not in request.form or now.get(name) != sent.get(name)
    )


def _typed() -> dict[str, str]:
    """The fields that were not sent as the page gave them."""
    then, sent = _shown() or {}, _prints(request.form)
    names = dict.fromkeys([*request.form, *then])
    return {
        name: request.form.get(name, "")
        for name in names
        if name not in _NEVER_KEPT and sent.get(name) != then.get(name)
    }


def _shown() -> dict[str, str] | None:
    try:
        return dict(json.loads(request.form["shown"])) if "shown" in request.form else None
    except (ValueError, TypeError):
        return {"unreadable": "yes"}


def _prints(facts: Facts) -> dict[str, str]:
    """An empty field is the same as none. Browsers send line breaks in a way of their own."""
    texts = {
        name: worded(fact).splitlines() for name, fact in facts.items() if fact not in (None, "")
    }
    return {name: _digest(lines)[:10] for name, lines in texts.items()}


def _tap_key() -> str | None:
    if not request.form.get("once"):
        return None
    files = [(file.filename, _size(file.stream)) for _, file in request.files.items(multi=True)]
    return _digest([request.path, list(request.form.items(multi=True)), files])


def _size(stream: Any) -> int:
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    return size


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


def _answer(given: ResponseReturnValue) -> Response:
    response = make_response(given)
    if response.status_code < 400 and (key := _tap_key()):
        whole = response.get_data(), response.status_code, list(response.headers)
        cookie = g.token if g.get("set_cookie") else None
        until_s = math.inf if response.location else time.monotonic() + _PAGE_FOR_S
        answer = _Answer(whole, list(session.get("_flashes", [])), cookie, until_s)
        current_app.extensions["answers"].add(key, answer)
        current_app.extensions["refusals"].items.pop(request.args.get("refused"), None)
    return response


def _refuse(refused: Refusal, page: str | None) -> ResponseReturnValue:
    """By way of a key in the address, so that a reload shows it again."""
    current_app.extensions["refusals"].add(key := secrets.token_hex(8), refused)
    path = url_for(page or str(request.endpoint), **request.view_args or {}).partition("?")[0]
    query = ({} if page else request.args.to_dict()) | {"refused": key}
    return redirect(f"{path}?{urlencode(query)}", 303)
