"""Seeded simulated people with a phone on the thigh."""

import dataclasses
import math

import numpy as np

from analysis.landmarks import RIGHT
from analysis.simulator.march import March, MarchScript
from analysis.simulator.phone import Phone
from analysis.step_test.gyroscope import score_gyro
from stepwell.validation.step_cohort import AT_STRACKS_MARK
from stepwell.validation.tables import Rows


@dataclasses.dataclass(frozen=True)
class GyroTrial:
    cycle_error: int
    step_error: int
    velocity_error_percent: float


def gyro_trial(seed: int) -> GyroTrial:
    """A firmly held phone at any angle and rate, with noise and bias."""
    random = np.random.default_rng([seed, 4])
    march = random_march(random, seed, low_share=0.1)
    phone = Phone(random.choice([50, 60, 100, 200]), random.uniform(0.5, 5), 5.0, seed=seed)
    result = score_gyro(phone.record(march), AT_STRACKS_MARK)
    lifts = march.true_lifts(RIGHT, mark_thighs=0)
    # A raised cosine is fastest half-way up.
    peaks = [
        math.degrees(math.acos(1 - x.size)) * math.pi / 2 / (x.peak_s - x.start_s) for x in lifts
    ]
    return GyroTrial(
        (result.cycles or 0) - len(lifts),
        (result.steps or 0) - len(march.true_lifts(RIGHT, AT_STRACKS_MARK.target_thighs)),
        100 * ((result.peak_thigh_velocity_deg_s or 0) / float(np.mean(peaks)) - 1),
    )


def random_march(
    random: np.random.Generator, seed: int, marching_s: float = 120.0, low_share: float = 0.0
) -> March:
    height = random.uniform(0.62, 1.0)
    pace = random.uniform(40, 185)
    return MarchScript(
        pace, (height, height), low_share=low_share, marching_s=marching_s, seed=seed
    ).perform()


def table() -> Rows:
    trials = [gyro_trial(seed) for seed in range(200)]
    cycles = sum(trial.cycle_error == 0 for trial in trials)
    steps = sum(trial.step_error == 0 for trial in trials)
    errors = [trial.velocity_error_percent for trial in trials]
    return [
        ["Tests", "Cycles exact", "Steps exact", "Peak velocity error"],
        [len(trials), cycles, steps, f"{min(errors):+.1f}% to {max(errors):+.1f}%"],
    ]
