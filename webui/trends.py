"""One person's history of one test: its charts, and what is worth pointing out."""

import dataclasses
import math
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from analysis.charts import Chart
from analysis.mobility_test import MobilityTest
from analysis.trend import Assessment, Change, assess
from device import clock
from device.store import Store
from device.store._readings import Reading
from device.store.events import Event
from device.store.people import Person, button_test, participant
from device.store.results import Entry
from webui import _alerts
from webui._comparison import DAY_S, find_change, find_direction, newest_method, reading_by
from webui._dated_charts import Point, ScoreChart, measure_chart

SCORES_SHOWN = 200
MEASURES_SHOWN = 40
STOPPED_EARLY = _alerts.STOPPED_EARLY
LONG_GAP = _alerts.LONG_GAP
MARKED_UP_TO = 40  # With more points than this, dots would hide the line.

Series = list[tuple[datetime, float]]


@dataclasses.dataclass(frozen=True)
class Trend:
    """The results that are comparable with the latest one, oldest first.

    `scores` are by the newest method that could score the latest result. `entries` also holds the
    results that this method has not scored. `events` and `at_clinic` are only drawn with them.
    """

    test: MobilityTest[Any]
    latest: Entry
    scores: Series
    band: tuple[float, float] | None
    change: Change | None
    entries: Sequence[Entry] = ()
    events: Sequence[Event] = ()
    at_clinic: Sequence[Entry] = ()

    @cached_property
    def assessment(self) -> Assessment:
        if self.entries:
            return find_direction(self.entries, LONG_GAP)
        days = [moment.timestamp() / DAY_S for moment, _ in self.scores]
        return assess(self.test, days, [score for _, score in self.scores])

    def score_chart(self, size: tuple[int, int] = (340, 260)) -> Chart:
        points = self._points or [
            Point(moment, Reading(self.latest.method, score)) for moment, score in self.scores
        ]
        chart = ScoreChart(self.test, points, self.band, size, self.events, self.at_clinic)
        chart.draw_direction(self.assessment)
        chart.draw_scores(dotted=len(points) <= MARKED_UP_TO)
        return chart.chart

    @property
    def key(self) -> dict[str, Any]:
        """What the words under the chart have to explain."""
        older = [entry for entry in self.entries if entry.method < self.test.method]
        return {
            "wide": any(point.reading.is_wide(self.test) for point in self._points),
            "apart": any(point.apart for point in self._points),
            "older_until": older[-1].taken_at if older else None,
            "scored_again": any(
                entry.method < self._method and reading_by(entry, self._method) for entry in older
            ),
            "new_mark": any(entry.review_mark_thighs for entry in older),
            "waiting": any(entry.review is None for entry in older),
        }

    @property
    def _method(self) -> int:
        return newest_method(self.latest)

    @cached_property
    def _points(self) -> list[Point]:
        readings = [reading_by(entry, self._method) for entry in self.entries]
        return [
            Point(
                datetime.fromtimestamp(entry.placed_s, UTC),
                reading or entry.reading,
                apart=reading is None,
            )
            for entry, reading in zip(self.entries, readings, strict=True)
        ]


def find_trends(
    store: Store, person: Person | None, test: MobilityTest[Any], *, before_s: float = math.inf
) -> list[Trend]:
    """One for each mark, sensor and variant in recent use, the newest first.

    Guests have none, since they may be different people.
    """
    if person is None:
        return []
    latest = store.results.latest_in_trend(
        person.id, test.key, person.mark_thighs, before_s=before_s
    )
    if latest is None:
        return []
    ends = [latest]
    for entry in store.results.of(person.id, test.key, MEASURES_SHOWN, before_s=before_s):
        if entry.in_trend and entry.original_id is None and not any(map(entry.is_like, ends)):
            ends.append(entry)
    newest, *others = (_trend_up_to(store, person, end) for end in ends)
    since_s = newest.entries[0].placed_s - LONG_GAP.total_seconds()
    events = [
        event
        for event in store.events.of(person.id)
        if since_s < clock.on_day(event.day).timestamp() < before_s
    ]
    at_clinic = [
        entry
        for entry in store.results._at_clinic(person.id, test.key)
        if since_s < entry.placed_s < before_s
    ]
    return [dataclasses.replace(newest, events=events, at_clinic=at_clinic), *others]


def _trend_up_to(store: Store, person: Person, latest: Entry) -> Trend:
    test = latest.kind
    entries = [*store.results.leading_up_to(latest, SCORES_SHOWN - 1), latest]
    scores = [(at, one.score) for at, one in _readings(entries, latest) if one.score is not None]
    who = participant(person, latest.taken_at)
    band = test.peer_band(who) if latest.is_standard else None
    return Trend(test, latest, scores, band, find_change(latest, entries[:-1]), entries)


def _readings(entries: Sequence[Entry], latest: Entry) -> list[tuple[datetime, Reading]]:
    method = newest_method(latest)
    return [(entry.taken_at, one) for entry in entries if (one := reading_by(entry, method))]


def measure_charts(store: Store, trend: Trend) -> list[tuple[str, Chart]]:
    latest, charts = trend.latest, []
    recent = store.results.of(latest.person_id, latest.test, MEASURES_SHOWN)
    alike = [entry for entry in reversed(recent) if entry.in_trend and entry.is_like(latest)]
    readings = _readings(alike, latest)
    for key, title in trend.test.measures:
        series = [
            (at, value) for at, one in readings if (value := one.measures.get(key)) is not None
        ]
        if len(series) > 1:
            name, _, unit = title.partition(", ")
            charts.append((name, measure_chart(unit or "How many", series)))
    return charts


def find_alerts(
    store: Store, person: Person | None, test: MobilityTest[Any], trends: list[Trend]
) -> list[str]:
    """What a caregiver should not miss, each with its advice. Superseded by `find_standings`."""
    if person is None:
        return []
    entries = store.results.of(person.id, test.key, SCORES_SHOWN)
    regular = test is button_test(person)
    return list(map(str, _alerts.alerts(trends, entries, person.mark_thighs, clock.now(), regular)))
