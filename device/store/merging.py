"""Carrying what is new or changed in one database into another: for an undo, and for an import.

A note that was changed on both sides is joined.
"""

import dataclasses
from abc import ABC, abstractmethod
from typing import Any

from analysis.catalogue import TESTS
from device.store.check_ups import CheckUps
from device.store.contents import Contents, Prints, Row, fingerprint
from device.store.database import Database
from device.store.entries import Entry
from device.store.events import Event
from device.store.people import People, Person, name_key, participant
from device.store.results import Results
from device.store.versions import carries_on, versions_of

_TABLES = {Person: "people", Entry: "results", Event: "events"}
_COLUMNS = {
    "date": ("taken_at", "placed_s", "date_doubtful", "dated_by"),
    "score": ("status", "score", "score_low", "score_high", "measures", "method"),
}
# What a test's rescorings share with it.
_SHARED = (
    *("person_id", *_COLUMNS["date"], "conditions"),
    *("effort", "stopped_for", "excluded", "confirmed"),
)


def continue_numbering(earlier: Database, later: Database) -> dict[str, int]:
    """Keep `later` from giving out an id that either has used. Gives each table's last one."""
    sql, last_ids = "SELECT coalesce(max(seq), 0) AS id FROM sqlite_sequence WHERE name = ?", {}
    with later.transaction() as db:
        for table in _TABLES.values():
            last_ids[table] = max(one.query(sql, [table])[0]["id"] for one in (earlier, later))
            db.execute("DELETE FROM sqlite_sequence WHERE name = ?", [table])
            db.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", [table, last_ids[table]])
    return last_ids


class _Merge(ABC):
    def __init__(self, source: Contents, target: Contents) -> None:
        self._source, self._before = source, target
        self._target, self._db = target.database, target.database.open_db()
        self._ids: dict[str, int] = {}  # In the target, by the source's UUID.

    def run(self) -> None:
        with self._target.transaction():
            for row in sorted(self._source.rows(), key=lambda row: row.id or 0):
                if self._is_new(row) or self._changes(row):
                    self._carry_over(row)
            self._tell_names_apart()
            self._settle_results()

    @abstractmethod
    def _is_new(self, row: Row) -> bool: ...

    @abstractmethod
    def _twin(self, row: Row) -> Any:
        """What it is in the target, if anything."""

    @abstractmethod
    def _id_for(self, row: Row) -> int | None:
        """In the target. None is the next free one."""

    @abstractmethod
    def _is_to_judge_again(self, entry: Entry, owner: Person | None) -> bool:
        """Of a result that the target did not have."""

    @abstractmethod
    def _changes(self, row: Row) -> list[str]:
        """The facts to take."""

    @abstractmethod
    def _has_its_own_note(self, twin: Entry | Event, row: Entry | Event) -> bool: ...

    def _carry_over(self, row: Row) -> int:
        """Gives its id in the target."""
        if row.uuid not in self._ids:
            twin: Any = self._twin(row) or self._same_rescoring(row)
            self._ids[row.uuid] = twin.id if twin else self._insert(row)
            if isinstance(row, Person):
                self._change_person(row, twin)
            elif twin:
                self._change(row, twin)
        return self._ids[row.uuid]

    def _insert(self, row: Row) -> int:
        table, stored = _TABLES[type(row)], self._stored(row) | {"id": self._id_for(row)}
        if not isinstance(row, Person):
            stored["person_id"] = self._owner_id(row)
        if isinstance(row, Entry) and (original := self._original(row)):
            stored["original_id"] = self._carry_over(original)
        self._db.execute(f"DELETE FROM {table} WHERE uuid = ?", [row.uuid])  # A damaged twin.
        row_id = self._db.table(table).insert(stored).last_rowid
        assert row_id
        if isinstance(row, Entry):
            self._copy_details(row, row_id)
        return row_id

    def _change(self, row: Entry | Event, twin: Entry | Event) -> None:
        stored, columns = self._stored(row), dict[str, Any]()
        for name in self._changes(row):
            if name == "owner":
                columns["person_id"] = self._owner_id(row)
            else:
                columns |= {column: stored[column] for column in _COLUMNS.get(name, [name])}
        if "note" in columns and self._has_its_own_note(twin, row):
            notes = [row.note] if twin.note in row.note else [twin.note, row.note]
            notes = [twin.note] if row.note in twin.note else notes
            columns["note"] = "\n".join(filter(None, notes))
        if columns:
            self._db.table(_TABLES[type(row)]).update(twin.id or 0, columns)
        if isinstance(row, Entry) and "score" in columns:
            self._copy_details(row, twin.id or 0)
        if isinstance(row, Entry) and "review_mark_thighs" in columns:
            self._db.execute("DELETE FROM reviews WHERE result_id = ?", [twin.id])

    def _change_person(self, person: Person, twin: Person | None) -> None:
        if twin is None:
            return
        now, names = self._source.facts(person), self._changes(person)
        if self._is_new(person) and person.uuid != twin.uuid:  # Added again, with these details.
            blank = self._source.facts(Person(""))
            names = [name for name in now if now[name] != blank[name]]
        facts = self._before.facts(twin) | {name: now[name] for name in names}
        goals = tuple(filter(None, [facts.pop(f"goal {key}") for key in TESTS]))
        if names:
            People(self._target).save(dataclasses.replace(twin, **facts, goals=goals))

    def _owner_id(self, row: Entry | Event) -> int | None:
        owner = self._source.owner(row)
        return self._carry_over(owner) if owner else None

    def _original(self, entry: Entry) -> Entry | None:
        return Results(self._source.database).get(entry.original_id or 0)

    def _same_rescoring(self, row: Row) -> Entry | None:
        """One that was made again, since the restore had removed it."""
        if not (isinstance(row, Entry) and (original := self._original(row))):
            return None
        twin = self._twin(original)
        scorings = Results(self._target).scorings(twin) if twin else []
        return next((one for one in scorings if one.mark_thighs == row.mark_thighs), None)

    def _stored(self, row: Row) -> dict[str, Any]:
        table = _TABLES[type(row)]
        return self._source.database.query(f"SELECT * FROM {table} WHERE id = ?", [row.id])[0]

    def _copy_details(self, entry: Entry, result_id: int) -> None:
        """With their checksum, so that damaged ones are still known as such."""
        for table, which in (("details", "1"), ("reviews", "1"), ("checksums", "part = 'details'")):
            sql = f"SELECT * FROM {table} WHERE result_id = ? AND {which}"
            for stored in self._source.database.query(sql, [entry.id]):
                self._db.table(table).insert(stored | {"result_id": result_id}, replace=True)

    def _tell_names_apart(self) -> None:
        people, taken = People(self._target), set[str]()
        for person in people.all():
            name, number = person.name, 1
            while name_key(name) in taken:
                name = f"{person.name} ({(number := number + 1)})"
            taken.add(name_key(name))
            if name != person.name:
                people.save(dataclasses.replace(person, name=name))

    def _settle_results(self) -> None:
        """A rescoring follows its test, and norms follow the person, whichever side they are of."""
        results, shared = Results(self._target), ", ".join(_SHARED)
        before, check_ups = self._before, CheckUps(self._target, results)
        carried = {own for uuid, own in self._ids.items() if uuid in self._source.results}
        for entry in results.all():
            if entry.original_id and {entry.id, entry.original_id} & carried:
                self._db.execute(
                    f"UPDATE results SET ({shared}) = "
                    f"(SELECT {shared} FROM results WHERE id = ?) WHERE id = ?",
                    [entry.original_id, entry.id],
                )
        merged = Contents(self._target)
        for entry in merged.results.values():
            old, owner = before.results.get(entry.uuid), merged.owner(entry)
            has_changed = old != entry or _norms_differ(entry, before.owner(entry), owner)
            if has_changed if old else self._is_to_judge_again(entry, owner):
                results.attribute(entry, owner, entry.conditions)
            if entry.kind.parts and not entry.at_clinic:
                check_ups.settle(entry.uuid)


class Undo(_Merge):
    """Of a restore: all that has happened since goes into the copy that it set aside.

    A row has changed since if it no longer matches its fingerprints, and that change wins.
    """

    def __init__(
        self, present: Database, copy: Database, last_ids: dict[str, int], restored: Prints
    ) -> None:
        super().__init__(Contents(present), Contents(copy))
        self._last_ids, self._restored = last_ids, restored

    def run(self) -> None:
        with self._target.transaction():
            continue_numbering(self._source.database, self._target)
            super().run()

    def _is_new(self, row: Row) -> bool:
        return (row.id or 0) > self._last_ids[_TABLES[type(row)]]

    def _twin(self, row: Row) -> Any:
        return self._before.twin(row, self._source)

    def _changes(self, row: Row) -> list[str]:
        then = self._restored.get(row.uuid, {})
        facts = self._source.facts(row).items()
        return [name for name, x in facts if name in then and fingerprint(x) != then[name]]

    def _has_its_own_note(self, twin: Entry | Event, row: Entry | Event) -> bool:
        return fingerprint(twin.note) != self._restored[row.uuid]["note"]

    def _id_for(self, row: Row) -> int | None:
        """One that came with the restore may have another's id in the copy."""
        return row.id if self._is_new(row) else None

    def _is_to_judge_again(self, entry: Entry, owner: Person | None) -> bool:
        return True


class Import(_Merge):
    """Of one person. A fact is taken only where it is the later of the two."""

    def __init__(self, source: Contents, target: Contents, *, with_the_deleted: bool) -> None:
        super().__init__(source, target)
        self.theirs, self.ours = versions_of(source), versions_of(target)
        self._with_the_deleted = with_the_deleted

    def _is_new(self, row: Row) -> bool:
        return not self._twin(row) and (self._with_the_deleted or row.uuid not in self.ours)

    def _changes(self, row: Row) -> list[str]:
        ours = self.ours[row.uuid] if self._twin(row) else {}
        return [
            name
            for name, own in ours.items()
            if own[-1:] != (other := self.theirs[row.uuid][name])[-1:]
            if carries_on(other, own) or (name == "note" and not carries_on(own, other))
        ]

    def _has_its_own_note(self, twin: Entry | Event, row: Entry | Event) -> bool:
        return not carries_on(self.theirs[row.uuid]["note"], self.ours[row.uuid]["note"])

    def _twin(self, row: Row) -> Any:
        """Never by name: two of a therapist's patients may share one."""
        return self._before.get(row.uuid)

    def _id_for(self, row: Row) -> int | None:
        return None

    def _is_to_judge_again(self, entry: Entry, owner: Person | None) -> bool:
        return _norms_differ(entry, self._source.owner(self._source.results[entry.uuid]), owner)


def _norms_differ(entry: Entry, one: Person | None, other: Person | None) -> bool:
    return participant(one, entry.taken_at) != participant(other, entry.taken_at)
