"""Restoring a backup after a look at what it would remove, and undoing that."""

from flask import Blueprint, abort, g, render_template, request
from flask.typing import ResponseReturnValue

from analysis.errors import BadInput
from analysis.messages import phrase
from device.messaging.posting import pass_over_the_warnings
from device.store.restores import undoes
from webui.context import BUSY, device, go_to, since_restore, store
from webui.forms import Form
from webui.pages.data import data
from webui.taps import Facts, about

pages = Blueprint("restores", __name__, url_prefix="/data/restore")

_ADDED = phrase(
    "Something was added meanwhile, so nothing has been changed yet. Please look again."
)


@pages.post("")
@about(page="data.data")
def send() -> ResponseReturnValue:
    """With `sure`, it skips the look at what would be removed."""
    form, file, restores = Form(request.form), request.files.get("backup"), store().restores
    try:
        if not file or not file.filename:
            raise BadInput(phrase("Choose a backup file."))
        key = restores.stage(file.save)
        if "sure" in form.values:
            return _restore_now(key)
        restores.compare(key)  # A bad file is refused here, beside its field.
    except BadInput as error:
        restores.discard_staged()
        form.errors["backup"] = str(error)
        return data(form), 400
    return go_to(".preview", key=key)


def _losses(key: str) -> Facts:
    """Consent holds for what was shown. An undo takes in what has been added meanwhile."""
    if request.method == "POST" and (number := undoes(key)):
        store().restores.stage_undo(number)
    g.removed, g.brought = store().restores.compare(key)
    return {"removed": g.removed} | since_restore()


@pages.route("/<key>", methods=["GET", "POST"])
@about(_losses, stale=_ADDED)
def preview(key: str) -> ResponseReturnValue:
    if request.method == "POST":
        return _restore_now(key)
    return render_template(
        "restore.html", key=key, removed=g.removed, brought=g.brought, undo=undoes(key)
    )


@pages.post("/<key>/cancel")
@about(page="data.data")
def cancel(key: str) -> ResponseReturnValue:
    store().restores.discard_staged(key)
    return go_to("data.data", phrase("Nothing was changed."))


@pages.post("/<int:number>/undo")
@about(since_restore, page="data.data")
def undo(number: int) -> ResponseReturnValue:
    return go_to(".preview", key=store().restores.stage_undo(number))


def _which_copy(number: int) -> Facts:
    copies = {one.number: one for one in store().restores.set_aside()}
    g.copy = copies.get(number) or abort(404)
    return {"copy": g.copy}


@pages.route("/<int:number>/delete", methods=["GET", "POST"])
@about(_which_copy)
def forget(number: int) -> ResponseReturnValue:
    if request.method == "POST":
        store().restores.forget(number)
        return go_to("data.data", phrase("That copy has been deleted."))
    return render_template("copy_delete.html", copy=g.copy)


def _restore_now(key: str) -> ResponseReturnValue:
    if device().appliance.busy:
        raise BadInput(BUSY)
    with store().backups.lock, store().database.lock:
        store().restores.restore(key)
        pass_over_the_warnings(store())
    device().appliance.note_the_people()
    if undoes(key):
        return go_to("tests.home", phrase("The restore has been undone."))
    return go_to(
        "tests.home", phrase("The backup has been restored."), restore=store().restores.last_number
    )
