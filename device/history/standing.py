"""A person's latest results, trends and warnings for each test, and their record for a period."""

import dataclasses
import math
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from analysis.catalogue import TESTS
from analysis.mobility_test import MobilityTest
from device.history.alerts import Alert, alerts
from device.history.trends import SCORES_SHOWN, Trend, find_trends
from device.store import Store
from device.store.entries import Entry
from device.store.events import Event
from device.store.people import Person, button_test
from device.system import clock


@dataclasses.dataclass(frozen=True)
class Standing:
    """A person's state on one test. `newest` is their last try of any outcome, unless left out."""

    test: MobilityTest[Any]
    newest: Entry
    trends: list[Trend]
    alerts: list[Alert]

    @property
    def news(self) -> list[Alert]:
        return [alert for alert in self.alerts if not alert.is_old]

    @property
    def trend(self) -> Trend | None:
        return next(iter(self.trends), None)

    @property
    def leading(self) -> list[Entry]:
        """The newest test, and then the newest full one at home if that is another."""
        if self.trend is None:
            return [self.newest]
        full = self.trend.latest
        same = self.newest.id in (full.id, full.original_id)
        return [full] if same or self.newest.excluded else [self.newest, full]


def find_standings(
    store: Store, person: Person | None, before: datetime | None = None
) -> list[Standing]:
    """For each test that they have taken. With `before`, as things stood then."""
    today = min(before or clock.now(), clock.now())
    before_s, standings = before.timestamp() if before else math.inf, []
    for test in TESTS.values():
        entries = store.results.of(
            person.id if person else None, test.key, SCORES_SHOWN, before_s=before_s
        )
        if tests := [entry for entry in entries if entry.original_id is None]:
            trends = find_trends(store, person, test, before_s=before_s)
            mark = person.mark_thighs if person and today != before else None
            regular = test is button_test(person)
            found = alerts(trends, entries, mark, today, regular) if person else []
            newest = next((entry for entry in tests if not entry.excluded), tests[0])
            standings.append(Standing(test, newest, trends, found))
    return standings


@dataclasses.dataclass(frozen=True)
class Period:
    """A span of days, with both ends included. Without one, it is open at that end."""

    first: date | None = None
    last: date | None = None

    @property
    def end(self) -> datetime | None:
        if self.last is None:
            return None
        return datetime.combine(self.last + timedelta(days=1), time()).astimezone()

    def holds(self, row: Entry | Event) -> bool:
        day = datetime.fromtimestamp(placed_s(row)).date()
        return (self.first or day) <= day <= (self.last or day)


@dataclasses.dataclass(frozen=True)
class Record:
    """A period's results and notes, newest first. `outside` counts those that it leaves out."""

    rows: list[Entry | Event]
    warnings: dict[int, list[str]]  # By the result's id.
    outside: int

    @property
    def events(self) -> list[Event]:
        return [row for row in self.rows if isinstance(row, Event)]

    def tests(self, key: str) -> list[Entry]:
        """A rescoring is no second test."""
        entries = (row for row in self.rows if isinstance(row, Entry))
        return [entry for entry in entries if entry.test == key and entry.original_id is None]


def find_record(store: Store, person: Person, period: Period) -> Record:
    everything = newest_first(store.results.of(person.id), store.events.of(person.id))
    rows = list(filter(period.holds, everything))
    warnings = {row.id: store.results.warnings(row) for row in rows if isinstance(row, Entry)}
    return Record(rows, warnings, len(everything) - len(rows))


def newest_first(entries: Sequence[Entry], events: Sequence[Event]) -> list[Entry | Event]:
    """`entries` are newest first already, and `events` oldest first."""
    rows: list[Entry | Event] = [*reversed(events), *entries]
    return sorted(rows, key=lambda row: -placed_s(row))


def placed_s(row: Entry | Event) -> float:
    return row.placed_s if isinstance(row, Entry) else clock.on_day(row.day).timestamp()
