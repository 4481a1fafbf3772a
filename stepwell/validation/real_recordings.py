"""Real recordings, scored as the commands score them and compared with their labels."""

import dataclasses
import json
from pathlib import Path
from typing import Any

import numpy as np

from analysis.agreement import measure_agreement
from analysis.gyro.training import compare_on_held_out_people, read_person
from analysis.pose.tracking import track_video
from analysis.result import Result, to_json
from analysis.step_test.files import score_file
from analysis.treadmill.score import RUNNING_POSE_RATE_HZ, count_from_pose
from analysis.tug.files import analyse_trial, find_config
from stepwell.validation.step_cohort import AT_STRACKS_MARK
from stepwell.validation.tables import Rows

_REMARKS = ("by", "or_unscorable", "or_within_range")


@dataclasses.dataclass(frozen=True)
class Row:
    """One recording against its labels. A label is one value, or a pair for an allowed range."""

    name: str
    labels: dict[str, Any]
    found: dict[str, Any]
    holds: bool


def read_labels(folder: Path) -> dict[str, dict[str, Any]]:
    """Of every recording of a test. A fall is not something that a score can show."""
    labels = json.loads((folder / "expected.json").read_text())
    if (hard := folder / "expected-hard.json").exists():
        labels |= json.loads(hard.read_text())
    return {name: own for name, own in labels.items() if "falls_at_s" not in own}


def check(folder: Path, name: str, expected: dict[str, Any]) -> Row:
    labels = {key: value for key, value in expected.items() if key not in _REMARKS}
    result = to_json(_score(folder / name, labels))
    if "lift_height_thighs" in labels:
        heights = [round(lift["height_thighs"], 2) for lift in result["lifts"] or ()]
        result["lift_height_thighs"] = [min(heights), max(heights)] if heights else None
    found = {key: result[key] for key in (label.removesuffix("_lacks") for label in labels)}
    if result["status"] == "unscorable" and expected.get("or_unscorable"):
        holds = True
    elif expected.get("or_within_range") and result["steps"] is not None:
        holds = result["steps_low"] <= labels["steps"] <= result["steps_high"]
    else:
        holds = all(map(_holds, labels, labels.values(), found.values()))
    return Row(name, labels, found, holds)


def _score(path: Path, labels: dict[str, Any]) -> Result:
    if path.parent.name == "tug":
        return analyse_trial(path, find_config(path, None, in_batch=False))
    if "cadence_steps_per_min" in labels:
        return count_from_pose(track_video(path, max_rate_hz=RUNNING_POSE_RATE_HZ)).result
    return score_file(path, AT_STRACKS_MARK)[0]


def _holds(key: str, label: Any, found: Any) -> bool:
    if key == "reason_lacks":
        return label not in (found or "")
    if isinstance(label, list) and found is not None:
        return bool(label[0] <= np.min(found) and np.max(found) <= label[1])
    return bool(found == label)


def videos_table(folder: Path) -> Rows:
    rows = [check(folder, name, labels) for name, labels in read_labels(folder).items()]
    return [["Recording", "Label", "Stepwell", "Holds"]] + [
        [f"`{Path(r.name).name}`", _cell(r.labels), _cell(r.found), "yes" if r.holds else "**no**"]
        for r in rows
    ]


def _cell(values: dict[str, object]) -> str:
    return ", ".join(f"{key} {_plain(value)}" for key, value in values.items())


def _plain(value: object) -> str:
    if isinstance(value, list):
        return "–".join(map(str, value))
    return f"{value:.1f}" if isinstance(value, float) else str(value)


def walk_in_place(folder: Path) -> tuple[int, int]:
    """How many gyroscope trials get exactly their labelled cycles, and how many there are."""
    labels = json.loads((folder / "cycles.json").read_text())
    exact = sum(score_file(folder / name)[0].cycles == cycles for name, cycles in labels.items())
    return exact, len(labels)


def gyroscopes_table(folder: Path) -> Rows:
    exact, trials = walk_in_place(folder / "gyro" / "walk_in_place")
    return [["Trials", "With exactly the labelled cycles"], [trials, exact]]


def velocities_table(folder: Path) -> Rows:
    people = [read_person(path) for path in sorted((folder / "paired").glob("*.csv"))]
    comparison = compare_on_held_out_people(people)
    agreements = [comparison.analytical, comparison.trained]
    for one in people:
        name = f"analytical, `{one.person}` alone"
        agreements.append(measure_agreement(one.reference_deg_s, one.analytical_deg_s, name))
    rows: Rows = [["Approach", "Cycles", "Bias, °/s", "Limits of agreement, °/s"]]
    for found in agreements:
        low, high = found.limits_of_agreement or (np.nan, np.nan)
        rows.append([found.device, found.pairs, f"{found.bias:+.1f}", f"{low:+.1f} to {high:+.1f}"])
    return rows
