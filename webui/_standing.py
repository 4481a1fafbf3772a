"""How a person stands on each test, for the pages that sum it up."""

import dataclasses
import math
from datetime import datetime
from typing import Any

from analysis.catalogue import TESTS
from analysis.mobility_test import MobilityTest
from device import clock
from device.store import Store
from device.store.people import Person, button_test
from device.store.results import Entry
from webui._alerts import Alert, alerts
from webui.trends import SCORES_SHOWN, Trend, find_trends


@dataclasses.dataclass(frozen=True)
class Standing:
    """`newest` is the last test whatever came of it, unless it was left out."""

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
