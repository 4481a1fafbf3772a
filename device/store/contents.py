"""What a database holds, and what it holds that another lacks. Rows are matched by their UUIDs."""

import dataclasses
import json
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

from analysis.catalogue import TESTS
from device.store.database import Database
from device.store.entries import Entry
from device.store.events import Event, Events
from device.store.people import People, Person, name_key
from device.store.results import Results

Row = Person | Entry | Event
Prints = Mapping[str, Mapping[str, int]]
"""By UUID, a fingerprint of each thing about a row that people can change."""

_ANSWERS = (
    *("note", "effort", "tester_count", "stopped_for", "excluded", "confirmed"),
    *("pause_lifted", "pain_unplaced", "part_of"),
)


class Contents:
    """The people, results and dated notes of one database, as they were when this was made."""

    def __init__(self, database: Database, only: int | None = None) -> None:
        self.database = database
        self.people = {one.uuid: one for one in People(database, only).all()}
        self.results = {one.uuid: one for one in Results(database, only).all()}
        self.events = {one.uuid: one for one in Events(database, only).all()}
        self._owners = {person.id: person for person in self.people.values()}
        self._by_uuid = {row.uuid: row for row in self.rows()}
        self._older: dict[tuple[object, ...], list[Row]] = {}
        for row in self.rows():
            if not isinstance(row, Person) and _is_older(row):
                self._older.setdefault(self.content(row), []).append(row)

    def rows(self) -> Iterator[Row]:
        for table in (self.people, self.results, self.events):
            yield from table.values()

    def owner(self, row: Entry | Event) -> Person | None:
        return self._owners.get(row.person_id)

    def facts(self, row: Row) -> dict[str, Any]:
        """What people can change about it."""
        if isinstance(row, Person):
            own = {name: x for name, x in vars(row).items() if name not in ("id", "uuid", "goals")}
            return own | {f"goal {key}": row.goal_for(key) for key in TESTS}
        owner = {"owner": (person := self.owner(row)) and person.uuid}
        if isinstance(row, Event):
            return owner | {"day": row.day, "kind": row.kind, "note": row.note}
        return owner | {
            **{name: getattr(row, name) for name in _ANSWERS},
            "date": (row.taken_at.timestamp(), row.date_doubtful),
            "score": row.score,
            "conditions": row.conditions.recorded or None,
            "review_mark_thighs": row.review_mark_thighs,
        }

    def prints(self) -> Prints:
        return {
            row.uuid: {name: fingerprint(fact) for name, fact in self.facts(row).items()}
            for row in self.rows()
        }

    def owned_by(self, person: Person) -> list[Row]:
        return [x for x in self.rows() if not isinstance(x, Person) and x.person_id == person.id]

    def twin(self, row: Row, home: "Contents") -> Any:
        """What a row of `home` is here, if anything.

        Somebody who was added to each on its own, under one name, is still one person. And a row
        from before UUIDs may have been given another in each, if an undo had changed its id.
        """
        if found := self._by_uuid.get(row.uuid):
            return found
        if isinstance(row, Person):
            alike: list[Any] = [one for one in self.people.values() if _are_one(row, one)]
        else:
            alike = self._older.get(home.content(row), []) if _is_older(row) else []
        return next((one for one in alike if not home.holds(one.uuid)), None)

    def get(self, uuid: str) -> Row | None:
        return self._by_uuid.get(uuid)

    def holds(self, uuid: str) -> bool:
        return uuid in self._by_uuid

    def content(self, row: Entry | Event) -> tuple[object, ...]:
        name = (owner := self.owner(row)) and name_key(owner.name)
        if isinstance(row, Event):
            return name, row.day, row.kind, row.note
        return row.at_clinic and name, row.test, row.score, row.mark_thighs, row.taken_at


@dataclasses.dataclass(frozen=True)
class Losses:
    """What only one of two databases holds, newest first, each with its owner.

    `edits` are results that both hold, but only this one with its note, owner or the like.
    """

    people: list[Person]
    results: list[tuple[Entry, Person | None]]
    edits: list[tuple[Entry, Person | None]]
    events: list[tuple[Event, Person | None]]

    def __len__(self) -> int:
        return sum(map(len, vars(self).values()))


def find_losses(own: Contents, other: Contents, restored: Prints | None = None) -> Losses:
    """`other` may have been changed since it was `restored`. What the restore kept is no loss."""

    def is_lost(row: Row) -> bool:
        if (twin := other.twin(row, own)) is None:
            return True
        facts, theirs, kept = own.facts(row), other.facts(twin), (restored or {}).get(row.uuid, {})
        facts.pop("review_mark_thighs", None)  # An upgrade sets it too.
        facts.pop("pause_lifted", None)  # The same. Losing it can only bring a pause back.
        if not isinstance(row, Person) and (owner := own.owner(row)):
            theirs["owner"] = owner.uuid if other.twin(owner, own) is other.owner(twin) else None
        return any(
            fact not in (None, "", theirs[name])
            and fingerprint(fact) != kept.get(name)
            and not (name == "note" and fact in theirs[name])
            for name, fact in facts.items()
        )

    results = [(one, own.owner(one)) for one in reversed(own.results.values()) if is_lost(one)]
    return Losses(
        list(filter(is_lost, own.people.values())),
        [pair for pair in results if not other.twin(pair[0], own)],
        [pair for pair in results if other.twin(pair[0], own)],
        [(one, own.owner(one)) for one in reversed(own.events.values()) if is_lost(one)],
    )


def fingerprint(fact: object) -> int:
    return zlib.crc32(json.dumps(fact, default=str).encode())


def _is_older(row: Row) -> bool:
    """Its UUID is of version 5, and so was given by the migration."""
    return row.uuid[14:15] == "5"


def _are_one(one: Person, other: Person) -> bool:
    years = {one.birth_year, other.birth_year} - {None}
    return name_key(one.name) == name_key(other.name) and len(years) < 2
