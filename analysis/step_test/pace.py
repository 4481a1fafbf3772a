"""Hoffmann's measures of pace, shared by the camera and the gyroscope.

Departures from the paper: a rest is not a long cycle, and where both thighs are seen their
measures are averaged.
"""

import dataclasses
from collections.abc import Iterable

import numpy as np

from analysis.arrays import Floats
from analysis.landmarks import SIDES
from analysis.step_test.result import Lift, Pacing, StepResult
from analysis.step_test.settings import TEST_S

END_WINDOW_S = 20.0
STEADY_DEG_S = 11.5
PAUSE_CYCLES = 1.75  # A cycle this many times the median holds a pause or a missed lift.


def with_pace(result: StepResult, rough_velocity: bool) -> StepResult:
    """With `rough_velocity`, as from a camera, a change within the noise gets no pacing class."""
    legs = [[lift for lift in result.lifts or () if lift.side == side] for side in SIDES]
    cycles = [cycle_durations(leg) for leg in legs]
    velocities = [_velocities(leg) for leg in legs]
    duration_s = _mean(np.concatenate(cycles))
    change = _mean(map(_velocity_change, legs)) if result.status == "complete" else None
    pacing = None if change is None else classify_pacing(change)
    if rough_velocity and change and pacing != "steady" and abs(change) < 2 * _noise(velocities):
        pacing = None
    return dataclasses.replace(
        result,
        cycle_duration_s=duration_s,
        cycle_duration_cv_percent=_mean(map(_cv_percent, cycles)),
        cadence_cycles_per_min=60 / duration_s if duration_s else None,
        peak_thigh_velocity_deg_s=_mean(np.concatenate(velocities)),
        peak_thigh_velocity_cv_percent=_mean(map(_cv_percent, velocities)),
        velocity_change_deg_s=change,
        pacing=pacing,
    )


def cycle_durations(lifts: Iterable[Lift]) -> Floats:
    durations = np.diff([lift.peak_s for lift in lifts])
    if len(durations) == 0:
        return durations
    return durations[durations < PAUSE_CYCLES * np.median(durations)]


def classify_pacing(change_deg_s: float) -> Pacing:
    if abs(change_deg_s) <= STEADY_DEG_S:
        return "steady"
    return "ascending" if change_deg_s > 0 else "descending"


def _velocities(lifts: Iterable[Lift]) -> Floats:
    velocities = np.array([lift.peak_velocity_deg_s for lift in lifts], float)
    return velocities[np.isfinite(velocities)]


def _velocity_change(leg: list[Lift]) -> float | None:
    first = _mean(x.peak_velocity_deg_s for x in leg if x.peak_s < END_WINDOW_S)
    last = _mean(x.peak_velocity_deg_s for x in leg if x.peak_s >= TEST_S - END_WINDOW_S)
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
