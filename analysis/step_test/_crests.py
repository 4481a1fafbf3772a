"""How high the knee was at the top of each lift, and how sure that is. Lengths are in thighs."""

import dataclasses

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.arrays import Floats
from analysis.step_test._leg_fit import HEIGHT_STEP, HEIGHTS, Top, chances
from analysis.step_test._view import Viewpoint
from analysis.step_test.legs import Legs
from analysis.step_test.rises import Rise
from analysis.timeline import Timeline

_COVERED_KNEE, _BARE_KNEE = 0.82, 0.97  # The usual clarity of the fainter knee.
_NEIGHBOURS, _ALIKE_SD = 4, 0.04  # Lifts this near in order differ by about this much.
_OWN_DOUBT = 0.4  # The share of a lift's variance that its neighbours cannot take away.
_ROLL_SD, _SCALE_SD = 0.025, 0.03
_SWING_GAIN = 1.15  # A higher knee also swings further forward, which hides some of its height.
_ROOT_FLOOR = 0.05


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
    tops = [
        _top_of_lift(timeline, moved[:, side], clarity[:, side], rise)
        for rise, side in zip(rises, sides, strict=True)
    ]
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


def _top_of_lift(timeline: Timeline, moved: Floats, clarity: Floats, rise: Rise) -> Top:
    """The frames around the crest, weighted by a Gaussian that suits this lift's length."""
    sigma_s = max(
        0.21 * (rise.top_s[1] - rise.top_s[0]),
        timeline.interval_s / 2,
        0.4 * timeline.hole_at(rise.peak_s),
    )
    near = timeline.samples(rise.peak_s - 2.1 * sigma_s, rise.peak_s + 2.1 * sigma_s)
    if near.stop - near.start < 5:
        near = timeline.samples(rise.peak_s - 3.1 * sigma_s, rise.peak_s + 3.1 * sigma_s)
    offsets, moved, clarity = (
        (timeline.times_s[near] - rise.peak_s) / sigma_s,
        moved[near],
        clarity[near],
    )
    across, heights = moved[..., 0], moved[..., 1]
    if len(moved) == 0:
        return Top(np.zeros((3, 2)), np.ones(3), np.zeros(3))
    if len(moved) < 3:
        highest = heights.sum(axis=1).argmax()
        return Top(moved[highest], np.full(3, 0.02), clarity[highest])
    tops, misses, weights = _fit_crest(offsets, heights)
    # The curve may not overshoot a flat top, nor fall short of one of its few points.
    if len(moved) > 4:
        tops = np.minimum(tops, heights.max(axis=0) + (timeline.interval_s / sigma_s) ** 2 / 20)
    else:
        tops = np.maximum(tops, heights.max(axis=0))
    weights = weights * np.exp(-(offsets**2))[:, None]
    across, variance, clarity = (
        np.average(values, axis=0, weights=weights) for values in (across, misses**2, clarity)
    )
    return Top(np.column_stack([across, tops]), np.sqrt(variance / 2), clarity)


def _fit_crest(offsets: Floats, heights: Floats) -> tuple[Floats, Floats, Floats]:
    """Each joint's highest point, and each frame's miss and weight. `offsets` are in sigmas.

    A plain average would take a third off the fastest lifts, so a parabola is fitted. It is fitted
    to the root of the height, which goes with the thigh's angle and has the rounder crest. The
    model loses a lifted leg far more often than it invents one, so frames far below the fit are
    then left out.
    """
    powers, roots = np.vander(offsets, 3), np.sqrt(heights.clip(0) + _ROOT_FLOOR)
    weights = bell = np.exp(-(offsets**2) / 2)[:, None] * np.ones(3)
    for _ in range(4):
        normal = np.einsum("nj,na,nb->jab", weights, powers, powers) + 1e-9 * np.eye(3)
        moments = np.einsum("nj,na->ja", weights * roots, powers)
        parabolas = np.linalg.solve(normal, moments[..., None])[..., 0].T
        misses = roots**2 - (powers @ parabolas) ** 2
        if len(heights) > 5:
            weights = bell / (1 + (misses / np.where(misses < 0, 0.05, 0.15)) ** 2)
    middle = np.vander(np.linspace(-0.7, 0.7, 7), 3)
    return (middle @ parabolas).max(axis=0) ** 2 - _ROOT_FLOOR, misses, weights
