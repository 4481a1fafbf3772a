"""The SQLite file: durable, migrated, shared between threads, and copied whole."""

import fcntl
import json
import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import sqlite_utils

from analysis.errors import BadInput, StepwellError
from device.store.migrations import migrations

FILE_NAME = "stepwell.db"
BUSY_TIMEOUT_S = 30.0
STORE_ERRORS = (OSError, sqlite3.Error, StepwellError)  # Of a full, damaged or closed store.


class Damaged(StepwellError):
    """The database file is not whole."""


class Database:
    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self.lock = threading.RLock()
        self._db: sqlite_utils.Database | None = None

    def open(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        self.path.touch(mode=0o600)
        # Two processes may start at once, and only one of them must migrate.
        with self.lock, (self.path.parent / "migration.lock").open("w") as turn:
            fcntl.flock(turn, fcntl.LOCK_EX)
            self._db = open_file(self.path)

    @property
    def is_open(self) -> bool:
        return self._db is not None

    def close(self) -> None:
        with self.lock:
            if self._db is not None:
                self._db.close()
            self._db = None

    @contextmanager
    def transaction(self) -> Iterator[sqlite_utils.Database]:
        """All or nothing, and on disk when the block ends. Transactions may nest."""
        with self.lock:
            db = self.open_db()
            if db.conn.in_transaction:
                yield db
                return
            # Taking the write lock first makes another process wait, where it would else fail.
            db.conn.execute("BEGIN IMMEDIATE")
            with db.conn:
                yield db

    def query(self, sql: str, parameters: Sequence[object] = ()) -> list[dict[str, Any]]:
        with self.lock:
            return list(self.open_db().query(sql, parameters))

    def recall(self, key: str) -> Any:
        rows = self.query("SELECT value FROM memory WHERE key = ?", [key])
        return json.loads(rows[0]["value"]) if rows else None

    def remember(self, key: str, value: object) -> None:
        with self.transaction() as db:
            db.execute("INSERT OR REPLACE INTO memory VALUES (?, ?)", [key, json.dumps(value)])

    def notices(self) -> list[str]:
        """Things that the household should be told, until somebody dismisses them."""
        return self.recall("notices") or []

    def add_notice(self, words: str) -> None:
        with self.transaction():
            self.remember("notices", [*(old for old in self.notices() if old != words), words])

    def erase_deleted(self) -> None:
        """Empty the write-ahead log, which still holds what was just deleted."""
        self.query("PRAGMA wal_checkpoint(TRUNCATE)")

    def open_db(self) -> sqlite_utils.Database:
        if self._db is None:
            raise StepwellError("The database is closed.")
        return self._db


def open_file(path: Path) -> sqlite_utils.Database:
    """Open any Stepwell database, and bring it up to date."""
    connection = sqlite3.connect(path, BUSY_TIMEOUT_S, check_same_thread=False)
    try:
        with damage_named(path):
            for pragma in (
                "journal_mode=WAL",
                "synchronous=FULL",
                "foreign_keys=ON",
                "secure_delete=ON",
            ):
                connection.execute(f"PRAGMA {pragma}")
            db = sqlite_utils.Database(connection, execute_plugins=False)
            known = {one.name for one in migrations.pending(sqlite_utils.Database(memory=True))}
            if any(one.name not in known for one in migrations.applied(db)):
                raise BadInput(f"{path.name} was made by a newer Stepwell. Upgrade this one first.")
            migrations.apply(db)
    except BaseException:
        connection.close()
        raise
    return db


def verify(path: Path) -> None:
    """Raise `Damaged` unless the file is a whole database. It is only read."""
    with reading(path) as connection:
        verdict = connection.execute("PRAGMA integrity_check(1)").fetchone()[0]
    if verdict != "ok":
        raise _damaged(path)


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """Read-only, so that a missing file is an error and never becomes an empty database."""
    address = f"{path.resolve().as_uri()}?mode=ro"
    with damage_named(path), closing(sqlite3.connect(address, BUSY_TIMEOUT_S, uri=True)) as file:
        yield file


@contextmanager
def damage_named(path: Path) -> Iterator[None]:
    """Tell damage from a full disk or a lock, for which replacing the file would be wrong."""
    try:
        yield
    except UnicodeDecodeError as error:
        raise _damaged(path) from error
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise _damaged(path) from error
        raise StepwellError(f"{path} cannot be used: {error}.") from error


def _damaged(path: Path) -> Damaged:
    return Damaged(f"{path} is damaged. Starting the service restores the last good backup.")


def copy_whole(source: Path, path: Path) -> None:
    for leftover in ("", "-journal", "-wal", "-shm"):
        Path(f"{path}{leftover}").unlink(missing_ok=True)
    path.touch(mode=0o600)
    with reading(source) as connection:
        connection.execute("VACUUM INTO ?", [str(path)])
    verify(path)
    flush(path)


def flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
