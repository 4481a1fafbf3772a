"""Seeded simulated Timed Up and Go trials of 6 to 40 s, seen by one camera."""

import dataclasses

import numpy as np

from analysis.landmarks import PoseSeries
from analysis.simulator.body import Body
from analysis.simulator.flaws import Flaws, random_spans
from analysis.simulator.tug import WALK_M, UpAndGo, tug_view
from analysis.simulator.view import View
from analysis.tug.result import TugResult
from analysis.tug.score import score_tug_video
from stepwell.validation.tables import Rows, out_of, percent

_SEEDS = range(1000, 1200)
_SHORT_M = 1.8


def tug_trial(seed: int) -> tuple[UpAndGo, TugResult]:
    random = np.random.default_rng([seed, 7])
    scene = _scene(random, seed)
    view = tug_view(random.choice([-1, 1]) * random.uniform(45, 100))
    return scene, score_tug_video(_filmed(scene, view, random, seed))


def hallway_trial(seed: int, knows_lens: bool) -> tuple[UpAndGo, TugResult]:
    """Towards the camera or away, through a lens of 54° to 84°."""
    random = np.random.default_rng([seed, 9])
    scene, view_deg = _scene(random, seed), random.uniform(42, 68)
    view = dataclasses.replace(
        tug_view(random.choice([0, 180]) + random.uniform(-20, 20)),
        distance_m=random.uniform(4, 4.8) * (50 / view_deg) ** 0.5,
        height_m=random.uniform(0.4, 2.2),
        vertical_view_deg=view_deg,
    )
    pose = _filmed(scene, view, random, seed)
    focal_px = view.focal_px if knows_lens else None
    return scene, score_tug_video(dataclasses.replace(pose, focal_px=focal_px))


def _scene(random: np.random.Generator, seed: int) -> UpAndGo:
    """One course in four is too short."""
    total_s = random.uniform(6, 40)
    return UpAndGo(
        total_s,
        pause_s=random.choice([0, 0, 0.15 * total_s]),
        turn_direction=random.choice(["left", "right"]),
        seated_s=random.uniform(2, 4),
        body=Body(random.uniform(1.5, 1.85)),
        course_m=WALK_M if seed % 4 else _SHORT_M,
    )


def _filmed(scene: UpAndGo, view: View, random: np.random.Generator, seed: int) -> PoseSeries:
    flaws = Flaws(
        jitter=random.uniform(0.01, 0.025),
        dropped_share=0.02,
        swaps_s=random_spans(random, 4, (3, scene.total_s), (0.05, 0.4)),
        seed=seed,
    )
    return flaws.spoil(scene.pose(view, random.choice([15, 20, 30])))


def table() -> Rows:
    groups = {
        "From 45° to side-on": [tug_trial(n) for n in _SEEDS],
        "Along the walk": [hallway_trial(n, knows_lens=False) for n in _SEEDS],
        "The same, with a Pi camera's lens": [hallway_trial(n, knows_lens=True) for n in _SEEDS],
    }
    rows: Rows = [
        ["Camera", "Scored", "Mean error", "Largest", "Turn's way", "Course in range", "1.8 m told"]
    ]
    return rows + [[name, *_accuracy(trials)] for name, trials in groups.items()]


def _accuracy(trials: list[tuple[UpAndGo, TugResult]]) -> list[str]:
    errors = np.abs([r.total_s - scene.total_s for scene, r in trials if r.total_s is not None])
    turns = [r.turn_direction == scene.turn_direction for scene, r in trials if r.turn_direction]
    lengths = [(scene.course_m, r.length) for scene, r in trials if r.length]
    return [
        f"{len(errors)} of {len(trials)}",
        f"{errors.mean():.2f} s",
        f"{errors.max():.2f} s",
        f"{out_of(turns)} given",
        percent(found.low <= true_m <= found.high for true_m, found in lengths),
        percent(found.is_short for true_m, found in lengths if true_m < 3),
    ]
