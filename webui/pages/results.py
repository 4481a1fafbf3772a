"""One result, and what a caregiver can change about it."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from analysis.errors import BadInput
from analysis.trend import USUAL_OF
from device import corrections
from device.store.results import Entry
from webui._comparison import find_change
from webui.context import GUEST_ID, find_entry, find_person_or_guest, store
from webui.forms import Form

pages = Blueprint("results", __name__, url_prefix="/results/<int:result_id>")

EFFORTS = {1: "Very easy", 2: "Easy", 3: "Somewhat hard", 4: "Hard", 5: "Very hard"}


@pages.route("", methods=["GET", "POST"])
def show(result_id: int) -> ResponseReturnValue:
    entry = find_entry(result_id)
    form = Form({"effort": entry.effort, "note": entry.note})
    if request.method == "POST":
        form = Form(request.form)
        effort = form.whole("effort", min(EFFORTS), max(EFFORTS), "Choose one of the answers.")
        note = form.text("note", 500)
        if not form.errors:
            store().results.update(entry.id, effort=effort, note=note)
            return _back_to(entry, "Saved.")
    details, change, charts = store().results.details(entry), None, {}
    if entry.score is not None:
        charts = entry.kind.charts(details.result, store().results.landmarks(entry))
        if entry.in_trend and entry.person_id:
            change = find_change(entry, store().results.leading_up_to(entry, USUAL_OF))
    page = render_template(
        "result.html",
        entry=entry,
        person=store().people.get(entry.person_id),
        details=details,
        change=change,
        charts=charts,
        form=form,
        efforts=EFFORTS,
    )
    return page, 400 if form.errors else 200


@pages.get("/change")
def change(result_id: int) -> ResponseReturnValue:
    return _show_changes(find_entry(result_id), Form({}))


@pages.post("/move")
def move(result_id: int) -> ResponseReturnValue:
    entry, person = (
        find_entry(result_id),
        find_person_or_guest(request.form.get("person", type=int)),
    )
    corrections.move_result(store(), entry, person)
    return _back_to(entry, "The result has been moved.")


@pages.post("/exclude")
def exclude(result_id: int) -> ResponseReturnValue:
    entry, excluded = find_entry(result_id), request.form.get("excluded") == "yes"
    corrections.exclude_result(store(), entry, excluded)
    return _back_to(entry, "It is left out of the trend." if excluded else "It counts again.")


@pages.post("/count")
def count(result_id: int) -> ResponseReturnValue:
    entry, form = find_entry(result_id), Form(request.form)
    counted = form.whole(
        "tester_count", 0, 400, "Give a whole number up to 400, or leave it empty."
    )
    if form.errors:
        return _show_changes(entry, form)
    store().results.update(entry.id, tester_count=counted)
    return _back_to(entry, "Saved.")


@pages.post("/rescore")
def rescore(result_id: int) -> ResponseReturnValue:
    entry, form = find_entry(result_id), Form(request.form)
    try:
        if mark := form.mark(required=True):
            rescored = find_entry(corrections.rescore(store(), entry, mark))
            return _back_to(rescored, "This is the score with that mark. The original is kept.")
    except BadInput as error:
        form.errors["mark"] = str(error)
    return _show_changes(entry, form)


@pages.route("/delete", methods=["GET", "POST"])
def delete(result_id: int) -> ResponseReturnValue:
    entry = find_entry(result_id)
    if request.method == "POST":
        store().results.delete(entry.id)
        flash("The result has been deleted.")
        return redirect(
            url_for("history.show", person_id=entry.person_id or GUEST_ID, key=entry.test)
        )
    return render_template(
        "confirm.html",
        title="Delete this result?",
        consequence="It cannot be undone. To keep it but not count it, leave it out instead.",
        back=url_for("results.change", result_id=entry.id),
    )


def _show_changes(entry: Entry, form: Form) -> ResponseReturnValue:
    stored = Form({"tester_count": entry.tester_count, "person": entry.person_id or GUEST_ID})
    form.values = stored.values | form.values
    page = render_template(
        "result_change.html",
        entry=entry,
        form=form,
        people=store().people.all(),
        can_rescore=entry.kind.uses_mark and store().results.details(entry).has_landmarks,
    )
    return page, 400 if form.errors else 200


def _back_to(entry: Entry, message: str) -> ResponseReturnValue:
    flash(message)
    return redirect(url_for("results.show", result_id=entry.id))
