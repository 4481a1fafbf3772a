"""A person's warnings as news: each with a key by which it is known once somebody has seen it."""

import dataclasses
from typing import Any

from analysis.messages import Words, join
from analysis.messages.family import Send
from analysis.messages.routine import Hold
from analysis.mobility_test import MobilityTest
from device.history.alerts import Alert, Urgency
from device.history.pause import Pause
from device.history.standing import Summary
from device.store.people import Person


@dataclasses.dataclass(frozen=True)
class News:
    """One warning, or a pause. One that `may_recur` has the same key if it goes and comes back."""

    person: Person | None
    key: str
    words: Words
    may_recur: bool
    alert: Alert | None = None
    test: MobilityTest[Any] | None = None

    @property
    def is_about_health(self) -> bool:
        return self.alert is None or self.alert.urgency is not Urgency.QUESTION


def news_of(summary: Summary) -> list[News]:
    found = [_of_an_alert(summary.person, alert, test) for alert, test in summary.news]
    return [*found, _of_a_pause(summary.pause)] if summary.pause else found


def _of_an_alert(person: Person | None, alert: Alert, test: MobilityTest[Any] | None) -> News:
    key = f"{test and test.key} {alert.advice.name} {alert.occasion}"
    words = Send.OF_A_TEST(test=test.title, words=str(alert)) if test else str(alert)
    return News(person, key, words, alert.occasion is None, alert, test)


def _of_a_pause(pause: Pause) -> News:
    causes = [f"{cause.entry.uuid} {cause.key}" for cause in pause.causes]
    words = join(Hold.IS_PAUSED, pause.why)
    return News(pause.person, " ".join(["pause", *causes, *pause.concerns]), words, not causes)
