"""The people who use the device, and whose test the button starts."""

import dataclasses
import json
import unicodedata
from datetime import date, datetime
from typing import Any

from analysis.catalogue import BUTTON_TEST, OFFERED
from analysis.check_up.falls import FallsAnswers
from analysis.messages.formats import without_accents
from analysis.messages.languages import ENGLISH, language_of
from analysis.messages.routine import EVERY_DAYS
from analysis.mobility_test import MobilityTest
from analysis.result import GUEST, Participant, Sex, from_json
from analysis.step_test.settings import STANDARD_MARK_THIGHS
from device.store.damage import check_types
from device.store.database import Database, new_uuid

_PLAIN = str.maketrans("øłıđ,", "olid ")  # Unicode takes no accent off these.
_AS_JSON = (
    *("safety_concerns", "cleared_concerns", "blocked", "with_helper"),
    *("goals", "plan", "falls_answers"),
)


@dataclasses.dataclass(frozen=True)
class Goal:
    """A score to reach in one test."""

    test: str
    target: float
    by: date
    set_at: datetime


@dataclasses.dataclass(frozen=True)
class Planned:
    """One test of a plan. Tests are counted against it from `since`."""

    test: str
    every_days: int
    since: date

    def __post_init__(self) -> None:
        if self.test not in OFFERED or self.every_days not in EVERY_DAYS:
            raise ValueError("No such plan.")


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
    cleared_concerns: tuple[str, ...] = ()  # A clinician agrees to testing in spite of these.
    blocked: tuple[str, ...] = ()  # The keys of tests, by a clinician's order.
    with_helper: tuple[str, ...] = ()  # The same.
    plan: tuple[Planned, ...] = ()  # Until one is chosen, there is a default.
    reminder_hour: int | None = None
    falls_answers: FallsAnswers | None = None
    archived: bool = False  # A past patient, whose record is only kept.
    language: str = ENGLISH  # In which the device speaks to them.

    def goal_for(self, test: str) -> Goal | None:
        return next((goal for goal in self.goals if goal.test == test), None)


def name_key(name: str) -> str:
    """The same for names that differ only in case, spacing, or how their letters were typed."""
    letters = unicodedata.normalize("NFKC", name).casefold().replace("’", "'")
    return " ".join("".join(c for c in letters if unicodedata.category(c) != "Cf").split())


def is_found_by(person: Person, typed: str) -> bool:
    """Each typed word is in their name, whatever its accents, or is their year of birth."""

    def plain(text: str) -> str:
        return without_accents(name_key(text).translate(_PLAIN))

    name, year = plain(person.name), f"{person.birth_year or ''}"
    return all(word in name or word == year for word in plain(typed).split())


def usual_test(person: Person | None) -> MobilityTest[Any]:
    """The test that the button starts for them when no other is due."""
    return OFFERED.get(person.button_key, BUTTON_TEST) if person else BUTTON_TEST


def is_blocked(person: Person | None, test: MobilityTest[Any]) -> bool:
    return bool(person and test.key in person.blocked)


def needs_a_helper(person: Person | None, test: MobilityTest[Any]) -> bool:
    return test.with_helper or bool(person and test.key in person.with_helper)


def participant(person: Person | None, on: datetime, is_standard: bool = True) -> Participant:
    """The age is the one reached in that year, so it can be a year high."""
    if person is None:
        return GUEST
    if not (person.wants_norms and is_standard):
        return Participant(height_m=person.height_m, is_compared=False)
    age = on.year - person.birth_year if person.birth_year else None
    return Participant(age, person.sex, person.height_m)


class People:
    def __init__(self, database: Database, only: int | None = None) -> None:
        self._database, self._only = database, only

    def all(self) -> list[Person]:
        return self._where("1")

    def active(self) -> list[Person]:
        return [person for person in self.all() if not person.archived]

    def at_home(self) -> list[Person]:
        """Those whom the device may name aloud."""
        return [borrower] if (borrower := self.borrower()) else self.active()

    def get(self, person_id: int | None) -> Person | None:
        # As text, since an id from a URL can be too large for SQLite.
        return next(iter(self._where("id = ?", str(person_id))), None)

    def by_uuid(self, uuid: str | None) -> Person | None:
        return next(iter(self._where("uuid = ?", uuid)), None)

    def save(self, person: Person) -> Person:
        """Add a person, unless their UUID is known, or change the one with this id."""
        row = dataclasses.asdict(person)
        row["cleared_concerns"] = [
            x for x in person.cleared_concerns if x in person.safety_concerns
        ]
        row |= {name: json.dumps(row[name], default=str) for name in _AS_JSON}
        with self._database.transaction() as db:
            if person.id is None:
                known = self._database.id_of("people", person.uuid)
                person_id = known or db.table("people").insert(row).last_rowid
                return dataclasses.replace(person, id=person_id)
            db.table("people").update(person.id, row)
        return person

    def current(self) -> Person | None:
        """Whose test is next. None is a guest."""
        return self.borrower() or self.get(self._only or self._database.recall("person"))

    def choose(self, person_id: int | None) -> None:
        self._database.remember("person", person_id)

    def borrower(self) -> Person | None:
        return self.by_uuid(self._database.recall("lent_to", str))

    def lend(self, person: Person | None) -> None:
        self._database.remember("lent_to", person and person.uuid)

    def _where(self, condition: str, *parameters: object) -> list[Person]:
        sql = f"SELECT * FROM people WHERE {condition} AND id = coalesce(?, id) ORDER BY id"
        return list(map(self._read, self._database.query(sql, [*parameters, self._only])))

    def _read(self, row: dict[str, Any]) -> Person:
        """Somebody whose details are damaged keeps their name, and with it their results."""
        with self._database.damage.passed_over("people", row["id"]):
            check_types(row)
            row["language"] = language_of(row["language"]) or ENGLISH  # A record may bring any.
            return from_json(row | {name: json.loads(row[name]) for name in _AS_JSON}, Person)
        return Person(str(row["name"]), id=row["id"], uuid=str(row["uuid"]))
