"""Restoring a backup or undoing that, each after a look at what it would remove."""

import hashlib

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from analysis.errors import BadInput
from device.store._contents import Losses
from device.store.events import _as_event
from device.store.results import _as_entry
from webui.context import device, store

pages = Blueprint("restoring", __name__, url_prefix="/data/restore")
pages.add_app_template_filter(_as_entry, "as_entry")
pages.add_app_template_filter(_as_event, "as_event")


@pages.errorhandler(BadInput)
def refuse(error: BadInput) -> ResponseReturnValue:
    return render_template("error.html", title="Nothing was changed", advice=str(error)), 400


@pages.route("/<key>", methods=["GET", "POST"])
def preview(key: str) -> ResponseReturnValue:
    restores = store().backups._restores
    if "cancel" in request.form:
        restores.discard_staged()
        flash("Nothing was changed.")
        return redirect(url_for("care.data"))
    removed, brought = restores.compare(restores.staged(key))
    if request.form.get("seen") == _digest(removed):
        return restore_now(key, "undo" in request.args)
    if request.method == "POST":
        flash("Something was added meanwhile, so nothing has been changed yet. Please look again.")
    return render_template(
        "restore.html",
        removed=removed,
        brought=brought,
        seen=_digest(removed),
        undo="undo" in request.args,
    )


@pages.post("/<int:number>/undo")
def undo(number: int) -> ResponseReturnValue:
    return redirect(url_for(".preview", key=store().backups._restores.stage_undo(number), undo=1))


@pages.route("/<int:number>/delete", methods=["GET", "POST"])
def forget(number: int) -> ResponseReturnValue:
    restores = store().backups._restores
    copy = next((one for one in restores.set_aside() if one.number == number), None) or abort(404)
    if request.method == "POST":
        restores.forget(number)
        flash("That copy has been deleted.")
        return redirect(url_for("care.data"))
    return render_template("copy_delete.html", copy=copy)


def restore_now(key: str, undo: bool = False) -> ResponseReturnValue:
    if device().appliance.busy:
        raise BadInput("A test is under way. Try again when it has finished.")
    restores = store().backups._restores
    store().backups.restore(restores.staged(key))
    restores.discard_staged()
    flash("The restore has been undone." if undo else "The backup has been restored.")
    return redirect(url_for("tests.home", restore=None if undo else restores.last_number))


def _digest(losses: Losses) -> str:
    """Consent holds for what was shown, and a test may end while somebody reads the list."""
    return hashlib.sha256(repr(losses).encode()).hexdigest()
