"""A test called off in its practice, or a check-up between two parts. It leaves no result,
unless somebody was unwell.
"""

import dataclasses
from datetime import datetime, timedelta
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
    own_settings: dict[str, str] = dataclasses.field(default_factory=dict)
    check_up: str | None = None  # In which they had begun this part, and so were unable to do it.

    @property
    def kind(self) -> MobilityTest[Any]:
        return TESTS[self.test]


def ask_why(store: Store, called_off: CalledOff) -> None:
    """One question is kept for each person."""
    _remember(store, called_off.person_id, called_off)


def find_called_off(store: Store) -> CalledOff | None:
    """The latest that has no answer, or else the latest."""
    shown = [
        one
        for one in _recent(store)
        if store.shows(one.person_id) and (one.person_id is None or store.people.get(one.person_id))
    ]
    return max(shown, key=lambda one: not one.is_dismissed, default=None)


def explain(store: Store, why: str) -> int | None:
    """Gives the result that records it."""
    with store.database.transaction():
        if (found := find_called_off(store)) is None:
            return None
        if why == "interrupted":
            ask_why(store, dataclasses.replace(found, is_dismissed=True))
            return None
        _remember(store, found.person_id, None)
        person = store.people.get(found.person_id)
        mark = {"target_thighs": person.mark_thighs} if person else {}
        settings = settings_of(found.kind, mark | found.own_settings)
        result_id = store.results.add(
            Scored(found.kind.unscorable(Reason.STOPPED(), "camera", settings), settings),
            found.person_id,
            taken_at=found.began,
            date_doubtful=found.date_doubtful,
            stopped_for=why,
        )
        if found.check_up:
            store.check_ups.join(result_id, found.check_up)
        return result_id


def _recent(store: Store) -> list[CalledOff]:
    """The latest to be asked or answered comes first."""
    stored = store.database.recall("stops", lambda rows: [from_json(x, CalledOff) for x in rows])
    now = clock.now()
    return [one for one in stored or () if one.test in TESTS and now - one.began < _ASKED_FOR]


def _remember(store: Store, person_id: int | None, own: CalledOff | None) -> None:
    kept = [*filter(None, [own]), *(x for x in _recent(store) if x.person_id != person_id)]
    rows = [dataclasses.asdict(one) | {"began": one.began.isoformat()} for one in kept]
    store.database.remember("stops", rows)
