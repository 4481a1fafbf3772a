"""The rise from the chair and the seat contact, which start and stop the clock."""

import dataclasses

import numpy as np

from analysis.arrays import Floats, true_runs
from analysis.errors import Unscorable
from analysis.messages.reasons import Reason
from analysis.posture import REST_S, SEATED_THIGH_SHANKS, last_rest
from analysis.timeline import GRID_HZ
from analysis.tug.course import SMOOTHING_S, Course

STANDING = 0.75
MIN_SEATED_S = 0.25
_SEATED_FRAMES = 3  # On a slow machine, one misread frame lasts as long as that.
_SITS_FOR_S = 0.8  # At least, before anybody is up again.
_UP_AND_DOWN_S = 1.5  # Nobody who has sat down stands up and sits again so soon.
MIN_STANDING_S = 2.0
SAME_CHAIR_M = 1.0
FIRST_MOVE_TRUNKS = 0.1  # About 5 cm.
_DIP_TRUNKS = 0.06
_USUAL_WALK_S = 9.0
CONTACT_SHARE = 0.17  # Of the way down: the hip joint sinks about 6 cm more after the seat touches.
_BOTTOM_SHARE = 0.04
_HIPS_LATE_S = 0.6  # How long the model can keep hidden hips up after they have gone down.
SETTLE_S = 0.4
MAX_HIDDEN_S = 0.5
_DESCENT_S = 1.0  # A longer gap could hold the whole of it.
_SUDDEN_S, _SUDDEN_M = 0.25, 0.35  # So quick a drop, from further off, is a change of figure.
_NEARLY_SEATED_S = 0.15  # Somebody who was seen so far down may then be lost, as from behind.


@dataclasses.dataclass(frozen=True)
class Outing:
    """Grid indices of one time away from the chair."""

    seated_from: int
    leaves: int
    returns: int
    seated_until: int


def find_outings(course: Course) -> list[Outing]:
    seats = [
        (start, stop)
        for start, stop in true_runs(course.upright < SEATED_THIGH_SHANKS)
        if stop - start >= MIN_SEATED_S * GRID_HZ and course.timeline.seen[start:stop].any()
    ]
    if not seats:
        raise Unscorable(Reason.NO_SEAT_SEEN)
    outings, (seated_from, leaves) = [], seats[0]
    for start, stop in seats[1:]:
        here, chair = (np.median(course.place_m[a:b], axis=0) for a, b in ((start, stop), seats[0]))
        if np.linalg.norm(here - chair) > SAME_CHAIR_M:
            continue  # Legs half out of the picture can look bent.
        if _stood_up(course.upright[leaves:start]):
            if not _stays_down(course, start):
                continue
            outings.append(Outing(seated_from, leaves, start, stop))
            seated_from = start
        leaves = stop
    if outings:
        return outings
    if _stood_up(course.upright[leaves:]):
        raise Unscorable(Reason.DID_NOT_SIT)
    raise Unscorable(Reason.DID_NOT_STAND)


def first_movement(course: Course, outing: Outing) -> int:
    """When the shoulders leave their last rest before the rise."""
    shoulders = course.shoulders[outing.seated_from : outing.leaves + 1]
    onset = last_rest(shoulders)
    # A slow bow can pass for rest, and from the front it hardly shows. So whoever is slow is
    # measured from longer before.
    slowness = max((outing.returns - outing.leaves) / GRID_HZ / _USUAL_WALK_S, 1)
    # The second pass measures from just before the first one's answer, which cancels fidgeting.
    for _ in range(2):
        start = max(0, onset - round(slowness * REST_S * GRID_HZ))
        rest = np.median(shoulders[start : max(onset, 1)][: round(REST_S * GRID_HZ)], axis=0)
        onset = start + _onset(shoulders[start:] - rest)
    moment = outing.seated_from + onset
    _require_seen(course, moment, Reason.RISE_HIDDEN)
    return moment


def upright_again(course: Course, outing: Outing) -> int:
    """The end of the rise, when the thighs are all but upright."""
    upright = course.upright[outing.leaves : outing.returns]
    return outing.leaves + int(np.argmax(upright >= 0.95 * np.median(upright[: len(upright) // 2])))


def starts_to_sit(course: Course, outing: Outing) -> int:
    upright = course.upright[outing.leaves : outing.returns]
    return outing.leaves + int(np.flatnonzero(upright >= 0.95 * np.median(upright))[-1])


def sit_down(course: Course, outing: Outing) -> tuple[int, int]:
    """Seat contact, and when the hips come to rest.

    Contact is where the steep part of the descent would meet the seat. What follows is unreliable,
    since the pose model moves the hips about as the person leans back. A bowed trunk can hide the
    hips altogether, and the model then lowers them only as it straightens. Nobody straightens up
    before the seat bears them, so contact is no later than the end of the shoulders' descent.
    """
    start = starts_to_sit(course, outing)
    stop = min(outing.seated_until, outing.returns + round(5 * GRID_HZ))
    height = course.hip_height[start:stop]
    height = height - np.percentile(height[outing.returns - start :], 35)
    top, drop = int(height.argmax()), height.max()
    if start + top > outing.returns + _HIPS_LATE_S * GRID_HZ or height[top:].min() > 0:
        raise Unscorable(Reason.SIT_HIDDEN)  # The hips never came down to the seat.
    high, low, rests = (
        top + int(np.argmax(height[top:] <= share * drop)) for share in (0.6, 0.25, 0)
    )
    contact = min(rests, low + round((low - high) * (0.25 - CONTACT_SHARE) / 0.35))
    if course.shoulder_height is not None:
        first = max(high - round(_HIPS_LATE_S * GRID_HZ), -start)
        last = min(start + contact + round(SETTLE_S * GRID_HZ), stop)
        contact = min(contact, first + _bottoms_out(course.shoulder_height[start + first : last]))
    contact += start
    if len(course.upright) - contact < SETTLE_S * GRID_HZ:
        raise Unscorable(Reason.ENDS_BEFORE_SEATED)
    _require_seen(course, contact, Reason.SIT_HIDDEN, _NEARLY_SEATED_S)
    _require_descent(course, outing, contact)
    settling = course.hip_height[contact : contact + round(2 * SETTLE_S * GRID_HZ)]
    return contact, contact + int(settling.argmin())


def _stays_down(course: Course, start: int) -> bool:
    """A misread walker looks seated for a moment."""
    down_s = course.times_s[start]
    up_s = course.times_s[start:][course.upright[start:] > STANDING].min(initial=np.inf)
    first, last = course.timeline.times_s.searchsorted([down_s, up_s])
    return bool(up_s - down_s >= _SITS_FOR_S and last - first >= _SEATED_FRAMES)


def _require_descent(course: Course, outing: Outing, contact: int) -> None:
    """They were seen to stand at the chair, and to go down from there, once.

    Somebody who is lost on their feet and found on the chair seems to have a contact too. So does
    one who is found there after a bystander was followed.
    """
    frames = course.times_s.searchsorted(course.timeline.times_s)
    frames = frames[frames < outing.returns]
    stood = int(frames[course.upright[frames] > STANDING].max(initial=outing.leaves))
    stood_s, contact_s = course.times_s[[stood, contact]]
    hidden = any(
        end_s - start_s > _DESCENT_S and stood_s < end_s and start_s < contact_s - _NEARLY_SEATED_S
        for start_s, end_s in course.timeline.gaps_s
    )
    seat_m = np.median(course.place_m[outing.returns : outing.seated_until], axis=0)
    reach_m = _SUDDEN_M if contact_s - stood_s < _SUDDEN_S else SAME_CHAIR_M
    elsewhere = np.linalg.norm(course.place_m[stood] - seat_m) > reach_m
    lately = course.upright[max(contact - round(_UP_AND_DOWN_S * GRID_HZ), 0) : contact + 1]
    twice = (lately[np.minimum.accumulate(lately) < SEATED_THIGH_SHANKS] > STANDING).any()
    if hidden or elsewhere or twice:
        raise Unscorable(Reason.SIT_HIDDEN)


def _bottoms_out(height: Floats) -> int:
    return int(np.argmax(height <= height.min() + _BOTTOM_SHARE * np.ptp(height)))


def _stood_up(upright: Floats) -> bool:
    return bool(np.count_nonzero(upright > STANDING) >= MIN_STANDING_S * GRID_HZ)


def _onset(moved: Floats) -> int:
    """Where a movement began, traced back from two distances that stand clear of fidgeting.

    Only the way that it goes counts, so shifting sideways beforehand is no part of it. Going four
    times as far takes twice as long with even acceleration, and four times as long at even speed.
    People lie between, so this holds however slowly they move. From the front, the bow that begins
    a rise shows only as a dip, and that is traced back instead.
    """
    distance = np.linalg.norm(moved, axis=1)
    far = int(np.argmax(distance >= min(4 * FIRST_MOVE_TRUNKS, distance.max())))
    near_trunks, dip = FIRST_MOVE_TRUNKS, int(moved[: far + 1, -1].argmin())
    if moved[dip, -1] < -_DIP_TRUNKS and moved[dip] @ moved[far] < 0:
        far = int(np.argmax(moved[:, -1] <= 0.9 * moved[dip, -1]))
        near_trunks = min(distance[far] / 2, FIRST_MOVE_TRUNKS)
    along = moved[1 : far + 1] @ moved[far] / max(distance[far], 1e-9)
    near = int(np.flatnonzero(np.append(True, along <= near_trunks))[-1])
    began = near - (far - near) // 2
    # Smoothing shows each movement a little before it begins.
    return min(began + round(SMOOTHING_S * GRID_HZ), near) if began > 0 else 0


def _require_seen(course: Course, moment: int, hidden: Reason, seen_until_s: float = -0.1) -> None:
    """A gap spoils it unless it begins `seen_until_s` before the moment, or later."""
    time_s = course.times_s[moment]
    for start_s, end_s in course.timeline.gaps_s:
        if start_s + seen_until_s < time_s < end_s + 0.1 and end_s - start_s > MAX_HIDDEN_S:
            raise Unscorable(hidden)
