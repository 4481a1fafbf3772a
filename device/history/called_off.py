"""A test that was called off in its practice. It leaves no result, unless somebody was unwell."""

import dataclasses
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from analysis.catalogue import TESTS, settings_of
from analysis.messages.reasons import Reason
from analysis.mobility_test import MobilityTest
from analysis.result import from_json
from device.store import Store
from device.store.entries import Scored
from device.system import clock

_ASKED_FOR = timedelta(days=3)


@dataclasses.dataclass(frozen=True)
class CalledOff:
    test: str
    person_id: int | None
    began: datetime
    date_doubtful: bool
    is_dismissed: bool = False  # With "nothing was wrong", which can still be taken back.

    @property
    def kind(self) -> MobilityTest[Any]:
        return TESTS[self.test]


def ask_why(store: Store, called_off: CalledOff) -> None:
    stored = dataclasses.asdict(called_off) | {"began": called_off.began.isoformat()}
    store.database.remember("called_off", stored)


def find_called_off(store: Store) -> CalledOff | None:
    found = store.database.recall("called_off", partial(from_json, kind=CalledOff))
    if found is None or found.test not in TESTS:
        return None
    is_known = found.person_id is None or store.people.get(found.person_id)
    return found if is_known and clock.now() - found.began < _ASKED_FOR else None


def explain(store: Store, why: str) -> int | None:
    """Gives the result that records it."""
    with store.database.transaction():
        if (found := find_called_off(store)) is None:
            return None
        if why == "interrupted":
            ask_why(store, dataclasses.replace(found, is_dismissed=True))
            return None
        store.database.remember("called_off", None)
        person = store.people.get(found.person_id)
        settings = settings_of(found.kind, {"target_thighs": person.mark_thighs} if person else {})
        return store.results.add(
            Scored(found.kind.unscorable(Reason.STOPPED(), "camera", settings), settings),
            found.person_id,
            taken_at=found.began,
            date_doubtful=found.date_doubtful,
            stopped_for=why,
        )
