"""Lending the device, ending a loan, past patients, and importing a record."""

import dataclasses
import tempfile

from flask import Blueprint, Response, abort, render_template, request, send_file
from flask.typing import ResponseReturnValue

from analysis.errors import BadInput
from analysis.messages import phrase
from device import loans
from device.system.wifi.manager import NetworkManager
from webui.context import SAVED, device, find_person, go_to, require_quiet, store, which_person
from webui.forms import Form
from webui.pages.data import file_name
from webui.pages.history import report_as_a_file
from webui.pages.people import belongings
from webui.taps import Facts, about

pages = Blueprint("loans", __name__)

_HAS_CHANGED = phrase("Their record has changed, so nothing was removed. Download it again.")


def _state(person_id: int) -> Facts:
    borrower = store().people.borrower()
    archived = find_person(person_id).archived
    return which_person(person_id) | {"lent_to": borrower and borrower.uuid, "archived": archived}


@pages.route("/people/<int:person_id>/loan", methods=["GET", "POST"])
@about(_state)
def show(person_id: int) -> ResponseReturnValue:
    person, borrower = find_person(person_id), store().people.borrower()
    if request.method != "POST":
        code = store().phones.owners_code if borrower == person else None
        return render_template("loan.html", person=person, borrower=borrower, owners_code=code)
    require_quiet()
    match request.form.get("do"):
        case "lend" if not (borrower or person.archived):
            loans.lend(store(), person)
        case "take back" if borrower == person:
            loans.take_back(store(), person)
        case "archive":
            loans.archive(store(), person)
        case "bring back":
            store().people.save(dataclasses.replace(person, archived=False))
        case _:
            abort(400)
    device().appliance.note_the_people()
    return go_to(".show", SAVED, person_id=person_id)


@pages.get("/data/record.zip")
def record() -> Response:
    person = find_person(request.args.get("person", type=int))
    require_quiet()
    file = tempfile.TemporaryFile()  # noqa: SIM115  Flask closes it.
    loans.hand_over(store(), person, report_as_a_file(person), file)
    file.seek(0)
    return send_file(file, "application/zip", True, file_name("record.zip", person))


@pages.route("/people/<int:person_id>/loan/end", methods=["GET", "POST"])
@about(belongings, stale=_HAS_CHANGED)
def end(person_id: int) -> ResponseReturnValue:
    person, form = find_person(person_id), Form({})
    if request.method == "POST":
        require_quiet()
        try:
            if "saved" not in request.form:
                raise BadInput(phrase("Check that the file has arrived, and tick the box."))
            loans.end(device().appliance, person)
            return go_to(".ended")
        except BadInput as error:
            form.errors["saved"] = str(error)
    return form.page(
        "loan_end.html",
        person=person,
        in_copies=store().deletions.only_in_copies(person)[0],
        unreadable=loans.count_unreadable(store(), person),
    )


@pages.get("/loan-ended")
def ended() -> str:
    saved = {}
    if device().upkeep:
        with NetworkManager() as manager:
            saved = {one.ssid: one for one in manager.profiles()}
    return render_template("loan_ended.html", saved=saved.values())


@pages.route("/people/import", methods=["GET", "POST"])
@about()
def take_in() -> ResponseReturnValue:
    form, file = Form({}), request.files.get("record")
    if request.method == "POST":
        require_quiet()
        try:
            if not file or not file.filename:
                raise BadInput(phrase("Choose the file of a record."))
            imported = loans.take_in(
                store(), file.stream, with_the_deleted="deleted" in request.form
            )
            device().appliance.note_the_people()
            return render_template("imported.html", imported=imported)
        except BadInput as error:
            form.errors["record"] = str(error)
    return form.page("import.html")
