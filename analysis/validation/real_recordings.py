"""Real recordings, scored as the commands score them and held against their labels."""

import dataclasses
import json
from pathlib import Path
from typing import Any

from analysis.pose.tracking import track_video
from analysis.result import Result, to_json
from analysis.step_test.files import score_file
from analysis.treadmill.score import RUNNING_POSE_RATE_HZ, count_from_pose
from analysis.tug.files import analyse_trial, find_config


@dataclasses.dataclass(frozen=True)
class Row:
    """A label is one value, or a pair that gives an allowed range."""

    name: str
    labels: dict[str, Any]
    found: dict[str, Any]
    holds: bool


def check(folder: Path, name: str, expected: dict[str, Any]) -> Row:
    labels = {key: value for key, value in expected.items() if key not in ("by", "or_unscorable")}
    result = to_json(_score(folder / name, labels))
    found = {key: result[key] for key in labels}
    if result["status"] == "unscorable":
        return Row(name, labels, found, bool(expected.get("or_unscorable")))
    holds = all(
        label[0] <= found[key] <= label[1] if isinstance(label, list) else found[key] == label
        for key, label in labels.items()
    )
    return Row(name, labels, found, holds)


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
    return score_file(path)[0]
