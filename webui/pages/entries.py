"""What a caregiver adds: a recording to be scored, a clinic's score, or a dated note."""

import dataclasses

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from analysis.catalogue import OFFERED
from analysis.errors import BadInput
from analysis.messages import figure, phrase
from analysis.recordings.files import MB
from device.history import corrections
from device.store.events import KINDS, Event
from device.store.people import usual_test
from device.system import clock
from device.uploads import MAX_UPLOAD_BYTES, PARTS_TO_SEND
from webui.context import (
    GUEST_ID,
    SAVED,
    device,
    find_person,
    find_person_or_guest,
    find_test,
    find_uploads,
    go_to,
    since_restore,
    store,
    which_person,
)
from webui.forms import Form
from webui.language import worded
from webui.taps import Facts, about, uuid_of_tap

pages = Blueprint("entries", __name__)

_SENT_BEFORE = phrase(
    "That recording had been sent already. This is its result, and it counts once."
)
_NO_LENGTH = phrase("A walk needs the length of its course, or the height of the person.")


@pages.route("/people/<int:person_id>/clinic", methods=["GET", "POST"])
@about(which_person)
def clinic(person_id: int) -> ResponseReturnValue:
    person = find_person(person_id)
    tests = {key: test for key, test in OFFERED.items() if test.score_field}
    form = Form({"test": request.args.get("test", person.button_key)} | request.form.to_dict())
    if request.method == "POST":
        test = tests.get(form.values["test"]) or abort(404)
        score, day, note = form.score(test), form.day(required=True), form.note()
        if score is not None and day and not form.errors:
            result_id = corrections.add_clinic_score(
                store(), person, test, score, day, note, uuid_of_tap()
            )
            return go_to("results.show", SAVED, result_id=result_id)
    options = [
        (key, phrase("{test}, in {unit}", test=test.title, unit=test.unit))
        for key, test in tests.items()
    ]
    return form.page("clinic.html", person=person, options=options)


@pages.route("/people/<int:person_id>/notes", methods=["GET", "POST"])
@about(which_person)
def new_event(person_id: int) -> ResponseReturnValue:
    return _edit(Event(person_id, clock.now().date(), kind="", uuid=uuid_of_tap()))


def _stored(event_id: int) -> Facts:
    return vars(store().events.get(event_id) or abort(404))


@pages.route("/notes/<int:event_id>", methods=["GET", "POST"])
@about(_stored)
def event(event_id: int) -> ResponseReturnValue:
    return _edit(store().events.get(event_id) or abort(404))


@pages.route("/notes/<int:event_id>/delete", methods=["GET", "POST"])
@about(_stored)
def delete_event(event_id: int) -> ResponseReturnValue:
    event = store().events.get(event_id) or abort(404)
    if request.method == "POST":
        store().deletions.of_event(event_id)
        return _back_to_history(event, phrase("The note has been deleted."))
    return render_template("event_delete.html", event=event, person=find_person(event.person_id))


def _edit(event: Event) -> ResponseReturnValue:
    person, form = find_person(event.person_id), Form(dataclasses.asdict(event))
    if request.method == "POST":
        form = Form(request.form)
        day, kind = form.day(required=True), form.values.get("kind", "")
        if kind not in KINDS:
            form.errors["kind"] = phrase("Choose what happened.")
        note = form.note(phrase("Say what happened.") if kind == "other" else None)
        if day and not form.errors:
            store().events.save(dataclasses.replace(event, day=day, kind=kind, note=note))
            return _back_to_history(event, SAVED)
    return form.page("event.html", person=person, event=event, kinds=KINDS.items())


def _back_to_history(event: Event, message: str) -> ResponseReturnValue:
    key = usual_test(find_person(event.person_id)).key
    return go_to("history.show", message, person_id=event.person_id, key=key)


@pages.route("/upload", methods=["GET", "POST"])
@about(since_restore)
def upload() -> ResponseReturnValue:
    current = store().people.current()
    form = Form({"person": current.id if current else GUEST_ID, "test": usual_test(current).key})
    form.values["course_m"] = (
        worded(figure(metres)) if (metres := store().results.walking_course_m) else ""
    )
    if request.method == "POST":
        form, sent = Form(request.form), request.files.getlist("recording")
        files = [(file.filename, file.save) for file in sent if file.filename]
        person = find_person_or_guest(request.form.get("person", type=int))
        try:
            if not files:
                raise BadInput(phrase("Choose a file to send."))
            part = PARTS_TO_SEND.get(request.form.get("test", ""))
            test = part or find_test(request.form.get("test"))
            day, old = form.day(), "old" in form.values
            course_m = form.course_m(test) if test.takes_a_course else None
            if test.takes_a_course and not (course_m or (person and person.height_m)):
                form.errors.setdefault("course_m", _NO_LENGTH)
            if not form.errors:
                key = device().uploads.add(
                    files, test, person, old, day, course_m=course_m, is_a_part=bool(part)
                )
                return go_to(".wait_for_upload", key=key)
        except BadInput as error:
            form.errors["recording"] = str(error)
    return _upload_page("upload.html", form)


@pages.get("/upload/<key>")
def wait_for_upload(key: str) -> ResponseReturnValue:
    batch = find_uploads(key)
    # Copies, since the scoring goes on while the page is made.
    copies = list(map(dataclasses.replace, batch))
    for one, copy in zip(batch, copies, strict=True):
        one.is_seen = copy.done
    uploads, first = [(one, store().results.get(one.result_id or 0)) for one in copies], copies[0]
    if len(batch) == 1 and uploads[0][1]:
        return go_to(
            "results.show", _SENT_BEFORE if first.is_repeat else None, result_id=first.result_id
        )
    person_id = first.person.id if first.person else GUEST_ID
    parts = [name for name, part in PARTS_TO_SEND.items() if part is first.test and first.is_a_part]
    chosen = {
        "test": next(iter(parts), first.test.key),
        "course_m": first.course_m and figure(first.course_m, ""),
    }
    form = Form({"person": person_id, "day": first.day} | chosen)
    return _upload_page(
        "upload_wait.html", form, uploads=uploads, key=key, sent_before=_SENT_BEFORE
    )


def _upload_page(template: str, form: Form, **more: object) -> ResponseReturnValue:
    return form.page(
        template, people=store().people.active(), limit_mb=MAX_UPLOAD_BYTES // MB, **more
    )
