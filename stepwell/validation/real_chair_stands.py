"""Real chair stands against their labels: videos, and motion capture that is drawn first."""

import dataclasses
import json
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.chair_stand.files import score_file
from analysis.chair_stand.result import ChairResult
from analysis.chair_stand.score import score_chair_stand
from analysis.landmarks import ANKLES, ELBOWS, HEELS, HIPS, KNEES, SHOULDERS, TOES, WRISTS, Joint
from analysis.pose.workers import PoseWorkers
from analysis.recordings.tables import read_table
from analysis.simulator.body import FINGERS, Body, Posture
from analysis.simulator.chair_stands import chair
from analysis.simulator.scene import Scene
from analysis.simulator.view import View
from analysis.timeline import resample
from stepwell.validation.chair_cohort import film
from stepwell.validation.tables import Rows

TIMES = ("to_fifth_stand_s", "to_fifth_sit_s")
ANGLES_DEG = (90, -45)

_CAPTURED = {
    **{"shoulder": SHOULDERS, "elbow": ELBOWS, "wrist": WRISTS, "hip": HIPS},
    **{"knee": KNEES, "ankle": ANKLES, "heel": HEELS, "toes": TOES},
}


@dataclasses.dataclass(frozen=True)
class Captured(Scene):
    """Motion capture in metres, x forward and y up. The simulated figure adds head and hands."""

    path: Path

    @property
    def end_s(self) -> float:
        return float(self._joints[0][-1])

    @property
    def furniture(self) -> Floats:
        return chair(self._joints[1][0, HIPS].mean(axis=0))

    def points(self, times_s: Floats) -> Floats:
        points, flat = resample(*self._joints, times_s), np.zeros((len(times_s), 2))
        neck, pelvis = points[:, SHOULDERS].mean(axis=1), points[:, HIPS].mean(axis=1)
        lean = np.arctan2(*(neck - pelvis)[:, 1:].T)
        figure = Body().landmarks(Posture(pelvis, flat[:, 0], points[:, ANKLES], flat, flat, lean))
        shift = neck - figure[:, SHOULDERS].mean(axis=1)
        points[:, : Joint.LEFT_SHOULDER] = figure[:, : Joint.LEFT_SHOULDER] + shift[:, None]
        for joint, length in FINGERS.items():
            forearms = points[:, WRISTS] - points[:, ELBOWS]
            points[:, [joint, joint + 1]] = points[:, WRISTS] + length / 0.146 * forearms
        return points

    @cached_property
    def _joints(self) -> tuple[Floats, Floats]:
        joints = read_table(self.path, lambda row: "hip_r_x" in row, "joints such as hip_r_x")
        names = [f"{name}_{side}_{axis}" for name in _CAPTURED for side in "lr" for axis in "zxy"]
        values = np.concatenate([block.numbers("time", *names) for block in joints.blocks()])
        points = np.full((len(values), len(Joint), 3), np.nan)
        captured = [joint for pair in _CAPTURED.values() for joint in pair]
        points[:, captured] = values[:, 1:].reshape(len(values), -1, 3)
        return values[:, 0], points - points[0, ANKLES].mean(axis=0) * [1, 1, 0]


def labels(folder: Path) -> dict[str, dict[str, Any]]:
    return json.loads((folder / "expected-chair.json").read_text())


def score_recording(path: Path, five: bool, angle_deg: float = 90) -> ChairResult:
    """Motion capture is drawn from `angle_deg`, and read at a Pi 4's rate."""
    if path.suffix != ".csv":
        return score_file(path, five=five)[0]
    with PoseWorkers() as workers:
        pose = film(Captured(path), View(angle_deg, 3.4, 0.9, aim=(0, -0.1, 0.95)), workers)
    return score_chair_stand(pose, five=five)


def table(folder: Path) -> Rows:
    rows: Rows = [["Recording", "Label", "Stands", "Fifth upright", "Fifth seat contact"]]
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


def _error_s(found_s: float | None, label_s: float) -> str:
    return "none" if found_s is None else f"{found_s - label_s:+.2f}"
