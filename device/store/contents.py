"""Comparing and joining two databases. An id may mean different things in each, so none is used."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from sqlite_utils import Database

from device.store.entries import CLINIC

Row = dict[str, Any]

_NUMBERED = ("people", "results", "events")
_SAME_RESULT = ("test", "source", "status", "score", "mark_thighs", "taken_at")
_SAME_EVENT = ("name", "day", "kind", "note")
_SAME_PERSON = (
    *("name", "birth_year", "sex", "mark_thighs", "safety_concerns"),
    *("height_m", "button_key", "wants_norms", "goals"),
)
_ADDED_BY_HAND = (
    *("name", "note", "effort", "tester_count", "stopped_for", "excluded"),
    *("conditions", "confirmed"),
)


@dataclasses.dataclass(frozen=True)
class Losses:
    """The rows that only one of two databases holds. Each row has its person's `name`.

    `edits` are results that both hold, but only this one with its note, owner or the like.
    """

    people: list[Row]
    results: list[Row]
    edits: list[Row]
    events: list[Row]

    def __len__(self) -> int:
        return sum(map(len, vars(self).values()))


def find_losses(own: Database, other: Database) -> Losses:
    ours, theirs, twins = rows(own, "results"), rows(other, "results"), defaultdict(list)
    for row in theirs:
        twins[_key(row, _SAME_RESULT)].append(row)

    def is_edited(row: Row) -> bool:
        added = [column for column in _ADDED_BY_HAND if row[column] not in (None, "")]
        versions = [_key(twin, added) for twin in twins[_key(row, _SAME_RESULT)]]
        return bool(versions) and _key(row, added) not in versions

    return Losses(
        _unmatched(list(own["people"].rows), list(other["people"].rows), _SAME_PERSON),
        _unmatched(ours, theirs, _SAME_RESULT),
        list(filter(is_edited, ours)),
        _unmatched(rows(own, "events"), rows(other, "events"), _SAME_EVENT),
    )


def continue_numbering(earlier: Database, later: Database) -> dict[str, int]:
    """Keep `later` from giving out an id that either has used. Gives each table's last one."""
    last_ids = {table: max(_last_id(db, table) for db in (earlier, later)) for table in _NUMBERED}
    for table, last_id in last_ids.items():
        later.execute("DELETE FROM sqlite_sequence WHERE name = ?", [table])
        later.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", [table, last_id])
    return last_ids


def carry_over(source: Database, target: Database, after_ids: dict[str, int]) -> None:
    """Copy the people, results and notes that `source` has gained since these ids."""

    def adopted(name: str | None) -> int | None:
        if name is None:
            return None
        if known := next(target["people"].rows_where("name = ?", [name]), None):
            return known["id"]
        (person,) = source["people"].rows_where("name = ?", [name], limit=1)
        return target.table("people").insert(person | {"id": None}).last_rowid

    def copied(table: str, row: Row) -> int | None:
        own = {column: value for column, value in row.items() if column != "name"}
        owned = own | {"id": None, "person_id": adopted(row["name"])}
        return target.table(table).insert(owned).last_rowid

    continue_numbering(source, target)
    gained = {
        table: sorted(
            (row for row in lacking if row["id"] > after_ids[table]), key=itemgetter("id")
        )
        for table, lacking in vars(find_losses(source, target)).items()
        if table in _NUMBERED
    }
    for person in gained["people"]:
        adopted(person["name"])
    for event in gained["events"]:
        copied("events", event)
    for row in gained["results"]:
        originals = rows(source, "results", "id = ?", [row["original_id"]])
        original_id = next((twin["id"] for one in originals for twin in _twins(target, one)), None)
        result_id = copied("results", row | {"original_id": original_id})
        details = source.table("details").get(row["id"])
        target.table("details").insert(details | {"result_id": result_id})


def erase_result(db: Database, row: Row) -> None:
    """These three delete from `db` what another database knows as this row."""
    for twin in _twins(db, row):
        db.execute("DELETE FROM results WHERE ? IN (id, original_id)", [twin["id"]])


def erase_event(db: Database, row: Row) -> None:
    for twin in rows(db, "events"):
        if _key(twin, _SAME_EVENT) == _key(row, _SAME_EVENT):
            db.execute("DELETE FROM events WHERE id = ?", [twin["id"]])


def erase_person(db: Database, person: Row, results: list[Row]) -> None:
    """They may have had another name there, and some of their results another owner."""
    owners = {twin["person_id"] for row in results for twin in _twins(db, row)}
    renamed = person["id"] if person["id"] in owners else None
    for row in results:
        erase_result(db, row)
    db.execute("DELETE FROM people WHERE name = ? OR id = ?", [person["name"], renamed])


def _twins(db: Database, result: Row) -> list[Row]:
    """Two people can have the same score from a clinic on the same day, but no test here."""
    columns = (*_SAME_RESULT, "name") if result["source"] == CLINIC else _SAME_RESULT
    same = " AND ".join(f"{column} IS ?" for column in columns)
    return rows(db, "results", same, _key(result, columns))


def rows(
    db: Database, table: str, condition: str = "1", values: Sequence[object] = ()
) -> list[Row]:
    """Results or events, newest first, each with its person's `name`."""
    named = f"SELECT *, (SELECT name FROM people WHERE people.id = person_id) AS name FROM {table}"
    order = "placed_s" if table == "results" else "day"
    return list(db.query(f"{named} WHERE {condition} ORDER BY {order} DESC, id DESC", values))


def _unmatched(own: list[Row], others: list[Row], columns: Sequence[str]) -> list[Row]:
    spare, unmatched = Counter(_key(row, columns) for row in others), []
    for row in own:
        spare[key := _key(row, columns)] -= 1
        if spare[key] < 0:
            unmatched.append(row)
    return unmatched


def _key(row: Row, columns: Sequence[str]) -> tuple[Any, ...]:
    return tuple(row[column] for column in columns)


def _last_id(db: Database, table: str) -> int:
    sql = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = ?"
    return db.execute(sql, [table]).fetchone()[0]
