"""One person's whole record as a database of its own, and its import beside other people.

It has the usual tables, so the usual migrations open it in every later release.
"""

import json
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from analysis.errors import BadInput
from device.store import Store, files
from device.store.contents import Contents, Prints
from device.store.database import Database
from device.store.incoming import opened_beside
from device.store.merging import Import
from device.store.people import People, Person
from device.system import clock
from device.system.disk import require_room

NOT_A_RECORD = "That file is not a whole Stepwell record, so nothing was changed."
_A_BACKUP = (
    "That is a backup of a whole device, and not one person's record. Restore it under More → "
    "Export and backup."
)


class Imported(NamedTuple):
    person: Person
    results: int  # How many were added.
    events: int
    has_changed: bool  # In any way.


def write_record(store: Store, person: Person, path: Path) -> None:
    """It is built up from nothing, so no trace of anybody else can be left in it."""
    path.touch(mode=0o600)
    with store.database.lock, Database.of_copy(path) as record, record.transaction() as db:
        record.remember("kind", store.database.recall("kind"))
        record.remember("record", clock.now().isoformat())
        Import(Contents(store.database, person.id), record, {}, ()).run()
        db.execute("UPDATE people SET archived = 0")
        sql = "SELECT * FROM imported WHERE person = ?"  # For its way back to where it came from.
        db.table("imported").insert_all(store.database.query(sql, [person.uuid]))
    files.verify(path)


def import_record(store: Store, path: Path) -> Imported:
    """A record that is older than one imported before adds what it has, and changes nothing."""
    here = store.database
    require_room(store.folder, 2 * path.stat().st_size)
    with opened_beside(here, path, NOT_A_RECORD) as record, here.transaction() as db:
        theirs, made_at = Contents(record), record.recall("record", datetime.fromisoformat)
        if made_at is None:
            raise BadInput(_A_BACKUP)
        if len(theirs.people) != 1 or record.damage.found:
            raise BadInput(NOT_A_RECORD)
        (uuid,) = theirs.people
        before, (last_at, known) = _own(here, uuid), _last_import(here, uuid)
        is_older = last_at is not None and made_at < last_at
        agreed = {} if is_older else {**_last_import(record, uuid)[1], **known}
        Import(theirs, here, agreed, known).run()
        prints = {**theirs.prints(), **known} if is_older else {**known, **theirs.prints()}
        row = {"person": uuid, "made_at": last_at if is_older else made_at, "prints": prints}
        db.table("imported").insert(row, replace=True)
        after = _own(here, uuid)
    assert after
    added = [row for row in after.rows() if not (before and before.holds(row.uuid))]
    return Imported(
        after.people[uuid],
        sum(row.uuid in after.results for row in added),
        sum(row.uuid in after.events for row in added),
        before is None or before.prints() != after.prints(),
    )


def _own(database: Database, uuid: str) -> Contents | None:
    person = People(database).by_uuid(uuid)
    return Contents(database, person.id) if person else None


def _last_import(database: Database, uuid: str) -> tuple[datetime | None, Prints]:
    """When that record was made, and each row as it was last brought."""
    for row in database.query("SELECT rowid AS id, * FROM imported WHERE person = ?", [uuid]):
        with database.damage.passed_over("imported", row["id"]):
            return datetime.fromisoformat(row["made_at"]), dict(json.loads(row["prints"]))
    return None, {}
