"""What a caregiver types in: a clinic's score, and dated notes that belong to no test."""

import dataclasses

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from analysis.catalogue import TESTS
from device import clock, corrections
from device.store.events import KINDS, Event
from device.store.people import button_test
from webui.context import find_person, store
from webui.forms import Form

pages = Blueprint("entries", __name__)


@pages.route("/people/<int:person_id>/clinic", methods=["GET", "POST"])
def clinic(person_id: int) -> ResponseReturnValue:
    person = find_person(person_id)
    tests = {key: test for key, test in TESTS.items() if test._score_field}
    form = Form({"test": request.args.get("test", person.button_key)} | request.form.to_dict())
    if request.method == "POST":
        test = tests.get(form.values["test"]) or abort(404)
        score, day, note = form.score(test), form.day(required=True), form.note()
        if score is not None and day and not form.errors:
            result_id = corrections.add_clinic_score(store(), person, test, score, day, note)
            flash("Saved.")
            return redirect(url_for("results.show", result_id=result_id))
    options = [(key, f"{test.title}, in {test.unit}") for key, test in tests.items()]
    page = render_template("clinic.html", person=person, form=form, options=options)
    return page, 400 if form.errors else 200


@pages.route("/people/<int:person_id>/notes", methods=["GET", "POST"])
def new_event(person_id: int) -> ResponseReturnValue:
    return _edit(Event(person_id, clock.now().astimezone().date(), kind=""))


@pages.route("/notes/<int:event_id>", methods=["GET", "POST"])
def event(event_id: int) -> ResponseReturnValue:
    return _edit(store().events.get(event_id) or abort(404))


@pages.route("/notes/<int:event_id>/delete", methods=["GET", "POST"])
def delete_event(event_id: int) -> ResponseReturnValue:
    event = store().events.get(event_id) or abort(404)
    if request.method == "POST":
        store().delete_event(event_id)
        return _back_to_history(event, "The note has been deleted.")
    return render_template("event_delete.html", event=event, person=find_person(event.person_id))


def _edit(event: Event) -> ResponseReturnValue:
    person, form = find_person(event.person_id), Form(dataclasses.asdict(event))
    if request.method == "POST":
        form = Form(request.form)
        day, kind = form.day(required=True), form.values.get("kind", "")
        if kind not in KINDS:
            form.errors["kind"] = "Choose what happened."
        note = form.note("Say what happened." if kind == "other" else None)
        if day and not form.errors:
            store().events.save(dataclasses.replace(event, day=day, kind=kind, note=note))
            return _back_to_history(event, "Saved.")
    page = render_template("event.html", person=person, event=event, form=form, kinds=KINDS.items())
    return page, 400 if form.errors else 200


def _back_to_history(event: Event, message: str) -> ResponseReturnValue:
    flash(message)
    key = button_test(find_person(event.person_id)).key
    return redirect(url_for("history.show", person_id=event.person_id, key=key))
