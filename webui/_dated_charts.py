"""Charts of a person's results against the dates of their tests."""

import dataclasses
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.charts import Chart, Range, padded
from analysis.mobility_test import MobilityTest
from analysis.trend import Assessment
from device import clock
from device.store._readings import Reading
from device.store.events import Event
from device.store.results import Entry
from webui._comparison import DAY_S


@dataclasses.dataclass(frozen=True)
class Point:
    taken_at: datetime
    reading: Reading
    apart: bool = False  # It is by another method than the rest, so the line leaves it out.


class ScoreChart:
    """It is at least two detectable changes high, so that a step or two looks like little."""

    def __init__(
        self,
        test: MobilityTest[Any],
        points: Sequence[Point],
        band: Range | None,
        size: tuple[int, int],
        events: Sequence[Event],
        at_clinic: Sequence[Entry],
    ) -> None:
        self._scores = np.array([point.reading.score for point in points], float)
        self._ends = np.array([point.reading.ends for point in points])
        self._wide = np.array([point.reading.is_wide(test) for point in points])
        self._apart = np.array([point.apart for point in points])
        joined = [point for point in points if not point.apart]
        told = [(one.taken_at, str(one.reading.words(test))) for one in (joined[0], joined[-1])]
        clinic_scores = [entry.reading.ends[0] for entry in at_clinic]
        shown = [*self._scores, *self._ends[self._wide].ravel(), *(band or ()), *clinic_scores]
        limits = _tall_enough(padded(shown, 0.25), 2 * test.detectable_change(self._scores[-1]))
        moments = [point.taken_at for point in points]
        moments += [entry.taken_at for entry in at_clinic]
        moments += [clock.on_day(event.day) for event in events]
        self.chart, days, span = _axes(test.unit.capitalize(), moments, told, limits, size)
        self._days, clinic_days, event_days = np.split(
            days, np.cumsum([len(points), len(at_clinic)])
        )
        if band:
            self.chart.band(span, band)
        self.chart.flags(event_days, [event.letter for event in events])
        self._at_clinic = clinic_days, clinic_scores

    def draw_scores(self, dotted: bool) -> None:
        chart, days, scores, wide, apart = (
            self.chart,
            self._days,
            self._scores,
            self._wide,
            self._apart,
        )
        joined = np.flatnonzero(~apart)
        chart.line(days[joined], scores[joined])
        for chosen, style in ((wide & ~apart, ""), (wide & apart, "second")):
            if chosen.any():
                low, high = self._ends[chosen].T
                chart.whiskers(
                    days[chosen], low, high, style if dotted else f"{style} thin", 10 * dotted
                )
        if apart.any():
            chart.marks(days[apart], scores[apart], "ring", "second" if dotted else "second thin")
        if dotted or apart.any():  # A line of few points among many rings could not be seen.
            shown = joined if dotted else joined[-1:]
            chart.marks(days[shown], scores[shown])
        chart.marks(*self._at_clinic, "square", "clinic")

    def draw_direction(self, found: Assessment) -> None:
        days = self._days
        if found.from_day is None or found.until_day is None or days[-1] < found.from_day:
            return  # There is no change, or the tests are all of one day and drawn in their order.
        reached = days[-1] if found.gradual else min(days[days > found.until_day], default=days[-1])
        levels = np.array([found.earlier, found.earlier, found.now, found.now], float)
        self.chart.line([found.from_day, found.until_day, reached, days[-1]], levels, "course")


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
