"""Bringing a backup up to date from the damaged database that it replaces.

One flipped bit can fail SQLite's check of a whole file. Whatever can still be trusted is kept: each
table that passes the check, and each result that matches its checksums.
"""

import contextlib
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from analysis.errors import StepwellError
from analysis.landmarks import PoseSeries
from device.store import files
from device.store.damage import check, check_types, checksum_column
from device.store.database import Database

_CHECKED = ("results", "details")
_UNCHECKED = (
    *("people", "events", "reviews", "phones", "restored", "memory"),
    *("recipients", "outbox", "versions"),
)


def salvage(damaged: Path, repaired: Database) -> bool:
    """False if nothing could be read, or it is not what the backup was made from."""
    db = repaired.open_db()
    db.execute("PRAGMA foreign_keys=OFF")  # Or replacing a row would delete what belongs to it.
    try:
        with files.reading(damaged) as source, repaired.transaction():
            if not _follows(source, db.conn):
                return False
            ids = {table: _ids(source, table) for table in (*_UNCHECKED, *_CHECKED)}
            whole = {table for table in ids if _is_whole(source, table)}
            for table in ids:
                _drop_deleted(db.conn, table, ids, whole)
                _take_rows(source, db.conn, table, ids[table], is_whole=table in whole)
            _drop_orphans(db.conn, were_deleted="people" in whole)
    except StepwellError:
        return False
    finally:
        db.execute("PRAGMA foreign_keys=ON")
    return True


def _follows(source: sqlite3.Connection, backup: sqlite3.Connection) -> bool:
    """Ids mean the same in both only if no restore lies between them, or the backup is blank."""
    schema = "SELECT sql FROM sqlite_master ORDER BY name"
    restore = "SELECT value FROM memory WHERE key = 'last_restore'"
    is_blank = not backup.execute("SELECT 1 FROM memory UNION SELECT 1 FROM results").fetchall()
    return all(
        source.execute(sql).fetchall() == backup.execute(sql).fetchall()
        for sql in ([schema] if is_blank else [schema, restore])
    )


def _drop_deleted(
    target: sqlite3.Connection, table: str, ids: dict[str, set[int]], whole: set[str]
) -> None:
    pair = _CHECKED if table in _CHECKED else [table]  # Either can show that a result was deleted.
    if not whole.isdisjoint(pair):
        for gone in _ids(target, table).difference(*(ids[one] for one in pair)):
            target.execute(f"DELETE FROM {table} WHERE rowid = ?", [gone])


def _take_rows(
    source: sqlite3.Connection,
    target: sqlite3.Connection,
    table: str,
    ids: set[int],
    is_whole: bool,
) -> None:
    for row in _rows(source, table, ids):
        is_sure = _is_sure(row) if table in _CHECKED else is_whole
        names, marks = ", ".join(row), ", ".join("?" * len(row))
        action = "REPLACE" if is_sure else "IGNORE"
        with contextlib.suppress(sqlite3.IntegrityError):
            sql = f"INSERT OR {action} INTO {table} ({names}) VALUES ({marks})"
            target.execute(sql, list(row.values()))


def _rows(source: sqlite3.Connection, table: str, ids: set[int]) -> Iterator[dict[str, Any]]:
    """Those that can be read, and match their checksum if they have one."""
    columns = f"*, {checksum_column(table)}" if table in _CHECKED else "rowid AS rowid, *"
    for row_id in sorted(ids):
        with contextlib.suppress(sqlite3.DatabaseError, ValueError):
            found = source.execute(f"SELECT {columns} FROM {table} WHERE rowid = ?", [row_id])
            names = [name for name, *_ in found.description]
            row = dict(zip(names, found.fetchone() or (), strict=True))
            check(table, row) if table in _CHECKED else check_types(row)
            if row.pop("checksum", True) is not None:
                yield row


def _is_sure(row: dict[str, Any]) -> bool:
    """Landmarks are outside the checksum, and the backup's may be better."""
    with contextlib.suppress(Exception):  # Spoiled ones can fail in any way.
        return not row.get("landmarks") or PoseSeries.from_bytes(row["landmarks"]) is not None
    return False


def _ids(connection: sqlite3.Connection, table: str) -> set[int]:
    """From both ends, since a bad page stops a search."""
    ids = set()
    for order in ("ASC", "DESC"):
        with contextlib.suppress(sqlite3.DatabaseError):
            sql = f"SELECT rowid FROM {table} NOT INDEXED ORDER BY rowid {order}"
            for (row_id,) in connection.execute(sql):
                ids.add(row_id)
    return ids


def _is_whole(source: sqlite3.Connection, table: str) -> bool:
    with contextlib.suppress(sqlite3.DatabaseError):
        return source.execute(f"PRAGMA integrity_check({table})").fetchone()[0] == "ok"
    return False


def _drop_orphans(db: sqlite3.Connection, were_deleted: bool) -> None:
    """The results of somebody whose row was lost become a guest's."""
    ownerless = "WHERE person_id NOT IN (SELECT id FROM people) AND person_id IS NOT NULL"
    db.execute(f"DELETE FROM events {ownerless}")
    action = "DELETE FROM results" if were_deleted else "UPDATE results SET person_id = NULL"
    db.execute(f"{action} {ownerless}")
    db.execute("DELETE FROM outbox WHERE recipient NOT IN (SELECT uuid FROM recipients)")
    for table in ("details", "reviews", "checksums"):
        db.execute(f"DELETE FROM {table} WHERE result_id NOT IN (SELECT id FROM results)")
