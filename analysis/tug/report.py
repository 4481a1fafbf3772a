"""One trial as a single HTML file that needs nothing else to open."""

from importlib.resources import files

import numpy as np
from jinja2 import Environment

from analysis.arrays import Floats
from analysis.charts import STANDALONE_STYLE, Chart, padded
from analysis.landmarks import HIPS
from analysis.skeleton import animate
from analysis.timeline import resample
from analysis.tug.gait import MEASURES
from analysis.tug.kinematics import extrapolated_centre, measure_angles
from analysis.tug.result import Coupling, Phases, TugResult

PHASE_NAMES = {
    "stand": "Standing up",
    "first_gait": "Walking out",
    "pause": "Pause",
    "turn": "Turning",
    "second_gait": "Walking back",
    "sit": "Sitting down",
}
_SIZE = (760, 260)
_ANIMATION_HZ = 10
_SIDE_VIEW = np.array([[0.35, 0.0], [0.94, 0.0], [0.0, -1.0]])  # A little from the front.


def render_report(result: TugResult, title: str, times_s: Floats, points: Floats) -> str:
    """`points` are (n, 33, 3) in metres, or (n, 33, 2) in pixels from one camera."""
    phases, in_3d = result.phases, points.shape[2] == 3
    template = files("analysis.tug").joinpath("report.html").read_text(encoding="utf-8")
    flat = points @ _SIDE_VIEW if in_3d else points
    return (
        Environment(autoescape=True)
        .from_string(template)
        .render(
            title=title,
            result=result,
            chart_style=STANDALONE_STYLE,
            phase_names=PHASE_NAMES,
            measures=MEASURES,
            figures=_figures(phases, times_s, flat) if phases else {},
            charts=[c.svg() for c in _charts(result, phases, times_s, points)]
            if phases and in_3d
            else [],
        )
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
        chart = Chart(
            label, (times_s[0], times_s[-1]), limits, ("Seconds. Gait is shaded.", label), _SIZE
        )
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
    return [
        progress,
        over_time("Trunk inclination, °", angles["trunk_inclination"]),
        *(
            over_time(
                f"{joint.title()} flexion, °. Left is dashed.",
                angles[f"right_{joint}"],
                angles[f"left_{joint}"],
            )
            for joint in ("hip", "knee", "ankle")
        ),
        path,
        *map(_coupling_chart, result.vector_coding or ()),
    ]


def _coupling_chart(coupling: Coupling) -> Chart:
    pair = f"{coupling.proximal} and {coupling.distal}".replace("_", " ")
    label = f"Coupling angle, °: {pair}, {PHASE_NAMES[coupling.phase].lower()}"
    chart = Chart(label, (0, 100), (0, 360), ("% of the phase. In phase is shaded.", label), _SIZE)
    for centre in (45, 225):
        chart.band((0, 100), (centre - 22.5, centre + 22.5))
    chart.marks(np.linspace(0, 100, len(coupling.angles_deg)), coupling.angles_deg)
    return chart
