"""Deleting for good. What somebody chose to delete must not live on in a copy.

The rows go in one transaction with a note of their UUIDs. The note stays until the copies have been
dealt with too, so that after a power cut the next start finishes the work.
"""

import json
import logging
from collections.abc import Iterable

from device.store.backups import Backups
from device.store.contents import Contents
from device.store.database import STORE_ERRORS, Database
from device.store.people import People
from device.store.restores import Restores
from device.system import disk

log = logging.getLogger(__name__)


class Deletions:
    def __init__(self, database: Database, backups: Backups, restores: Restores) -> None:
        self._database, self._backups, self._restores = database, backups, restores

    def of_person(self, person_id: int) -> None:
        """Their results and notes go too, and so do the backups that hold them."""
        if person := People(self._database).get(person_id):
            here, twins = Contents(self._database), []
            self._restores.visit_copies(
                lambda _, copy: twins.append(Contents(copy).twin(person, here))
            )
            self._delete(
                [("people", "id"), ("results", "person_id"), ("events", "person_id")],
                person_id,
                [twin.uuid for twin in twins if twin],
            )

    def of_result(self, result_id: int) -> None:
        """An original takes its rescorings with it."""
        self._delete([("results", "id"), ("results", "original_id")], result_id)

    def of_event(self, event_id: int) -> None:
        self._delete([("events", "id")], event_id)

    def finish(self) -> None:
        """What cannot be done now, as on a full card, is left for the next time."""
        try:
            with self._backups.lock:
                self._finish()
        except STORE_ERRORS as error:
            log.error("A deletion has not reached every copy yet: %s", error)

    def _delete(self, where: list[tuple[str, str]], row_id: int, also: Iterable[str] = ()) -> None:
        database = self._database
        disk.give_up_reserve(database.path.parent, disk.TO_DELETE)
        with self._backups.lock:
            with database.transaction() as db:
                uuids = [*(database.recall("deleting") or []), *also]
                for table, column in where:
                    sql = f"SELECT uuid FROM {table} WHERE {column} = ?"
                    uuids += [row["uuid"] for row in database.query(sql, [row_id])]
                for table, column in where:
                    db.execute(f"DELETE FROM {table} WHERE {column} = ?", [row_id])
                database.remember("deleting", uuids)
                if ("people", "id") in where:
                    database.remember("deleting_backups", True)
            self.finish()

    def _finish(self) -> None:
        database = self._database
        if not (uuids := database.recall("deleting")):
            return
        self._restores.discard_staged()
        database.empty_log()
        if database.recall("deleting_backups"):
            self._backups.forget_the_past()
            database.remember("deleting_backups", None)
        self._restores.visit_copies(lambda _, copy: _erase(copy, uuids))
        database.remember("deleting", None)


def _erase(copy: Database, uuids: list[str]) -> None:
    named, values = "uuid IN (SELECT value FROM json_each(?))", [json.dumps(uuids)]
    with copy.transaction() as db:
        originals = f"SELECT id FROM results WHERE {named}"
        db.execute(f"DELETE FROM results WHERE original_id IN ({originals})", values)
        for table in ("results", "events", "people"):
            db.execute(f"DELETE FROM {table} WHERE {named}", values)
