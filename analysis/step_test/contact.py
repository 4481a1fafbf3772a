"""When each foot is on the ground."""

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import Floats, Mask, true_runs
from analysis.step_test.settings import DEFAULT_SETTINGS, StepSettings
from analysis.step_test.stance import Heights
from analysis.timeline import GRID_HZ, Timeline

FOOT_SMOOTHING_S = 0.025  # Less than the knees get, to keep lift-off and landing sharp.
MIN_SWING_S = 0.12
_TIPTOE_THIGHS = 0.22  # The model lifts the toes a little with a raised heel.
RUNNING_SHARE = 0.2  # Of the lifts.


def find_ground_contact(
    timeline: Timeline, above: Heights, settings: StepSettings = DEFAULT_SETTINGS
) -> Mask:
    """(grid, 2): the foot is both low and still. A hovering foot is still, but not low."""
    heights = timeline.smooth(above.feet, FOOT_SMOOTHING_S)
    speeds = np.abs(np.gradient(heights, axis=0)) * GRID_HZ
    contact = (heights < settings.contact_thighs) & (speeds < settings.contact_thighs_per_s)
    for foot, height in zip(contact.T, heights.T, strict=True):
        for start, stop in true_runs(~foot):
            too_brief = stop - start < MIN_SWING_S * GRID_HZ
            if too_brief or height[start:stop].max() < settings.contact_thighs:
                foot[start:stop] = True  # Jitter.
    # A foot that hovers towards the camera looks lower than it is, but its knee gives it away.
    knee_down = timeline.smooth(above.knees, FOOT_SMOOTHING_S) < settings.airborne_thighs
    return contact & knee_down & timeline.seen[:, None]


def find_hops(timeline: Timeline, heights: Heights, peaks_s: list[float], sides: list[int]) -> Mask:
    """For each lift, whether the other foot was off the floor, and not just on tiptoe.

    People hop at every lift or at none, so one alone is a misreading.
    """
    reach_s = max(0.07, timeline.interval_s * 0.6)
    # The model can drag the standing leg up with the other, so the shoulders must agree.
    feet = np.minimum(heights.feet, 2 * heights.shoulders[:, None])
    standing = [
        min(feet[timeline.samples(peak_s - reach_s, peak_s + reach_s), 1 - side], default=0.0)
        for peak_s, side in zip(peaks_s, sides, strict=True)
    ]
    return median_filter(np.array(standing, float), 3, mode="mirror") > _TIPTOE_THIGHS


def find_flights(timeline: Timeline, heights: Heights, settings: StepSettings) -> Floats:
    """The moments at which both feet are off the ground, as in running or jumping."""
    # The model can drag the standing leg up with the other, so the shoulders must agree.
    lowest = np.column_stack([heights.feet, heights.knees, heights.shoulders]).min(axis=1)
    # A runner's flight may be over in one frame, which more smoothing would flatten.
    flying = timeline.smooth(lowest, FOOT_SMOOTHING_S / 2) > settings.contact_thighs
    return timeline.grid_s[
        [(start + stop - 1) // 2 for start, stop in true_runs(flying & timeline.seen)]
    ]
