"""A person's latest results, trends and warnings: for each test, and all together."""

import dataclasses
import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from analysis.catalogue import BALANCE, CHECK_UP, OFFERED
from analysis.messages.history import Advice
from analysis.mobility_test import MobilityTest
from device.history import alerts
from device.history.alerts import Alert, Urgency
from device.history.pause import Pause, find_pause
from device.history.plans import Progress, follow_plan, tally_words
from device.history.trends import RESULTS_READ, Trend, find_trends
from device.store import Store
from device.store.entries import Entry
from device.store.people import Person
from device.system import clock


@dataclasses.dataclass(frozen=True)
class Standing:
    """A person's state on one test. `newest` is their last try of any outcome, unless left out."""

    test: MobilityTest[Any]
    newest: Entry
    trends: list[Trend]
    clinic: Trend | None
    alerts: list[Alert]  # The most urgent first.

    @property
    def news(self) -> list[Alert]:
        return [alert for alert in self.alerts if not alert.is_old]

    @property
    def trend(self) -> Trend | None:
        """The one that speaks for the test: the newest at home, or else a clinic's."""
        return next(iter(self.trends), self.clinic)

    @property
    def leading(self) -> list[Entry]:
        """The newest test, and then the newest full one at home if that is another."""
        if not self.trends:
            return [self.newest]
        full = self.trends[0].latest
        same = self.newest.id in (full.id, full.original_id)
        return [full] if same or self.newest.excluded else [self.newest, full]


@dataclasses.dataclass(frozen=True)
class Summary:
    """A person's state on every test that they have taken. Without a person, it is the guests'."""

    person: Person | None
    standings: list[Standing]
    falls: Alert | None
    pause: Pause | None
    plan: list[Progress]
    missed: dict[str, Alert]  # By the test's key. It may have no result, and so no standing.

    @property
    def news(self) -> list[tuple[Alert, MobilityTest[Any] | None]]:
        """Each warning with its test: falls, and then the rest from the most urgent."""
        found = [(alert, one.test) for one in self.standings for alert in one.news]
        found += [(alert, OFFERED[key]) for key, alert in self.missed.items()]
        falls = [(self.falls, None)] if self.falls and not self.falls.is_old else []
        return [*falls, *sorted(found, key=lambda pair: pair[0].urgency)]

    @property
    def urgency(self) -> Urgency | None:
        paused = [Urgency.THIS_WEEK] if self.pause else []
        return min([*paused, *(alert.urgency for alert, _ in self.news)], default=None)

    @property
    def tally(self) -> str | None:
        return tally_words(self.plan)


def summarise(store: Store, person: Person | None, before: datetime | None = None) -> Summary:
    """With `before`, as things stood then. The pause and the plan of that time are not kept."""
    person_id, today = person.id if person else None, before or clock.now()
    horizon_s, standings = store.results.horizon().timestamp(), []
    before_s = before.timestamp() if before else math.inf
    known: dict[str, list[Entry]] = {}
    for test in OFFERED.values():
        every = store.results.of(person_id, test.key, RESULTS_READ, before_s=before_s)
        if not (tests := [entry for entry in every if entry.original_id is None]):
            continue
        entries = [entry for entry in every if entry.placed_s < horizon_s]
        known[test.key] = entries
        found, trends, clinic = list(alerts.trouble(every, today)), list[Trend](), None
        if test is CHECK_UP:  # The stances have no history of their own.
            stances = store.results.of(person_id, BALANCE.key, RESULTS_READ, before_s=before_s)
            found += alerts.trouble(stances, today)
        if person and entries:  # Guests have no trend, since they may be different people.
            trends, clinic = find_trends(store, person, entries, min(before_s, horizon_s))
            mark = None if before else person.mark_thighs
            found += alerts.of_scores(trends, entries, mark, today)
            found += alerts.of_a_clinic(clinic, trends, today) if clinic else []
        if person:
            found += alerts.misdated(every[: len(every) - len(entries)])
        newest = next((e for e in tests if e.placed_s < horizon_s and not e.excluded), tests[0])
        found.sort(key=lambda alert: alert.urgency)
        standings.append(Standing(test, newest, trends, clinic, found))
    events = [e for e in store.events.of(person_id) if not before or e.day < before.date()]
    pause = None if before else find_pause(store, person)
    plan = follow_plan(store, person, known) if person and not before else []
    is_expected = not (pause or (person and person.archived) or clock.is_doubtful(clock.now()))
    missed = {one.test.key: alerts.missed(one) for one in plan if is_expected and one.is_missed}
    return Summary(person, standings, alerts.falls(events, today), pause, plan, missed)


def summarise_all(store: Store) -> list[Summary]:
    """Everybody who is not archived, and then the guests."""
    return [summarise(store, person) for person in [*store.people.active(), None]]


def most_urgent_first(summaries: Sequence[Summary]) -> list[Summary]:
    """Only those who need attention."""
    warned = [one for one in summaries if one.urgency]
    return sorted(warned, key=lambda one: (not _are_repeated(one.falls), one.urgency))


def repeated_falls(store: Store) -> list[tuple[Person, Alert]]:
    """From the dated notes alone, so that it is cheap enough for every page."""
    events, now = store.events.all(), clock.now()
    found = [
        (person, alerts.falls([one for one in events if one.person_id == person.id], now))
        for person in store.people.active()
    ]
    return [(who, x) for who, x in found if x and _are_repeated(x)]


def _are_repeated(falls: Alert | None) -> bool:
    return falls is not None and falls.advice is Advice.FALLS and not falls.is_old
