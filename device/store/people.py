"""The people who use the device, and whose test the button starts."""

import dataclasses
import json
from datetime import date, datetime
from typing import Any

from analysis.catalogue import BUTTON_TEST, TESTS
from analysis.mobility_test import MobilityTest
from analysis.result import GUEST, Participant, Sex, from_json
from analysis.step_test.settings import STANDARD_MARK_THIGHS
from device.store.conditions import Conditions
from device.store.database import Database

_LISTS = ("safety_concerns", "goals")


@dataclasses.dataclass(frozen=True)
class Goal:
    """A score to reach in one test."""

    test: str
    target: float
    by: date
    set_at: datetime


@dataclasses.dataclass(frozen=True)
class Person:
    name: str
    birth_year: int | None = None
    sex: Sex | None = None
    mark_thighs: float = STANDARD_MARK_THIGHS
    safety_concerns: tuple[str, ...] = ()
    id: int | None = None
    height_m: float | None = None
    button_key: str = BUTTON_TEST.key
    wants_norms: bool = True
    goals: tuple[Goal, ...] = ()

    def goal_for(self, test: str) -> Goal | None:
        return next((goal for goal in self.goals if goal.test == test), None)


def button_test(person: Person | None) -> MobilityTest[Any]:
    """The test that the button starts for them."""
    return TESTS.get(person.button_key, BUTTON_TEST) if person else BUTTON_TEST


def participant(
    person: Person | None, on: datetime, under: Conditions | None = None
) -> Participant:
    """The age is the one reached in that year, so it can be a year high."""
    if person is None:
        return GUEST
    if not person.wants_norms or (under and not under.are_standard):
        return Participant(height_m=person.height_m, is_compared=False)
    age = on.year - person.birth_year if person.birth_year else None
    return Participant(age, person.sex, person.height_m)


class People:
    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[Person]:
        rows = self._database.query("SELECT * FROM people ORDER BY id")
        return [
            from_json(row | {name: json.loads(row[name]) for name in _LISTS}, Person)
            for row in rows
        ]

    def get(self, person_id: int | None) -> Person | None:
        return next((person for person in self.all() if person.id == person_id), None)

    def save(self, person: Person) -> Person:
        """Add a person, or change the one with this id."""
        row = dataclasses.asdict(person)
        row["goals"] = json.dumps(row["goals"], default=str)
        with self._database.transaction() as db:
            if person.id is None:
                added = db.table("people").insert(row)
                return dataclasses.replace(person, id=added.last_rowid)
            db.table("people").update(person.id, row)
        return person

    def delete(self, person_id: int) -> None:
        with self._database.transaction() as db:
            db.execute("DELETE FROM people WHERE id = ?", [person_id])

    def current(self) -> Person | None:
        """Whose test the button starts. None is a guest."""
        return self.get(self._database.recall("person"))

    def choose(self, person_id: int | None) -> None:
        self._database.remember("person", person_id)
