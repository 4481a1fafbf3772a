"""Reading a 3D trial in tugturn's format: a landmark CSV, and a TOML of settings and metadata."""

import dataclasses
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.errors import BadInput
from analysis.landmarks import ANKLES, HIPS, KNEES, LEG_PAIRS, SHOULDERS, Joint
from analysis.messages import phrase
from analysis.recordings.files import read_toml
from analysis.recordings.landmark_csv import (
    POINT_COLUMNS,
    in_order,
    in_parts,
    is_landmark_header,
    read_frames,
    read_points,
    sample_of_seen,
)
from analysis.recordings.times import read_frame_times
from analysis.recordings.video import MAX_DURATION_S

REQUIRED_JOINTS = SHOULDERS + [joint for pair in LEG_PAIRS for joint in pair]


@dataclasses.dataclass(frozen=True)
class Spatial:
    """Places along the walk in metres. Those left out are found from the trial itself."""

    y_chair: float | None = None  # Where the chair's zone ends and gait begins.
    y_turn: float | None = None
    y_tol: float = 0.5  # How far short of `y_turn` the turn may be.
    y_chair_tol: float = 0.15  # How far past `y_chair` a seated pelvis may be.


@dataclasses.dataclass(frozen=True)
class TrialConfig:
    fps: float | None = None
    spatial: Spatial = dataclasses.field(default_factory=Spatial)
    metadata: dict[str, Any] = dataclasses.field(default_factory=dict)


@dataclasses.dataclass(frozen=True)
class Trial3D:
    """(n, 33, 3) points in metres with z up. NaN where a point was not seen."""

    times_s: Floats
    points_m: Floats
    warnings: tuple[str, ...] = ()  # What any result should say about the recording itself.


def read_config(*paths: Path) -> TrialConfig:
    """Later files overrule earlier ones. Keys may be in either case."""
    metadata: dict[str, Any] = {}
    spatial: dict[str, float] = {}
    fps, known = None, [field.name for field in dataclasses.fields(Spatial)]
    for path in paths:
        for key, value in read_toml(path).items():
            if key.lower() == "spatial" and isinstance(value, dict):
                for name, metres in value.items():
                    if name.lower() not in known:
                        raise BadInput(
                            phrase(
                                "{path}: [spatial] takes {known}, not '{name}'.",
                                path=path,
                                known=", ".join(known),
                                name=name,
                            )
                        )
                    spatial[name.lower()] = _number(metres, name, path)
                continue
            metadata |= value if isinstance(value, dict) else {key: value}
        for key, value in metadata.items():
            if key.lower() == "fps" and not 1 <= (fps := _number(value, key, path)) <= 2000:
                raise BadInput(
                    phrase(
                        "{path}: {key} must be from 1 to 2,000, not {value}.",
                        path=path,
                        key=key,
                        value=value,
                    )
                )
    plain = {k: v if isinstance(v, int | float | str) else str(v) for k, v in metadata.items()}
    return TrialConfig(fps, Spatial(**spatial), plain)


def is_trial_header(columns: list[str]) -> bool:
    numbered = sum(bool(re.fullmatch(r"p\d+_[xyz]", column)) for column in columns)
    return numbered >= 6 or is_landmark_header(columns)


def read_trial(path: Path, fps: float | None) -> Trial3D:
    table = read_frames(path, is_trial_header, phrase("3D landmarks such as p1_x or nose_x"))
    names = POINT_COLUMNS
    if not is_landmark_header(table.columns):
        first = 0 if "p0_x" in table.columns else 1
        names = [f"p{joint + first}_{axis}" for joint in Joint for axis in "xyz"]
    timed = read_frame_times(table, fps)
    if timed is None:
        toml = path.with_suffix(".toml").name
        raise BadInput(
            phrase(
                "{path} has no times. Put its frame rate in {toml}, as in FPS = 60.",
                path=path,
                toml=toml,
            )
        )
    (times_s, places), warnings = in_order(timed[0]), timed[1]
    if len(times_s) < max(len(places) / 2, 1) or np.ptp(times_s) > MAX_DURATION_S:
        raise BadInput(
            phrase("{path}: its frames or times do not run steadily for under an hour.", path=path)
        )
    required = [names[3 * joint + axis] for joint in REQUIRED_JOINTS for axis in range(3)]
    points = read_points(table, names, required, places)
    for part in in_parts(points):
        part[(part == 0).all(axis=2)] = np.nan  # Motion capture writes a lost point as 0, 0, 0.
    points /= _units_a_metre(points, path)
    return Trial3D(times_s - times_s[0], points, warnings)


def _number(value: object, key: str, path: Path) -> float:
    try:
        number = float(str(value).replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise BadInput(
            phrase(
                "{path}: {key} must be a number, not '{value}'.", path=path, key=key, value=value
            )
        )
    return number


def _units_a_metre(points: Floats, path: Path) -> int:
    seen = sample_of_seen(points, REQUIRED_JOINTS, 3).astype(float)
    if len(seen) == 0:
        return 1
    upright = np.median(seen[:, SHOULDERS] - seen[:, ANKLES], axis=(0, 1))
    if upright[2] < 0.7 * np.linalg.norm(upright):
        raise BadInput(
            phrase(
                "{path}: z does not point up, so these are not 3D landmarks of a room. For one "
                "camera, give the video itself, or its landmarks with z at zero.",
                path=path,
            )
        )
    thigh = np.median(np.linalg.norm(seen[:, HIPS] - seen[:, KNEES], axis=2))
    return next((unit for unit in (1000, 100) if thigh > 0.15 * unit), 1)
