"""Charts of a person's results against the dates of their tests.

Each figure that the words give, of a change, a usual score or a goal, is written on the chart.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import partial

import numpy as np

from analysis.arrays import Floats
from analysis.charts import Chart, Range, padded
from analysis.messages import figure, phrase
from analysis.messages.history import Part
from analysis.trend import Assessment
from device.history.comparison import DAY_S, moment_of
from device.history.trends import Point, Trend
from device.history.words import moved_measures
from device.system import clock

NEW_CONDITIONS = phrase("C", context="a chart's letter for a change of conditions")
MARKED_UP_TO = 40  # With more points than this, dots would hide the line.
_GOAL_AHEAD = timedelta(days=120)  # A later date would squeeze the tests together.


class _DateAxis:
    """Where each of these moments lies. Those of a single day are spread out in their order."""

    def __init__(self, moments: Sequence[datetime]) -> None:
        self._moments = sorted(set(moments))
        self.is_dated = self._moments[-1] - self._moments[0] >= timedelta(days=1)
        self._is_long = self._moments[-1] - self._moments[0] > timedelta(days=300)
        self.first, self._count = self._moments[0], len(moments)

    def places(self, moments: Sequence[datetime]) -> Floats:
        days = np.array([moment.timestamp() / DAY_S for moment in moments], float)
        if self.is_dated:
            return days
        return np.linspace(0, 1, len(days)) if len(days) > 1 else np.ones(len(days))

    @property
    def span(self) -> Range:
        return padded(self.places([self._moments[0], self._moments[-1]]), 0.06)

    def name(self, moment: datetime) -> str:
        return (Part.MONTH if self._is_long else Part.SHORT_DAY)(day=moment)

    def name_at(self, place: float) -> str:
        return self.name(moment_of(place, self._moments))

    def chart(
        self, label: str, told: Sequence[tuple[datetime, str]], limits: Range, size: tuple[int, int]
    ) -> Chart:
        """An empty one. `told` is the first and the last value, for a screen reader."""
        (first_at, first), (last_at, last) = told
        edges = [self._moments[0], self._moments[-1]][-self._count :]
        ticks = list(zip(self.places(edges), map(self.name, edges), strict=True))
        description = phrase(
            "{label}: from {first} on {first_day} to {last} on {last_day}.",
            label=label,
            first=first,
            first_day=self.name(first_at),
            last=last,
            last_day=self.name(last_at),
        )
        return Chart(description, self.span, limits, ("", label), size, x_ticks=ticks)


def score_chart(trend: Trend, size: tuple[int, int] = (340, 260)) -> Chart:
    """It is at least two detectable changes high, so that a step or two looks like little."""
    test, points, goal = trend.test, trend.points, trend.goal
    joined = [point for point in points if not point.apart]
    told = [(one.taken_at, str(one.reading.words(test))) for one in (joined[0], joined[-1])]
    scores = [point.reading.score or 0 for point in points]
    wide_ends = [end for one in points if one.reading.is_wide(test) for end in one.reading.ends]
    at_clinic = [(entry.taken_at, entry.reading.ends[0]) for entry in trend.at_clinic]
    shown = [*scores, *wide_ends, *(trend.band or ()), *(score for _, score in at_clinic)]
    shown += [goal.target] if goal else []
    limits = _tall_enough(padded(shown, 0.25), 2 * test.detectable_change(scores[-1]))
    flags = [(clock.on_day(event.day), event.letter) for event in trend.events]
    flags += {(one.after.taken_at, NEW_CONDITIONS) for one in (trend.shift, trend.more_help) if one}
    moments = [point.taken_at for point in points] + [at for at, _ in (*at_clinic, *flags)]
    due = goal and clock.on_day(goal.by)
    due = due if due and min(moments) < due < max(moments) + _GOAL_AHEAD else None
    axis = _DateAxis([*moments, *filter(None, [due])])
    label = test.unit if "/" in test.unit else Part.CAPITAL(words=test.unit)
    chart = axis.chart(label, told, limits, size)
    days = axis.places([point.taken_at for point in points])
    if trend.band:
        chart.band(axis.span, trend.band)
    chart.flags(axis.places([at for at, _ in flags]), [letter for _, letter in flags])
    if goal:
        chart.line(axis.span, [goal.target] * 2, "goal")
        chart.marks(axis.places([due] if due else []), [goal.target] * bool(due), "ring", "goal")
    counted = [n for n, point in enumerate(points) if not point.held]
    _draw_course(chart, axis, days[counted[-1]], trend.assessment)
    _draw_scores(chart, days, trend)
    places = axis.places([at for at, _ in at_clinic])
    chart.marks(places, [score for _, score in at_clinic], "square", "clinic")
    _write_levels(chart, axis, days[counted[-1]], trend.assessment, test.format)
    if unusual := trend.setback or trend.surprise:
        is_above = unusual.value > unusual.usual
        chart.label(days[-1], unusual.value, test.format(unusual.value), is_above)
        usual = max((n for n in counted if scores[n] == unusual.usual), default=counted[-1])
        chart.label(days[usual], unusual.usual, test.format(unusual.usual))
    if goal:
        words = phrase("Goal {target}", target=test.format(goal.target))
        chart.label(sum(axis.span) / 2, goal.target, words, test.higher_is_better)
    return chart


def measure_chart(
    label: str, series: Sequence[tuple[datetime, float]], found: Assessment | None = None
) -> Chart:
    moments, values = zip(*series, strict=True)
    limits = (min(0, 1.3 * min(values)), max(3, 1.3 * max(values)))
    told = [(moment, figure(value, ".3g")) for moment, value in (series[0], series[-1])]
    axis = _DateAxis(moments)
    chart, days = axis.chart(label, told, limits, (340, 190)), axis.places(moments)
    if found:
        _draw_course(chart, axis, days[-1], found)
    chart.line(days, values)
    chart.marks(days[-MARKED_UP_TO:], values[-MARKED_UP_TO:])
    if found:
        _write_levels(chart, axis, days[-1], found, partial(figure, layout=".0f"))
    return chart


def moved_charts(trend: Trend) -> Iterator[tuple[str, Chart]]:
    """Of each measure beside the score that has changed."""
    for measure, found in moved_measures(trend):
        if len(series := trend.series(measure.key)) > 1:
            yield measure.title, measure_chart(measure.unit, series, found)


def _draw_scores(chart: Chart, days: Floats, trend: Trend) -> None:
    def where(is_so: Callable[[Point], bool]) -> np.ndarray:
        return np.array(list(map(is_so, trend.points)))

    scores = np.array([point.reading.score for point in trend.points], float)
    wide = where(lambda point: point.reading.is_wide(trend.test))
    apart, held = where(lambda point: point.apart), where(lambda point: point.held)
    joined, dotted = np.flatnonzero(~apart & ~held), len(days) <= MARKED_UP_TO
    chart.line(days[joined], scores[joined])
    for chosen, style in ((wide & ~apart, ""), (wide & apart, "second")):
        if chosen.any():
            low, high = np.array([point.reading.ends for point in trend.points])[chosen].T
            chart.whiskers(
                days[chosen], low, high, style if dotted else f"{style} thin", 10 * dotted
            )
    if apart.any():
        chart.marks(days[apart], scores[apart], "ring", "second" if dotted else "second thin")
    if held.any():
        chart.marks(days[held], scores[held], "cross", "second")
    if trend.latest.at_clinic:
        chart.marks(days[joined], scores[joined], "square", "clinic")
    elif dotted or apart.any():  # A line of few points among many rings could not be seen.
        shown = joined if dotted else joined[-1:]
        chart.marks(days[shown], scores[shown])


def _draw_course(chart: Chart, axis: _DateAxis, last_day: float, found: Assessment) -> None:
    if found.earlier is not None and axis.is_dated:
        reached = last_day if found.gradual else found.since_day
        levels = np.array([found.earlier, found.earlier, found.now, found.now], float)
        days = np.array([found.from_day, found.until_day, reached, last_day], float)
        chart.line(days, levels, "course")


def _write_levels(
    chart: Chart, axis: _DateAxis, last_day: float, found: Assessment, told: Callable[[float], str]
) -> None:
    day = found.since_day if found.sudden else found.until_day
    if found.earlier is None or found.now is None or found.until_day is None or day is None:
        return
    rose = found.now > found.earlier
    chart.label(found.until_day * axis.is_dated, found.earlier, told(found.earlier), not rose)
    chart.label(last_day, found.now, told(found.now), rose)
    if axis.is_dated and day > axis.places([axis.first])[0]:
        chart.callout(day, phrase("Change: {day}", day=axis.name_at(day)))


def _tall_enough(limits: Range, least: float) -> Range:
    """No score is below zero."""
    height = max(limits[1] - limits[0], least)
    low, high = (sum(limits) - height) / 2, (sum(limits) + height) / 2
    return max(low, 0), max(high, least)
