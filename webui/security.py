"""Access control. Every route is closed unless `OPEN_ENDPOINTS` names it."""

import hashlib
import hmac
import ipaddress
import secrets
import threading
import time
from collections import deque
from urllib.parse import urlsplit

from flask import Flask, Response, abort, g, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from analysis.messages import phrase
from device.store import Store
from device.system.disk import MIN_FREE_BYTES, free_bytes
from device.system.network import base_url, own_names
from device.system.wifi.profiles import SET_UP_ADDRESS
from device.uploads import MAX_UPLOAD_BYTES
from webui import one_person, taps
from webui.context import device, go_to, store
from webui.language import COOKIE_LIFE_S, worded

OPEN_ENDPOINTS = {"static", "api.healthz", "access.connect", "access.accept_invite"}
_PORTAL_ENDPOINTS = {"wifi.join", "wifi.hotspot", "wifi.trying", "wifi.progress", "wifi.cancel"}
# These end the sign-in that they came with, so their second tap would else be refused.
_CHANGE_ACCESS = {"access.connect", "access.remove", "wifi.cancel"}
UPLOAD_ENDPOINTS = {"entries.upload", "restores.send", "loans.take_in"}
MAX_FORM_BYTES = 64_000
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class NoRoom(HTTPException):
    code = 507


class Attempts:
    """Failed sign-ins in the last minute, limited for each address and for all together."""

    EACH, ALL, WITHIN_S = 10, 100, 60.0

    def __init__(self) -> None:
        self._failures: deque[tuple[float, str | None]] = deque(maxlen=self.ALL)
        self._lock = threading.Lock()

    def blocked(self, address: str | None) -> bool:
        with self._lock:
            recent = [
                who for at_s, who in self._failures if time.monotonic() - at_s < self.WITHIN_S
            ]
        return len(recent) >= self.ALL or recent.count(address) >= self.EACH

    def fail(self, address: str | None) -> None:
        with self._lock:
            self._failures.append((time.monotonic(), address))


def cookie_name(data: Store) -> str:
    """Cookies ignore ports, so a demo beside the real service needs a name of its own."""
    return "stepwell_demo" if data.is_demo else "stepwell"


def protect(app: Flask) -> None:
    app.extensions["attempts"] = Attempts()
    app.before_request(_admit)
    app.after_request(_finish)
    app.add_template_global(csrf_token)


def csrf_token() -> str:
    """Derived from the cookie, which another site cannot read."""
    return hashlib.sha256(f"csrf {g.get('token')}".encode()).hexdigest()


def sign_in(token: str) -> None:
    """With a new secret, so that a cookie planted beforehand gains nothing."""
    g.token, g.set_cookie = token, True


def _admit() -> ResponseReturnValue | None:
    if (upkeep := device().upkeep) and (set_up := upkeep.wifi.set_up):
        return _admit_to_portal(set_up.secret, upkeep.port)
    if not _is_own_host(request.headers.get("Host", "")):
        message = phrase(
            "Unknown host name. Use the device's address, or add this name to [web] names."
        )
        return Response(worded(message), 400, mimetype="text/plain")
    if request.endpoint in ("static", "api.healthz"):
        return None
    sent = request.cookies.get(cookie_name(store()))
    g.token, g.phone = sent or secrets.token_urlsafe(32), store().phones.recognise(sent or "")
    # A link from another site may arrive without the cookie, and must not replace it.
    g.set_cookie = (g.phone and request.endpoint == "tests.home") or (
        not sent and request.endpoint == "access.connect" and request.method == "GET"
    )
    large = request.endpoint in UPLOAD_ENDPOINTS
    request.max_content_length = MAX_UPLOAD_BYTES if large else MAX_FORM_BYTES
    if request.endpoint in _CHANGE_ACCESS and (answer := taps.repeated()):
        return answer
    if g.phone is None and request.endpoint not in OPEN_ENDPOINTS:
        if request.path.startswith("/api/"):
            return jsonify(error=worded(phrase("This phone is not connected."))), 401
        return render_template("closed.html"), 401
    if g.phone and g.phone.person:
        one_person.confine(store(), store().people.by_uuid(g.phone.person) or abort(401))
    if g.phone and not request.path.startswith("/api/"):  # Those are asked for by idle pages.
        store().phones.note_use(g.phone, request.remote_addr)
    size = request.content_length or 0
    # An upload is copied twice more: out of the form, and into the data folder.
    if size > MAX_FORM_BYTES and free_bytes(store().folder) < MIN_FREE_BYTES + 2 * size:
        raise NoRoom
    if request.method not in ("GET", "HEAD", "OPTIONS"):
        _require_own_form()
    return None


def _admit_to_portal(secret: str, port: int) -> ResponseReturnValue | None:
    """The set-up hotspot is open to all, so while it is up no cookie counts, from any address."""
    g.token, g.phone = secret, None
    if not _is_own_host(request.headers.get("Host", "")):
        # A phone asks its maker's site whether it is online, and shows the page that it is sent to.
        return redirect(base_url(SET_UP_ADDRESS, port) + url_for("wifi.join"))
    if request.endpoint not in {*_PORTAL_ENDPOINTS, "static", "api.healthz"}:
        if request.path.startswith("/api/"):
            return jsonify(error=worded(phrase("Stepwell is setting up its Wi-Fi."))), 401
        return go_to("wifi.join")
    request.max_content_length = MAX_FORM_BYTES
    if request.method not in ("GET", "HEAD", "OPTIONS"):
        _require_own_form()
    return None


def _is_own_host(header: str) -> bool:
    """DNS rebinding needs a name that an outsider controls, so bare addresses are safe."""
    try:
        host = (urlsplit(f"//{header}").hostname or "").rstrip(".")
        if host in own_names() or host in map(str.lower, device().config.web.names):
            return True
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True


def _require_own_form() -> None:
    sent = request.headers.get("X-CSRF-Token") or request.form.get("csrf", "")
    origin = request.headers.get("Origin")
    foreign = origin is not None and origin.partition("://")[2] != request.host
    if foreign or not hmac.compare_digest(sent.encode(), csrf_token().encode()):
        abort(403)


def _finish(response: Response) -> Response:
    response.headers.update(HEADERS)
    if request.endpoint != "static":
        response.headers["Cache-Control"] = "no-store"
    if g.get("set_cookie"):
        response.set_cookie(
            cookie_name(store()),
            g.token,
            max_age=COOKIE_LIFE_S,
            httponly=True,
            samesite="Lax",
        )
    return response
