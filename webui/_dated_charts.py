"""Charts of a person's results against the dates of their tests."""

import dataclasses
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.charts import Chart, Range, padded
from analysis.mobility_test import MobilityTest
from device.store._readings import Reading


@dataclasses.dataclass(frozen=True)
class Point:
    taken_at: datetime
    reading: Reading
    apart: bool = False  # It is by another method than the rest, so the line leaves it out.


def score_chart(
    test: MobilityTest[Any],
    points: Sequence[Point],
    band: Range | None,
    size: tuple[int, int],
    dotted: bool,
) -> Chart:
    scores = np.array([point.reading.score for point in points], float)
    ends = np.array([point.reading.ends for point in points])
    wide = np.array([point.reading.is_wide(test) for point in points])
    apart = np.array([point.apart for point in points])
    joined = np.flatnonzero(~apart)
    told = [(points[n].taken_at, str(points[n].reading.words(test))) for n in joined[[0, -1]]]
    limits = padded([*scores, *ends[wide].ravel(), *(band or ())], 0.25)
    moments = [point.taken_at for point in points]
    chart, days, span = _axes(test.unit.capitalize(), moments, told, limits, size)
    if band:
        chart.band(span, band)
    chart.line(days[joined], scores[joined])
    for chosen, style in ((wide & ~apart, ""), (wide & apart, "second")):
        if chosen.any():
            low, high = ends[chosen].T
            chart.whiskers(
                days[chosen], low, high, style if dotted else f"{style} thin", 10 * dotted
            )
    if apart.any():
        chart.marks(days[apart], scores[apart], "ring", "second" if dotted else "second thin")
    if dotted or apart.any():  # A line of few points among many rings could not be seen.
        shown = joined if dotted else joined[-1:]
        chart.marks(days[shown], scores[shown])
    return chart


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
    days = [moment.timestamp() / 86400 for moment in moments]
    if days != sorted(days) or days[-1] - days[0] < 1:
        days = list(range(len(moments)))  # The clock was wrong at some point; the order is not.
    long = abs(moments[-1] - moments[0]) > timedelta(days=300)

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
        x_ticks=[(days[index], name(moments[index])) for index in sorted({0, len(days) - 1})],
    )
    return chart, np.array(days, float), span
