"""The stored data: exports, backups, and restoring one after a look at what it would remove."""

import hashlib
import secrets
import tempfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from flask import Blueprint, Response, abort, flash, render_template, request, send_file
from flask.typing import ResponseReturnValue
from werkzeug.utils import secure_filename

from analysis.errors import BadInput
from analysis.result import from_json
from device.store import export
from device.store.contents import Losses
from device.store.entries import Entry
from device.store.events import Event
from device.store.fhir import as_fhir
from device.store.people import Person
from device.system import clock
from webui.context import BUSY, device, find_person, go_to, store
from webui.forms import Form

pages = Blueprint("data", __name__)

_KINDS = {"json": "application/json", "csv": "text/csv", "txt": "text/plain"}
_EXCEL_MARK = "\ufeff"  # Without it, Excel garbles accented names.
pages.add_app_template_filter(Entry.of, "as_entry")
pages.add_app_template_filter(partial(from_json, kind=Event), "as_event")


@pages.get("/data")
def data(form: Form | None = None) -> str:
    newest = store().backups.newest_first()[:1]
    last_backup = newest[0].stem.partition("_")[2] if newest else None
    person = _chosen_person()
    return render_template(
        "data.html",
        form=form or Form({}),
        last_backup=last_backup,
        people=store().people.all(),
        chosen=person,
        copies=[copy for copy in store().backups.restores.set_aside() if copy.losses],
    )


@pages.get("/data/results.csv")
def results_csv() -> Response:
    return download(_EXCEL_MARK + export.as_csv(store(), _chosen()[0]), "results.csv")


@pages.get("/data/results.json")
def results_json() -> Response:
    return download(export.as_json(store(), _chosen()[0]), "results.json")


@pages.get("/data/fhir.json")
def fhir_json() -> Response:
    return download(as_fhir(store(), *_chosen()), "fhir.json")


@pages.get("/data/notes.csv")
def notes_csv() -> Response:
    return download(_EXCEL_MARK + export.events_as_csv(store(), _chosen()[1]), "notes.csv")


@pages.get("/data/counts.csv")
def counts_csv() -> Response:
    return download(export.tester_pairs(_chosen()[0]), "counts.csv")


@pages.get("/data/backup")
def backup() -> Response:
    with tempfile.TemporaryDirectory() as folder:
        store().backups.copy_to(copy := Path(folder) / "backup.db")
        # The open file outlives its folder, for as long as it is being sent.
        name = _file_name(f"{clock.now().astimezone():%H%M%S}-{secrets.token_hex(2)}-backup.db")
        return send_file(copy.open("rb"), "application/vnd.sqlite3", True, name)


@pages.post("/data/restore")
def restore() -> ResponseReturnValue:
    """With `sure`, it skips the look at what would be removed."""
    form, file = Form(request.form), request.files.get("backup")
    restores = store().backups.restores
    try:
        if not file or not file.filename:
            raise BadInput("Choose a backup file.")
        key = restores.stage(file.save)
        if "sure" in form.values:
            return _restore_now(key)
        restores.compare(restores.staged(key))  # A bad file is refused here, beside its field.
    except BadInput as error:
        restores.discard_staged()
        form.errors["backup"] = str(error)
        return data(form), 400
    return go_to("data.preview", key=key)


@pages.errorhandler(BadInput)
def refuse(error: BadInput) -> ResponseReturnValue:
    return render_template("error.html", title="Nothing was changed", advice=str(error)), 400


@pages.route("/data/restore/<key>", methods=["GET", "POST"])
def preview(key: str) -> ResponseReturnValue:
    restores = store().backups.restores
    if "cancel" in request.form:
        restores.discard_staged()
        return go_to("data.data", "Nothing was changed.")
    removed, brought = restores.compare(restores.staged(key))
    if request.form.get("seen") == _digest(removed):
        return _restore_now(key, "undo" in request.args)
    if request.method == "POST":
        flash("Something was added meanwhile, so nothing has been changed yet. Please look again.")
    return render_template(
        "restore.html",
        removed=removed,
        brought=brought,
        seen=_digest(removed),
        undo="undo" in request.args,
    )


@pages.post("/data/restore/<int:number>/undo")
def undo(number: int) -> ResponseReturnValue:
    return go_to(".preview", key=store().backups.restores.stage_undo(number), undo=1)


@pages.route("/data/restore/<int:number>/delete", methods=["GET", "POST"])
def forget(number: int) -> ResponseReturnValue:
    restores = store().backups.restores
    copy = next((one for one in restores.set_aside() if one.number == number), None) or abort(404)
    if request.method == "POST":
        restores.forget(number)
        return go_to("data.data", "That copy has been deleted.")
    return render_template("copy_delete.html", copy=copy)


def _chosen_person() -> Person | None:
    chosen = request.args.get("person")
    return find_person(request.args.get("person", type=int)) if chosen else None


def _chosen() -> tuple[list[Entry], list[Event]]:
    return export.select(store(), _chosen_person())


def download(content: str | Iterable[str], name: str) -> Response:
    kind = _KINDS[name.rpartition(".")[2]]
    if person := _chosen_person():
        name = f"{secure_filename(person.name) or person.id}-{name}"
    headers = {"Content-Disposition": f'attachment; filename="{_file_name(name)}"'}
    return Response(content, mimetype=kind, headers=headers)


def _file_name(name: str) -> str:
    return f"stepwell-{'demo-' * store().is_demo}{clock.now().astimezone().date()}-{name}"


def _restore_now(key: str, undo: bool = False) -> ResponseReturnValue:
    if device().appliance.busy:
        raise BadInput(BUSY)
    restores = store().backups.restores
    store().backups.restore(restores.staged(key))
    restores.discard_staged()
    flash("The restore has been undone." if undo else "The backup has been restored.")
    return go_to("tests.home", restore=None if undo else restores.last_number)


def _digest(losses: Losses) -> str:
    """Consent holds for what was shown, and a test may end while somebody reads the list."""
    return hashlib.sha256(repr(losses).encode()).hexdigest()
