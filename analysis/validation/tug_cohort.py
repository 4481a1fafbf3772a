"""Seeded simulated Timed Up and Go trials of 6 to 40 s, seen by one camera."""

import numpy as np

from analysis.simulator.body import Body
from analysis.simulator.flaws import Flaws, random_spans
from analysis.simulator.tug import UpAndGo, tug_view
from analysis.tug.result import TugResult
from analysis.tug.score import score_tug_video


def tug_trial(seed: int) -> tuple[UpAndGo, TugResult]:
    random = np.random.default_rng([seed, 7])
    total_s = random.uniform(6, 40)
    scene = UpAndGo(
        total_s,
        pause_s=random.choice([0, 0, 0.15 * total_s]),
        turn_direction=random.choice(["left", "right"]),
        seated_s=random.uniform(2, 4),
        body=Body(random.uniform(1.5, 1.85)),
    )
    view = tug_view(random.choice([-1, 1]) * random.uniform(45, 100))
    flaws = Flaws(
        jitter=random.uniform(0.01, 0.025),
        dropped_share=0.02,
        swaps_s=random_spans(random, 4, (3, total_s), (0.05, 0.4)),
        seed=seed,
    )
    return scene, score_tug_video(flaws.spoil(scene.pose(view, random.choice([15, 20, 30]))))
