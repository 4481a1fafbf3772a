"""Looking after the device: its self-check, voice, clock, power and log."""

import dataclasses
from collections.abc import Mapping

from flask import Blueprint, Response, render_template, request
from flask.typing import ResponseReturnValue

from analysis.errors import BadInput
from analysis.messages import join, phrase
from analysis.messages.aloud import addressed
from analysis.messages.speech import Say
from device.hardware.sound import Sound, find_speakers
from device.session.announcer import chosen_sound, languages_at_home
from device.system import clock, doctor, host
from device.system.log import read_log
from webui.context import BUSY, SAVED, device, go_to, installed, require_quiet, store
from webui.forms import Form
from webui.pages.data import download
from webui.taps import Facts, about

pages = Blueprint("machine", __name__)

CHECK_WAIT_S = 60.0
_RESTARTED = phrase("The device has restarted since that page was shown, so nothing more was done.")

VOLUMES_DB = {
    "0": phrase("Loudest"),
    "-6": phrase("Loud"),
    "-12": phrase("Medium", context="volume"),
    "-20": phrase("Quiet", context="volume"),
}
SPEEDS = {
    "0.85": phrase("Slower"),
    "1.0": phrase("Usual", context="speed"),
    "1.2": phrase("Quicker"),
}


def _zone() -> Facts:
    installed()
    return {"zone": host.time_zone()}


@pages.route("/clock", methods=["GET", "POST"])
@about(_zone)
def time() -> ResponseReturnValue:
    form = Form(request.form)
    if request.method == "POST":
        field = "zone" if "zone" in form.values else "seconds"
        try:
            if field == "zone":
                host.set_time_zone(form.values["zone"])
            else:
                _set_clock(form.values.get("seconds", ""))
            return go_to("machine.time", SAVED)
        except BadInput as error:
            form.errors[field] = str(error)
    return form.page(
        "clock.html",
        now=clock.now(),
        doubtful=clock.is_doubtful(clock.now()),
        synchronised=clock.is_synchronised(),
        zone=host.time_zone(),
        zones=host.time_zones(),
    )


def _set_clock(typed: str) -> None:
    if device().appliance.busy:
        raise BadInput(BUSY)
    if not (typed.isdecimal() and len(typed) < 12):
        raise BadInput(
            phrase("This browser did not send its time. Allow JavaScript, and try again.")
        )
    host.set_clock(int(typed))


@pages.route("/power", methods=["GET", "POST"])
@about(lambda: {"start": device().start_id}, stale=_RESTARTED)
def power() -> ResponseReturnValue:
    installed()
    wish, appliance = request.form.get("wish"), device().appliance
    if wish not in ("restart", "off"):
        return render_template("power.html")
    if appliance.busy:
        return render_template("power.html", problem=BUSY), 409
    host.power(restart=wish == "restart")
    return render_template("power.html", done=wish)


@pages.get("/device/log")
def log() -> Response:
    head = "".join(f"{one.part}: {one.verdict}. {one.finding}\n" for one in _quick_checks())
    names = [person.name for person in store().people.all()]
    return download(f"{head}\n{read_log(store().folder, names)}", "log.txt")


def _voice() -> dict[str, object]:
    return dataclasses.asdict(chosen_sound(store())) | {"language": store().language}


@pages.route("/voice", methods=["GET", "POST"])
@about(_voice)
def voice() -> ResponseReturnValue:
    appliance, sound = device().appliance, chosen_sound(store())
    speakers = {"": phrase("Automatic")} | {one.key: one.name for one in find_speakers()}
    speakers.setdefault(sound.speaker, phrase("{speaker} (not plugged in)", speaker=sound.speaker))
    options: dict[str, Mapping[str, str]] = {
        "volume_db": VOLUMES_DB,
        "speed": SPEEDS,
        "speaker": speakers,
    }
    form = Form(_voice() | request.form.to_dict())
    if request.method == "POST":
        for name, allowed in options.items():
            if form.values[name] not in allowed:
                form.errors[name] = phrase("Choose one of these.")
        if appliance.busy:
            form.errors["speed"] = BUSY
        if not form.errors:
            chosen = form.values
            sound = Sound(int(chosen["volume_db"]), float(chosen["speed"]), chosen["speaker"])
            store().set_language(form.language(store().language))
            appliance.voice.choose(store(), sound)
            checks = (addressed(Say.SOUND_CHECK, one) for one in languages_at_home(store()))
            appliance.voice.say(join(*checks), interrupt=True)
            return go_to("machine.voice", phrase("Saved. Listen from where the test is taken."))
    return form.page("voice.html", options=options, speech=appliance.voice.speech)


@pages.get("/more")
def more() -> str:
    return render_template("more.html")


@pages.route("/device", methods=["GET", "POST"])
@about()
def status() -> str:
    checks, appliance = _quick_checks(), device().appliance
    if request.method == "POST":
        require_quiet()
        try:
            camera = appliance.lend_camera(doctor.check_camera).result(CHECK_WAIT_S)
        except TimeoutError:
            raise BadInput(
                phrase("The camera is in use. Close its set-up page, and try again.")
            ) from None
        sound = doctor.check_sound(
            device().config.voice, chosen_sound(store()), languages_at_home(store())
        )
        checks = [*camera, doctor.check_pose(), sound, *checks]
    return render_template("device.html", checks=checks)


def _quick_checks() -> list[doctor.Check]:
    return [device().check_button(), *doctor.check_system(store().folder)]
