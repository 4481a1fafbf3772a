"""Segmenting a trial into its phases: stand, gait, pause, turn, gait and sit.

As in the paper, gait lies between the chair's zone and the turn. The paper fixes those places for
its own laboratory; here they come from the trial unless the settings give them.
"""

import dataclasses

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.arrays import Floats, true_runs
from analysis.errors import Unscorable
from analysis.messages.reasons import Note, Reason
from analysis.recordings.trial_3d import Spatial
from analysis.timeline import GRID_HZ
from analysis.tug.chair import (
    Outing,
    find_outings,
    first_movement,
    sit_down,
    starts_to_sit,
    upright_again,
)
from analysis.tug.course import Course
from analysis.tug.length import Length, measure_length
from analysis.tug.result import Direction, Phase, Phases

CHAIR_ZONE_M = 0.5  # From the seated pelvis. The paper's 1.125 m is this far from its chair.
MIN_WALK_M = 0.8  # In view. A step to keep their balance is shorter.
WALKING_M_S = 0.15  # The paper's.
MIN_PAUSE_S = 1.0
TURNING_DEG_S = 15.0
HALF_TURN_DEG = (110, 250)
ROUGH_TURN_M = 0.25  # With no heading to go by, the turn is the time spent this near the far end.
HIDDEN_TURN_S = 0.4


@dataclasses.dataclass(frozen=True)
class Division:
    phases: Phases
    seat_contact_s: float
    turn_direction: Direction | None
    length: Length
    warnings: tuple[str, ...]


def find_phases(course: Course, spatial: Spatial, go_s: float | None) -> Division:
    outings = [one for one in find_outings(course) if _is_a_walk(course, one)]
    if not outings:
        raise Unscorable(Reason.DID_NOT_WALK)
    outing, warnings = outings[0], []
    if len(outings) > 1:
        warnings.append(Note.SEVERAL_TRIALS(trials=len(outings)))
    along_m, edge_m = _progress(course, outing, spatial)
    away = outing.leaves + np.flatnonzero(along_m[outing.leaves : outing.returns] > edge_m)
    upright, back = upright_again(course, outing), int(away[-1])
    lowers = starts_to_sit(course, outing)
    if back > lowers:  # One camera can misjudge the depth; nobody sits down while walking.
        walking_m = min(along_m[lowers] + ROUGH_TURN_M, along_m[away].max())
        back = int(away[along_m[away] >= walking_m][-1])
    sets_off = max(upright, int(away[0]))
    far_m = along_m[sets_off : back + 1].max() if spatial.y_turn is None else spatial.y_turn
    turn_start, turn_end, direction = _find_turn(course, along_m, sets_off, back)
    if along_m[turn_start : turn_end + 1].max() < far_m - spatial.y_tol:
        raise Unscorable(
            Reason.TURNED_SHORT(turn_m=along_m[away].max(), y_turn=far_m, y_tol=spatial.y_tol)
        )
    rough = direction is None
    if rough:
        warnings.append(Note.ROUGH_TURN())
    stops = _walk_ends(along_m, sets_off, turn_start)
    moves = first_movement(course, outing)
    contact, seated = sit_down(course, outing)

    def phase(start: int, end: int, estimated: bool = False) -> Phase:
        return Phase(float(course.times_s[start]), float(course.times_s[end]), estimated)

    stand = phase(moves, upright)
    if go_s is None and moves == 0:
        warnings.append(Note.ALREADY_MOVING())
    if go_s is not None:
        if stand.end_s < go_s + 0.3 or course.times_s[outing.leaves] < go_s:
            raise Unscorable(Reason.ROSE_BEFORE_GO)
        stand = dataclasses.replace(stand, start_s=go_s)
    phases = Phases(
        stand,
        first_gait=phase(sets_off, stops, rough),
        pause=phase(stops, turn_start, rough) if stops < turn_start else None,
        turn=phase(turn_start, turn_end, rough),
        second_gait=phase(turn_end, back, rough),
        sit=phase(back, seated),
    )
    length = measure_length(course, outing)
    return Division(phases, float(course.times_s[contact]), direction, length, tuple(warnings))


def _is_a_walk(course: Course, outing: Outing) -> bool:
    away = slice(outing.leaves, outing.returns)
    distance_m = np.linalg.norm(course.place_m[away] - course.place_m[outing.leaves], axis=1)
    return bool(distance_m.max() >= MIN_WALK_M)


def _progress(course: Course, outing: Outing, spatial: Spatial) -> tuple[Floats, float]:
    """The position along the walk, and where the chair's zone ends."""
    seat = np.median(course.place_m[outing.seated_from : outing.leaves], axis=0)
    if spatial.y_chair is None and spatial.y_turn is None:
        offsets = course.place_m - seat
        away = offsets[outing.leaves : outing.returns]
        furthest = away[np.linalg.norm(away, axis=1).argmax()]
        return offsets @ furthest / np.linalg.norm(furthest), CHAIR_ZONE_M
    y_m = course.place_m[:, 1]
    edge_m = seat[1] + CHAIR_ZONE_M if spatial.y_chair is None else spatial.y_chair
    seated_m = max(seat[1], y_m[outing.returns : outing.seated_until].min())
    furthest_m = y_m[outing.leaves : outing.returns].max()
    if seated_m > edge_m + spatial.y_chair_tol or furthest_m < edge_m + 1:
        raise Unscorable(Reason.CHAIR_MISPLACED(seat_m=seated_m, far_m=y_m.max(), y_chair=edge_m))
    return y_m, float(edge_m if seated_m < edge_m else edge_m + spatial.y_chair_tol)


def _find_turn(
    course: Course, along_m: Floats, sets_off: int, back: int
) -> tuple[int, int, Direction | None]:
    walk_m = along_m[sets_off : back + 1]
    far_end = sets_off + np.flatnonzero(walk_m >= walk_m.max() - ROUGH_TURN_M)
    first, last = int(far_end[0]), int(far_end[-1])
    before, after = (sets_off + first) // 2, (last + back) // 2
    heading = gaussian_filter1d(course.heading_deg, 0.15 * GRID_HZ, mode="nearest")
    outward = np.median(heading[before : first + 1])
    change = np.median(heading[last : after + 1]) - outward
    hidden = np.count_nonzero(~course.timeline.seen[first:last]) > HIDDEN_TURN_S * GRID_HZ
    if hidden or not HALF_TURN_DEG[0] < abs(change) < HALF_TURN_DEG[1]:
        return first, last, None
    done = (heading - outward) / change
    middle = before + int(np.argmax(done[before : after + 1] >= 0.5))
    settled = np.gradient(done) * abs(change) * GRID_HZ < TURNING_DEG_S
    starts = np.flatnonzero((settled & (done < 0.15))[sets_off:middle])
    # The turn lasts until the person faces the chair and is on their way to it.
    leaving = _speed(along_m) < -_walking_speed(along_m, sets_off, first)
    ends = np.flatnonzero(((settled | (done > 0.95)) & (done > 0.8) & leaving)[middle:back])
    if len(starts) == 0 or len(ends) == 0:
        return first, last, None
    start, end = sets_off + int(starts[-1]), middle + int(ends[0])
    if not course.heading_sure[start:end].all():
        return first, last, None
    return start, end, "left" if change > 0 else "right"


def _walk_ends(along_m: Floats, sets_off: int, turn_start: int) -> int:
    """The start of a standstill that leads up to the turn, or else the turn's own start."""
    still = np.abs(_speed(along_m)) < _walking_speed(along_m, sets_off, turn_start) / 2
    for start, stop in reversed(true_runs(still[sets_off:turn_start])):
        at_far_end = along_m[turn_start] - along_m[sets_off + start] < ROUGH_TURN_M
        if at_far_end and stop - start >= MIN_PAUSE_S * GRID_HZ:
            return sets_off + start
    return turn_start


def _speed(along_m: Floats) -> Floats:
    return gaussian_filter1d(along_m, 0.2 * GRID_HZ, order=1, mode="nearest") * GRID_HZ


def _walking_speed(along_m: Floats, start: int, stop: int) -> float:
    """The paper's threshold, lowered for those who walk barely faster than it."""
    return min(WALKING_M_S, 0.4 * float(np.percentile(_speed(along_m)[start : stop + 1], 80)))
