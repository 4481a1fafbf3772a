"""Arm and leg coordination: the opposite wrist peaks with the knee."""

import dataclasses

import numpy as np
from scipy.signal import find_peaks

from analysis.arrays import Floats
from analysis.landmarks import LEFT, RIGHT
from analysis.step_test.legs import Legs
from analysis.step_test.settings import StepSettings
from analysis.timeline import GRID_HZ

STILL_SHARE = 0.25  # A hand that swings with fewer of the lifts is holding on, or at rest.


@dataclasses.dataclass(frozen=True)
class Arm:
    peaks_s: Floats
    seen: bool
    still: bool

    def swings_at(self, time_s: float, settings: StepSettings) -> bool | None:
        """None for a hand that is unseen or may be on a support: it is not judged."""
        if self.still or not self.seen:
            return None
        return bool((np.abs(self.peaks_s - time_s) <= settings.arm_window_s).any())


def find_arm_swings(legs: Legs, lift_count: int, settings: StepSettings) -> list[Arm]:
    timeline, arms = legs.timeline, []
    heights = timeline.smooth(legs.wrists / legs.thigh_px[:, None], settings.smoothing_s)
    for side in (LEFT, RIGHT):
        seen = bool(np.isfinite(legs.wrists[:, side]).mean() > 0.9)
        peaks, _ = find_peaks(
            np.nan_to_num(heights[:, side]),
            prominence=settings.min_arm_swing_thighs,
            wlen=4 * GRID_HZ,
            plateau_size=(1, 2 * GRID_HZ),  # A hand that rests at the top does not swing.
        )
        still = seen and len(peaks) < STILL_SHARE * lift_count / 2
        arms.append(Arm(timeline.grid_s[peaks], seen, still))
    return arms
