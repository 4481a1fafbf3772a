"""The Flask application."""

import logging
import secrets
from datetime import datetime
from typing import Any

from flask import Flask, g, jsonify, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from analysis import VERSION
from analysis.catalogue import TESTS
from analysis.falls.scoring import FELL, VANISHED
from analysis.recordings.files import MB
from analysis.step_test.settings import STANDARD_MARK_THIGHS
from device._bus import BusError
from device.store.people import button_test
from device.store.results import EFFORTS, STOP_REASONS
from device.uploads import MAX_UPLOAD_BYTES
from webui import _alerts, _words
from webui.context import Device, device, store
from webui.pages import (
    _entries,
    _machine,
    _restoring,
    _voice,
    _wifi,
    access,
    api,
    care,
    history,
    people,
    results,
    tests,
    uploads,
)
from webui.security import protect

log = logging.getLogger(__name__)

_AREAS = (
    access,
    api,
    care,
    history,
    people,
    results,
    tests,
    uploads,
    _entries,
    _restoring,
    _voice,
    _wifi,
    _machine,
)
_ERRORS = {
    403: ("That page was out of date", "Go back, reload the page, and try again."),
    404: ("There is nothing here", "It may have been deleted."),
    409: (
        "Not on this machine",
        "Only an installed device looks after its Wi-Fi, clock and power.",
    ),
    413: ("That is too large", f"A file may be up to {MAX_UPLOAD_BYTES // MB:,} MB."),
    429: ("Too many tries", "Wait a minute, then try again."),
    500: ("Something went wrong", "Your results are safe. Please try again."),
    507: ("The memory card has no room for that file", "Send a smaller one, or free some space."),
}


def create_app(device: Device) -> Flask:
    app = Flask(__name__)
    # The key signs only passing messages such as "Saved", so a new one at each start will do.
    app.secret_key = secrets.token_bytes(32)
    app.config.update(SESSION_COOKIE_NAME="stepwell_message", SESSION_COOKIE_SAMESITE="Lax")
    app.extensions["stepwell"] = device
    protect(app)
    for area in _AREAS:
        app.register_blueprint(area.pages)
    app.jinja_env.globals.update(TESTS=TESTS, VERSION=VERSION)
    app.jinja_env.globals.update(
        EFFORTS=EFFORTS,
        STOP_REASONS=STOP_REASONS,
        FELL=FELL,
        VANISHED=VANISHED,
        STANDARD_MARK=STANDARD_MARK_THIGHS,
    )
    app.add_template_global(_alerts.was_stopped)
    app.add_template_test(_alerts.was_stopped, "stopped")
    app.add_template_global(button_test)
    app.add_template_global(_words.counted)
    app.add_template_global(_words.direction)
    app.add_template_global(_words.unit, "unit_for")
    app.add_template_filter(day)
    app.add_template_filter(day_and_time)
    app.context_processor(_household)
    app.context_processor(_machine_state)
    app.register_error_handler(HTTPException, _show_error)
    app.register_error_handler(BusError, _show_refusal)
    return app


def day(moment: datetime) -> str:
    return _words.day(moment)


def day_and_time(moment: datetime) -> str:
    return f"{day(moment)}, {moment.astimezone():%H:%M}"


def _household() -> dict[str, Any]:
    if not g.get("phone"):
        return {}
    notice = device().appliance._alarm.notice()
    return {"current": store().people.current(), "is_demo": store().is_demo, "notice": notice}


def _machine_state() -> dict[str, bool]:
    upkeep = device()._upkeep
    outcome = upkeep.wifi.outcome if upkeep else None
    return {"manages_machine": bool(upkeep), "just_joined": bool(outcome and not outcome.problem)}


def _show_refusal(error: BusError) -> ResponseReturnValue:
    log.warning("%s", error)
    return render_template("error.html", title="That did not work", advice=str(error)), 503


def _show_error(error: HTTPException) -> ResponseReturnValue:
    code = error.code or 500
    title, advice = _ERRORS.get(code, ("That did not work", "Go back and try again."))
    if request.path.startswith("/api/"):
        return jsonify(error=f"{title}. {advice}"), code
    return render_template("error.html", title=title, advice=advice), code
