"""Sending a recording from the phone to be scored."""

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from analysis.errors import BadInput
from analysis.recordings.files import MB
from device.store.people import button_test
from device.uploads import MAX_UPLOAD_BYTES
from webui.context import GUEST_ID, device, find_person_or_guest, find_test, store
from webui.forms import Form

pages = Blueprint("uploads", __name__)


@pages.route("/upload", methods=["GET", "POST"])
def send() -> ResponseReturnValue:
    current = store().people.current()
    form = Form({"person": current.id if current else GUEST_ID, "test": button_test(current).key})
    if request.method == "POST":
        form, file = Form(request.form), request.files.get("recording")
        person = find_person_or_guest(request.form.get("person", type=int))
        try:
            if not file or not file.filename:
                raise BadInput("Choose a file to send.")
            test = find_test(request.form.get("test"))
            day, old = form.day(), "old" in form.values
            if not form.errors:
                key = device().uploads.add(file.filename, file.save, test, person, old, day)
                return redirect(url_for(".wait", key=key))
        except BadInput as error:
            form.errors["recording"] = str(error)
    page = render_template(
        "upload.html", form=form, people=store().people.all(), limit_mb=MAX_UPLOAD_BYTES // MB
    )
    return page, 400 if form.errors else 200


@pages.get("/upload/<key>")
def wait(key: str) -> ResponseReturnValue:
    upload = device().uploads.get(key) or abort(404)
    if upload.result_id:
        return redirect(url_for("results.show", result_id=upload.result_id))
    return render_template("upload_wait.html", upload=upload, key=key)
