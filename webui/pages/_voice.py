"""The voice's volume, speed and speaker, with a sentence to try them."""

import dataclasses

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from analysis._spoken import Say
from device._announcer import chosen_sound
from device.hardware._sound import Sound, find_speakers
from webui.context import device, store
from webui.forms import Form

pages = Blueprint("voice", __name__)

VOLUMES_DB = {"0": "Loudest", "-6": "Loud", "-12": "Medium", "-20": "Quiet"}
SPEEDS = {"0.85": "Slower", "1.0": "Usual", "1.2": "Quicker"}


@pages.route("/voice", methods=["GET", "POST"])
def settings() -> ResponseReturnValue:
    appliance, sound = device().appliance, chosen_sound(store())
    speakers = {"": "Automatic"} | {one.key: one.name for one in find_speakers()}
    speakers.setdefault(sound.speaker, f"{sound.speaker} (not plugged in)")
    options = {"volume_db": VOLUMES_DB, "speed": SPEEDS, "speaker": speakers}
    form = Form(dataclasses.asdict(sound) | request.form.to_dict())
    if request.method == "POST":
        for name, allowed in options.items():
            if form.values[name] not in allowed:
                form.errors[name] = "Choose one of these."
        if appliance.busy:
            form.errors["speed"] = "A test is under way. Try again when it has finished."
        if not form.errors:
            chosen = form.values
            sound = Sound(int(chosen["volume_db"]), float(chosen["speed"]), chosen["speaker"])
            appliance._voice.choose(store(), sound)
            appliance._voice.say(Say.SOUND_CHECK, interrupt=True)
            flash("Saved. Listen from where the test is taken.")
            return redirect(url_for("voice.settings"))
    page = render_template("voice.html", form=form, options=options, speech=appliance._voice.speech)
    return page, 400 if form.errors else 200
