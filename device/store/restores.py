"""Restoring a backup, and undoing that.

Each restore first sets the present aside. That copy is outside the daily rotation, and stays for as
long as it holds anything that the database lacks.
"""

import dataclasses
import re
import secrets
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

from analysis.errors import BadInput
from analysis.messages import phrase
from device.store import files
from device.store.backups import Backups
from device.store.baselines import baseline, begin_baseline, carry_baselines
from device.store.contents import Contents, Losses, find_losses
from device.store.database import Database
from device.store.files import Damaged
from device.store.incoming import opened_beside
from device.store.merging import Undo, continue_numbering
from device.store.people import People
from device.system import clock
from device.system.disk import require_room

T = TypeVar("T")

# A restore neither ends a phone's access or somebody's messages, nor brings any back.
_THIS_DEVICE = ("phones", "invites", "recipients", "outbox")
_UNDO = "draft-undo-"
_NOT_A_BACKUP = phrase("That file is not a whole Stepwell backup, so nothing was changed.")
_A_RECORD = phrase("That is one person's record, and no backup. Import it under More → People.")
_NOBODY_IS_TOLD = phrase(
    "Since the restore, some messages are no longer sent. A backup holds no passwords, and only "
    "the person can agree to messages. See who is told under More → Messages, and add the others."
)


@dataclasses.dataclass(frozen=True)
class SetAside:
    """The data as it was before one restore. `losses` is what it holds and the database lacks."""

    number: int
    made_at: datetime
    losses: Losses


def undoes(key: str) -> int | None:
    """The number of the restore that this staged file would undo."""
    found = re.fullmatch(rf"{_UNDO}(\d{{1,9}})", key)
    return int(found[1]) if found else None


class Restores:
    def __init__(self, database: Database, backups: Backups) -> None:
        self._database, self._backups = database, backups
        self._folder = backups.folder / "before-restores"

    def stage(self, save: Callable[[Path], object], key: str | None = None) -> str:
        """Hold the file that `save` writes until somebody confirms it. Gives its key."""
        with self._backups.lock:
            self.discard_staged()
            self._backups.folder.mkdir(exist_ok=True, mode=0o700)
            path = self._backups.folder / (key or f"draft-{secrets.token_hex(8)}")
            path.touch(mode=0o600)
            try:
                save(path)
            except BaseException:
                self.discard_staged()
                raise
            return path.name

    def stage_undo(self, number: int) -> str:
        """What that restore replaced, with all that has been added or changed since."""

        def merge(path: Path) -> None:
            copy = self._paths().get(number)
            if copy is None:
                raise BadInput(phrase("That restore can no longer be undone."))
            self._require_room(copy.stat().st_size, is_staged=False)
            files.copy_whole(copy, path)
            with self._opened(path) as earlier:
                last_ids = earlier.recall("set_aside")["last_ids"]
                Undo(self._database, earlier, last_ids, baseline(self._database, number)).run()

        return self.stage(merge, f"{_UNDO}{number}")

    def discard_staged(self, only: str = "") -> None:
        with self._backups.lock:
            for path in self._backups.folder.glob("draft-*"):
                if path.name.startswith(only):
                    path.unlink(missing_ok=True)

    def compare(self, key: str) -> tuple[Losses, Losses]:
        """What restoring it would remove, and what it would bring."""
        with self._backups.lock, self._opened(self._staged(key)) as incoming:
            present, theirs = Contents(self._database), Contents(incoming)
            return find_losses(present, theirs), find_losses(theirs, present)

    def restore(self, key: str) -> None:
        """Replace the people, results and notes with those of the staged file, all at once."""
        with self._backups.lock:
            with self._opened(staged := self._staged(key)) as incoming:
                number = max([*self._paths(), self.last_number]) + 1
                try:
                    self._set_aside(number, incoming)
                    incoming.open_db().conn.backup(self._database.open_db().conn)
                except BaseException:
                    self.forget(number)
                    raise
                self._database.damage.found.clear()
            self._backups.adopt(staged)
            self._database.empty_log()
            self._forget_the_needless()

    def recover(self) -> None:
        """A power cut can leave a copy that was set aside for a restore which never happened.

        One of an earlier release has no baseline, so its edits count from now.
        """
        if max(self._paths(), default=0) > self.last_number:
            self._forget_the_needless()
        for number in self._paths():
            if not baseline(self._database, number):
                with suppress(sqlite3.OperationalError):  # A full card must not stop a start.
                    begin_baseline(self._database, number)

    def set_aside(self) -> list[SetAside]:
        """Newest first."""
        return self.compare_copies(self._describe)[::-1]

    def compare_copies(self, compare: Callable[[int, Contents, Contents], T]) -> list[T]:
        """It is given each copy's number, what the database holds, and what that copy holds."""
        here = cache(partial(Contents, self._database))  # Most homes have no copy.
        return self.visit_copies(lambda number, copy: compare(number, here(), Contents(copy)))

    def visit_copies(self, visit: Callable[[int, Database], T]) -> list[T]:
        """Oldest first. A damaged one is passed over, and left for whoever can mend it."""
        found = []
        with self._backups.lock:
            for number, path in self._paths().items():
                with suppress(Damaged), files.damage_named(path), Database.of_copy(path) as copy:
                    found.append(visit(number, copy))
        return found

    @property
    def last_number(self) -> int:
        return self._database.recall("last_restore") or 0

    def forget(self, number: int) -> None:
        with self._backups.lock:
            if path := self._paths().get(number):
                files.remove(path)

    def _describe(self, number: int, here: Contents, there: Contents) -> SetAside:
        made_at = datetime.fromisoformat(there.database.recall("set_aside")["made_at"])
        losses = find_losses(there, here, baseline(self._database, number))
        return SetAside(number, made_at.astimezone(), losses)

    def _forget_the_needless(self) -> None:
        for copy in self.set_aside():
            if not copy.losses and copy.number != self.last_number:
                self.forget(copy.number)

    def _paths(self) -> dict[int, Path]:
        return {int(path.stem): path for path in sorted(self._folder.glob("[0-9]*.db"))}

    def _staged(self, key: str) -> Path:
        path = next((x for x in self._backups.folder.glob("draft-*") if x.name == key), None)
        if path is None:
            raise BadInput(
                phrase(
                    "That backup is no longer waiting. If it has not been restored, send it again."
                )
            )
        self._require_room(path.stat().st_size, is_staged=True)
        return path

    def _require_room(self, incoming_bytes: int, *, is_staged: bool) -> None:
        """For the file, the log that makes its writing safe, and the present data set aside."""
        needed = incoming_bytes * (2 - is_staged) + max(self._database.size_bytes, incoming_bytes)
        require_room(self._backups.folder, needed)

    def _set_aside(self, number: int, incoming: Database) -> None:
        present, theirs = Contents(self._database), Contents(incoming)
        with incoming.transaction():
            self._keep_this_devices(incoming)
            chosen = People(self._database).current()
            if chosen and (twin := theirs.twin(chosen, present)):  # The button stays theirs.
                People(incoming).choose(twin.id)
            incoming.remember("last_restore", number)
            carry_baselines(present, theirs, [*self._paths(), number])
            stamp = {
                "made_at": clock.now().isoformat(),
                "last_ids": continue_numbering(self._database, incoming),
            }
        self._folder.mkdir(exist_ok=True, mode=0o700)
        try:
            self._backups.copy_to(draft := self._backups.folder / "draft")
            with Database.of_copy(draft) as copy:
                copy.remember("set_aside", stamp)
            draft.replace(self._folder / f"{number:06d}.db")
        finally:
            files.remove(draft)
        files.flush(self._folder)

    def _keep_this_devices(self, incoming: Database) -> None:
        present, db = self._database.open_db(), incoming.open_db()
        known = {row["uuid"] for row in present["people"].rows}  # On a new card, nobody.
        has_others = any(row["person"] not in known for row in db["recipients"].rows)
        for table in _THIS_DEVICE:
            db.execute(f"DELETE FROM {table}")
            db.table(table).insert_all(present[table].rows)
        # A new card has no walking course, and then takes the backup's.
        db.execute("DELETE FROM memory WHERE key NOT IN ('person', 'walking_course_m', 'language')")
        of_this_device = "key NOT IN ('person', 'stops')"  # These two hold people's ids.
        db.table("memory").insert_all(present["memory"].rows_where(of_this_device), replace=True)
        in_use = "SELECT person FROM recipients UNION SELECT person FROM phones UNION SELECT ?"
        lent_to = incoming.recall("lent_to", str)
        db.execute(f"UPDATE people SET archived = 0 WHERE uuid IN ({in_use})", [lent_to])
        about_nobody = "person NOT IN (SELECT uuid FROM people)"
        if has_others or db["recipients"].count_where(about_nobody):
            incoming.add_notice(_NOBODY_IS_TOLD)

    @contextmanager
    def _opened(self, upload: Path) -> Iterator[Database]:
        """The upload, checked and brought up to date, while the present data is held still."""
        with opened_beside(self._database, upload, _NOT_A_BACKUP) as incoming:
            if incoming.recall("record"):
                raise BadInput(_A_RECORD)
            yield incoming
