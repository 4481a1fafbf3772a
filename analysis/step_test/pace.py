"""Hoffmann's measures of pace, shared by the camera and the gyroscope.

Departures from the paper: a rest is not a long cycle, and where both thighs are seen their
measures are averaged.
"""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from analysis.arrays import Floats
from analysis.step_test.settings import TEST_S

Pacing = Literal["steady", "ascending", "descending"]

END_WINDOW_S = 20.0
STEADY_DEG_S = 11.5
PAUSE_CYCLES = 1.75  # A cycle this many times the median holds a pause or a missed lift.


@dataclasses.dataclass(frozen=True)
class Thigh:
    """When each lift of one thigh came, and its peak angular velocity (NaN if unseen)."""

    times_s: Floats
    velocities_deg_s: Floats


@dataclasses.dataclass(frozen=True)
class Pace:
    cycle_duration_s: float | None
    cycle_duration_cv_percent: float | None
    cadence_cycles_per_min: float | None
    peak_thigh_velocity_deg_s: float | None
    peak_thigh_velocity_cv_percent: float | None
    velocity_change_deg_s: float | None
    pacing: Pacing | None


def measure_pace(thighs: Sequence[Thigh], complete: bool, rough_velocity: bool) -> Pace:
    """With `rough_velocity`, as from a camera, a change within the noise gets no pacing class."""
    cycles = [cycle_durations(thigh.times_s) for thigh in thighs]
    velocities = [thigh.velocities_deg_s[np.isfinite(thigh.velocities_deg_s)] for thigh in thighs]
    duration_s = _mean(np.concatenate(cycles))
    change = _mean(map(_velocity_change, thighs)) if complete else None
    pacing = None if change is None else classify_pacing(change)
    if rough_velocity and change and pacing != "steady" and abs(change) < 2 * _noise(velocities):
        pacing = None
    return Pace(
        cycle_duration_s=duration_s,
        cycle_duration_cv_percent=_mean(map(_cv_percent, cycles)),
        cadence_cycles_per_min=60 / duration_s if duration_s else None,
        peak_thigh_velocity_deg_s=_mean(np.concatenate(velocities)),
        peak_thigh_velocity_cv_percent=_mean(map(_cv_percent, velocities)),
        velocity_change_deg_s=change,
        pacing=pacing,
    )


def cycle_durations(times_s: Floats) -> Floats:
    durations = np.diff(times_s)
    if len(durations) == 0:
        return durations
    return durations[durations < PAUSE_CYCLES * np.median(durations)]


def classify_pacing(change_deg_s: float) -> Pacing:
    if abs(change_deg_s) <= STEADY_DEG_S:
        return "steady"
    return "ascending" if change_deg_s > 0 else "descending"


def _velocity_change(thigh: Thigh) -> float | None:
    first = _mean(thigh.velocities_deg_s[thigh.times_s < END_WINDOW_S])
    last = _mean(thigh.velocities_deg_s[thigh.times_s >= TEST_S - END_WINDOW_S])
    return None if first is None or last is None else last - first


def _noise(velocities: list[Floats]) -> float:
    """The standard error of the change, from how much neighbouring lifts differ."""
    differences = np.concatenate([np.diff(one) for one in velocities])
    return float(differences.std() / np.sqrt(len(differences) * END_WINDOW_S / TEST_S))


def _cv_percent(values: Floats) -> float | None:
    return float(100 * values.std(ddof=1) / values.mean()) if len(values) > 2 else None


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None and np.isfinite(value)]
    return float(np.mean(known)) if known else None
