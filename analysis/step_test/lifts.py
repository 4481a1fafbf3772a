"""How high and how fast each knee rose, and whether the lift was a proper one."""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from analysis.landmarks import SIDES
from analysis.step_test.arms import Arm
from analysis.step_test.contact import find_hops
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
    arms: list[Arm],
    settings: StepSettings,
) -> list[Lift]:
    """Proper lifts come back `unpaired`; `pair_lifts` then makes steps of them."""
    lifts = []
    # Straight lines between few frames would make a rise look slower than it was.
    curves = [CubicSpline(timeline.times_s, knee) for knee in heights.knees.T]
    hops = find_hops(timeline, heights, [rise.peak_s for rise in rises], sides)
    for rise, side, hopped in zip(rises, sides, hops, strict=True):
        crest = heights._crests[rise]
        could_count = crest.height + 2 * crest.own_sd >= settings.target_thighs
        if crest.height < settings.min_lift_thighs and not could_count:
            continue
        whole = _crest_is_seen(timeline, rise)
        outcome: Outcome = "unpaired"
        if crest.height < settings.target_thighs:
            sampled = _top_is_sampled(timeline, rise, crest.height / settings.target_thighs)
            outcome = "too_low" if whole and sampled else "unseen"
        elif hopped:
            outcome = "other_foot_up"
        lifts.append(
            Lift(
                SIDES[side],
                *(rise.start_s, rise.peak_s, rise.end_s),
                crest.height,
                _peak_velocity(timeline, curves[side], rise, crest.height) if whole else None,
                outcome,
                arms[1 - side].swings_at(rise.peak_s, settings),
                crest.own_sd,
                crest.view_sd,
            )
        )
    return lifts


def _crest_is_seen(timeline: Timeline, rise: Rise) -> bool:
    return bool(timeline.seen[timeline.on_grid(rise.top_s[0] - 0.03, rise.top_s[1] + 0.03)].all())


def _top_is_sampled(timeline: Timeline, rise: Rise, share_of_mark: float) -> bool:
    """Whether a lift that looks too low cannot have reached the mark between two frames."""
    times_s = timeline.times_s
    near = times_s[:-1].searchsorted(rise.peak_s)
    hole_s = float(np.diff(times_s[max(near - 1, 0) : near + 2]).max())
    if timeline.hole_at(rise.peak_s) >= max(MAX_CREST_HOLE_S, 1.5 * timeline.interval_s):
        return False
    # A frame half a hole from the top sees this much of a round crest.
    seen_share = np.cos(np.pi / 2 * min(hole_s / (rise.end_s - rise.start_s + 1e-9), 1)) ** 2
    return hole_s < MAX_CREST_HOLE_S or seen_share > 0.8 or share_of_mark < seen_share


def _peak_velocity(
    timeline: Timeline, knee: CubicSpline, rise: Rise, height: float
) -> float | None:
    """The thigh's angular velocity over the steepest part of the way up."""
    up = timeline.samples(
        rise.start_s - max(0.15, 1.5 * timeline.interval_s), rise.peak_s + timeline.interval_s / 2
    )
    if up.stop - up.start < 2:
        return None
    frames_s, parts = timeline.times_s[up], 4 * (up.stop - up.start - 1)
    times_s = frames_s[0] + np.arange(parts + 1) * ((frames_s[-1] - frames_s[0]) / parts)
    angles = np.degrees(np.arccos((1 - knee(times_s)).clip(-1, 1)))
    top = math.degrees(math.acos(min(max(1 - height, -1), 1)))
    low, high = (share * top for share in STEEP_PART)
    last = int((angles >= high).argmax())  # 0 if it never gets there.
    below = np.flatnonzero(angles[:last] <= low)
    if len(below) == 0:
        return None
    first = below[-1]
    leaves_s = np.interp(low, angles[first : first + 2], times_s[first : first + 2])
    arrives_s = np.interp(high, angles[last - 1 : last + 1], times_s[last - 1 : last + 1])
    return float((high - low) / (arrives_s - leaves_s))
