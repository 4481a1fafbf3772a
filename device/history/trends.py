"""One person's history of one test: which results are comparable, and which way they go."""

import dataclasses
import math
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

from analysis.mobility_test import MobilityTest
from analysis.trend import Assessment, Change
from device.history.comparison import find_change, find_direction, newest_method, reading_by
from device.store import Store
from device.store.entries import Entry, Reading
from device.store.events import Event
from device.store.people import Person, participant
from device.system import clock

LONG_GAP = timedelta(days=30)  # Between two tests.
SCORES_SHOWN = 200
MEASURES_SHOWN = 40


@dataclasses.dataclass(frozen=True)
class Point:
    taken_at: datetime
    reading: Reading
    apart: bool = False  # It is by another method than the rest, so the line leaves it out.


@dataclasses.dataclass(frozen=True)
class Trend:
    """The results that are comparable with the latest one, oldest first.

    `entries` may be of several scoring methods. `events` and `at_clinic` are only drawn with them.
    """

    test: MobilityTest[Any]
    latest: Entry
    band: tuple[float, float] | None
    change: Change | None
    entries: Sequence[Entry]
    events: Sequence[Event] = ()
    at_clinic: Sequence[Entry] = ()

    @cached_property
    def assessment(self) -> Assessment:
        return find_direction(self.entries, LONG_GAP)

    @property
    def key(self) -> dict[str, Any]:
        """What the words under the chart have to explain."""
        older = [entry for entry in self.entries if entry.method < self.test.method]
        return {
            "wide": any(point.reading.is_wide(self.test) for point in self.points),
            "apart": any(point.apart for point in self.points),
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
    def points(self) -> list[Point]:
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
    newest, *others = (trend_up_to(store, person, end) for end in ends)
    since_s = newest.entries[0].placed_s - LONG_GAP.total_seconds()
    events = [
        event
        for event in store.events.of(person.id)
        if since_s < clock.on_day(event.day).timestamp() < before_s
    ]
    at_clinic = [
        entry
        for entry in store.results.clinic_scores(person.id, test.key)
        if since_s < entry.placed_s < before_s
    ]
    return [dataclasses.replace(newest, events=events, at_clinic=at_clinic), *others]


def trend_up_to(store: Store, person: Person, latest: Entry) -> Trend:
    test = latest.kind
    entries = [*store.results.leading_up_to(latest, SCORES_SHOWN - 1), latest]
    who = participant(person, latest.taken_at)
    band = test.peer_band(who) if latest.is_standard else None
    return Trend(test, latest, band, find_change(latest, entries[:-1]), entries)


def measure_series(store: Store, latest: Entry, key: str) -> list[tuple[datetime, float]]:
    """One of a test's `measures`, over the recent results that are like `latest`."""
    recent = store.results.of(latest.person_id, latest.test, MEASURES_SHOWN)
    alike = [entry for entry in reversed(recent) if entry.in_trend and entry.is_like(latest)]
    readings = [(entry.taken_at, reading_by(entry, newest_method(latest))) for entry in alike]
    return [(at, x) for at, one in readings if one and (x := one.measures.get(key)) is not None]
