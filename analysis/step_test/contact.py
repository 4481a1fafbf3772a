"""When each foot is on the ground."""

import numpy as np

from analysis.arrays import Floats, Mask, true_runs
from analysis.step_test.settings import StepSettings
from analysis.step_test.stance import Heights
from analysis.timeline import GRID_HZ, Timeline

FOOT_SMOOTHING_S = 0.025  # Less than the knees get, to keep lift-off and landing sharp.
MIN_SWING_S = 0.12
RUNNING_SHARE = 0.2  # Of the lifts.


def find_ground_contact(timeline: Timeline, above: Heights, settings: StepSettings) -> Mask:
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


def is_down(
    timeline: Timeline, foot: Floats, contact: Mask, time_s: float, settings: StepSettings
) -> bool:
    """Whether one foot carries the person at about this moment."""
    reach_s = max(0.07, timeline.interval_s * 0.6)
    span = (time_s - reach_s, time_s + reach_s)
    heights = foot[timeline.samples(*span)]
    hopped = len(heights) > 0 and heights.min() > settings.airborne_thighs
    return bool(contact[timeline.on_grid(*span)].any() or not hopped)


def find_flights(timeline: Timeline, heights: Heights, settings: StepSettings) -> Floats:
    """The moments at which both feet are off the ground, as in running or jumping."""
    # The model can drag the standing leg up with the other, so the shoulders must agree.
    lowest = np.column_stack([heights.feet, heights.knees, heights.shoulders]).min(axis=1)
    # A runner's flight may be over in one frame, which more smoothing would flatten.
    flying = timeline.smooth(lowest, FOOT_SMOOTHING_S / 2) > settings.contact_thighs
    return timeline.grid_s[
        [(start + stop - 1) // 2 for start, stop in true_runs(flying & timeline.seen)]
    ]
