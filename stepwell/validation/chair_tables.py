"""The chair tests' tables of the accuracy page."""

import json
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from analysis.chair_stand.files import score_file
from analysis.chair_stand.result import ChairResult
from analysis.chair_stand.score import score_chair_stand
from analysis.chair_stand.settings import FIVE, TEST_S
from analysis.falls.detector import find_fall
from analysis.landmarks import HIPS, SHOULDERS, PoseSeries
from analysis.pose.workers import PoseWorkers
from analysis.simulator.chair_stands import ChairStands
from analysis.simulator.view import View
from stepwell.validation.chair_cohort import UNTUNED_SEEDS, Captured, OlderRiser, film, older_riser

TIMES = ("to_fifth_stand_s", "to_fifth_sit_s")
ANGLES_DEG = (90, -45)

_GROUPS: dict[str, Callable[[OlderRiser], bool]] = {
    "**All**": lambda one: True,
    "Up to 8 stands": lambda one: _true_count(one.scene, one.scene.go_s) <= 8,
    "17 or more": lambda one: _true_count(one.scene, one.scene.go_s) >= 17,
    "Stooped": lambda one: one.scene.stoop_deg > 10,
    "With failed or half rises, or bounces": lambda one: (
        len(one.scene.true_stands()) < len(one.scene.attempts)
    ),
    "In a skirt or gown": lambda one: one.outfit.skirt is not None,
    "More than 35° from side-on": lambda one: abs(one.view.angle_deg) < 55,
}


def labels(folder: Path) -> dict[str, dict[str, Any]]:
    return json.loads((folder / "expected-chair.json").read_text())


def score_recording(path: Path, five: bool, angle_deg: float = 90) -> ChairResult:
    """Motion capture is drawn from `angle_deg`, and read at a Pi 4's rate."""
    if path.suffix != ".csv":
        return score_file(path, five=five)[0]
    with PoseWorkers() as workers:
        pose = film(Captured(path), View(angle_deg, 3.4, 0.9, aim=(0, -0.1, 0.95)), workers)
    return score_chair_stand(pose, five=five)


def recordings(folder: Path) -> list[list[Any]]:
    rows: list[list[Any]] = [
        ["Recording", "Label", "Stands", "Fifth upright", "Fifth seat contact"]
    ]
    for name, label in labels(folder).items():
        angles_deg = ANGLES_DEG if name.endswith(".csv") else ANGLES_DEG[:1]
        results = [score_recording(folder / name, TIMES[0] in label, a) for a in angles_deg]
        times = [
            f"{label[key]} s: " + ", ".join(_error_s(getattr(r, key), label[key]) for r in results)
            if key in label
            else ""
            for key in TIMES
        ]
        counts = ", ".join(str(result.stands) for result in results)
        rows.append([f"`{Path(name).name}`", label["stands"], counts, *times])
    return rows


def drawn_counts() -> list[list[Any]]:
    trials = [(one, score_chair_stand(pose, go_s=one.scene.go_s)) for one, pose in _filmed()]
    rows: list[list[Any]] = [
        ["Tests", "Number", "Refused", "Exact", "Truth in range", "Wide range"]
    ]
    for name, belongs in _GROUPS.items():
        own = [(_true_count(one.scene, one.scene.go_s), r) for one, r in trials if belongs(one)]
        rows.append([name, *_counts(own)])
    as_files = [
        (_true_count(one.scene, one.scene.first_movement_s), score_chair_stand(pose))
        for one, pose in _filmed()
    ]
    return [*rows, ["**All, timed from the first movement**", *_counts(as_files)]]


def drawn_measures() -> list[list[Any]]:
    trials = [(one, score_chair_stand(pose, go_s=one.scene.go_s)) for one, pose in _filmed()]
    fives = [
        (one.scene, score_chair_stand(pose, five=True, go_s=one.scene.go_s))
        for one, pose in _filmed()
        if _true_count(one.scene, one.scene.go_s) > FIVE
    ]
    falls = sum(find_fall(pose) is not None for _, pose in _filmed())
    found = {**_times(fives), **_postures(trials), "Taken for a fall": f"{falls} of {len(trials)}"}
    return [["Measure", "Result"], *map(list, found.items())]


@cache
def _filmed() -> list[tuple[OlderRiser, PoseSeries]]:
    with PoseWorkers() as workers:
        return [(one, one.film(workers)) for one in map(older_riser, UNTUNED_SEEDS)]


def _true_count(scene: ChairStands, start_s: float) -> int:
    return len(scene.true_stands(start_s + TEST_S))


def _counts(trials: Sequence[tuple[int, ChairResult]]) -> list[object]:
    """A refused test counts as neither exact nor in range."""
    ranges = [(truth, result.score_range or (np.nan, np.nan)) for truth, result in trials]
    return [
        len(trials),
        sum(result.stands is None for _, result in trials),
        f"{np.mean([result.stands == truth for truth, result in trials]):.1%}",
        f"{np.mean([low <= truth <= high for truth, (low, high) in ranges]):.1%}",
        sum(result.range_reason is not None for _, result in trials),
    ]


def _times(fives: Sequence[tuple[ChairStands, ChairResult]]) -> dict[str, str]:
    errors_s = np.array(
        [
            (result.to_fifth_sit_s or np.nan) - (scene.true_five_s()[1] - scene.go_s)
            for scene, result in fives
        ]
    )
    within = np.count_nonzero(abs(errors_s) <= 0.4)
    return {
        "Five stands, timed within 0.4 s": f"{within} of {len(fives)}",
        "Five stands, given no time": str(np.isnan(errors_s).sum()),
    }


def _postures(trials: Sequence[tuple[OlderRiser, ChairResult]]) -> dict[str, str]:
    found: dict[bool, list[bool]] = {True: [], False: []}
    for one, result in trials:
        found[one.scene.hands.startswith("on_")].append(result.hands == "pushed")
    errors = [r.lean_deg - _true_lean_deg(one.scene) for one, r in trials if r.lean_deg is not None]
    return {
        "Pushes with the hands that were seen": f"{sum(found[True])} of {len(found[True])}",
        "Pushes seen where there was none": f"{sum(found[False])} of {len(found[False])}",
        "Error of the lean": f"{np.mean(errors):+.0f}° ± {np.std(errors):.0f}°",
    }


def _true_lean_deg(scene: ChairStands) -> float:
    """As the hips pass 5% of the way up."""
    moments_s = [one.leaves_s + 0.14 * (one.top_s - one.leaves_s) for one in scene.true_stands()]
    points = scene.points(np.array(moments_s))
    _, ahead, up = (points[:, SHOULDERS] - points[:, HIPS]).mean(axis=1).T
    return float(np.median(np.degrees(np.arctan2(ahead, up))))


def _error_s(found_s: float | None, label_s: float) -> str:
    return "none" if found_s is None else f"{found_s - label_s:+.2f}"
