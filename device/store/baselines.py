"""For each restore that can be undone, the rows as it left them: whatever differs is an edit since.

Only fingerprints are kept. They are in the database itself, so they change with it all at once.
"""

import json

from device.store.contents import Contents, Prints
from device.store.database import Database


def baseline(database: Database, number: int) -> Prints:
    sql = "SELECT uuid, prints FROM restored WHERE number = ? AND json_valid(prints)"
    return {row["uuid"]: json.loads(row["prints"]) for row in database.query(sql, [number])}


def begin_baseline(database: Database, number: int) -> None:
    _write(database, number, Contents(database).prints())


def carry_baselines(present: Contents, incoming: Contents, numbers: list[int]) -> None:
    """What a later restore changes is no edit. An edit that it happens to keep still is one."""
    now, then = present.prints(), incoming.prints()
    incoming.database.open_db().execute("DELETE FROM restored")
    for number in numbers:
        first = baseline(present.database, number)
        carried = {
            uuid: {
                name: first.get(uuid, {}).get(name, x) if now.get(uuid, {}).get(name) == x else x
                for name, x in prints.items()
            }
            for uuid, prints in then.items()
        }
        _write(incoming.database, number, carried)


def _write(database: Database, number: int, prints: Prints) -> None:
    rows = [(number, uuid, json.dumps(own)) for uuid, own in prints.items()]
    with database.transaction() as db:
        db.conn.executemany("INSERT INTO restored VALUES (?, ?, ?)", rows)
