"""The fewest and the most steps that the lifts allow.

The test is counted many times over, each time with heights drawn from their uncertainty. Errors
are not independent: a crooked view moves all lifts together, and a skirt all those of one leg.
One more proper lift can never cost a step, so whatever went unseen raises only the upper end.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from analysis.arrays import Floats, Indices, Mask
from analysis.landmarks import LEFT, RIGHT, SIDES
from analysis.step_test.result import Lift, Period

DRAWS = 400
LEG_SHARE = 0.7  # Of a lift's own uncertainty, as an SD: the model repeats its mistakes on a leg.
_TAIL_PERCENT = 4.0  # Left off each end.
_QUICKEST_BEAT_S = 0.45  # Assumed of somebody whose pace was not seen.


def draw_reached(lifts: Sequence[Lift], mark_thighs: float) -> Mask:
    """(DRAWS, lifts): whether each was a proper lift. The same lifts give the same draws."""
    random = np.random.default_rng(0)
    evenly = ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
    view, *legs = (random.permutation(evenly) for _ in range(3))
    reached = np.empty((DRAWS, len(lifts)), bool)
    for index, lift in enumerate(lifts):
        own = LEG_SHARE * legs[SIDES.index(lift.side)]
        own += math.sqrt(1 - LEG_SHARE**2) * random.permutation(evenly)
        error = lift.shared_sd_thighs * view + lift.own_sd_thighs * own
        reached[:, index] = lift.height_thighs + error >= mark_thighs
    return reached & np.array([lift.outcome != "other_foot_up" for lift in lifts], bool)


def usual_beat_s(lifts: Sequence[Lift]) -> float:
    """From one lift to the next. It is below the median, since missed lifts only lengthen it."""
    return float(np.percentile(np.diff([lift.peak_s for lift in lifts]), 40))


def hidden_lifts(lifts: Sequence[Lift], unseen: Sequence[Period], duration_s: float) -> Indices:
    """(lifts + 1,): how many more could have gone unseen before each lift, and after the last."""
    peaks_s = np.array([lift.peak_s for lift in lifts])
    beat_s = usual_beat_s(lifts) if len(lifts) > 2 else _QUICKEST_BEAT_S
    edges_s = np.r_[-0.7 * beat_s, peaks_s, duration_s + 0.7 * beat_s]
    starts_s, ends_s = np.reshape([(p.start_s, p.end_s) for p in unseen], (-1, 2)).T
    lost_s = np.minimum(edges_s[1:, None], ends_s) - np.maximum(edges_s[:-1, None], starts_s)
    by_gaps = np.ceil(lost_s.clip(0) / (0.9 * beat_s)).sum(axis=1)
    by_rhythm = np.floor(np.diff(edges_s) / (0.95 * beat_s) + 0.4) - 1
    return np.minimum(by_gaps, by_rhythm).clip(0).astype(int)


def count_steps(reached: Mask, sides: Indices | None, hidden: Indices | None = None) -> Indices:
    """The steps in each draw. Without `sides` only one leg was seen, and each lift is a step."""
    hidden = np.zeros(reached.shape[1] + 1, int) if hidden is None else hidden
    if sides is None:
        return reached.sum(axis=1) + hidden.sum()
    steps, after_right = np.zeros(len(reached), int), np.zeros(len(reached), bool)
    lefts, rights = ((reached & (sides == side)).T.copy() for side in (LEFT, RIGHT))
    for index, more in enumerate(hidden.tolist()):
        if more:  # Hidden lifts take turns, starting with whichever leg makes the most of them.
            steps += (more + after_right) // 2
            after_right ^= bool(more % 2)
        if index < len(lefts):
            steps += lefts[index] & after_right
            after_right = rights[index] | after_right & ~lefts[index]
    return steps


def ends(fewest: Indices | Floats, most: Indices | Floats) -> tuple[int, int]:
    low = np.percentile(fewest, _TAIL_PERCENT, method="higher")
    return int(low), int(np.percentile(most, 100 - _TAIL_PERCENT, method="lower"))
