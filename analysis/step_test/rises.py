"""Finding when a knee rises, without yet trusting the pose model on which knee it is.

Strack finds peaks in each knee's own trace, at least 30 frames apart. That loses a lift whenever
the model swaps the legs, and halves scores above 120. Here the peaks come from whichever knee is
higher, and the only limit on pace is the body's.
"""

import dataclasses
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from analysis.arrays import Floats
from analysis.pose.series import LEFT, RIGHT
from analysis.step_test.legs import Legs
from analysis.step_test.settings import StepSettings
from analysis.timeline import GRID_HZ

MIN_BEAT_S = 0.18  # 333 steps in two minutes.
EDGE_SHARE = 0.1  # A rise starts and ends at this share of its height.


@dataclasses.dataclass(frozen=True)
class Rise:
    """`top_s` spans the upper half. `vote` is the model's: 1 for the right, -1 for the left."""

    start_s: float
    peak_s: float
    end_s: float
    top_s: tuple[float, float]
    vote: float


def find_rises(legs: Legs, settings: StepSettings) -> list[Rise]:
    timeline = legs.timeline
    standing = timeline.level(legs.knees.min(axis=1), window_s=2.0, percentile=30)
    lead = (legs.knees[:, RIGHT] - legs.knees[:, LEFT]) / legs.thigh_px
    # Height above the other knee tells overlapping lifts apart. Height above standing holds
    # when the model puts both knees on the lifted one. Their mean does both.
    upper = ((legs.knees.max(axis=1) - standing) / legs.thigh_px + np.abs(lead)) / 2
    # Nothing is assumed of a gap, so lifts on its two sides stay apart.
    curve = np.where(timeline.seen, timeline.smooth(upper, settings.smoothing_s / 2), 0.0)
    peaks, _ = find_peaks(
        curve,
        height=settings.min_lift_thighs,
        prominence=settings.min_lift_thighs * 2 / 3,
        distance=MIN_BEAT_S * GRID_HZ,
        wlen=20 * GRID_HZ,
    )
    tops = _join_split_peaks(peaks.tolist(), curve, lead, legs)
    bounds = [0, *(a + int(curve[a:b].argmin()) for a, b in pairwise(tops))]
    rises = [
        _outline(
            curve[first : last + 1], timeline.grid_s[first : last + 1], top - first, legs, lead
        )
        for first, top, last in zip(bounds, tops, [*bounds[1:], len(curve) - 1], strict=False)
    ]
    return [rise for rise in rises if _is_one_leg_lifted(rise, legs, settings)]


def _join_split_peaks(peaks: list[int], curve: Floats, lead: Floats, legs: Legs) -> list[int]:
    """A wobble at the top, a glitch or a gap can give one lift two peaks. Keep the higher."""
    if len(peaks) < 2:
        return peaks
    timeline, beat = legs.timeline, np.median(np.diff(peaks))
    right_up = timeline.smooth(lead, 0.04) > 0
    kept = peaks[:1]
    for peak in peaks[1:]:
        last = kept[-1]
        between = lead[timeline.samples(timeline.grid_s[last], timeline.grid_s[peak])]
        if timeline.seen[last:peak].all():
            stayed_up = (np.abs(between) > 0.4 * min(curve[last], curve[peak])).all()
            one_lift = stayed_up or peak - last < 0.6 * beat
        else:
            one_lift = peak - last < 1.2 * beat
        if not (one_lift and right_up[last] == right_up[peak]):
            kept.append(peak)
        elif curve[peak] > curve[last]:
            kept[-1] = peak
    return kept


def _outline(curve: Floats, times_s: Floats, top: int, legs: Legs, lead: Floats) -> Rise:
    """Measure the one rise in `curve`, which runs from the dip before it to the dip after."""

    def reach(share: float) -> tuple[float, float]:
        ends = []
        for flank, when in ((curve[top::-1], times_s[top::-1]), (curve[top:], times_s[top:])):
            foot = max(flank.min(), 0.0)
            ends.append(float(when[np.argmax(flank <= foot + share * (flank[0] - foot))]))
        return ends[0], ends[1]

    (start_s, end_s), top_s = reach(EDGE_SHARE), reach(0.5)
    # The middle of the crest is steadier than its highest point.
    peak_s = sum(reach(0.75)) / 2
    margin_s = legs.timeline.interval_s / 2
    leads = lead[legs.timeline.samples(top_s[0] - margin_s, top_s[1] + margin_s)]
    return Rise(start_s, peak_s, end_s, top_s, float(leads.sum() / (np.abs(leads).sum() + 1e-9)))


def _is_one_leg_lifted(rise: Rise, legs: Legs, settings: StepSettings) -> bool:
    """Both knees rise in a bounce, and a knee that rises without its foot is the model's slip."""
    top = legs.timeline.samples(rise.start_s - 1e-3, rise.end_s + 1e-3)
    knees, feet = (
        (np.ptp(pair[top], axis=1) / legs.thigh_px[top]).max(initial=0)
        for pair in (legs.knees, legs.feet)
    )
    return bool(knees > settings.min_lift_thighs * 2 / 3 and feet > knees / 4)
