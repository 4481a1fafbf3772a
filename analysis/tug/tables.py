"""One trial's tables and JSON, under the names that tugturn gives them."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.landmarks import HIPS
from analysis.recordings._outputs import write_json
from analysis.recordings.tables import write_table
from analysis.result import to_json
from analysis.tug.kinematics import extrapolated_centre, measure_angles
from analysis.tug.result import Coupling, GaitStep, Phases, TugResult


def write_tables(
    result: TugResult, motion: tuple[Floats, Floats] | None, folder: Path, stem: str
) -> None:
    """`motion` is the times and 3D points. Without it, the tables that need it have no rows."""

    def table(name: str, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        path = folder / f"{stem}_bd_{name}.csv"
        write_table(path, ["trial", *headings], [[stem, *row] for row in rows])

    def records(name: str, kind: type, items: Sequence[Any] | None) -> None:
        headings = [f.name for f in dataclasses.fields(kind) if f.name != "angles_deg"]
        table(name, headings, [[getattr(item, key) for key in headings] for item in items or ()])

    write_json(folder / f"{stem}_tug_data.json", result)
    summary = flatten(result)
    table("results", list(summary), [list(summary.values())])
    table("participants", list(result.metadata), [list(result.metadata.values())])
    records("steps", GaitStep, result.gait_steps)
    records("vector_coding", Coupling, result.vector_coding)
    columns = _kinematics(result.phases, *motion) if motion and result.phases else {"time_s": []}
    table("kinematics", list(columns), list(zip(*columns.values(), strict=True)))


def flatten(result: TugResult) -> dict[str, object]:
    """Every single value of a result, under names such as `phases_turn_start_s`."""

    def leaves(name: str, value: Any) -> dict[str, object]:
        if not isinstance(value, dict):
            return {name: value}
        return {
            k: v for key, item in value.items() for k, v in leaves(f"{name}_{key}", item).items()
        }

    data = to_json(dataclasses.replace(result, gait_steps=None, vector_coding=None, norms=None))
    if data["phases"]:  # A trial without a pause gets the same columns as one with.
        data["phases"]["pause"] = data["phases"]["pause"] or dict.fromkeys(data["phases"]["turn"])
    data["warnings"] = " ".join(data["warnings"])
    for name in ("gait_steps", "vector_coding", "norms", "metadata"):
        del data[name]
    return {key: item for name, value in data.items() for key, item in leaves(name, value).items()}


def _kinematics(phases: Phases, times_s: Floats, points: Floats) -> dict[str, list[Any]]:
    names = np.full(len(times_s), "", object)
    for name, phase in phases.named().items():
        names[(times_s >= phase.start_s) & (times_s <= phase.end_s)] = name
    pelvis, xcom = points[:, HIPS].mean(axis=1), extrapolated_centre(points)
    columns = {"time_s": times_s, "phase": names}
    columns |= {f"pelvis_{axis}_m": values for axis, values in zip("xyz", pelvis.T, strict=True)}
    columns |= {f"xcom_{axis}_m": values for axis, values in zip("xy", xcom.T, strict=True)}
    columns |= {f"{name}_deg": values for name, values in measure_angles(points).items()}
    return {name: values.tolist() for name, values in columns.items()}
