"""Deleting for good. What somebody chose to delete must not live on in a copy.

The rows go in one transaction with a note of their UUIDs. The note stays until the copies have been
dealt with too, so that after a power cut the next start finishes the work.
"""

import json
import logging
from functools import partial
from itertools import chain

from device.store import versions
from device.store.backups import Backups
from device.store.check_ups import CheckUps
from device.store.contents import Contents, Row
from device.store.database import STORE_ERRORS, Database
from device.store.files import Damaged
from device.store.people import Person
from device.store.recipients import Recipients
from device.store.restores import Restores
from device.store.results import Results
from device.system import disk

log = logging.getLogger(__name__)


class Deletions:
    def __init__(
        self, database: Database, backups: Backups, restores: Restores, recipients: Recipients
    ) -> None:
        self._database, self._backups, self._restores = database, backups, restores
        self._recipients = recipients

    def of_person(self, person_id: int) -> None:
        """Their results, notes, phones and messages go too, and the backups that hold them."""
        where = {"people": "id = ?1", "results": "person_id = ?1", "events": "person_id = ?1"}
        self._delete(where, person_id)

    def of_result(self, result_id: int) -> None:
        """An original takes its rescorings with it, and a check-up its parts."""
        own = "?1 IN (id, original_id) OR part_of = (SELECT uuid FROM results WHERE id = ?1)"
        self._delete({"results": own}, result_id)

    def of_event(self, event_id: int) -> None:
        self._delete({"events": "id = ?1"}, event_id)

    def only_in_copies(self, person: Person) -> tuple[int, int]:
        """How many results and notes that a restore removed would go with them, and would stay."""
        goes, stays = set[str](), set[str]()

        def count(_: int, here: Contents, there: Contents) -> None:
            if twin := there.twin(person, here):
                lost = {row.uuid for row in there.owned_by(twin) if not here.twin(row, there)}
                (goes if _is_the_same(person, twin, here, there) else stays).update(lost)

        self._restores.compare_copies(count)
        return len(goes), len(stays)

    def finish(self) -> None:
        """What cannot be done now, as on a full card, is left for the next time."""
        try:
            with self._backups.lock:
                self._finish()
        except STORE_ERRORS as error:
            log.error("A deletion has not reached every copy yet: %s", error)

    def _delete(self, where: dict[str, str], row_id: int) -> None:
        database = self._database
        disk.give_up_reserve(database.path.parent, disk.TO_DELETE)
        with self._backups.lock:
            with database.transaction():
                uuids = [
                    row["uuid"]
                    for table, which in where.items()
                    for row in database.query(f"SELECT uuid FROM {table} WHERE {which}", [row_id])
                ]
                uuids += chain(*self._restores.compare_copies(partial(_twins, set(uuids))))
                self._begin(list(map(str, uuids)), of_a_person="people" in where)
                for table, which in where.items():  # By id, as a damaged row's UUID may be no text.
                    database.open_db().execute(f"DELETE FROM {table} WHERE {which}", [row_id])
            self.finish()

    def _begin(self, uuids: list[str], of_a_person: bool) -> None:
        with self._database.transaction():
            _erase(self._database, uuids)
            self._database.remember(
                "deleting", [*(self._database.recall("deleting") or []), *uuids]
            )
            if of_a_person:
                self._database.remember("deleting_backups", True)

    def _finish(self) -> None:
        database = self._database
        if not (uuids := database.recall("deleting")):
            return
        self._recipients.forget_spare_addresses()
        self._restores.discard_staged()
        database.empty_log()
        if database.recall("deleting_backups"):
            try:
                self._backups.forget_the_past()
            except Damaged:  # The backups are needed first, and bring back what was deleted.
                self._backups.repair_now()
                self._begin(uuids, of_a_person=True)
                database.empty_log()
                self._backups.forget_the_past()
            database.remember("deleting_backups", None)
        self._restores.visit_copies(lambda _, copy: _erase(copy, uuids))
        database.remember("deleting", None)


def _twins(uuids: set[str], _: int, here: Contents, there: Contents) -> list[str]:
    pairs = [(row, there.twin(row, here)) for row in here.rows() if row.uuid in uuids]
    return [twin.uuid for row, twin in pairs if twin and _is_the_same(row, twin, here, there)]


def _is_the_same(row: Row, twin: Row, here: Contents, there: Contents) -> bool:
    """Deleting somebody who was only just added must not cost a namesake a whole history."""
    theirs = there.owned_by(twin) if isinstance(twin, Person) and twin.uuid != row.uuid else []
    return not theirs or any(here.twin(one, there) for one in theirs)


def _erase(database: Database, uuids: list[str]) -> None:
    listed, values = "SELECT value FROM json_each(?)", [json.dumps(uuids)]
    named = f"uuid IN ({listed})"
    with database.transaction() as db:
        originals = f"SELECT id FROM results WHERE {named}"
        of_parts = f"SELECT DISTINCT part_of FROM results WHERE part_of IS NOT NULL AND {named}"
        check_ups = database.query(of_parts, values)
        db.execute(f"DELETE FROM results WHERE original_id IN ({originals})", values)
        for table in ("results", "events", "people", "restored"):
            db.execute(f"DELETE FROM {table} WHERE {named}", values)
        for table in ("phones", "invites", "recipients"):
            db.execute(f"DELETE FROM {table} WHERE person IN ({listed})", values)
        quoted = "SELECT json_quote(value) FROM json_each(?)"
        db.execute(f"DELETE FROM memory WHERE key = 'lent_to' AND value IN ({quoted})", values)
        versions.forget(database)
        for row in check_ups:
            CheckUps(database, Results(database)).settle(row["part_of"])
