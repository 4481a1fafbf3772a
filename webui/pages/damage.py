"""Rows that the memory card has spoiled: what they are, and what to do."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from analysis.messages import phrase
from device.store.files import verify_or_mend
from webui.context import go_to, store
from webui.taps import about

pages = Blueprint("damage", __name__)


@pages.route("/damage", methods=["GET", "POST"])
@about(lambda: store().damaged())
def show() -> ResponseReturnValue:
    if found := store().damaged():  # It may have spoiled an index, and so the advice on this page.
        verify_or_mend(store().database.path)
    if request.method == "POST":
        for result_id in found.get("results", []):
            store().deletions.of_result(result_id)
        for event_id in found.get("events", []):
            store().deletions.of_event(event_id)
        return go_to("history.overview", phrase("What was damaged has been deleted."))
    if not found:
        return go_to("history.overview")
    people = [store().people.get(person_id) for person_id in found.get("people", [])]
    return render_template("damage.html", found=found, people=people)
