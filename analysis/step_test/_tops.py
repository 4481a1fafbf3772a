"""Where knee, ankle and toes were at the top of each lift, from the frames around it.

All lifts are fitted at once, since somebody is waiting to hear the score. Arrays run over
(lift, frame, joint), and a lift with fewer frames than the longest is padded with no weight.
"""

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.step_test._leg_fit import Tops
from analysis.step_test.rises import Rise
from analysis.timeline import Timeline

_ROOT_FLOOR = 0.05
_MIDDLE = np.vander(np.linspace(-0.7, 0.7, 7), 3)


def find_tops(
    timeline: Timeline, moved: Floats, clarity: Floats, rises: list[Rise], sides: list[int]
) -> Tops:
    """Each lift's frames are weighted by a Gaussian that suits its length."""
    sigmas_s, firsts, counts = map(
        np.array, zip(*(_frames_near(timeline, rise) for rise in rises), strict=True)
    )
    places = np.arange(max(counts.max(), 1))
    real = (places < counts[:, None])[..., None]
    frames = (firsts[:, None] + places).clip(max=len(moved) - 1)
    own = frames, np.array(sides)[:, None]
    moved, clarity = moved[own], clarity[own]
    peaks_s = np.array([rise.peak_s for rise in rises])
    offsets = (timeline.times_s[frames] - peaks_s[:, None]) / sigmas_s[:, None] * real[..., 0]
    heights = np.where(real, moved[..., 1], -np.inf)

    tops, misses, weights = _fit_crests(offsets, heights, real)
    # The curve may not overshoot a flat top, nor fall short of one of its few points.
    highest, slack = heights.max(axis=1), (timeline.interval_s / sigmas_s[:, None]) ** 2 / 20
    tops = np.where(counts[:, None] > 4, tops.clip(max=highest + slack), tops.clip(min=highest))
    weights = weights * np.exp(-(offsets**2))[..., None]
    across, variance, usual_clarity = (
        (values * weights).sum(axis=1) / weights.sum(axis=1).clip(1e-300)
        for values in (moved[..., 0], misses**2, clarity)
    )
    found = Tops(np.stack([across, tops], axis=2), np.sqrt(variance / 2), usual_clarity)
    for lift in np.flatnonzero(counts < 3):
        seen = slice(counts[lift])
        found.moved[lift], found.scatter[lift], found.clarity[lift] = _highest_frame(
            moved[lift, seen], clarity[lift, seen]
        )
    return found


def _frames_near(timeline: Timeline, rise: Rise) -> tuple[float, int, int]:
    """The Gaussian's sigma, the first frame under it, and how many there are."""
    sigma_s = max(
        0.21 * (rise.top_s[1] - rise.top_s[0]),
        timeline.interval_s / 2,
        0.4 * timeline.hole_at(rise.peak_s),
    )
    near = timeline.samples(rise.peak_s - 2.1 * sigma_s, rise.peak_s + 2.1 * sigma_s)
    if near.stop - near.start < 5:
        near = timeline.samples(rise.peak_s - 3.1 * sigma_s, rise.peak_s + 3.1 * sigma_s)
    return sigma_s, near.start, near.stop - near.start


def _highest_frame(moved: Floats, clarity: Floats) -> tuple[Floats, float, Floats]:
    if len(moved) == 0:
        return np.zeros((3, 2)), 1.0, np.zeros(3)
    highest = moved[..., 1].sum(axis=1).argmax()
    return moved[highest], 0.02, clarity[highest]


def _fit_crests(offsets: Floats, heights: Floats, real: Mask) -> tuple[Floats, Floats, Floats]:
    """Each joint's highest point, and each frame's miss and weight. `offsets` are in sigmas.

    A plain average would take a third off the fastest lifts, so a parabola is fitted. It is fitted
    to the root of the height, which goes with the thigh's angle and has the rounder crest. The
    model loses a lifted leg far more often than it invents one, so frames far below the fit are
    then left out.
    """
    powers, roots = (
        offsets[..., None] ** np.arange(2, -1, -1),
        np.sqrt(heights.clip(0) + _ROOT_FLOOR),
    )
    weights = bell = np.exp(-(offsets**2) / 2)[..., None] * real * np.ones(3)
    enough = real.sum(axis=1, keepdims=True) > 5
    for _ in range(4):
        normal = np.einsum("lnj,lna,lnb->ljab", weights, powers, powers) + 1e-9 * np.eye(3)
        moments = np.einsum("lnj,lna->lja", weights * roots, powers)
        parabolas = np.linalg.solve(normal, moments[..., None])[..., 0].swapaxes(1, 2)
        misses = roots**2 - (powers @ parabolas) ** 2
        weights = bell / (1 + enough * (misses / np.where(misses < 0, 0.05, 0.15)) ** 2)
    return (_MIDDLE @ parabolas).max(axis=1) ** 2 - _ROOT_FLOOR, misses, weights
