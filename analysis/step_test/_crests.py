"""How high the knee was at the top of each lift, and how sure that is. Lengths are in thighs."""

import dataclasses

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.arrays import Floats
from analysis.step_test._leg_fit import HEIGHT_STEP, HEIGHTS, chances
from analysis.step_test._tops import find_tops
from analysis.step_test._view import Viewpoint
from analysis.step_test.hidden_leg import lower_stray_legs
from analysis.step_test.legs import Legs
from analysis.step_test.rises import Rise

_COVERED_KNEE, _BARE_KNEE = 0.82, 0.97  # The usual clarity of the fainter knee.
_NEIGHBOURS, _ALIKE_SD = 4, 0.04  # Lifts this near in order differ by about this much.
_VAGUE_SD = 0.12  # A lift that is this unsure says half as much of its neighbours.
_SELDOM_HIGHER = 0.85
_OWN_DOUBT = 0.2  # The share of a lift's variance that its neighbours cannot take away.
# The share of frames in which the model lost its hold on a leg, and what that adds.
_CONFUSIONS, _CONFUSED_SDS = (0, 0.05, 0.1), (0, 0.025, 0.12)
_ROLL_SD, _SCALE_SD = 0.025, 0.03
_SWING_GAIN = 1.15  # A higher knee also swings further forward, which hides some of its height.


@dataclasses.dataclass(frozen=True)
class Crest:
    """`own_sd` is this lift's alone, and `view_sd` is an error that all lifts share."""

    height: float
    own_sd: float
    view_sd: float
    clarity: float  # Of the knee, from 0 to 1.
    seen_heights: tuple[float, float]  # Of the knee and the ankle, in the picture.

    def trace(self, heights: Floats) -> Floats:
        """The knee's true height through the lift, from (n, joint) heights in the picture."""
        joint = int(self.seen_heights[0] < 0.7 * min(self.height, self.seen_heights[1]))
        return heights[:, joint] * min(self.height / max(self.seen_heights[joint], 0.05), 2.0)


def measure_crests(
    legs: Legs, view: Viewpoint, moved: Floats, rises: list[Rise], sides: list[int]
) -> list[Crest]:
    """`moved` is (n, side, joint, xy): how far knee, ankle and toes are from where they stand."""
    if not rises:
        return []
    timeline, clarity = legs.timeline, legs._detail.clarity
    view = view.at(timeline.times_s[:-1].searchsorted([rise.peak_s for rise in rises]))
    frames = [timeline.samples(rise.start_s, rise.end_s) for rise in rises]
    moved = lower_stray_legs(moved, clarity, list(zip(frames, sides, strict=True)))
    tops = find_tops(timeline, moved, clarity, rises, sides)
    usual_clarity = np.median(clarity[..., 0].min(axis=1))
    cover = float(np.interp(usual_clarity, [_COVERED_KNEE, _BARE_KNEE], [1, 0]))
    heights, own_sds = _estimate(chances(tops, view, np.array(sides), cover), sides)
    own_sds = np.hypot(own_sds, np.interp(legs._confusion, _CONFUSIONS, _CONFUSED_SDS))
    known = [heights, own_sds, _view_sd(view, heights), tops.clarity[:, 0], *tops.moved[:, :2, 1].T]
    return [
        Crest(height, own_sd, view_sd, knee_clarity, (knee, ankle))
        for height, own_sd, view_sd, knee_clarity, knee, ankle in np.transpose(known).tolist()
    ]


def _estimate(alone: Floats, sides: list[int]) -> tuple[Floats, Floats]:
    _, alone_sds = _centres(alone)
    heights, pooled_sds = _centres(_pooled(alone, alone_sds, sides))
    return heights, np.sqrt(_OWN_DOUBT * alone_sds**2 + (1 - _OWN_DOUBT) * pooled_sds**2)


def _view_sd(view: Viewpoint, heights: Floats) -> Floats:
    """An error in the camera's height or roll counts as far as the knee has swung forward."""
    out = np.sqrt(1 - (1 - heights.clip(0, 1)) ** 2)
    slope_sd = np.hypot(_SWING_GAIN * view.facing * view.slope_sd, view.ahead * _ROLL_SD)
    return np.hypot(out * slope_sd, heights * _SCALE_SD)


def _pooled(odds: Floats, sds: Floats, sides: list[int]) -> Floats:
    """Most lifts are much like the ones around them, which settles one that was seen badly.

    One that is not like them is mostly lower.
    """
    order = np.arange(len(odds))
    apart = order[:, None] - order
    weights = np.exp(-((apart / _NEIGHBOURS) ** 2) / 2) * (apart != 0)
    weights *= np.where(np.equal.outer(sides, sides), 1, 0.5) / (1 + (sds / _VAGUE_SD) ** 2)
    alike = gaussian_filter1d(weights @ odds, _ALIKE_SD / HEIGHT_STEP, axis=1, mode="constant")
    unlike = (weights.sum(axis=1, keepdims=True) / 2 + 0.1) / len(HEIGHTS)
    above = np.cumsum(alike, axis=1) / (alike.sum(axis=1, keepdims=True) + 0.1)
    odds = odds * (alike + unlike * (1 - _SELDOM_HIGHER * above))
    return odds / odds.sum(axis=1, keepdims=True)


def _centres(odds: Floats) -> tuple[Floats, Floats]:
    """The median heights, and SDs that cover the longer tail."""
    below = np.cumsum(odds, axis=1) - odds / 2
    low, heights, high = np.transpose([np.interp([0.05, 0.5, 0.95], x, HEIGHTS) for x in below])
    return heights, np.maximum(high - heights, heights - low) / 1.64
