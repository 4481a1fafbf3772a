"""Looking after the data and the device: exports, backups and the self-check."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

from flask import Blueprint, Response, flash, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from analysis.errors import BadInput
from device import clock, doctor
from device.store import export
from webui.context import device, store
from webui.forms import Form

pages = Blueprint("care", __name__)

CHECK_WAIT_S = 60.0
_EXCEL_MARK = "\ufeff"  # Without it, Excel garbles accented names.


@pages.get("/more")
def more() -> str:
    return render_template("more.html")


@pages.get("/data")
def data(form: Form | None = None) -> str:
    newest = store().backups.newest_first()[:1]
    last_backup = newest[0].stem.partition("_")[2] if newest else None
    return render_template("data.html", form=form or Form({}), last_backup=last_backup)


@pages.get("/data/results.csv")
def results_csv() -> Response:
    return _download(_EXCEL_MARK + export.as_csv(store(), store().results.all()), "results.csv")


@pages.get("/data/results.json")
def results_json() -> Response:
    return _download(export.as_json(store(), store().results.all()), "results.json")


@pages.get("/data/counts.csv")
def counts_csv() -> Response:
    return _download(export.tester_pairs(store().results.all()), "counts.csv")


@pages.get("/data/backup")
def backup() -> Response:
    with tempfile.TemporaryDirectory() as folder:
        store().backups.copy_to(copy := Path(folder) / "backup.db")
        # The open file outlives its folder, for as long as it is being sent.
        return send_file(copy.open("rb"), "application/vnd.sqlite3", True, _file_name("backup.db"))


@pages.post("/data/restore")
def restore() -> ResponseReturnValue:
    form, file = Form(request.form), request.files.get("backup")
    try:
        if not file or not file.filename:
            raise BadInput("Choose a backup file.")
        if "sure" not in form.values:
            raise BadInput("Choose the file again, and tick the box to confirm.")
        if device().appliance.busy:
            raise BadInput("A test is under way. Try again when it has finished.")
        with tempfile.TemporaryDirectory() as folder:
            file.save(path := Path(folder) / "backup.db")
            store().backups.restore(path)
    except BadInput as error:
        form.errors["backup"] = str(error)
        return data(form), 400
    flash("The backup has been restored.")
    return redirect(url_for("tests.home"))


@pages.route("/device", methods=["GET", "POST"])
def status() -> str:
    checks, appliance = (
        [device().check_button(), *doctor.check_system(store().folder)],
        device().appliance,
    )
    if request.method == "POST" and appliance.busy:
        flash("A test is under way. Try again when it has finished.")
    elif request.method == "POST":
        camera = appliance.lend_camera(doctor.check_camera).result(CHECK_WAIT_S)
        checks = [*camera, doctor.check_pose(), doctor.check_sound(device().config.voice), *checks]
    return render_template("device.html", checks=checks)


def _download(content: str | Iterable[str], name: str) -> Response:
    kind = "application/json" if name.endswith(".json") else "text/csv"
    headers = {"Content-Disposition": f'attachment; filename="{_file_name(name)}"'}
    return Response(content, mimetype=kind, headers=headers)


def _file_name(name: str) -> str:
    return f"stepwell-{'demo-' * store().is_demo}{clock.now().date()}-{name}"
