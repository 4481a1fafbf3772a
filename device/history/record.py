"""A person's record for a period: every result and note, and the change from first to last."""

import dataclasses
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from analysis.messages import figure
from analysis.messages.history import Beyond
from analysis.mobility_test import MobilityTest
from analysis.trend.change import Change, change_between
from device.history.standing import Standing
from device.history.trends import Point, Trend
from device.store import Store
from device.store.entries import Entry
from device.store.events import Event
from device.store.people import Person
from device.system import clock


@dataclasses.dataclass(frozen=True)
class Period:
    """A span of days, with both ends included. Without one, it is open at that end."""

    first: date | None = None
    last: date | None = None

    def holds(self, row: Entry | Event) -> bool:
        day = row.placed_at.date() if isinstance(row, Entry) else row.day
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


@dataclasses.dataclass(frozen=True)
class Outcome:
    """A period's first and last comparable results of one test. It has none without a `trend`."""

    test: MobilityTest[Any]
    trend: Trend | None = None
    baseline: Point | None = None
    latest: Point | None = None

    @property
    def _change(self) -> Change | None:
        if self.baseline is None or self.latest is None or self.baseline is self.latest:
            return None
        first, last = self.baseline.reading, self.latest.reading
        return change_between(self.test, first.score or 0, last.ends, first.ends)

    @property
    def difference(self) -> str | None:
        """Of the scores as they are shown, or of the best estimates of wide ranges."""
        if not (self._change and self.baseline and self.latest):
            return None
        places = self.test.decimals
        first, last = (round(p.reading.score or 0, places) for p in (self.baseline, self.latest))
        return figure(last - first, f"+.{places}f") if last != first else "0"

    @property
    def beyond(self) -> str | None:
        """Whether the difference is beyond the detectable change."""
        if (change := self._change) is None:
            return None
        answer = Beyond.UNSURE if change.unsure else Beyond[change.verdict.upper()]
        # Many tests, or another measure, can show what two scores cannot.
        direction = self.trend.direction if self.trend else None
        trend = {"better": Beyond.TREND_IS_BETTER, "worse": Beyond.TREND_IS_WORSE}.get(
            str(direction)
        )
        told = answer(detectable=round(float(change.detectable), max(self.test.decimals, 1)))
        return trend(answer=told) if trend and direction != change.verdict else told


def find_end(store: Store, person: Person, period: Period) -> datetime | None:
    """Midnight as their nearest test had it. None while the period lasts: it is as of today."""
    if period.last is None or period.last >= clock.now().date():
        return None
    midnight = datetime.combine(period.last + timedelta(days=1), time())
    entries = store.results.of(person.id)
    nearest = min(entries, key=lambda e: abs(e.placed_s - midnight.timestamp()), default=None)
    return midnight.replace(tzinfo=nearest.taken_at.tzinfo) if nearest else midnight.astimezone()


def find_record(store: Store, person: Person, period: Period) -> Record:
    everything = newest_first(store.results.of(person.id), store.events.of(person.id))
    rows = list(filter(period.holds, everything))
    warnings = {row.id: store.results.warnings(row) for row in rows if isinstance(row, Entry)}
    return Record(rows, warnings, len(everything) - len(rows))


def find_outcomes(standings: Sequence[Standing], period: Period) -> Iterator[Outcome]:
    """A result that is held out is no baseline. It is the latest only if it is a setback."""
    for standing in standings:
        outcomes = []
        for trend in filter(None, [*standing.trends, standing.clinic]):
            shown = trend.latest if trend.setback else None
            points = [
                point
                for point in trend.points
                if period.holds(point.entry) and not point.apart
                if point.entry is shown or not point.held
            ]
            if points:
                outcomes.append(Outcome(standing.test, trend, points[0], points[-1]))
        yield from outcomes or [Outcome(standing.test)]


def newest_first(entries: Sequence[Entry], events: Sequence[Event]) -> list[Entry | Event]:
    """`entries` are newest first already, and `events` oldest first."""
    rows: list[Entry | Event] = [*reversed(events), *entries]
    return sorted(rows, key=lambda row: -placed_s(row))


def placed_s(row: Entry | Event) -> float:
    return row.placed_s if isinstance(row, Entry) else clock.on_day(row.day).timestamp()
