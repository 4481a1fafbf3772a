"""The stored data: exports and backups."""

import secrets
import tempfile
from collections.abc import Iterable
from pathlib import Path

from flask import Blueprint, Response, render_template, request, send_file
from werkzeug.utils import secure_filename

from device.store import export
from device.store.entries import Entry
from device.store.events import Event
from device.store.fhir import as_fhir
from device.store.people import Person
from device.system import clock
from webui.context import find_person, search, store
from webui.forms import Form
from webui.one_person import may

pages = Blueprint("data", __name__)

_KINDS = {"json": "application/json", "csv": "text/csv", "txt": "text/plain"}
_EXCEL_MARK = "\ufeff"  # Without it, Excel garbles accented names.


@pages.get("/data")
def data(form: Form | None = None) -> str:
    person, copies = _chosen_person(), store().restores.set_aside() if may("restores.undo") else []
    return render_template(
        "data.html",
        form=form or Form({}),
        last_backup=store().backups.last_day,
        people=(people := store().people.all()),
        found=search(people),
        chosen=person,
        copies=[copy for copy in copies if copy.losses],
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
        name = file_name(f"{clock.now():%H%M%S}-{secrets.token_hex(2)}-backup.db")
        return send_file(copy.open("rb"), "application/vnd.sqlite3", True, name)


def _chosen_person() -> Person | None:
    chosen = request.args.get("person")
    return find_person(request.args.get("person", type=int)) if chosen else None


def _chosen() -> tuple[list[Entry], list[Event]]:
    return export.select(store(), _chosen_person())


def download(content: str | Iterable[str], name: str) -> Response:
    kind = _KINDS[name.rpartition(".")[2]]
    headers = {"Content-Disposition": f'attachment; filename="{file_name(name, _chosen_person())}"'}
    return Response(content, mimetype=kind, headers=headers)


def file_name(name: str, person: Person | None = None) -> str:
    if person:
        name = f"{secure_filename(person.name) or person.id}-{name}"
    return f"stepwell-{'demo-' * store().is_demo}{clock.now().date()}-{name}"
