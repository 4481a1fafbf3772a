"""Real recordings, scored as the commands score them and held against their labels."""

import dataclasses
import json
from pathlib import Path
from typing import Any

import numpy as np

from analysis.pose.tracking import track_video
from analysis.result import Result, to_json
from analysis.step_test.files import score_file
from analysis.treadmill.score import RUNNING_POSE_RATE_HZ, count_from_pose
from analysis.tug.files import analyse_trial, find_config
from stepwell.validation.step_cohort import AT_STRACKS_MARK

_REMARKS = ("by", "or_unscorable", "or_within_range")


@dataclasses.dataclass(frozen=True)
class Row:
    """A label is one value, or a pair that gives an allowed range."""

    name: str
    labels: dict[str, Any]
    found: dict[str, Any]
    holds: bool


def check(folder: Path, name: str, expected: dict[str, Any]) -> Row:
    labels = {key: value for key, value in expected.items() if key not in _REMARKS}
    result = to_json(_score(folder / name, labels))
    if "lift_height_thighs" in labels:
        heights = [round(lift["height_thighs"], 2) for lift in result["lifts"] or ()]
        result["lift_height_thighs"] = [min(heights), max(heights)] if heights else None
    found = {key: result[key] for key in (label.removesuffix("_lacks") for label in labels)}
    if result["status"] == "unscorable" and expected.get("or_unscorable"):
        return Row(name, labels, found, True)
    if expected.get("or_within_range") and result["steps"] is not None:
        holds = result["steps_low"] <= labels["steps"] <= result["steps_high"]
        return Row(name, labels, found, holds)
    return Row(name, labels, found, all(map(_holds, labels, labels.values(), found.values())))


def _holds(key: str, label: Any, found: Any) -> bool:
    if key == "reason_lacks":
        return label not in (found or "")
    if isinstance(label, list) and found is not None:
        return bool(label[0] <= np.min(found) and np.max(found) <= label[1])
    return bool(found == label)


def read_labels(folder: Path) -> dict[str, dict[str, Any]]:
    """Of every recording of a test. A fall is not something that a score can show."""
    labels = json.loads((folder / "expected.json").read_text())
    if (hard := folder / "expected-hard.json").exists():
        labels |= json.loads(hard.read_text())
    return {name: own for name, own in labels.items() if "falls_at_s" not in own}


def walk_in_place(folder: Path) -> tuple[int, int]:
    """How many gyroscope trials get exactly their labelled cycles, and how many there are."""
    labels = json.loads((folder / "cycles.json").read_text())
    exact = sum(score_file(folder / name)[0].cycles == cycles for name, cycles in labels.items())
    return exact, len(labels)


def _score(path: Path, labels: dict[str, Any]) -> Result:
    if path.parent.name == "tug":
        return analyse_trial(path, find_config(path, None, in_batch=False))
    if "cadence_steps_per_min" in labels:
        return count_from_pose(track_video(path, max_rate_hz=RUNNING_POSE_RATE_HZ)).result
    return score_file(path, AT_STRACKS_MARK)[0]
