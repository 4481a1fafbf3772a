"""The Flask application."""

import contextlib
import logging
import secrets
from typing import Any

from flask import Flask, g, jsonify, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from analysis import VERSION
from analysis.catalogue import OFFERED, TESTS
from analysis.errors import BadInput
from analysis.falls.detector import TROUBLE
from analysis.messages import join, phrase
from analysis.messages.family import Send
from analysis.messages.history import Advice, Part
from analysis.messages.reasons import Reason
from analysis.messages.units import Amount
from analysis.recordings.files import MB
from analysis.step_test.settings import STANDARD_MARK_THIGHS
from analysis.tug.result import PHASE_NAMES
from device.history import words
from device.history.alerts import Urgency
from device.history.plans import COUNTED_WEEKS, tally_words
from device.history.standing import repeated_falls
from device.messaging.state import who_is_told
from device.store.database import STORE_ERRORS
from device.store.entries import EFFORTS, REPORTED, STOP_REASONS
from device.store.people import usual_test
from device.store.trouble import explain
from device.system.bus import BusError
from device.system.disk import HOW_TO_MAKE_ROOM
from device.uploads import MAX_UPLOAD_BYTES, PARTS_TO_SEND
from webui import language, one_person, taps, wording
from webui.charts import NEW_CONDITIONS, moved_charts, score_chart
from webui.context import Device, chosen_person, device, store
from webui.pages import (
    access,
    api,
    check_ups,
    conditions,
    damage,
    data,
    entries,
    goals,
    history,
    loans,
    machine,
    messages,
    pauses,
    people,
    plans,
    restores,
    results,
    tests,
    wifi,
)
from webui.security import protect

log = logging.getLogger(__name__)

_AREAS = (
    access,
    api,
    check_ups,
    conditions,
    damage,
    data,
    entries,
    goals,
    history,
    loans,
    machine,
    messages,
    pauses,
    people,
    plans,
    restores,
    results,
    tests,
    wifi,
)
_FOR_TEMPLATES: dict[str, Any] = {
    "TESTS": TESTS,
    "OFFERED": OFFERED,
    "PARTS_TO_SEND": PARTS_TO_SEND,
    "COUNTED_WEEKS": COUNTED_WEEKS,
    "REPORTED": REPORTED,
    "tally_words": tally_words,
    "stance_name": words.stance,
    "VERSION": VERSION,
    "EFFORTS": EFFORTS,
    "STOP_REASONS": STOP_REASONS,
    "STANDARD_MARK": STANDARD_MARK_THIGHS,
    "TROUBLE": TROUBLE,
    "Advice": Advice,
    "Amount": Amount,
    "Part": Part,
    "Reason": Reason,
    "Send": Send,
    "MANY_PEOPLE": 8,  # Longer lists get a search box.
    "may": one_person.may,
    "usual_test": usual_test,
    "setback_words": words.setback,
    "surprise_words": words.surprise,
    "comparison": words.comparison,
    "direction": words.direction,
    "goal_words": words.goal,
    "shift_words": words.shift,
    "NEW_CONDITIONS": NEW_CONDITIONS,
    "moved_charts": moved_charts,
    "Urgency": Urgency,
    "score_chart": score_chart,
    "PHASE_NAMES": PHASE_NAMES,
}
_REFUSALS: dict[type, tuple[str, str]] = {
    one_person.NotTheirs: (
        phrase("Not on this phone"),
        phrase("This phone shows one person. Ask whoever looks after the device."),
    ),
    one_person.InUse: (phrase("The device is in use"), phrase("Try again in a minute or two.")),
}
_ERRORS = {
    403: (phrase("That page was out of date"), phrase("Go back, reload the page, and try again.")),
    404: (phrase("There is nothing here"), phrase("It may have been deleted.")),
    409: (
        phrase("Not on this machine"),
        phrase("Only an installed device looks after its Wi-Fi, clock and power."),
    ),
    413: (
        phrase("That is too large"),
        phrase("Send up to {limit:,} MB at once.", limit=MAX_UPLOAD_BYTES // MB),
    ),
    429: (phrase("Too many tries"), phrase("Wait a minute, then try again.")),
    500: (phrase("Something went wrong"), phrase("Your results are safe. Please try again.")),
    507: (
        phrase("The memory card has no room for that file"),
        join(phrase("Send a smaller one."), HOW_TO_MAKE_ROOM),
    ),
}


def create_app(device: Device) -> Flask:
    app = Flask(__name__)
    # The key signs only passing messages such as "Saved", so a new one at each start will do.
    app.secret_key = secrets.token_bytes(32)
    app.config.update(SESSION_COOKIE_NAME="stepwell_message", SESSION_COOKIE_SAMESITE="Lax")
    app.extensions["stepwell"] = device
    language.install(app)
    wording.install(app)
    protect(app)
    taps.install(app)
    for area in _AREAS:
        app.register_blueprint(area.pages)
    app.jinja_env.globals.update(_FOR_TEMPLATES)
    app.jinja_env.filters.update(day=words.day, day_and_time=words.day_and_time)
    app.context_processor(_household)
    app.context_processor(_machine_state)
    app.register_error_handler(HTTPException, _show_error)
    app.register_error_handler(BusError, _show_refusal)
    app.register_error_handler(BadInput, _show_bad_input)
    for kind in STORE_ERRORS:
        app.register_error_handler(kind, _show_trouble)
    return app


def _household() -> dict[str, Any]:
    if not g.get("phone"):
        return {}
    found: dict[str, Any] = {"notice_shown": taps.shown_for(url_for("tests.clear_notice"))}
    found |= {
        "only": (only := store().only),
        "notice": device().appliance.alarm.notice(only),
        "failed": device().uploads.failed_unseen(only),
    }
    with contextlib.suppress(*STORE_ERRORS):  # The page that says so must still be shown.
        found |= {"current": chosen_person(), "is_demo": store().is_demo}
        found |= {"falls": repeated_falls(store()), "damaged": store().damaged()}
        found["told"] = who_is_told(store())
    return found


def _machine_state() -> dict[str, bool]:
    upkeep = device().upkeep
    outcome = upkeep.wifi.outcome if upkeep else None
    return {"manages_machine": bool(upkeep), "just_joined": bool(outcome and not outcome.problem)}


def _show_refusal(error: BusError) -> ResponseReturnValue:
    log.warning("%s", error)
    return render_template("error.html", title=phrase("That did not work"), advice=str(error)), 503


def _show_bad_input(error: BadInput) -> ResponseReturnValue:
    title = (
        phrase("Nothing was changed")
        if request.method == "POST"
        else phrase("That page is out of date")
    )
    return render_template("error.html", title=title, advice=str(error)), 400


def _show_trouble(error: Exception) -> ResponseReturnValue:
    return _failure(phrase("That did not work"), explain(error, store().folder), 507)


def _show_error(error: HTTPException) -> ResponseReturnValue:
    code = error.code or 500
    words = _REFUSALS.get(type(error)) or _ERRORS.get(code)
    return _failure(*words or (phrase("That did not work"), phrase("Go back and try again.")), code)


def _failure(title: str, advice: str, code: int) -> ResponseReturnValue:
    if request.path.startswith("/api/"):
        return jsonify(error=". ".join(map(language.worded, [title, advice]))), code
    return render_template("error.html", title=title, advice=advice), code
