"""Where more frames could change the count, and how much they are worth."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from analysis.pose._reader import BASE_RATE_HZ
from analysis.pose._second_looks import Doubt
from analysis.step_test import _beats
from analysis.step_test.clock import Clock
from analysis.step_test.doubts import MIN_FRAMES_A_LIFT
from analysis.step_test.movement import Movement
from analysis.step_test.pace import cycle_durations
from analysis.step_test.result import Lift
from analysis.timeline import BRIDGE_S

_CLEAR_THIGHS = 0.15  # Above the mark, beyond twice a lift's own uncertainty.
_FAINT_SD_THIGHS = 0.055
_PACE_LIFTS = 12  # Fewer would give the pace too roughly, at this frame rate.
_CREST_SHARE = 0.25  # Of a lift's length, to each side of its peak.
_SHORTEST_REACH_S = 0.12
_AWAY_S = 0.7  # In a shorter gap, the model may only have missed the person.
_EDGE_S = 0.3  # From either end of the clock, where a peak's time decides a step.


def find_doubts(
    movement: Movement, so_far: list[Lift], clock: Clock, mark_thighs: float
) -> Iterator[Doubt]:
    """Crests near the mark, missed beats, lost frames, and all of a faint or very quick march."""
    lifts, timeline = movement.lifts, movement.timeline
    for lift in lifts:
        if worth := _worth(lift, clock, mark_thighs):
            reach_s = max(_CREST_SHARE * (lift.end_s - lift.start_s), _SHORTEST_REACH_S)
            yield Doubt(lift.peak_s - reach_s, lift.peak_s + reach_s, worth)
    if _is_unclear(movement, mark_thighs) or _is_very_quick(so_far[-_PACE_LIFTS:]):
        yield Doubt(timeline.times_s[0], timeline.times_s[-1], 0.02)
    for start_s, end_s in _beats.between_frames(movement) + _beats.half_seen(movement):
        yield Doubt(start_s, end_s, 1.0)
    for start_s, end_s in pairwise(timeline.times_s.tolist()):
        if max(BRIDGE_S, 1.4 * timeline.interval_s) < end_s - start_s < _AWAY_S:
            yield Doubt(start_s, end_s, 0.5)


def _worth(lift: Lift, clock: Clock, mark_thighs: float) -> float:
    from_edge_s = np.abs(lift.peak_s - clock.start_s - np.array([0, clock.duration_s])).min()
    if lift.outcome in ("unseen", "other_foot_up") or from_edge_s < _EDGE_S:
        return 1.0
    if is_clear_of_mark(lift, mark_thighs):
        return 0.0
    return 1 / (1 + ((lift.height_thighs - mark_thighs) / (0.02 + lift.own_sd_thighs)) ** 2)


def is_clear_of_mark(lift: Lift, mark_thighs: float) -> bool:
    return lift.height_thighs - mark_thighs > _CLEAR_THIGHS + 2 * lift.own_sd_thighs


def _is_unclear(movement: Movement, mark_thighs: float) -> bool:
    """Under cloth or behind a chair, whole lifts come and go with the frames that are read."""
    doubtful = [lift for lift in movement.lifts if not is_clear_of_mark(lift, mark_thighs)]
    faint = sum(lift.own_sd_thighs > _FAINT_SD_THIGHS for lift in doubtful)
    return faint > len(movement.lifts) / 3


def _is_very_quick(lifts: list[Lift]) -> bool:
    beats_s = cycle_durations(np.array([lift.peak_s for lift in lifts]))
    return len(beats_s) > 2 and bool(beats_s.mean() < MIN_FRAMES_A_LIFT / BASE_RATE_HZ)
