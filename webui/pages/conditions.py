"""How a test was done: the walking aid, the support, the place, the shoes and the medicine."""

from collections.abc import Sequence

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from analysis.messages import figure, phrase
from analysis.messages.history import Part
from device.history.recorded_conditions import (
    fill_in_earlier,
    others,
    set_conditions,
    unrecorded_earlier,
)
from device.store.conditions import CHOICES, in_words
from device.store.entries import Entry
from webui.context import SAVED, find_entry, go_to, store, which_result
from webui.forms import Form
from webui.taps import Facts, about

pages = Blueprint("conditions", __name__, url_prefix="/results/<int:result_id>/conditions")


def _recorded(result_id: int) -> Facts:
    entry = find_entry(result_id)
    return which_result(entry) | _as_typed(entry)


def _as_typed(entry: Entry) -> dict[str, object]:
    recorded = entry.conditions.recorded.items()
    return {name: figure(x, "") if isinstance(x, float) else x for name, x in recorded}


def _unrecorded(result_id: int) -> Facts:
    return {**_recorded(result_id), "asked": unrecorded_earlier(store(), find_entry(result_id))}


@pages.route("", methods=["GET", "POST"])
@about(_recorded)
def edit(result_id: int) -> ResponseReturnValue:
    entry = find_entry(result_id)
    form = Form(_as_typed(entry) | request.form.to_dict())
    if request.method == "POST":
        conditions = form.conditions(entry.kind, entry.kind.conditions)
        if not form.errors:
            set_conditions(store(), entry, conditions, "onwards" in form.values)
            first = set(unrecorded_earlier(store(), find_entry(result_id)))
            is_new = not first <= set(entry.conditions.recorded)
            return go_to(".earlier" if is_new else "results.show", SAVED, result_id=result_id)
    has_later = bool(others(store(), entry, later=True))
    return _page(form, entry, entry.kind.conditions, has_later=has_later)


@pages.route("/earlier", methods=["GET", "POST"])
@about(_unrecorded)
def earlier(result_id: int) -> ResponseReturnValue:
    """The first record of a stick says nothing of whether the tests before it had a frame."""
    entry = find_entry(result_id)
    names = unrecorded_earlier(store(), entry)
    form = Form(_as_typed(entry) | request.form.to_dict())
    if names and request.method == "POST":
        conditions = form.conditions(entry.kind, names)
        if not form.errors:
            fill_in_earlier(store(), entry, conditions)
            return go_to("results.show", SAVED, result_id=result_id)
    if not names:
        return go_to("results.show", result_id=result_id)
    return _page(form, entry, names, of_earlier=True)


def _page(form: Form, entry: Entry, names: Sequence[str], **more: bool) -> ResponseReturnValue:
    options = {
        name: [
            *((one, Part.CAPITAL(words=in_words(name, one))) for one in choices),
            ("", phrase("Not recorded")),
        ]
        for name, choices in CHOICES.items()
    }
    return form.page("conditions.html", entry=entry, names=names, options=options, **more)
