"""Finding when a knee rises, without yet trusting the pose model on which knee it is.

Strack finds peaks in each knee's own trace, at least 30 frames apart. That loses a lift whenever
the model swaps the legs, and halves scores above 120. Here the peaks come from whichever knee is
higher, and the only limit on pace is the body's.
"""

import dataclasses
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.signal import find_peaks, peak_prominences

from analysis.arrays import Floats, Indices
from analysis.step_test.legs import _SHARES, Legs
from analysis.step_test.settings import StepSettings
from analysis.timeline import GRID_HZ, _typical, _typical_width, resample

MIN_BEAT_S = 0.18  # 333 steps in two minutes.
EDGE_SHARE = 0.1  # A rise starts and ends at this share of its height.
_REACHES = np.array([[EDGE_SHARE], [0.5], [0.75]])  # Its ends, its upper half, and its crest.
_LONGEST_GLITCH_S = 0.45
_FAINT_FOOT, _FAINTER = 0.5, 0.15
_STANCE_S = 8.0  # A knee may be held up for half of this.
_MAX_STAGGER_THIGHS = 0.12


@dataclasses.dataclass(frozen=True)
class Rise:
    """`top_s` spans the upper half. `vote` is the model's: 1 for the right, -1 for the left."""

    start_s: float
    peak_s: float
    end_s: float
    top_s: tuple[float, float]
    vote: float


def find_rises(legs: Legs, settings: StepSettings) -> list[Rise]:
    timeline, lead = legs.timeline, legs._lead
    curve = _lifted(legs, settings)
    peaks, _ = find_peaks(
        curve,
        height=settings.min_lift_thighs * 2 / 3,  # The toes rise less than the knee.
        prominence=settings.min_lift_thighs * 2 / 3,
        distance=MIN_BEAT_S * GRID_HZ,
        wlen=20 * GRID_HZ,
    )
    tops = _join_split_peaks(peaks, curve, legs)
    bounds = [0, *(a + int(curve[a:b].argmin()) for a, b in pairwise(tops))]
    rises = [
        _outline(
            curve[first : last + 1], timeline.grid_s[first : last + 1], top - first, legs, lead
        )
        for first, top, last in zip(bounds, tops, [*bounds[1:], len(curve) - 1], strict=False)
    ]
    rises = [rise for rise in rises if _is_one_leg_lifted(rise, legs, settings)]
    return rises if legs._hurried or not rises else _without_phantoms(rises, legs)


def _without_phantoms(rises: list[Rise], legs: Legs) -> list[Rise]:
    """The model can take a chair or an arm for a hidden leg. That is over quickly, and faint."""
    lengths_s = [rise.top_s[1] - rise.top_s[0] for rise in rises]
    higher = (legs._lead > 0).astype(int)
    joints = legs._detail.clarity[np.arange(len(higher)), higher]
    tops = [joints[legs.timeline.samples(*rise.top_s)] for rise in rises]
    clarities = np.array([top.mean(axis=0) if len(top) else np.ones(3) for top in tops])
    brief = np.array(lengths_s) < np.median(lengths_s) / 2
    whole = clarities.mean(axis=1)
    faint = (clarities[:, 1] < _FAINT_FOOT) | (whole < np.median(whole[~brief]) - _FAINTER)
    return [rise for rise, phantom in zip(rises, brief & faint, strict=True) if not phantom]


def _lifted(legs: Legs, settings: StepSettings) -> Floats:
    """On the grid: how far the higher leg is up, by its knee and by its foot."""
    timeline, heights = legs.timeline, legs._joints[..., 1] @ _SHARES
    lower, upper = np.sort(heights).T - timeline.level(heights.min(axis=1), _STANCE_S, 30)
    # A bounce, or a camera that shakes, moves the shoulders and the other leg too.
    shoulders = legs.shoulders - timeline.level(legs.shoulders, _STANCE_S, 30)
    shake = np.median([lower, shoulders, 0 * lower], axis=0)
    lower, upper = (lower - shake) / legs.thigh_px, (upper - shake) / legs.thigh_px
    # The far leg stands higher in the picture, and would hide the start of the near one's lift.
    stagger = min(np.percentile(upper - lower, 20), _MAX_STAGGER_THIGHS)
    lifted = upper - stagger + lower.clip(0, stagger)
    smooth = _with_legs_passing if legs._hurried else _without_glitches
    # Nothing is assumed of a gap, so lifts on its two sides stay apart.
    return np.where(timeline.seen, smooth(lifted, legs, settings.smoothing_s / 2), 0.0)


def _without_glitches(lifted: Floats, legs: Legs, sigma_s: float) -> Floats:
    """The slower the lifts, the longer a glitch can be told from one."""
    timeline = legs.timeline
    curve = timeline.smooth(lifted, sigma_s)
    glitch = int(min(_typical_width(curve) / 2, _LONGEST_GLITCH_S * GRID_HZ)) | 1
    # On the grid, since second looks leave the frames unevenly spaced.
    level = median_filter(resample(timeline.times_s, lifted, timeline.grid_s), glitch)
    return gaussian_filter1d(level, sigma_s * GRID_HZ, mode="nearest")


def _with_legs_passing(lifted: Floats, legs: Legs, sigma_s: float) -> Floats:
    """Where one frame has the right leg up and the next has the left, both were down between."""
    samples = np.column_stack([lifted, legs._lead, np.abs(legs._lead)])
    height, lead, apart = resample(legs.timeline.times_s, samples, legs.timeline.grid_s).T
    curve = height * np.abs(lead) / apart.clip(1e-9)
    return gaussian_filter1d(curve, sigma_s * GRID_HZ, mode="nearest")


def _join_split_peaks(peaks: Indices, curve: Floats, legs: Legs) -> list[int]:
    """A wobble at the top, a glitch or a gap can give one lift two peaks. Keep the higher.

    One leg cannot come down and the other go up in a moment. How long that takes is judged by
    this person's own lifts, so it holds at any pace and whatever the model calls the legs.
    """
    if len(peaks) < 2:
        return peaks.tolist()
    timeline, beat = legs.timeline, _beat(curve, peaks)
    right_up = timeline.smooth(legs._lead, 0.04) > 0
    kept = [int(peaks[0])]
    for peak in peaks[1:].tolist():
        last = kept[-1]
        between, lower = curve[last:peak], min(curve[last], curve[peak])
        beats, same_leg = (peak - last) / beat, right_up[last] == right_up[peak]
        if timeline.seen[last:peak].all():
            down = np.count_nonzero(between < 0.6 * lower)
            one_lift = down < 0.08 * beat or beats < (0.6 if same_leg else 0.45)
        else:
            one_lift = beats < (1.2 if same_leg else 0.55)
        if not one_lift:
            kept.append(peak)
        elif curve[peak] > curve[last]:
            kept[-1] = peak
    return kept


def _beat(curve: Floats, peaks: Indices) -> float:
    """The usual time from one lift to the next, in grid samples, by the peaks that stand out."""
    prominences = peak_prominences(curve, peaks)[0]
    clear = peaks[prominences > 0.2 * np.percentile(prominences, 80)]
    intervals = np.diff(clear if len(clear) > 2 else peaks)
    return _typical(intervals[intervals < 3 * np.percentile(intervals, 70)])  # A rest is no beat.


def _outline(curve: Floats, times_s: Floats, top: int, legs: Legs, lead: Floats) -> Rise:
    """Measure the one rise in `curve`, which runs from the dip before it to the dip after."""

    def reach(flank: Floats, when: Floats) -> list[float]:
        foot = max(flank.min(), 0.0)
        return when[(flank <= foot + _REACHES * (flank[0] - foot)).argmax(axis=1)].tolist()

    before, after = reach(curve[top::-1], times_s[top::-1]), reach(curve[top:], times_s[top:])
    (start_s, end_s), top_s, crest_s = zip(before, after, strict=True)
    peak_s = sum(crest_s) / 2  # The middle of the crest is steadier than its highest point.
    margin_s = legs.timeline.interval_s / 2
    leads = lead[legs.timeline.samples(top_s[0] - margin_s, top_s[1] + margin_s)]
    return Rise(start_s, peak_s, end_s, top_s, float(leads.sum() / (np.abs(leads).sum() + 1e-9)))


def _is_one_leg_lifted(rise: Rise, legs: Legs, settings: StepSettings) -> bool:
    """Both legs rise in a bounce, and a knee that rises without its foot is the model's slip."""
    top = legs.timeline.samples(rise.start_s - 1e-3, rise.end_s + 1e-3)
    apart = np.ptp(legs._joints[top, ..., 1], axis=1) / legs.thigh_px[top, None]
    knees, *feet = apart.max(axis=0, initial=0)
    # A quick foot is a blur, and the one frame that shows the lift may have lost it.
    with_foot = max(feet) > min(knees / 4, settings.min_lift_thighs if legs._hurried else np.inf)
    return bool(max(knees, *feet) > settings.min_lift_thighs * 2 / 3 and with_foot)
