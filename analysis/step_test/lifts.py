"""How high and how fast each knee rose, and whether the lift was a proper one."""

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.pose.series import SIDES
from analysis.step_test.arms import Arm
from analysis.step_test.contact import is_down
from analysis.step_test.result import Lift, Outcome
from analysis.step_test.rises import Rise
from analysis.step_test.settings import StepSettings
from analysis.step_test.stance import Heights
from analysis.timeline import Timeline

MAX_CREST_HOLE_S = 0.12  # With a longer hole at its top, a lift is not blamed for being low.
STEEP_PART = (0.3, 0.75)  # Of a lift's angle. Below it, height says too little about angle.


def measure_lifts(
    timeline: Timeline,
    rises: list[Rise],
    sides: list[int],
    heights: Heights,
    contact: Mask,
    arms: list[Arm],
    settings: StepSettings,
) -> list[Lift]:
    """Proper lifts come back `unpaired`; `pair_lifts` then makes steps of them."""
    lifts = []
    for rise, side in zip(rises, sides, strict=True):
        knee, other = heights.knees[:, side], 1 - side
        whole = _crest_is_seen(timeline, rise)
        height = _peak_height(timeline, knee, rise, whole, settings.smoothing_s)
        if height < settings.min_lift_thighs:
            continue
        outcome: Outcome = "unpaired"
        if height < settings.target_thighs:
            sampled = timeline.hole_at(rise.peak_s) < max(
                MAX_CREST_HOLE_S, 1.5 * timeline.interval_s
            )
            outcome = "too_low" if whole and sampled else "unseen"
        elif not is_down(
            timeline, heights.feet[:, other], contact[:, other], rise.peak_s, settings
        ):
            outcome = "other_foot_up"
        velocity = _peak_velocity(timeline, knee, rise, height) if whole else None
        with_arm = arms[other].swings_at(rise.peak_s, settings)
        times_s = rise.start_s, rise.peak_s, rise.end_s
        lifts.append(Lift(SIDES[side], *times_s, height, velocity, outcome, with_arm))
    return lifts


def _crest_is_seen(timeline: Timeline, rise: Rise) -> bool:
    return bool(timeline.seen[timeline.on_grid(rise.top_s[0] - 0.03, rise.top_s[1] + 0.03)].all())


def _peak_height(
    timeline: Timeline, knee: Floats, rise: Rise, whole: bool, smoothing_s: float
) -> float:
    """Strack's Gaussian, as the weights of a parabola fitted to the crest.

    A plain Gaussian average would take a third off the fastest lifts. A parabola follows the
    curve of the crest, so it removes the jitter and keeps the height. It is fitted to the root
    of the height, which goes with the thigh's angle and has the rounder crest.
    """
    sigma_s = min(smoothing_s, 0.25 * (rise.top_s[1] - rise.top_s[0]))
    sigma_s = max(sigma_s, timeline.interval_s / 2, 0.4 * timeline.hole_at(rise.peak_s))
    near = timeline.samples(rise.peak_s - 3.1 * sigma_s, rise.peak_s + 3.1 * sigma_s)
    offsets, values = (timeline.times_s[near] - rise.peak_s) / sigma_s, knee[near]
    if len(values) < 3 or not whole:
        return float(knee[timeline.samples(rise.start_s - 1e-3, rise.end_s + 1e-3)].max(initial=0))
    parabola = np.polyfit(offsets, np.sqrt(values.clip(0)), 2, w=np.exp(-(offsets**2) / 4))
    fitted = np.polyval(parabola, np.linspace(-1, 1, 9)).max() ** 2
    # With few frames to a lift, a parabola through them can fall short of one of its own points.
    return float(max(fitted, values.max()) if len(values) <= 4 else fitted)


def _peak_velocity(timeline: Timeline, knee: Floats, rise: Rise, height: float) -> float | None:
    """The thigh's angular velocity over the steepest part of the way up."""
    up = timeline.samples(rise.start_s - 0.15, rise.peak_s + timeline.interval_s / 2)
    times_s, angles = timeline.times_s[up], np.degrees(np.arccos((1 - knee[up]).clip(-1, 1)))
    low, high = np.degrees(np.arccos(np.clip(1 - height, -1, 1))) * np.array(STEEP_PART)
    if not (angles >= high).any():
        return None
    last = int(np.argmax(angles >= high))
    below = np.flatnonzero(angles[:last] <= low)
    if len(below) == 0:
        return None
    first = below[-1]
    leaves_s = np.interp(low, angles[first : first + 2], times_s[first : first + 2])
    arrives_s = np.interp(high, angles[last - 1 : last + 1], times_s[last - 1 : last + 1])
    return float((high - low) / (arrives_s - leaves_s))
