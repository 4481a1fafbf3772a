"""The mistakes of a real pose model, added to a flawless landmark series."""

import dataclasses

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.arrays import Mask
from analysis.landmarks import HIPS, LEG_PAIRS, SHOULDERS, PoseSeries

Span = tuple[float, float]


@dataclasses.dataclass(frozen=True)
class Flaws:
    """Tracking errors. `jitter` is an SD in trunk lengths; a real standing knee has about 0.015."""

    jitter: float = 0.015
    dropped_share: float = 0.0
    swaps_s: tuple[Span, ...] = ()
    gaps_s: tuple[Span, ...] = ()
    seed: int = 0

    def spoil(self, pose: PoseSeries) -> PoseSeries:
        random = np.random.default_rng(self.seed)
        trunk = pose.points[:, SHOULDERS, :2].mean(axis=1) - pose.points[:, HIPS, :2].mean(axis=1)
        scale = self.jitter * np.linalg.norm(trunk, axis=1)[:, None, None]
        # Part of the error is new in each frame, and part lingers, which no smoothing removes.
        lingering = gaussian_filter1d(random.normal(size=pose.points.shape), 3, axis=0)
        noise = 0.8 * random.normal(size=pose.points.shape) + 0.6 * lingering / lingering.std()
        points, visibility = pose.points + scale * noise, pose.visibility.copy()
        swapped = np.flatnonzero(within(pose, self.swaps_s))[:, None]
        for pair in LEG_PAIRS:
            points[swapped, pair] = points[swapped, pair[::-1]]
        lost = within(pose, self.gaps_s) | (random.random(len(pose)) < self.dropped_share)
        points[lost], visibility[lost] = np.nan, 0
        return dataclasses.replace(pose, points=points, visibility=visibility)


def random_spans(
    random: np.random.Generator, count: int, within_s: Span, length_s: Span
) -> tuple[Span, ...]:
    starts = random.uniform(*within_s, count)
    return tuple(zip(starts, starts + random.uniform(*length_s, count), strict=True))


def within(pose: PoseSeries, spans: tuple[Span, ...]) -> Mask:
    inside = np.zeros(len(pose), bool)
    for start, end in spans:
        inside |= (pose.times_s >= start) & (pose.times_s < end)
    return inside
