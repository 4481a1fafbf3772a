"""Charts of one step test."""

import numpy as np

from analysis.charts import Chart, Range, padded
from analysis.errors import Unscorable
from analysis.landmarks import LEFT, RIGHT, PoseSeries
from analysis.messages import phrase
from analysis.step_test.lifts.movement import follow_movement
from analysis.step_test.result import Lift, StepResult
from analysis.step_test.settings import SEGMENT_S, TEST_S


def knee_traces(
    result: StepResult, pose: PoseSeries | None, span_s: float, size: tuple[int, int] = (340, 220)
) -> list[Chart]:
    """One chart for each `span_s`. Without landmarks, each lift is drawn as a plain peak."""
    traces, charts = _traces(result, pose), []
    for start_s in np.arange(0, max((result.duration_s or 0) - 1, 1), span_s):
        span = start_s, start_s + span_s
        chart = _knee_axes(result, span, size)
        for (times_s, heights), style in zip(traces, ("second", ""), strict=True):
            shown = (times_s >= span[0]) & (times_s <= span[1])
            chart.line(times_s[shown], 100 * heights[shown], f"thin trace {style}")
        charts.append(_with_lifts(chart, result, span, ""))
    return charts


def lift_heights(result: StepResult) -> Chart:
    """The whole test at a glance: the top of each lift, and no trace."""
    span = 0.0, result.duration_s or TEST_S
    crowded = len(result.lifts or ()) > 50
    return _with_lifts(_knee_axes(result, span, (340, 280)), result, span, "small" * crowded)


def _knee_axes(result: StepResult, span_s: Range, size: tuple[int, int]) -> Chart:
    counted, missed = map(len, _sorted_lifts(result, span_s))
    highest = max([result.target_thighs, *(lift.height_thighs for lift in result.lifts or ())])
    return Chart(
        phrase(
            "Knee height from {from_s:.0f} to {to_s:.0f} seconds: {counted} lifts counted and "
            "{missed} did not.",
            from_s=span_s[0],
            to_s=span_s[1],
            counted=counted,
            missed=missed,
        ),
        span_s,
        (0, 115 * highest),
        (phrase("Seconds"), phrase("Knee, % of thigh")),
        size,
    )


def _with_lifts(chart: Chart, result: StepResult, span_s: Range, style: str) -> Chart:
    chart.threshold(100 * result.target_thighs, phrase("Mark"))
    counted, missed = _sorted_lifts(result, span_s)
    chart.marks([x.peak_s for x in counted], [100 * x.height_thighs for x in counted], "dot", style)
    chart.marks(
        [x.peak_s for x in missed], [100 * x.height_thighs for x in missed], "cross", "second"
    )
    return chart


def _sorted_lifts(result: StepResult, span_s: Range) -> tuple[list[Lift], list[Lift]]:
    """Those that counted, and the rest."""
    own = [lift for lift in result.lifts or () if span_s[0] <= lift.peak_s < span_s[1]]
    return [x for x in own if x.outcome == "counted"], [x for x in own if x.outcome != "counted"]


def segment_bars(result: StepResult) -> Chart:
    segments = [segment for segment in result.segments or () if segment.recorded_s]
    counts = [segment.steps for segment in segments]
    names = [
        (SEGMENT_S * (n + 0.5), name)
        for n, name in enumerate((phrase("1st"), phrase("2nd"), phrase("3rd"), phrase("4th")))
    ]
    chart = Chart(
        phrase("Steps in each half-minute: {counts}.", counts=", ".join(map(str, counts))),
        (0, TEST_S),
        (0, max([4, *counts]) * 1.2),
        (phrase("Half-minute"), phrase("Steps")),
        x_ticks=names,
    )
    for segment in segments:
        chart.bar((segment.start_s + 4, segment.end_s - 4), segment.steps, str(segment.steps))
    return chart


def velocity_chart(result: StepResult) -> Chart | None:
    lifts = [lift for lift in result.lifts or () if lift.peak_velocity_deg_s]
    if len(lifts) < 4:
        return None
    speeds = [lift.peak_velocity_deg_s or 0 for lift in lifts]
    chart = Chart(
        phrase(
            "How fast the thigh rose in each lift, {mean:.0f} degrees a second on average.",
            mean=np.mean(speeds),
        ),
        (0, result.duration_s or TEST_S),
        (0, padded(speeds)[1]),
        (phrase("Seconds"), phrase("Thigh speed, degrees a second")),
    )
    chart.marks([lift.peak_s for lift in lifts], speeds, style="small")
    return chart


def _traces(result: StepResult, pose: PoseSeries | None) -> list[tuple[np.ndarray, np.ndarray]]:
    if pose is not None:
        try:
            movement = follow_movement(pose)
        except Unscorable:
            return _traces(result, None)
        timeline = movement.timeline
        knees = np.where(
            timeline.seen[:, None], timeline.smooth(movement.heights.knees, 0.02), np.nan
        )
        times_s = timeline.grid_s[::2] - (result.clock_start_s or 0)
        return [(times_s, knees[::2, side]) for side in (LEFT, RIGHT)]
    traces = []
    for side in ("left", "right"):
        own = [lift for lift in result.lifts or () if lift.side == side]
        times_s = np.ravel([(lift.start_s, lift.peak_s, lift.end_s) for lift in own])
        traces.append((times_s, np.ravel([(0, lift.height_thighs, 0) for lift in own])))
    return traces
