"""Connecting phones, without passwords."""

import hmac
import re

import segno
from flask import Blueprint, abort, current_app, g, render_template, request, url_for
from flask.typing import ResponseReturnValue

from analysis.errors import BadInput
from analysis.messages import phrase
from device.store import Store
from device.store.phones import INVITE_LIFE_S
from device.system.network import base_url
from webui.context import device, find_person, go_to, set_up_the_language, since_restore, store
from webui.forms import Form
from webui.security import sign_in
from webui.taps import Facts, about

pages = Blueprint("access", __name__)

_NOT_WAITING = phrase("The device is not waiting for a phone. Hold its button for 5 seconds first.")
_NO_CODE = phrase("This device needs its owner's code too. Without that, ask for an invitation.")
_WRONG_CODE = phrase("That is not the owner's code. Hold the button again, and try once more.")
_STILL_SEES_ALL = phrase(
    "This phone was connected already, and still sees everybody. The link has not been used. To "
    "make this phone see less, remove it under Connected phones, and then open a new link."
)
_THE_LAST = phrase(
    "That is the only phone that sees everybody. Invite another first. Or take the device back, "
    "and remove the phones that see one person."
)
_UNKNOWN = phrase("Phone or computer")
_PREVIEWERS = ("whatsapp", "facebookexternalhit", "twitterbot", "telegrambot", "preview")
_KINDS = {
    "iPhone": "iPhone",
    "iPad": "iPad",
    "Android": phrase("Android phone"),
    "Macintosh": phrase("Mac or iPad"),
    "Windows": phrase("Windows computer"),
}
# In this order, since each browser also gives the names of older ones.
_BROWSERS = {
    "; wv)": phrase("An app"),
    "SamsungBrowser": "Samsung Internet",
    "Edg": "Edge",
    "Firefox": "Firefox",
    "FxiOS": "Firefox",
    "Chrome": "Chrome",
    "CriOS": "Chrome",
    "Safari": "Safari",
}


@pages.route("/connect", methods=["GET", "POST"])
@about()
def connect() -> ResponseReturnValue:
    if g.phone and not g.phone.person:
        return go_to("tests.home")
    borrower = _whole().people.borrower()
    if request.method != "POST":
        return Form({}).page(
            "connect.html",
            has_code=_needs_the_code(),
            is_lent=bool(borrower) and not g.phone,
            sends=bool(_whole().recipients.all()) and not g.phone,
        )
    _limit_attempts()
    if not device().appliance.idle.pairing.claim():
        return _refuse(_NOT_WAITING)
    if "end_messages" in request.form and not borrower:  # Anybody at home may.
        for recipient in _whole().recipients.all():
            _whole().recipients.remove(recipient)
        return go_to(
            ".connect", phrase("All messages have ended. Tell those who were getting them.")
        )
    code = re.sub(r"\D", "", request.form.get("code", ""))
    if _needs_the_code() and (code or not borrower):
        if not hmac.compare_digest(code.encode(), store().phones.owners_code.encode()):
            return _refuse(_WRONG_CODE if code else _NO_CODE)
        borrower = None
    only = borrower and borrower.uuid
    return _welcome(store().phones.connect(_phone_name(), request.remote_addr, person=only))


def _whole() -> Store:
    """Whoever holds the button is treated alike, whatever their phone sees already."""
    return device().appliance.store


def _needs_the_code() -> bool:
    """Or whoever may see only one person could hold the button, and see everybody."""
    return bool(_whole().people.borrower()) or any(one.person for one in store().phones.all())


@pages.get("/invite/<token>")
def accept_invite(token: str) -> ResponseReturnValue:
    # A phone that sees everybody, or a chat app's preview, must not use the invitation up.
    agent = request.headers.get("User-Agent", "").lower()
    if request.method == "HEAD" or any(name in agent for name in _PREVIEWERS):
        return go_to("tests.home")
    if g.phone and not store().phones.is_unused(token):
        return go_to("tests.home")
    if g.phone and not g.phone.person:
        return go_to("tests.home", _STILL_SEES_ALL)
    _limit_attempts()
    if secret := store().phones.accept_invite(token, _phone_name(), request.remote_addr):
        return _welcome(secret)
    return _refuse(
        phrase("That link has been used, or is too old. Ask for a new one, or use the button.")
    )


@pages.get("/phones")
def phones() -> ResponseReturnValue:
    return Form({}).page(
        "phones.html",
        phones=store().phones.all(),
        name_in_words=_in_words,
        people=store().people.all(),
        owners_code=store().phones.owners_code if _needs_the_code() else None,
    )


@pages.post("/phones/invite")
@about(since_restore, page="access.phones")
def invite() -> str:
    only = find_person(request.form.get("person", type=int)) if request.form.get("person") else None
    path = url_for("access.accept_invite", token=store().phones.invite(g.phone, only))
    # Some Android phones cannot find stepwell.local, and no other phone can find localhost.
    link = base_url(device().config.web.host, int(request.environ["SERVER_PORT"])) + path
    code = segno.make(link).svg_inline(omitsize=True, dark="#000", light="#fff", border=4)
    return render_template(
        "invite.html", link=link, code=code, minutes=INVITE_LIFE_S // 60, sees=only
    )


def _which_phone(phone_id: int) -> Facts:
    phone = next((one for one in store().phones.all() if one.id == phone_id), None) or abort(404)
    return {"connected_at": phone.connected_at}


@pages.post("/phones/<int:phone_id>/remove")
@about(_which_phone, page="access.phones")
def remove(phone_id: int) -> ResponseReturnValue:
    if _needs_the_code() and [x.id for x in store().phones.all() if not x.person] == [phone_id]:
        raise BadInput(_THE_LAST)
    store().phones.remove(phone_id)
    page = "access.connect" if phone_id == g.phone.id else "access.phones"
    return go_to(page, phrase("That phone is no longer connected."))


def _limit_attempts() -> None:
    if current_app.extensions["attempts"].blocked(request.remote_addr):
        abort(429)


def _phone_name() -> str:
    agent = request.headers.get("User-Agent", "")
    kind, browser = (
        next((name for word, name in names.items() if word in agent), None)
        for names in (_KINDS, _BROWSERS)
    )
    return " on ".join(filter(None, [browser, kind])) or _UNKNOWN


def _in_words(stored: str) -> str:
    """A phone's name is stored in English."""
    known = {name: name for name in (*_KINDS.values(), *_BROWSERS.values(), _UNKNOWN)}
    browser, _, kind = (known.get(part, part) for part in stored.partition(" on "))
    return phrase("{browser} on {kind}", browser=browser, kind=kind) if kind else browser


def _welcome(secret: str) -> ResponseReturnValue:
    if g.phone:
        store().phones.remove(g.phone.id)
    sign_in(secret)
    set_up_the_language()
    return go_to("tests.home")


def _refuse(problem: str) -> ResponseReturnValue:
    current_app.extensions["attempts"].fail(request.remote_addr)
    return render_template("closed.html", problem=problem), 403
