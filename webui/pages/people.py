"""Adding, changing, choosing and deleting the people of the house."""

import dataclasses

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from analysis.catalogue import OFFERED, TESTS
from analysis.errors import BadInput
from analysis.messages import phrase
from analysis.result import Sex
from analysis.step_test.settings import STANDARD_MARK_THIGHS
from device.history.corrections import review_at_their_mark, update_person
from device.history.next_test import tests_for_the_button
from device.store.people import Person, name_key
from device.system import clock
from webui.context import (
    SAVED,
    chosen_person,
    device,
    find_person,
    find_person_or_guest,
    find_unreviewed,
    go_to,
    search,
    since_restore,
    store,
    which_person,
)
from webui.forms import Form
from webui.language import page_language
from webui.one_person import may
from webui.taps import Facts, about, uuid_of_tap

pages = Blueprint("people", __name__)

# After the American Heart Association's questions before exercise, and the Senior Fitness Test's.
SAFETY_QUESTIONS = {
    "heart": phrase("I have a heart condition, or was told to exercise only with supervision"),
    "chest": phrase("I have had chest pain in the last month"),
    "dizzy": phrase("I have fainted, or fallen from dizziness"),
    "breath": phrase("Mild effort leaves me short of breath"),
    "medicine": phrase("I take heart or blood pressure medicine, or my pressure is over 160/100"),
    "joints": phrase("Bone or joint trouble limits what I can do"),
}
_SEXES: dict[str, Sex] = {"female": "female", "male": "male"}


@pages.get("/people")
def everyone() -> str:
    people = store().people.all()
    return render_template(
        "people.html",
        people=people,
        found=sorted(search(people), key=lambda one: (one != chosen_person(), name_key(one.name))),
        borrower=store().people.borrower(),
        next_test=tests_for_the_button(store(), chosen_person())[0],
    )


@pages.post("/people/choose")
@about(since_restore, page="people.everyone")
def choose() -> ResponseReturnValue:
    person = find_person_or_guest(request.form.get("person", type=int))
    if store().people.borrower() not in (None, person):
        raise BadInput(phrase("The device is on loan to somebody else. Take it back first."))
    if person and person.archived:
        raise BadInput(phrase("They are archived. Bring them back first."))
    store().people.choose(person.id if person else None)
    return go_to("tests.home")


@pages.route("/people/new", methods=["GET", "POST"])
@about()
def new() -> ResponseReturnValue:
    form = Form({"language": page_language()} | request.form.to_dict())
    if request.method == "POST" and (person := _read_person(form, Person("", uuid=uuid_of_tap()))):
        person_id, is_lent = store().people.save(person).id, bool(store().people.borrower())
        if not is_lent:
            store().people.choose(person_id)
        device().appliance.note_the_people()
        if person.safety_concerns:
            return go_to("pauses.show", person_id=person_id)
        if is_lent:
            return go_to(
                ".everyone", phrase("Saved. The button stays with whoever has the device on loan.")
            )
        return go_to("tests.how", key=person.button_key)
    return _show_form(form, None)


def _stored(person_id: int) -> Facts:
    person = find_person(person_id)
    return which_person(person_id) | {
        "name": person.name,
        "birth_year": person.birth_year,
        "sex": person.sex,
        "language": person.language,
        "height": person.height_m and f"{100 * person.height_m:.0f} cm",
        "mark": round(100 * person.mark_thighs),
        "test": person.button_key,
        "norms": "yes" if person.wants_norms else "no",
        **dict.fromkeys(person.safety_concerns, "yes"),
    }


@pages.route("/people/<int:person_id>", methods=["GET", "POST"])
@about(_stored)
def edit(person_id: int) -> ResponseReturnValue:
    person = find_person(person_id)
    if request.method != "POST":
        return _show_form(Form(_stored(person_id)), person)
    form = Form(request.form)
    if changed := _read_person(form, person):
        update_person(store(), changed)
        device().appliance.note_the_people()
        if set(changed.safety_concerns) - set(person.safety_concerns):
            return go_to("pauses.show", SAVED, person_id=person_id)
        if changed.mark_thighs != person.mark_thighs and find_unreviewed(changed):
            return go_to(".review", SAVED, person_id=person_id)
        return go_to("people.everyone" if may("people.everyone") else "machine.more", SAVED)
    return _show_form(form, person)


@pages.route("/people/<int:person_id>/review", methods=["GET", "POST"])
@about(lambda person_id: which_person(person_id) | {"mark": find_person(person_id).mark_thighs})
def review(person_id: int) -> ResponseReturnValue:
    """Their whole history, at their present mark."""
    person = find_person(person_id)
    if request.method != "POST" and (due := find_unreviewed(person)):
        return render_template("review.html", person=person, to_review=due)
    started = request.method == "POST" and review_at_their_mark(store(), person)
    message = phrase(
        "The earlier tests are being scored at this mark. That can take a few minutes."
    )
    key = next(test.key for test in TESTS.values() if test.uses_mark)
    return go_to("history.show", message if started else None, person_id=person_id, key=key)


def belongings(person_id: int) -> Facts:
    return which_person(person_id) | {
        "name": find_person(person_id).name,
        "results": [entry.uuid for entry in store().results.of(person_id)],
        "events": store().events.of(person_id),
        **since_restore(),
    }


@pages.route("/people/<int:person_id>/delete", methods=["GET", "POST"])
@about(belongings)
def delete(person_id: int) -> ResponseReturnValue:
    person = find_person(person_id)
    if request.method == "POST":
        store().deletions.of_person(person_id)
        device().appliance.note_the_people()
        return go_to(
            ".everyone", phrase("That person, with all their results and notes, has been deleted.")
        )
    return render_template(
        "person_delete.html",
        person=person,
        entries=store().results.of(person_id),
        events=store().events.of(person_id),
        in_copies=store().deletions.only_in_copies(person),
    )


def _read_person(form: Form, before: Person) -> Person | None:
    # To say that a name is taken would tell a phone for one person who else is here.
    name, year = before.name if store().only else form.text("name", 40), clock.now().year
    taken = {name_key(one.name) for one in store().people.all() if one.uuid != before.uuid}
    if not name_key(name):
        form.errors["name"] = phrase("Type a name.")
    elif name_key(name) in taken - {name_key(before.name)}:
        form.errors["name"] = phrase("Somebody here has this name already. Add an initial.")
    advice = phrase(
        "Give the year as four digits, from {earliest} to {latest}, or leave it empty.",
        earliest=year - 124,
        latest=year - 5,
    )
    # A form that lacks the height, the test, the norms or the language leaves them as they are.
    key = form.values.get("test")
    person = dataclasses.replace(
        before,
        name=name,
        birth_year=form.whole("birth_year", year - 124, year - 5, advice),
        sex=_SEXES.get(form.values.get("sex", "")),
        language=form.language(before.language),
        mark_thighs=form.mark() or STANDARD_MARK_THIGHS,
        safety_concerns=tuple(key for key in SAFETY_QUESTIONS if key in form.values),
        height_m=form.height_m() if "height" in form.values else before.height_m,
        button_key=key if key and key in OFFERED else before.button_key,
        wants_norms=form.values["norms"] != "no" if "norms" in form.values else before.wants_norms,
    )
    return None if form.errors else person


def _show_form(form: Form, person: Person | None) -> ResponseReturnValue:
    return form.page("person.html", person=person, questions=SAFETY_QUESTIONS)
