"""What a caregiver adds: a recording to be scored, a clinic's score, or a dated note."""

import dataclasses

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from analysis.catalogue import TESTS
from analysis.errors import BadInput
from analysis.recordings.files import MB
from device.history import corrections
from device.store.events import KINDS, Event
from device.store.people import button_test
from device.system import clock
from device.uploads import MAX_UPLOAD_BYTES
from webui.context import (
    GUEST_ID,
    device,
    find_person,
    find_person_or_guest,
    find_test,
    go_to,
    store,
)
from webui.forms import Form

pages = Blueprint("entries", __name__)


@pages.route("/people/<int:person_id>/clinic", methods=["GET", "POST"])
def clinic(person_id: int) -> ResponseReturnValue:
    person = find_person(person_id)
    tests = {key: test for key, test in TESTS.items() if test.score_field}
    form = Form({"test": request.args.get("test", person.button_key)} | request.form.to_dict())
    if request.method == "POST":
        test = tests.get(form.values["test"]) or abort(404)
        score, day, note = form.score(test), form.day(required=True), form.note()
        if score is not None and day and not form.errors:
            result_id = corrections.add_clinic_score(store(), person, test, score, day, note)
            return go_to("results.show", "Saved.", result_id=result_id)
    options = [(key, f"{test.title}, in {test.unit}") for key, test in tests.items()]
    return form.page("clinic.html", person=person, options=options)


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
    return form.page("event.html", person=person, event=event, kinds=KINDS.items())


def _back_to_history(event: Event, message: str) -> ResponseReturnValue:
    key = button_test(find_person(event.person_id)).key
    return go_to("history.show", message, person_id=event.person_id, key=key)


@pages.route("/upload", methods=["GET", "POST"])
def upload() -> ResponseReturnValue:
    current = store().people.current()
    form = Form({"person": current.id if current else GUEST_ID, "test": button_test(current).key})
    if request.method == "POST":
        form, sent = Form(request.form), request.files.getlist("recording")
        files = [(file.filename, file.save) for file in sent if file.filename]
        person = find_person_or_guest(request.form.get("person", type=int))
        try:
            if not files:
                raise BadInput("Choose a file to send.")
            test = find_test(request.form.get("test"))
            day, old = form.day(), "old" in form.values
            if not form.errors:
                key = device().uploads.add(files, test, person, old, day)
                return go_to(".wait_for_upload", key=key)
        except BadInput as error:
            form.errors["recording"] = str(error)
    return form.page("upload.html", people=store().people.all(), limit_mb=MAX_UPLOAD_BYTES // MB)


@pages.get("/upload/<key>")
def wait_for_upload(key: str) -> ResponseReturnValue:
    batch = device().uploads.get(key) or abort(404)
    if len(batch) == 1 and batch[0].result_id:
        return go_to("results.show", result_id=batch[0].result_id)
    # Copies, since the scoring goes on while the page is made.
    copies = list(map(dataclasses.replace, batch))
    uploads = [(one, store().results.get(one.result_id or 0)) for one in copies]
    return render_template("upload_wait.html", uploads=uploads, key=key)
