"""For rows that have gone into a record or come from one: the values that each fact has had.

Two copies of a row can then be compared without a clock. The one whose list carries on from the
other's is the later. If neither does, both have been changed. Only fingerprints are kept, and a
value is added only when a record is made or imported.
"""

import json

from device.store.contents import Contents, Row, fingerprint
from device.store.database import Database

Versions = dict[str, dict[str, list[int]]]
"""By UUID and fact, oldest first. A row that has been deleted stays, with no facts."""

_OF_ONE_DEVICE = {"archived"}


def versions_of(contents: Contents) -> Versions:
    """Those that are stored, and the present values."""
    database, found = contents.database, Versions()
    for row in database.query("SELECT rowid AS id, * FROM versions"):
        with database.damage.passed_over("versions", row["id"]):
            found[row["uuid"]] = {name: list(x) for name, x in json.loads(row["facts"]).items()}
    for one in contents.rows():
        stored = found.get(one.uuid, {})
        found[one.uuid] = {
            name: _up_to(fact, stored.get(name, []))
            for name, fact in contents.facts(one).items()
            if name not in _OF_ONE_DEVICE
        }
    return found


def carries_on(later: list[int], earlier: list[int]) -> bool:
    """Also if they are the same."""
    return later[: len(earlier)] == earlier


def keep(database: Database, person: str, rows: list[Row], versions: Versions) -> None:
    """A row stays listed under its first person, whose next record can say that it has gone."""
    sql = "INSERT INTO versions VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET facts = ?3"
    with database.transaction() as db:
        db.conn.executemany(sql, [(x.uuid, person, json.dumps(versions[x.uuid])) for x in rows])


def forget(database: Database) -> None:
    """After a deletion. Of somebody who has gone, nothing is kept."""
    rows = " UNION ".join(f"SELECT uuid FROM {table}" for table in ("people", "results", "events"))
    gone = f"uuid NOT IN ({rows})"
    with database.transaction() as db:
        db.execute(f"DELETE FROM versions WHERE {gone} AND person NOT IN (SELECT uuid FROM people)")
        db.execute(f"UPDATE versions SET facts = '{{}}' WHERE {gone}")


def _up_to(fact: object, values: list[int]) -> list[int]:
    """A fact that has always been empty has none, so that any value carries on from it."""
    is_known = values[-1] == fingerprint(fact) if values else not fact
    return values if is_known else [*values, fingerprint(fact)]
