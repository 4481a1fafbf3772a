"""What a check-up needs from a phone: the course, the questions on falls, and a missing part."""

import dataclasses

from flask import Blueprint, abort, request
from flask.typing import ResponseReturnValue

from analysis.catalogue import CHECK_UP
from analysis.check_up.falls import FallsAnswers
from analysis.check_up.guide import WALK
from analysis.errors import BadInput
from analysis.messages import figure, phrase
from device.history import check_ups
from device.history.fall_advice import advise_on_falls
from device.system import clock
from webui.context import (
    SAVED,
    find_entry,
    find_person,
    go_to,
    start_test,
    store,
    which_person,
    which_result,
)
from webui.forms import Form
from webui.taps import Facts, about, uuid_of_tap

pages = Blueprint("check_ups", __name__)

QUESTIONS = {
    "fell": phrase("Have you fallen in the past year?"),
    "unsteady": phrase("Do you feel unsteady when you stand or walk?"),
    "worried": phrase("Do you worry about falling?"),
}
AFTER_A_FALL = {
    "fell_again": phrase("I fell more than once"),
    "was_severe": phrase("I needed a doctor, could not get up for an hour, or had fainted"),
    "is_frail": phrase("A doctor or nurse has said that I am frail"),
}


def _course() -> Facts:
    return {"course_m": (metres := store().results.walking_course_m) and figure(metres)}


@pages.route("/course", methods=["GET", "POST"])
@about(_course)
def course() -> ResponseReturnValue:
    form = Form(request.form if request.method == "POST" else _course())
    if request.method == "POST":
        course_m = form.course_m(WALK)
        if not form.errors:
            store().results.set_walking_course(course_m)
            key = CHECK_UP.key if request.args.get("for") == CHECK_UP.key else WALK.key
            return go_to("tests.how", SAVED, key=key)
    return form.page("course.html")


def _answers(person_id: int) -> Facts:
    answers = find_person(person_id).falls_answers
    given = {name: "yes" if getattr(answers, name) else "no" for name in QUESTIONS if answers}
    ticked = {name: "yes" for name in AFTER_A_FALL if answers and getattr(answers, name)}
    return which_person(person_id) | given | ticked


@pages.route("/people/<int:person_id>/falls", methods=["GET", "POST"])
@about(_answers)
def falls(person_id: int) -> ResponseReturnValue:
    person, form = find_person(person_id), Form(_answers(person_id))
    if request.method == "POST":
        form = Form(request.form)
        said = {name: form.values.get(name) == "yes" for name in (*QUESTIONS, *AFTER_A_FALL)}
        for name, question in QUESTIONS.items():
            if form.values.get(name) not in ("yes", "no"):
                form.errors[name] = phrase("Answer this: {question}", question=question)
        if (said["fell_again"] or said["was_severe"]) and not said["fell"]:
            form.errors["fell"] = phrase(
                "Something is ticked about a fall. Answer yes, or untick it."
            )
        if not form.errors:
            answers = FallsAnswers(clock.now().date(), **said)
            store().people.save(dataclasses.replace(person, falls_answers=answers))
            return go_to(".falls", SAVED, person_id=person_id)
    return form.page(
        "falls.html",
        person=person,
        advice=advise_on_falls(store(), person),
        questions=QUESTIONS,
        after_a_fall=AFTER_A_FALL,
    )


def _parts(result_id: int) -> Facts:
    entry = find_entry(result_id)
    parts = [(one.uuid, one.excluded, one.confirmed) for one in store().results.parts(entry)]
    return which_result(entry) | {"parts": parts}


@pages.post("/results/<int:result_id>/parts")
@about(_parts, page="results.show")
def make_up(result_id: int) -> ResponseReturnValue:
    """A missing part is repeated, could not be done, or was a stance that the helper confirms."""
    entry = find_entry(result_id)
    action, _, name = request.form.get("do", "").partition(" ")
    gap = next((x for x in check_ups.gaps(store(), entry) if x.name == name), None) or abort(400)
    if action == "repeat" and gap.may_repeat:
        return start_test(gap.part, entry.person_id)
    if action == "confirm" and gap.unconfirmed:
        store().results.update(gap.unconfirmed.id, confirmed=True)
    elif action == "unable":
        check_ups.report_unable(store(), entry, gap.part, uuid_of_tap())
    else:
        raise BadInput(phrase("A part can be repeated only on the day of its check-up."))
    return go_to("results.show", SAVED, result_id=result_id)
