"""Charts of a person's results against the dates of their tests."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from analysis.arrays import Floats
from analysis.charts import Chart, Range, padded
from analysis.trend import Assessment
from device.history.comparison import DAY_S
from device.history.trends import Trend
from device.system import clock

MARKED_UP_TO = 40  # With more points than this, dots would hide the line.


def score_chart(trend: Trend, size: tuple[int, int] = (340, 260)) -> Chart:
    """It is at least two detectable changes high, so that a step or two looks like little."""
    test, points = trend.test, trend.points
    joined = [point for point in points if not point.apart]
    told = [(one.taken_at, str(one.reading.words(test))) for one in (joined[0], joined[-1])]
    scores = [point.reading.score or 0 for point in points]
    wide_ends = [end for one in points if one.reading.is_wide(test) for end in one.reading.ends]
    clinic_scores = [entry.reading.ends[0] for entry in trend.at_clinic]
    shown = [*scores, *wide_ends, *(trend.band or ()), *clinic_scores]
    limits = _tall_enough(padded(shown, 0.25), 2 * test.detectable_change(scores[-1]))
    moments = [point.taken_at for point in points] + [one.taken_at for one in trend.at_clinic]
    moments += [clock.on_day(event.day) for event in trend.events]
    chart, places, span = _axes(test.unit.capitalize(), moments, told, limits, size)
    days, clinic_days, event_days = np.split(places, np.cumsum([len(points), len(clinic_scores)]))
    if trend.band:
        chart.band(span, trend.band)
    chart.flags(event_days, [event.letter for event in trend.events])
    _draw_direction(chart, days, trend.assessment)
    _draw_scores(chart, days, np.array(scores, float), trend)
    chart.marks(clinic_days, clinic_scores, "square", "clinic")
    return chart


def _draw_scores(chart: Chart, days: Floats, scores: Floats, trend: Trend) -> None:
    wide = np.array([point.reading.is_wide(trend.test) for point in trend.points])
    apart = np.array([point.apart for point in trend.points])
    joined, dotted = np.flatnonzero(~apart), len(days) <= MARKED_UP_TO
    chart.line(days[joined], scores[joined])
    for chosen, style in ((wide & ~apart, ""), (wide & apart, "second")):
        if chosen.any():
            low, high = np.array([point.reading.ends for point in trend.points])[chosen].T
            chart.whiskers(
                days[chosen], low, high, style if dotted else f"{style} thin", 10 * dotted
            )
    if apart.any():
        chart.marks(days[apart], scores[apart], "ring", "second" if dotted else "second thin")
    if dotted or apart.any():  # A line of few points among many rings could not be seen.
        shown = joined if dotted else joined[-1:]
        chart.marks(days[shown], scores[shown])


def _draw_direction(chart: Chart, days: Floats, found: Assessment) -> None:
    if found.from_day is None or found.until_day is None or days[-1] < found.from_day:
        return  # There is no change, or the tests are all of one day and drawn in their order.
    reached = days[-1] if found.gradual else min(days[days > found.until_day], default=days[-1])
    levels = np.array([found.earlier, found.earlier, found.now, found.now], float)
    chart.line([found.from_day, found.until_day, reached, days[-1]], levels, "course")


def _tall_enough(limits: Range, least: float) -> Range:
    """No score is below zero."""
    height = max(limits[1] - limits[0], least)
    low, high = (sum(limits) - height) / 2, (sum(limits) + height) / 2
    return max(low, 0), max(high, least)


def measure_chart(label: str, series: Sequence[tuple[datetime, float]]) -> Chart:
    moments, values = zip(*series, strict=True)
    limits = (min(0, 1.3 * min(values)), max(3, 1.3 * max(values)))
    told = [(moment, f"{value:.3g}") for moment, value in (series[0], series[-1])]
    chart, days, _ = _axes(label, moments, told, limits, (340, 190))
    chart.line(days, values)
    chart.marks(days, values)
    return chart


def _axes(
    label: str,
    moments: Sequence[datetime],
    told: Sequence[tuple[datetime, str]],
    limits: Range,
    size: tuple[int, int],
) -> tuple[Chart, Floats, Range]:
    """The empty chart, each moment's place on it, and its width in those units.

    `told` is the first and the last value, for a screen reader.
    """
    days = [moment.timestamp() / DAY_S for moment in moments]
    if max(days) - min(days) < 1:
        days = np.argsort(np.argsort(days, kind="stable")).tolist()
    long = max(moments) - min(moments) > timedelta(days=300)
    edges = dict.fromkeys([days.index(min(days)), days.index(max(days))])

    def name(moment: datetime) -> str:
        local = moment.astimezone()
        return f"{local:%b %Y}" if long else f"{local.day} {local:%b}"

    first, last = (f"{words} on {name(moment)}" for moment, words in told)
    span = padded(days, 0.06)
    chart = Chart(
        f"{label}: from {first} to {last}.",
        span,
        limits,
        ("", label),
        size,
        x_ticks=[(days[index], name(moments[index])) for index in edges],
    )
    return chart, np.array(days, float), span
