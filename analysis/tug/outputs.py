"""One trial's files: tables and JSON under tugturn's names, and a report in one HTML file."""

import dataclasses
from collections.abc import Iterator, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment

from analysis.arrays import Floats
from analysis.charts import STANDALONE_STYLE, Chart, animate, padded
from analysis.landmarks import HIPS
from analysis.recordings.tables import write_json, write_table
from analysis.result import to_json
from analysis.timeline import resample
from analysis.tug.gait import MEASURES
from analysis.tug.kinematics import extrapolated_centre, measure_angles
from analysis.tug.result import PHASE_NAMES, Coupling, GaitStep, Phases, TugResult

_SIZE = (760, 260)
_ANIMATION_HZ = 10
_SIDE_VIEW = np.array([[0.35, 0.0], [0.94, 0.0], [0.0, -1.0]])  # A little from the front.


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
    data = to_json(dataclasses.replace(result, gait_steps=None, vector_coding=None, norms=None))
    if data["phases"]:  # A trial without a pause gets the same columns as one with.
        data["phases"]["pause"] = data["phases"]["pause"] or dict.fromkeys(data["phases"]["turn"])
    data["warnings"] = " ".join(data["warnings"])
    for name in ("gait_steps", "vector_coding", "norms", "metadata", "reason_code", "messages"):
        del data[name]
    return dict(_leaves(data))


def _leaves(data: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in data.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}_")
        else:
            yield prefix + key, value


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


def render_report(result: TugResult, title: str, times_s: Floats, points: Floats) -> str:
    """`points` are (n, 33, 3) in metres, or (n, 33, 2) in pixels from one camera."""
    phases, in_3d = result.phases, points.shape[2] == 3
    source = files("analysis.tug").joinpath("report.html").read_text(encoding="utf-8")
    template = Environment(autoescape=True).from_string(source)
    flat = points @ _SIDE_VIEW if in_3d else points
    charts = _charts(result, phases, times_s, points) if phases and in_3d else []
    return template.render(
        title=title,
        result=result,
        chart_style=STANDALONE_STYLE,
        phase_names=PHASE_NAMES,
        measures=MEASURES,
        figures=_figures(phases, times_s, flat) if phases else {},
        charts=[chart.svg() for chart in charts],
    )


def _figures(phases: Phases, times_s: Floats, flat: Floats) -> dict[str, str]:
    figures = {}
    for name, phase in phases.named().items():
        frames = min(120, max(2, round(phase.duration_s * _ANIMATION_HZ)))
        moments = resample(times_s, flat, np.linspace(phase.start_s, phase.end_s, frames))
        figures[name] = animate(PHASE_NAMES[name], moments, max(phase.duration_s, 0.1))
    return figures


def _charts(result: TugResult, phases: Phases, times_s: Floats, points: Floats) -> list[Chart]:
    angles, pelvis = measure_angles(points), points[:, HIPS].mean(axis=1)

    def over_time(label: str, *series: Floats) -> Chart:
        limits = padded(np.concatenate(series))
        axes = ("Seconds. Gait is shaded.", label)
        chart = Chart(label, (times_s[0], times_s[-1]), limits, axes, _SIZE)
        for gait in (phases.first_gait, phases.second_gait):
            chart.band((gait.start_s, gait.end_s), limits)
        for values, style in zip(series, ("", "second"), strict=False):
            chart.line(times_s[::2], values[::2], style)
        return chart

    progress = over_time("Pelvis along y, m. Dots are heel strikes.", pelvis[:, 1])
    steps = result.gait_steps or ()
    progress.marks([step.time_s for step in steps], [step.y_m for step in steps])
    xcom = extrapolated_centre(points)[::2]
    label = "XCoM seen from above: x, m"
    path = Chart(label, padded(xcom[:, 1]), padded(xcom[:, 0], 0.5), ("y, m", label), _SIZE)
    path.line(xcom[:, 1], xcom[:, 0])
    charts = [progress, over_time("Trunk inclination, °", angles["trunk_inclination"])]
    for joint in ("hip", "knee", "ankle"):
        right, left = angles[f"right_{joint}"], angles[f"left_{joint}"]
        charts.append(over_time(f"{joint.title()} flexion, °. Left is dashed.", right, left))
    return [*charts, path, *map(_coupling_chart, result.vector_coding or ())]


def _coupling_chart(coupling: Coupling) -> Chart:
    pair = f"{coupling.proximal} and {coupling.distal}".replace("_", " ")
    label = f"Coupling angle, °: {pair}, {PHASE_NAMES[coupling.phase].lower()}"
    chart = Chart(label, (0, 100), (0, 360), ("% of the phase. In phase is shaded.", label), _SIZE)
    for centre in (45, 225):
        chart.band((0, 100), (centre - 22.5, centre + 22.5))
    chart.marks(np.linspace(0, 100, len(coupling.angles_deg)), coupling.angles_deg)
    return chart
