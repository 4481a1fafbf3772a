"""Seeded step tests, from the frail to the athletic, scored against their scripts."""

import numpy as np

from analysis.pose.reader import KEPT_RATE_HZ
from analysis.pose.workers import PoseWorkers
from analysis.simulator.flaws import Flaws, random_spans
from analysis.simulator.march import MarchScript
from analysis.simulator.view import View
from analysis.step_test.files import read_march
from analysis.step_test.score import score_step_test
from stepwell.validation.step_cohort import AT_STRACKS_MARK, Trial

RATES_HZ = (10, 15, 20, 24, 30, 60)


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
