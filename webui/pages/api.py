"""JSON routes, and the camera's picture."""

from flask import Blueprint, Response, abort, jsonify, url_for
from flask.typing import ResponseReturnValue

from analysis.landmarks import HIPS, LEFT_LIMBS, RIGHT_LIMBS, SHOULDERS, Joint
from device.session.events import SetUpWanted, Status
from device.store import export
from webui.context import (
    BUSY,
    chosen_person,
    device,
    find_details,
    find_entry,
    find_test,
    find_uploads,
    store,
)
from webui.language import worded
from webui.taps import about, shown_for

pages = Blueprint("api", __name__)


@pages.get("/healthz")
def healthz() -> ResponseReturnValue:
    healthy = device().appliance.healthy
    return jsonify(ok=healthy), 200 if healthy else 503


@pages.get("/api/status")
def status() -> Response:
    appliance, only = device().appliance, store().only
    now = (own := appliance.status_of(only)) or Status(message=BUSY)
    result_url = url_for("results.show", result_id=now.result_id) if now.result_id else None
    answers = now.answers and list(map(worded, now.answers))
    return jsonify(
        **vars(now) | {"message": worded(now.message), "answers": answers},
        in_test=now.state.in_test,
        result_url=result_url,
        said=None if only else appliance.voice.said,  # It may have been said to anybody.
        view_id=appliance.view_id if own and now.state.in_test else "",
        notice_shown=shown_for(url_for("tests.clear_notice")),  # First, so it is never the newer.
        notice=(notice := appliance.alarm.notice(only)) and worded(notice),
    )


@pages.get("/api/results")
def results() -> Response:
    return Response(export.as_json(store(), store().results.all()), mimetype="application/json")


@pages.get("/api/results/<int:result_id>/replay")
def replay(result_id: int) -> Response:
    """The stick figure's points in whole pixels, with null for a frame without the person."""
    entry = find_entry(result_id)
    pose = store().results.landmarks(entry) or abort(404)
    span_s = entry.kind.span_s(find_details(entry).result) or pose.times_s[[0, -1]]
    pose = pose.select((pose.times_s >= span_s[0] - 0.5) & (pose.times_s <= span_s[1] + 0.5))
    lines = [LEFT_LIMBS, RIGHT_LIMBS, SHOULDERS, HIPS, [Joint.LEFT_EAR, Joint.RIGHT_EAR]]
    frames = [
        [[round(v) for v in points[line, :2].ravel().tolist() if v == v] for line in lines]
        if seen
        else None
        for points, seen in zip(pose.points, pose.seen, strict=True)
    ]
    return jsonify(times=(pose.times_s - span_s[0]).round(3).tolist(), frames=frames)


@pages.post("/api/set-up/<key>")
@about()
def keep_setting_up(key: str) -> Response:
    person = chosen_person()
    device().appliance.send(SetUpWanted(find_test(key), person.id if person else None))
    return status()


@pages.get("/api/picture.jpg")
def picture() -> Response:
    jpeg = device().appliance.picture()
    return Response(jpeg, mimetype="image/jpeg") if jpeg else Response(status=204)


@pages.get("/api/uploads/<key>")
def upload(key: str) -> Response:
    batch = find_uploads(key)
    return jsonify(
        progress=sum(1 if one.done else one.progress for one in batch) / len(batch),
        paused=any(one.paused for one in batch),
        done=sum(one.done for one in batch),
    )
