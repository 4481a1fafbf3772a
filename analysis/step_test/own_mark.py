"""For somebody below the mark: what they did, and a mark of their own that they can reach."""

import math
from collections.abc import Sequence
from statistics import median

import numpy as np

from analysis import _spoken
from analysis.step_test.result import Lift, StepResult
from analysis.step_test.settings import MARK_RANGE_THIGHS

_FEWEST_LIFTS = 3  # Of the busier leg.
_REACHED_PERCENT, _MARK_STEP = 85, 0.05
_SPARE_THIGHS = 0.07  # Lifts nearer than this to a mark would be scored as a wide range.
_ALIKE_THIGHS = 0.05  # A smaller difference between the legs may be the camera's, and is not told.


def is_below_mark(result: StepResult) -> bool:
    """Whether the score says little, since at least one knee mostly stayed under the mark."""
    legs = _legs(result)
    most = max(map(len, legs.values()))
    reached = min(sum(lift.outcome != "too_low" for lift in own) for own in legs.values())
    best = result.steps_range[1] if result.steps_range else most
    return most >= _FEWEST_LIFTS and max(reached, best) < most / 2


def reachable_mark(lifts: Sequence[Lift], sides: Sequence[str], mark_thighs: float) -> float | None:
    """The highest under `mark_thighs` that most lifts of the weaker leg clear, if there is one."""
    legs = [[lift.height_thighs for lift in lifts if lift.side == side] for side in sides]
    if 2 * min(map(len, legs)) < max(1, *map(len, legs)):
        return None
    lowest = min(float(np.percentile(own, 100 - _REACHED_PERCENT)) for own in legs)
    mark = round(math.floor((lowest - _SPARE_THIGHS) / _MARK_STEP) * _MARK_STEP, 2)
    mark = max(mark, MARK_RANGE_THIGHS[0])
    return mark if mark < min(lowest, mark_thighs) else None


def offer(result: StepResult) -> float | None:
    if not is_below_mark(result):
        return None
    return reachable_mark(result.lifts or (), list(_legs(result)), result.target_thighs)


def what_was_done(result: StepResult) -> str:
    """The stronger leg comes first."""
    legs = _legs(result)
    heights = {
        side: [lift.height_thighs for lift in own if lift.outcome != "unseen"] or [0.0]
        for side, own in legs.items()
    }
    usual = {side: median(own) for side, own in heights.items()}
    if max(usual.values()) - min(usual.values()) < _ALIKE_THIGHS:
        usual = dict.fromkeys(usual, median(usual.values()))
    return " ".join(
        _spoken.lifted(side, len(legs[side]), usual[side])
        for side in sorted(heights, key=lambda side: -sum(heights[side]))
    )


def _legs(result: StepResult) -> dict[str, list[Lift]]:
    sides = ("right",) if result.source == "gyroscope" else ("right", "left")
    return {side: [lift for lift in result.lifts or () if lift.side == side] for side in sides}
