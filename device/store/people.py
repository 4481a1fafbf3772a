"""The people who use the device, and whose test the button starts."""

import dataclasses
import json
import unicodedata
from datetime import date, datetime
from typing import Any

from analysis.catalogue import BUTTON_TEST, TESTS
from analysis.mobility_test import MobilityTest
from analysis.result import GUEST, Participant, Sex, from_json
from analysis.step_test.settings import STANDARD_MARK_THIGHS
from device.store.conditions import Conditions
from device.store.damage import check_types
from device.store.database import Database, new_uuid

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
    uuid: str = dataclasses.field(default_factory=new_uuid)

    def goal_for(self, test: str) -> Goal | None:
        return next((goal for goal in self.goals if goal.test == test), None)


def name_key(name: str) -> str:
    """The same for names that differ only in case, spacing, or how their letters were typed."""
    letters = unicodedata.normalize("NFKC", name).casefold().replace("’", "'")
    return " ".join("".join(c for c in letters if unicodedata.category(c) != "Cf").split())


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
        return list(map(self._read, self._database.query("SELECT * FROM people ORDER BY id")))

    def get(self, person_id: int | None) -> Person | None:
        return next((person for person in self.all() if person.id == person_id), None)

    def save(self, person: Person) -> Person:
        """Add a person, unless their UUID is known, or change the one with this id."""
        row = dataclasses.asdict(person)
        row["goals"] = json.dumps(row["goals"], default=str)
        with self._database.transaction() as db:
            if person.id is None:
                known = self._database.id_of("people", person.uuid)
                person_id = known or db.table("people").insert(row).last_rowid
                return dataclasses.replace(person, id=person_id)
            db.table("people").update(person.id, row)
        return person

    def current(self) -> Person | None:
        """Whose test the button starts. None is a guest."""
        return self.get(self._database.recall("person"))

    def choose(self, person_id: int | None) -> None:
        self._database.remember("person", person_id)

    def _read(self, row: dict[str, Any]) -> Person:
        """Somebody whose details are damaged keeps their name, and with it their results."""
        with self._database.damage.passed_over("people", row["id"]):
            check_types(row)
            return from_json(row | {name: json.loads(row[name]) for name in _LISTS}, Person)
        return Person(str(row["name"]), id=row["id"], uuid=str(row["uuid"]))
