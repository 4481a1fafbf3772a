"""One person's whole record as a database of its own, and its import beside other people.

It has the usual tables, so the usual migrations open it in every later release.
"""

from pathlib import Path
from typing import NamedTuple

from analysis.errors import BadInput
from analysis.messages import phrase
from device.store import Store, files, versions
from device.store.contents import Contents, Row
from device.store.database import Database
from device.store.incoming import opened_beside
from device.store.merging import Import
from device.store.people import Person
from device.system.disk import require_room

NOT_A_RECORD = phrase("That file is not a whole Stepwell record, so nothing was changed.")
_A_BACKUP = phrase(
    "That is a backup of a whole device, and not one person's record. Restore it under More → "
    "Export and backup."
)


class Imported(NamedTuple):
    """What an import did, and what it left for somebody to look at."""

    person: Person
    results: int  # How many were added.
    events: int
    has_changed: bool  # In any way.
    still_deleted: int
    differing: list[Row]  # Changed both here and there, and left as they are here.
    gone_there: list[Row]  # Deleted there, or given to somebody else, and kept here.


def write_record(store: Store, person: Person, path: Path) -> None:
    """It is built up from nothing, so no trace of anybody else can be left in it."""
    path.touch(mode=0o600)
    here = store.database
    with here.transaction(), Database.of_copy(path) as record, record.transaction() as db:
        own = Contents(here, person.id)
        record.remember("kind", here.recall("kind"))
        record.remember("record", True)
        (merge := Import(own, Contents(record), with_the_deleted=True)).run()
        db.execute("UPDATE people SET archived = 0")
        sql = "SELECT uuid, person, '{}' AS facts FROM versions WHERE person = ?"
        db.table("versions").insert_all(here.query(sql, [person.uuid]))
        for database in (here, record):
            versions.keep(database, person.uuid, list(own.rows()), merge.theirs)
    files.verify(path)


def import_record(store: Store, path: Path, *, with_the_deleted: bool = False) -> Imported:
    here = store.database
    require_room(store.folder, 2 * path.stat().st_size)
    with opened_beside(here, path, NOT_A_RECORD) as record, here.transaction():
        theirs, before = Contents(record), Contents(here)
        if not record.recall("record"):
            raise BadInput(_A_BACKUP)
        if len(theirs.people) != 1 or record.damage.found:
            raise BadInput(NOT_A_RECORD)
        (uuid,) = theirs.people
        is_a_newcomer = not before.holds(uuid)
        merge = Import(theirs, before, with_the_deleted=with_the_deleted or is_a_newcomer)
        merge.run()
        after = Contents(here)
        shared = [row for row in after.rows() if theirs.holds(row.uuid)]
        differing = _settle_versions(after, uuid, shared, merge)
    person, added = after.people[uuid], [row for row in shared if not before.holds(row.uuid)]
    return Imported(
        person,
        results=sum(row.uuid in after.results for row in added),
        events=sum(row.uuid in after.events for row in added),
        has_changed=before.prints() != after.prints(),
        still_deleted=sum(not after.holds(row.uuid) for row in theirs.rows()),
        differing=differing,
        gone_there=[
            row
            for row in after.owned_by(person)
            if row.uuid in merge.theirs and not theirs.holds(row.uuid)
        ],
    )


def _settle_versions(here: Contents, person: str, rows: list[Row], merge: Import) -> list[Row]:
    """A fact that now agrees, or a joined note, carries on from the record's. Gives the others."""
    ours, differing = versions.versions_of(here), {}
    for row in rows:
        for name, own in ours[row.uuid].items():
            other, was = merge.theirs[row.uuid][name], merge.ours.get(row.uuid, {}).get(name, [])
            if versions.carries_on(was, other):
                continue
            if own[-1:] == other[-1:]:
                ours[row.uuid][name] = other
            elif name == "note" or versions.carries_on(other, was):
                ours[row.uuid][name] = [*other, *own[-1:]]
            else:
                differing[row.uuid] = row
    versions.keep(here.database, person, rows, ours)
    return list(differing.values())
