"""Everything that is known of a person in a period: every test, whatever came of it, and note."""

import dataclasses
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

from device import clock
from device.store import Store
from device.store.events import Event
from device.store.people import Person
from device.store.results import Entry
from webui.forms import Form


@dataclasses.dataclass(frozen=True)
class Period:
    """Both days belong to it. Without one, it is open at that end."""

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
    """`rows` are newest first. `outside` counts those that the period leaves out."""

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


def read_period(form: Form) -> Period:
    first, last = form.day("from"), form.day("to")
    if first and last and last < first:
        form.errors["to"] = "The last day is before the first."
    return Period() if form.errors else Period(first, last)


def find_record(store: Store, person: Person, period: Period) -> Record:
    everything = newest_first(store.results.of(person.id), store.events.of(person.id))
    rows = list(filter(period.holds, everything))
    warnings = {row.id: store.results._warnings(row) for row in rows if isinstance(row, Entry)}
    return Record(rows, warnings, len(everything) - len(rows))


def newest_first(entries: Sequence[Entry], events: Sequence[Event]) -> list[Entry | Event]:
    """`entries` are newest first already, and `events` oldest first."""
    rows: list[Entry | Event] = [*reversed(events), *entries]
    return sorted(rows, key=lambda row: -placed_s(row))


def placed_s(row: Entry | Event) -> float:
    return row.placed_s if isinstance(row, Entry) else clock.on_day(row.day).timestamp()
