"""One result, and what a caregiver can change about it."""

from flask import Blueprint, abort, g, render_template, request
from flask.typing import ResponseReturnValue

from analysis.check_up.guide import part_name
from analysis.errors import BadInput
from analysis.messages import figure, join, phrase
from device.history import check_ups, corrections, words
from device.history.fall_advice import advise_on_falls
from device.history.pause import causes_of, find_pause
from device.history.trends import is_held, trend_up_to
from device.history.visits import note_shown
from device.store.entries import EFFORTS, STOP_REASONS, Entry
from device.store.people import Person
from webui.context import (
    GUEST_ID,
    SAVED,
    find_details,
    find_entry,
    find_person_or_guest,
    find_unreviewed,
    go_to,
    store,
    which_result,
)
from webui.forms import Form
from webui.taps import Facts, about

pages = Blueprint("results", __name__, url_prefix="/results/<int:result_id>")

_RESCORED = phrase("This is the score with that mark. The original is kept.")


def _answers(result_id: int) -> Facts:
    entry = find_entry(result_id)
    answers = {"effort": entry.effort, "note": corrections.whole_note(store(), entry)}
    return which_result(entry) | answers | {"stopped_for": entry.stopped_for}


@pages.route("", methods=["GET", "POST"])
@about(_answers)
def show(result_id: int) -> ResponseReturnValue:
    entry, form = find_entry(result_id), Form(_answers(result_id))
    if request.method == "POST":
        form = Form(form.values | request.form.to_dict())
        answers: dict[str, object] = {
            "effort": form.whole(
                "effort", min(EFFORTS), max(EFFORTS), phrase("Choose one of the answers.")
            ),
            "note": form.note(),
        }
        if (why := request.form.get("stopped_for")) in (*STOP_REASONS, "") and entry.was_stopped:
            answers |= {"stopped_for": why or None, "pain_unplaced": False}
        if not form.errors:
            corrections.annotate(store(), entry, **answers)
            return _back_to(entry.id, SAVED)
    details, pose = store().results.details(entry), store().results.landmarks(entry)
    person, charts = store().people.get(entry.person_id), {}
    if details and entry.status != "unscorable" and not entry.at_clinic:
        charts = entry.kind.charts(details.result, pose)
    is_followed = entry.in_trend and entry.kind.is_offered
    same_file = store().results.of_recording(entry.recording, entry.test)
    note_shown(store(), g.phone, [entry])
    return form.page(
        "result.html",
        entry=entry,
        person=person,
        details=details,
        has_replay=details and pose is not None,
        also_gave=[one for one in same_file if one.id != entry.id and one.in_trend],
        trend=trend_up_to(store(), person, entry) if is_followed and person else None,
        is_held=is_followed and person and is_held(store(), person, entry),
        to_review=find_unreviewed(person) if entry.original_id else [],
        charts=charts,
        pause=find_pause(store(), person) if causes_of(entry) else None,
        **_of_a_check_up(entry, person),
    )


def _of_a_check_up(entry: Entry, person: Person | None) -> dict[str, object]:
    own_parts: dict[str, list[tuple[Entry, str | None]]] = {}
    for part in store().results.parts(entry):
        stance = words.stance(store().results.stance(part))
        own_parts.setdefault(part_name(part.test), []).append((part, stance))
    return {
        "check_up": store().check_ups.of(entry),
        "own_parts": own_parts,
        "gaps": check_ups.gaps(store(), entry),
        "advice": advise_on_falls(store(), person) if person and entry.kind.parts else None,
    }


def _stored(result_id: int) -> Facts:
    entry = find_entry(result_id)
    return {
        "result": entry.uuid,
        "person": entry.person_id or GUEST_ID,
        "day": entry.taken_at.date(),
        "tester_count": entry.tester_count,
        "score": figure(entry.score or 0) if entry.at_clinic else None,
        "excluded": "yes" if entry.excluded else "no",
    }


@pages.route("/change", methods=["GET", "POST"])
@about(_stored)
def change(result_id: int) -> ResponseReturnValue:
    """One form, so that its one button saves all that is on the page, or nothing."""
    entry, form = find_entry(result_id), Form(request.form)
    if request.method != "POST":
        return _show_changes(entry, form)
    person = find_person_or_guest(request.form.get("person", type=int))
    day = form.day(required=True)
    count = form.whole(
        "tester_count", 0, 400, phrase("Give a whole number up to 400, or leave it empty.")
    )
    mark = form.mark()
    score = form.score(entry.kind) if entry.at_clinic and "score" in form.values else None
    if entry.at_clinic and person is None:
        form.errors["person"] = phrase("A clinic's score needs a name.")
    if form.errors or day is None:
        return _show_changes(entry, form)
    try:
        with store().database.transaction():
            corrections.move_result(store(), entry, person)
            corrections.leave_out(store(), entry, form.values.get("excluded") == "yes")
            store().results.update(entry.id, tester_count=count)
            if score is not None:
                corrections.correct_clinic_score(store(), entry, score)
            if day != entry.taken_at.date() or "date_is_right" in form.values:
                corrections.redate(store(), find_entry(entry.id), day)
            shown_id = (
                corrections.rescore(store(), find_entry(entry.id), mark) if mark else entry.id
            )
    except BadInput as error:
        form.errors["mark"] = str(error)
        return _show_changes(entry, form)
    return _back_to(shown_id, join(SAVED, _RESCORED) if mark else SAVED)


def _verdict(result_id: int) -> Facts:
    entry = find_entry(result_id)
    person = store().people.get(entry.person_id)
    return which_result(entry) | {
        "confirmed": entry.confirmed,
        "mark": person and person.mark_thighs,
    }


@pages.post("/confirm")
@about(_verdict, page="results.show")
def confirm(result_id: int) -> ResponseReturnValue:
    """The answer to whether a result far outside somebody's own was really theirs."""
    entry = find_entry(result_id)
    if request.form.get("answer") == "yes":
        corrections.annotate(store(), entry, confirmed=True)
        return _back_to(entry.id, phrase("Saved. It now counts in the trend."))
    if request.form.get("answer") != "visitor" or entry.at_clinic or not store().shows(None):
        abort(400)
    corrections.move_result(store(), entry, None)
    return _back_to(entry.id, phrase("Saved. It is now a guest's."))


@pages.post("/own-mark")
@about(_verdict, page="results.show")
def adopt_mark(result_id: int) -> ResponseReturnValue:
    entry = find_entry(result_id)
    person = store().people.get(entry.person_id)
    mark = getattr(find_details(entry).result, "own_mark_thighs", None)
    if person is None or mark is None or mark > person.mark_thighs:
        return _back_to(
            entry.id, phrase("This result offers no other mark, so nothing was changed.")
        )
    shown = corrections.adopt_mark(store(), entry, person, mark)
    return _back_to(
        shown,
        phrase(
            "The mark for {name} is now {mark:.0%}. The original is kept.",
            name=person.name,
            mark=mark,
        ),
    )


def _belongings(result_id: int) -> Facts:
    entry = find_entry(result_id)
    scorings = [*store().results.scorings(entry), *store().results.parts(entry)]
    own = [(one.uuid, one.tester_count) for one in scorings]
    return {**_answers(result_id), **_stored(result_id), "scorings": own}


@pages.route("/delete", methods=["GET", "POST"])
@about(_belongings)
def delete(result_id: int) -> ResponseReturnValue:
    entry = find_entry(result_id)
    if request.method == "POST":
        store().deletions.of_result(entry.id)
        return go_to(
            "history.show",
            phrase("The result has been deleted."),
            person_id=entry.person_id or GUEST_ID,
            key=entry.test,
        )
    return render_template(
        "result_delete.html",
        entry=entry,
        person=store().people.get(entry.person_id),
        others=[one for one in store().results.scorings(entry) if one.id != entry.id],
        own_parts=(parts := store().results.parts(entry)),
        pauses=any(map(causes_of, [entry, *parts])),
        note=corrections.whole_note(store(), entry),
        has_landmarks=store().results.landmarks(entry) is not None,
    )


def _show_changes(entry: Entry, form: Form) -> ResponseReturnValue:
    form.values = Form(_stored(entry.id)).values | form.values
    return form.page(
        "result_change.html",
        entry=entry,
        people=[x for x in store().people.all() if not x.archived or x.id == entry.person_id],
        can_rescore=entry.kind.uses_mark and store().results.landmarks(entry) is not None,
    )


def _back_to(result_id: int, message: str) -> ResponseReturnValue:
    return go_to("results.show", message, result_id=result_id)
