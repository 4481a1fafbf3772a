"""Rows that the memory card has spoiled. SQLite checks its own structure, but not what is in a row.

So each result has checksums. A trigger drops one when its row is changed, by whatever program, and
the next transaction here writes it again. A bit that flips by itself fires no trigger.
"""

import logging
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from sqlite_utils import Database

log = logging.getLogger(__name__)

# Stored checksums depend on these lists. Landmarks have a checksum of their own.
_KEYS = {"results": "id", "details": "result_id"}
_CHECKED = {
    "results": (
        *("uuid", "person_id", "original_id", "test", "source", "status", "variant", "method"),
        *("score", "score_low", "score_high", "measures", "mark_thighs", "conditions"),
        *("taken_at", "placed_s", "excluded", "stopped_for", "fell_beside", "confirmed"),
        *("note", "effort", "tester_count", "range_reason", "review_mark_thighs", "recording"),
        *("date_doubtful", "dated_by", "simulated", "software_version"),
    ),
    "details": ("go_s", "settings", "result"),
}


class Damage:
    """The rows that have been found unreadable, each as its table and id."""

    def __init__(self) -> None:
        self.found: set[tuple[str, int]] = set()

    @contextmanager
    def passed_over(self, table: str, row_id: int) -> Iterator[None]:
        """Around the reading of one row. A spoiled one can fail in any way."""
        try:
            yield
        except sqlite3.Error:
            raise  # The store is in trouble, and not this row.
        except Exception as error:
            if (table, row_id) not in self.found:
                log.error("Row %d of %s is damaged: %s", row_id, table, type(error).__name__)
            self.found.add((table, row_id))
        else:
            self.found.discard((table, row_id))

    def ids(self, table: str) -> list[int]:
        return sorted(row_id for own, row_id in self.found.copy() if own == table)


def checksum_column(table: str) -> str:
    """For a query whose rows will be given to `check`."""
    own = f"part = '{table}' AND checksums.result_id = {table}.{_KEYS[table]}"
    return f"(SELECT crc FROM checksums WHERE {own}) AS checksum"


def check(table: str, row: Mapping[str, Any]) -> None:
    if row["checksum"] not in (None, _checksum(table, row)):
        raise ValueError("The row has changed by itself.")


def check_types(row: Mapping[str, Any]) -> None:
    """For a row with no checksum, and no bytes. One bit tells SQLite's text from those."""
    if any(isinstance(value, bytes) for value in row.values()):
        raise ValueError("Text has turned into bytes.")


def add_checksums(db: Database) -> None:
    """To the rows that have none."""
    for table, key in _KEYS.items():
        rows = db.query(
            f"SELECT {key}, {', '.join(_CHECKED[table])} FROM {table} WHERE {key} IN "
            "(SELECT id FROM results EXCEPT SELECT result_id FROM checksums WHERE part = ?)",
            [table],
        )
        if new := [(table, row[key], _checksum(table, row)) for row in rows]:
            db.conn.executemany("INSERT INTO checksums VALUES (?, ?, ?)", new)


def _checksum(table: str, row: Mapping[str, Any]) -> int:
    return zlib.crc32(ascii([row[column] for column in _CHECKED[table]]).encode())
