"""A database as a file: checked, copied whole, and removed with its journals."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from analysis.errors import StepwellError
from analysis.messages import phrase

BUSY_TIMEOUT_S = 30.0


class Damaged(StepwellError):
    """The database file is not whole."""


def connect(path: Path) -> sqlite3.Connection:
    """A missing file is an error, and never becomes an empty database.

    Even a reader must be allowed to write: it may be the one to undo what a power cut left.
    """
    address = f"{path.resolve().as_uri()}?mode=rw"
    connection = sqlite3.connect(address, BUSY_TIMEOUT_S, uri=True, check_same_thread=False)
    # One bad byte would else fail every query that meets its row.
    connection.text_factory = lambda text: text.decode(errors="replace")
    return connection


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    with damage_named(path), closing(connect(path)) as connection:
        yield connection


def verify(path: Path) -> None:
    """Raise `Damaged` unless the file is a whole database."""
    if not _passes(path, "integrity_check"):
        raise _damaged(path)


def verify_or_mend(path: Path) -> None:
    """A bit that flips in a row can set it at odds with an index. The other rows are still good."""
    if not _passes(path, "integrity_check"):
        if _passes(path, "quick_check"):  # Which leaves the indexes out.
            with reading(path) as connection:
                connection.execute("REINDEX")
        verify(path)


def has_tables(path: Path) -> bool:
    with reading(path) as connection:
        return bool(connection.execute("PRAGMA table_info(results)").fetchall())


@contextmanager
def damage_named(path: Path) -> Iterator[None]:
    """Tell damage from a full disk or a lock, for which replacing the file would be wrong."""
    try:
        yield
    except UnicodeDecodeError as error:
        raise _damaged(path) from error
    except sqlite3.DatabaseError as error:
        if error_code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise _damaged(path) from error
        raise StepwellError(
            phrase("{path} cannot be used: {cause}.", path=path, cause=error)
        ) from error


def error_code(error: BaseException | None) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def copy_whole(source: Path, path: Path) -> None:
    remove(path)
    path.touch(mode=0o600)
    with reading(source) as connection:
        connection.execute("VACUUM INTO ?", [str(path)])
    verify(path)
    flush(path)


def with_journals(path: Path) -> list[Path]:
    """The file comes last, so that a power cut never leaves a journal for the next of its name."""
    return [Path(f"{path}{ending}") for ending in ("-journal", "-wal", "-shm", "")]


def remove(path: Path) -> None:
    for part in with_journals(path):
        part.unlink(missing_ok=True)


def flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _passes(path: Path, check: str) -> bool:
    with reading(path) as connection:
        return connection.execute(f"PRAGMA {check}(1)").fetchone()[0] == "ok"


def _damaged(path: Path) -> Damaged:
    return Damaged(f"{path} is damaged. Starting the service restores the last good backup.")
