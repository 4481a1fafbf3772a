"""One person's history of one test: its charts, and what is worth pointing out."""

import dataclasses
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cached_property
from itertools import takewhile
from typing import Any

from analysis.catalogue import BUTTON_TEST
from analysis.charts import Chart
from analysis.mobility_test import MobilityTest
from analysis.step_test.settings import STANDARD_MARK_THIGHS
from analysis.trend import Change, sustained_decline
from device import clock
from device.store import Store
from device.store._readings import Reading
from device.store.people import Person, participant
from device.store.results import Entry
from webui._comparison import find_change, find_decline, newest_method, reading_by
from webui._dated_charts import Point, measure_chart, score_chart

SCORES_SHOWN = 200
MEASURES_SHOWN = 40
STOPPED_EARLY = 2
LONG_GAP = timedelta(days=30)
MARKED_UP_TO = 40  # With more points than this, dots would hide the line.

Series = list[tuple[datetime, float]]


@dataclasses.dataclass(frozen=True)
class Trend:
    """The results that are comparable with the latest one, oldest first.

    `scores` are by the newest method that could score the latest result. `entries` also holds the
    results that this method has not scored.
    """

    test: MobilityTest[Any]
    latest: Entry
    scores: Series
    band: tuple[float, float] | None
    change: Change | None
    entries: Sequence[Entry] = ()

    def score_chart(self, size: tuple[int, int] = (340, 260)) -> Chart:
        points = self._points or [
            Point(moment, Reading(self.latest.method, score)) for moment, score in self.scores
        ]
        return score_chart(self.test, points, self.band, size, len(points) <= MARKED_UP_TO)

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
            "waiting": any(entry.review is None for entry in older),
        }

    @property
    def _method(self) -> int:
        return newest_method(self.latest)

    @cached_property
    def _points(self) -> list[Point]:
        readings = [reading_by(entry, self._method) for entry in self.entries]
        return [
            Point(entry.taken_at, reading or entry.reading, apart=reading is None)
            for entry, reading in zip(self.entries, readings, strict=True)
        ]


def find_trends(store: Store, person: Person | None, test: MobilityTest[Any]) -> list[Trend]:
    """One for each mark and sensor in recent use, the newest first.

    Guests have none, since they may be different people.
    """
    latest = (
        store.results.latest_in_trend(person.id, test.key, person.mark_thighs) if person else None
    )
    if person is None or latest is None:
        return []
    ends = [latest]
    for entry in store.results.of(person.id, test.key, MEASURES_SHOWN):
        if entry.in_trend and entry.original_id is None and not any(map(entry.is_like, ends)):
            ends.append(entry)
    return [_trend_up_to(store, person, end) for end in ends]


def _trend_up_to(store: Store, person: Person, latest: Entry) -> Trend:
    test = latest.kind
    entries = [*store.results.leading_up_to(latest, SCORES_SHOWN - 1), latest]
    scores = [(at, one.score) for at, one in _readings(entries, latest) if one.score is not None]
    standard = latest.mark_thighs is None or latest.mark_thighs >= STANDARD_MARK_THIGHS
    band = test.peer_band(participant(person, latest.taken_at)) if standard else None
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
    """What a caregiver should not miss. Not finishing the test can say more than any score."""
    alerts: list[str] = []
    for trend in trends:
        level = (
            find_decline(trend.entries, LONG_GAP)
            if trend.entries
            else sustained_decline(test, [score for _, score in trend.scores])
        )
        # One test with another mark or sensor must not hide a decline, but an old one has passed.
        recent = trends[0].latest.taken_at - trend.latest.taken_at < LONG_GAP
        if level is not None and recent and not alerts:
            alerts.append(
                "Three results in a row are clearly worse than earlier ones (about "
                f"{test.format(level)} {test.unit}). It would be wise to talk this over with a "
                "doctor."
            )
    entries = store.results.of(person.id, test.key, MEASURES_SHOWN) if person else []
    since_full = takewhile(lambda entry: not entry.in_trend, entries)
    stopped = sum(e.status == "partial" and not (e.excluded or e.original_id) for e in since_full)
    if stopped >= STOPPED_EARLY:
        alerts.append(
            f"The last {stopped} tests were stopped early. If finishing has become harder, it is "
            "worth telling a doctor."
        )
    if trends and test is BUTTON_TEST and not trends[0].latest.date_doubtful:
        gap = clock.now() - trends[0].latest.taken_at
        if gap > LONG_GAP and not clock.is_doubtful(clock.now()):
            alerts.append(
                f"There has been no full test for {gap.days // 7} weeks. If that is because it has "
                "become harder, it is worth telling a doctor."
            )
    return alerts
