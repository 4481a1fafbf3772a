"""Seeded simulated step tests, from the frail to the athletic, scored against their scripts."""

import dataclasses

import numpy as np

from analysis.pose._reader import KEPT_RATE_HZ
from analysis.pose.workers import PoseWorkers
from analysis.simulator.flaws import Flaws, random_spans
from analysis.simulator.march import March, MarchScript
from analysis.simulator.view import View
from analysis.step_test._filming import read_march
from analysis.step_test.result import StepResult
from analysis.step_test.score import score_step_test
from analysis.step_test.settings import StepSettings

AT_STRACKS_MARK = StepSettings(target_thighs=0.5)  # The labels and the cohorts are made for it.
RATES_HZ = (10, 15, 20, 24, 30, 60)


@dataclasses.dataclass(frozen=True)
class Trial:
    march: March
    view: View
    rate_hz: float
    result: StepResult

    @property
    def truth(self) -> int:
        return self.march.true_steps(self.result.target_thighs)

    @property
    def error(self) -> float:
        """Steps too many; NaN when the scorer refused."""
        return np.nan if self.result.steps is None else self.result.steps - self.truth

    @property
    def in_range(self) -> bool:
        ends = self.result.steps_range
        return ends is not None and ends[0] <= self.truth <= ends[1]

    def height_errors(self) -> list[float]:
        """Measured less true height, for each lift that was found."""
        errors = []
        for lift in self.result.lifts or ():
            peak_s = lift.peak_s + (self.result.clock_start_s or 0)
            true = min(self.march.lifts, key=lambda one: abs(one.peak_s + one.hold_s / 2 - peak_s))
            if true.start_s < peak_s < true.end_s and lift.outcome != "unseen":
                errors.append(lift.height_thighs - true.size)
        return errors


def random_script(seed: int, knee_range_thighs: tuple[float, float] = (0.65, 1.0)) -> MarchScript:
    random = np.random.default_rng([seed, 1])
    left, right = random.uniform(*knee_range_thighs, 2)
    heading = random.uniform(0, 2 * np.pi)
    return MarchScript(
        steps_per_2_min=random.uniform(20, 200),
        knee_thighs=(left, right),
        slowing=random.uniform(0, 0.2),
        rests_s=random_spans(random, int(random.integers(0, 3)), (15, 100), (3, 10)),
        low_share=random.choice([0, 0.05, 0.15]),
        arm_swing_deg=(random.choice([0, 20, 35]), random.choice([20, 35])),
        drift_m=(0.5 * np.cos(heading), 0.5 * np.sin(heading)),
        standing_s=random.choice([0.0, 2.0]),
        height_m=random.uniform(1.5, 1.85),
        seed=seed,
    )


def landmark_trial(seed: int) -> Trial:
    """Landmarks straight from the figure, with jitter, swapped legs and gaps."""
    random = np.random.default_rng([seed, 2])
    march = random_script(seed).perform()
    view = View(
        random.uniform(-90, 90), random.uniform(3.2, 4), random.uniform(0.6, 0.9), (640, 640)
    )
    rate_hz = float(random.choice(RATES_HZ))
    flaws = Flaws(
        jitter=random.uniform(0.01, 0.025),
        dropped_share=random.uniform(0, 0.02),
        swaps_s=random_spans(random, int(random.integers(0, 12)), (3, 120), (0.03, 0.6)),
        gaps_s=random_spans(random, int(random.integers(0, 3)), (3, 118), (0.1, 0.5)),
        seed=seed,
    )
    pose = flaws.spoil(march.pose(view, rate_hz))
    return Trial(march, view, rate_hz, score_step_test(pose, AT_STRACKS_MARK))


def video_trial(script: MarchScript, view: View, workers: PoseWorkers) -> Trial:
    """Drawn frames, through the real pose model."""
    march = script.perform()
    pose = read_march(march.frames(view, KEPT_RATE_HZ), workers)
    return Trial(march, view, KEPT_RATE_HZ, score_step_test(pose))
