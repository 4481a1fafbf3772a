"""A database that somebody has sent: a backup, or one person's record."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from analysis.errors import BadInput
from analysis.messages import phrase
from device.store import files
from device.store.database import Database
from device.store.files import Damaged


@contextmanager
def opened_beside(present: Database, upload: Path, refusal: str) -> Iterator[Database]:
    """The upload, checked and brought up to date, while the present data is held still."""
    with ExitStack() as stack:
        try:
            files.verify(upload)
            if not files.has_tables(upload):
                raise BadInput(refusal)
            incoming = stack.enter_context(Database.of_copy(upload))
        except (Damaged, sqlite3.DatabaseError) as error:
            raise BadInput(refusal) from error
        stack.enter_context(present.lock)
        schema = "SELECT sql FROM sqlite_master ORDER BY name"
        if incoming.query(schema) != present.query(schema):
            raise BadInput(refusal)
        if incoming.recall("kind") != present.recall("kind"):
            raise BadInput(phrase("Demo data and real results never mix, so nothing was changed."))
        yield incoming
