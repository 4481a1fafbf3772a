"""How high the knee was at the top of each lift, and how sure that is. Lengths are in thighs."""

import dataclasses

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.arrays import Floats
from analysis.step_test._leg_fit import HEIGHT_STEP, HEIGHTS, chances
from analysis.step_test._tops import find_tops
from analysis.step_test._view import Viewpoint
from analysis.step_test.legs import Legs
from analysis.step_test.rises import Rise
from analysis.timeline import Timeline

_COVERED_KNEE, _BARE_KNEE = 0.82, 0.97  # The usual clarity of the fainter knee.
_NEIGHBOURS, _ALIKE_SD = 4, 0.04  # Lifts this near in order differ by about this much.
_OWN_DOUBT = 0.4  # The share of a lift's variance that its neighbours cannot take away.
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


def crest_of_knee(timeline: Timeline, knee: Floats, rise: Rise) -> Crest:
    """Where only the knee's height is known, it is taken as it is."""
    height = float(knee[timeline.samples(rise.start_s - 1e-3, rise.end_s + 1e-3)].max(initial=0))
    return Crest(height, 0.0, 0.0, 1.0, (height, height))


def measure_crests(legs: Legs, moved: Floats, rises: list[Rise], sides: list[int]) -> list[Crest]:
    """`moved` is (n, side, joint, xy): how far knee, ankle and toes are from where they stand."""
    if not rises:
        return []
    timeline, view, clarity = legs.timeline, legs._detail.view, legs._detail.clarity
    moments = timeline.times_s[:-1].searchsorted([rise.peak_s for rise in rises])
    tops = find_tops(timeline, moved, clarity, rises, sides)
    usual_clarity = np.median(clarity[..., 0].min(axis=1))
    cover = float(np.interp(usual_clarity, [_COVERED_KNEE, _BARE_KNEE], [1, 0]))
    alone = np.array(
        [
            chances(top, view, at, side, cover)
            for top, at, side in zip(tops, moments, sides, strict=True)
        ]
    )
    crests, confusion_sd = [], 1.2 * legs._confusion
    for top, at, own, pooled in zip(tops, moments, alone, _pooled(alone, sides), strict=True):
        (height, pooled_sd), (_, alone_sd) = _centre(pooled), _centre(own)
        variance = _OWN_DOUBT * alone_sd**2 + (1 - _OWN_DOUBT) * pooled_sd**2 + confusion_sd**2
        knee, ankle, _ = top.moved[:, 1]
        view_sd = _view_sd(view, at, height)
        crests.append(Crest(height, variance**0.5, view_sd, float(top.clarity[0]), (knee, ankle)))
    return crests


def _view_sd(view: Viewpoint, at: int, height: float) -> float:
    """An error in the camera's height or roll counts as far as the knee has swung forward."""
    out = np.sqrt(1 - (1 - np.clip(height, 0, 1)) ** 2)
    tilt_sd = _SWING_GAIN * view.facing[at] * view.slope_sd[at]
    slope_sd = np.hypot(tilt_sd, view.ahead[at] * _ROLL_SD)
    return float(np.hypot(out * slope_sd, height * _SCALE_SD))


def _pooled(odds: Floats, sides: list[int]) -> Floats:
    """Most lifts are much like the ones around them, which settles one that was seen badly."""
    order = np.arange(len(odds))
    apart = order[:, None] - order
    weights = np.exp(-((apart / _NEIGHBOURS) ** 2) / 2) * (apart != 0)
    weights *= np.where(np.equal.outer(sides, sides), 1, 0.5)
    alike = gaussian_filter1d(weights @ odds, _ALIKE_SD / HEIGHT_STEP, axis=1, mode="constant")
    unlike = (weights.sum(axis=1, keepdims=True) / 2 + 0.1) / len(HEIGHTS)
    odds = odds * (alike + unlike)
    return odds / odds.sum(axis=1, keepdims=True)


def _centre(odds: Floats) -> tuple[float, float]:
    """The median height, and an SD that covers the longer tail."""
    low, height, high = np.interp([0.05, 0.5, 0.95], np.cumsum(odds) - odds / 2, HEIGHTS)
    return float(height), float(max(high - height, height - low) / 1.64)
