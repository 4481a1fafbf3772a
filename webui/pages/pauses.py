"""Whether somebody may be tested: a pause and its lifting, and a clinician's limits."""

import dataclasses

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from analysis.catalogue import TESTS
from analysis.messages import phrase
from device.history.pause import find_pause, lift
from webui.context import (
    GUEST_ID,
    SAVED,
    find_person,
    find_person_or_guest,
    go_to,
    store,
    which_person,
)
from webui.forms import Form
from webui.language import page_language
from webui.pages.people import SAFETY_QUESTIONS
from webui.taps import Facts, about, uuid_of_tap

pages = Blueprint("pauses", __name__, url_prefix="/people/<int:person_id>")

_LIMITS = {
    "": phrase("Allowed"),
    "helper": phrase("Only with a helper"),
    "blocked": phrase("Not at all"),
}
_ANOTHER_PAUSE = phrase(
    "The reasons for the pause had changed, so it was not lifted. Read them again."
)


def _reasons(person_id: int) -> Facts:
    pause = find_pause(store(), find_person_or_guest(person_id))
    return ({} if person_id == GUEST_ID else which_person(person_id)) | {
        "causes": pause and [(cause.entry.uuid, cause.key) for cause in pause.causes],
        "concerns": pause and pause.concerns,
    }


@pages.route("/pause", methods=["GET", "POST"])
@about(_reasons, stale=_ANOTHER_PAUSE)
def show(person_id: int) -> ResponseReturnValue:
    person, form = find_person_or_guest(person_id), Form(request.form)
    pause = find_pause(store(), person)
    if pause and request.method == "POST":
        note = form.note()
        if pause.concerns and "agreed" not in form.values:
            form.errors["agreed"] = phrase(
                "Ask a doctor or nurse first. If they agree, tick the box."
            )
        if not form.errors:
            lift(store(), pause, note, uuid_of_tap(), page_language())
            return go_to("tests.home", phrase("The pause is lifted."))
    return form.page("pause.html", person=person, pause=pause, questions=SAFETY_QUESTIONS)


def _limits(person_id: int) -> Facts:
    person = find_person(person_id)
    stored = dict.fromkeys(person.with_helper, "helper") | dict.fromkeys(person.blocked, "blocked")
    return which_person(person_id) | stored


@pages.route("/limits", methods=["GET", "POST"])
@about(_limits)
def limits(person_id: int) -> ResponseReturnValue:
    person, form = find_person(person_id), Form(_limits(person_id))
    if request.method != "POST":
        return form.page("limits.html", person=person, limits=_LIMITS)
    chosen = form.values | request.form.to_dict()
    blocked, with_helper = (
        tuple(key for key in TESTS if chosen.get(key) == limit) for limit in ("blocked", "helper")
    )
    store().people.save(dataclasses.replace(person, blocked=blocked, with_helper=with_helper))
    return go_to("plans.edit", SAVED, person_id=person_id)
