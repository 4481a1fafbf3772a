"""Daily verified backups, repair after damage, and restoring a backup or undoing that.

Each restore first sets the present aside. That copy is outside the daily rotation, and stays for as
long as it holds anything that the database lacks.
"""

import dataclasses
import json
import secrets
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import sqlite_utils

from analysis.errors import BadInput, StepwellError
from device.store import contents
from device.store.contents import Losses
from device.store.database import (
    Damaged,
    Database,
    copy_whole,
    damage_named,
    flush,
    open_file,
    reading,
    verify,
)
from device.store.migrations import migrations
from device.system import clock

_THIS_DEVICE = ("phones", "invites")  # A restore neither signs a phone out nor brings one back.
_NOT_A_BACKUP = "That file is not a whole Stepwell backup, so nothing was changed."
KEEP = 7


class Backups:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._folder = database.path.parent / "backups"
        self._lock = threading.RLock()
        self.restores = Restores(database)

    def newest_first(self) -> list[Path]:
        """By their numbers, since the dates in their names come from a clock that may be wrong."""
        return sorted(self._folder.glob("[0-9]*_*.db"), reverse=True)

    def make(self, keep: int = KEEP) -> Path:
        """Copy, verify, and only then let the oldest go."""
        with self._lock:
            self._folder.mkdir(exist_ok=True, mode=0o700)
            earlier, draft = self.newest_first(), self._folder / "draft"
            number = int(earlier[0].name.split("_")[0]) + 1 if earlier else 1
            backup = self._folder / f"{number:06d}_{clock.now().date()}.db"
            try:
                self.copy_to(draft)
                draft.replace(backup)
            finally:
                draft.unlink(missing_ok=True)
            flush(self._folder)
            for old in earlier[keep - 1 :]:
                old.unlink()
            return backup

    def make_daily(self) -> None:
        """Reading every page for a backup is also what finds damage in a running device."""
        try:
            if not self._is_due():
                return
            self.make()
        except Damaged:
            with self._database.lock:
                self._database.close()
                self.open_or_repair()

    def copy_to(self, path: Path) -> None:
        """A verified copy as one plain file. Tests and pages carry on meanwhile."""
        copy_whole(self._database.path, path)

    def open_or_repair(self) -> None:
        path = self._database.path
        try:
            if path.exists() and path.stat().st_size:
                verify(path)
            elif self.newest_first():
                raise Damaged("The database is missing.")
            self._database.open()
        except Damaged:
            self._repair()

    def restore(self, upload: Path) -> None:
        """Replace people and results with those in `upload`, which this changes on the way."""
        with self._lock:
            self.restores.replace_with(upload, self.make)

    def forget_the_past(self) -> None:
        """Replace every backup with one of the present, even if there is no room for that one."""
        with self._lock:
            try:
                self.make(keep=1)
            except (StepwellError, OSError):
                for old in self.newest_first():
                    old.unlink()  # The daily backup makes the next.

    def _is_due(self) -> bool:
        newest = next(iter(self.newest_first()), None)
        if newest is None or not newest.stem.endswith(str(clock.now().date())):
            return True
        if not clock.is_doubtful(clock.now()):
            return False
        # With no network, a Pi's date moves on only while it is plugged in, so go by new results.
        latest = "SELECT max(id) AS id FROM results"
        if not _is_whole(newest):
            return True
        with reading(newest) as backup:
            return backup.execute(latest).fetchone()[0] != self._database.query(latest)[0]["id"]

    def _repair(self) -> None:
        """Each step may be cut short by a power cut, and is then safely done again."""
        path = self._database.path
        aside = path.parent / "damaged"
        aside /= f"{len(list(aside.glob('*'))) + 1:03d}_{clock.now().date()}"
        aside.mkdir(parents=True, mode=0o700)
        for part in (Path(f"{path}-wal"), Path(f"{path}-shm"), path):
            if part.exists():
                part.rename(aside / part.name)
        backup = next(filter(_is_whole, self.newest_first()), None)
        outcome = "No good backup was found, so Stepwell has started afresh."
        if backup:
            draft = path.with_suffix(".restoring")
            copy_whole(backup, draft)
            draft.replace(path)
            outcome = (
                f"The backup of {backup.stem.split('_')[1]} was restored; later tests are missing."
            )
        self._database.open()
        self._database.add_notice(
            f"The stored results were damaged. {outcome} The damaged file is kept in {aside}."
        )


def _is_whole(backup: Path) -> bool:
    try:
        verify(backup)
        with reading(backup) as connection:
            return bool(connection.execute("PRAGMA table_info(results)").fetchall())
    except Damaged:
        return False


@dataclasses.dataclass(frozen=True)
class SetAside:
    """The data as it was before one restore. `losses` is what it holds and the database lacks."""

    number: int
    made_at: datetime
    losses: Losses


class Restores:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._drafts = database.path.parent / "backups"
        self._folder = self._drafts / "before-restores"

    def stage(self, save: Callable[[Path], None]) -> str:
        """Hold the file that `save` writes until somebody confirms it. Gives its key."""
        self.discard_staged()
        self._drafts.mkdir(exist_ok=True, mode=0o700)
        path = self._drafts / f"draft-{secrets.token_hex(8)}"
        path.touch(mode=0o600)
        save(path)
        return path.name

    def stage_undo(self, number: int) -> str:
        """What that restore replaced, with all that has been added since."""
        copy = self._copies().get(number)
        if copy is None:
            raise BadInput("That restore can no longer be undone.")
        key = self.stage(lambda path: copy_whole(copy, path))
        with self._opened(self.staged(key)) as (present, earlier), earlier.atomic():
            contents.carry_over(present, earlier, _stamp(earlier)["last_ids"])
        return key

    def staged(self, key: str) -> Path:
        path = next((path for path in self._drafts.glob("draft-*") if path.name == key), None)
        if path is None:
            raise BadInput("That backup is no longer waiting. Choose it again.")
        return path

    def discard_staged(self) -> None:
        for path in self._drafts.glob("draft-*"):
            path.unlink(missing_ok=True)

    def compare(self, upload: Path) -> tuple[Losses, Losses]:
        """What restoring it would remove, and what it would bring."""
        with self._opened(upload) as (present, incoming):
            return contents.find_losses(present, incoming), contents.find_losses(incoming, present)

    def replace_with(self, upload: Path, back_up: Callable[[], object]) -> None:
        with self._opened(upload) as (present, incoming):
            back_up()
            with incoming.atomic():
                _keep_this_devices(present, incoming)
                last_ids = contents.continue_numbering(present, incoming)
            self._set_aside({"made_at": clock.now().isoformat(), "last_ids": last_ids})
            incoming.conn.backup(present.conn)  # Replaces everything, in one transaction.
        back_up()  # Or a repair today would undo the restore.
        for copy in self.set_aside()[1:]:
            if not copy.losses:
                self.forget(copy.number)

    def set_aside(self) -> list[SetAside]:
        """Newest first."""
        found = []
        for number, path in reversed(self._copies().items()):
            with _unless_damaged(path), closing(open_file(path)) as copy, self._database.lock:
                losses = contents.find_losses(copy, self._database.open_db())
                made_at = datetime.fromisoformat(_stamp(copy)["made_at"])
                found.append(SetAside(number, made_at, losses))
        return found

    @property
    def last_number(self) -> int:
        return max(self._copies(), default=0)

    def forget(self, number: int) -> None:
        if path := self._copies().get(number):
            path.unlink()

    def erase(self, delete: Callable[[sqlite_utils.Database], None]) -> None:
        """What somebody chose to delete must not live on in a copy that is never rotated."""
        self.discard_staged()
        for path in self._copies().values():
            with _unless_damaged(path), closing(open_file(path)) as copy, copy.atomic():
                delete(copy)

    def _copies(self) -> dict[int, Path]:
        return {int(path.stem): path for path in sorted(self._folder.glob("[0-9]*.db"))}

    def _set_aside(self, stamp: dict[str, Any]) -> None:
        self._folder.mkdir(exist_ok=True, mode=0o700)
        copy_whole(self._database.path, draft := self._drafts / "draft")
        with closing(open_file(draft)) as copy:
            copy.table("memory").insert({"key": "set_aside", "value": json.dumps(stamp)})
        draft.replace(self._folder / f"{self.last_number + 1:06d}.db")
        flush(self._folder)

    @contextmanager
    def _opened(
        self, upload: Path
    ) -> Iterator[tuple[sqlite_utils.Database, sqlite_utils.Database]]:
        """The present data, held still, and the upload, checked and brought up to date."""
        try:
            verify(upload)
            with closing(sqlite3.connect(upload)) as peek:
                if not migrations.applied(sqlite_utils.Database(peek, execute_plugins=False)):
                    raise BadInput(_NOT_A_BACKUP)
            incoming = open_file(upload)
        except (Damaged, sqlite3.DatabaseError) as error:
            raise BadInput(_NOT_A_BACKUP) from error
        with closing(incoming), self._database.lock:
            schema = "SELECT sql FROM sqlite_master ORDER BY name"
            if list(incoming.query(schema)) != self._database.query(schema):
                raise BadInput(_NOT_A_BACKUP)
            kind = "SELECT value FROM memory WHERE key = 'kind'"
            if list(incoming.query(kind)) != self._database.query(kind):
                raise BadInput("Demo data and real results never mix, so nothing was changed.")
            yield self._database.open_db(), incoming


@contextmanager
def _unless_damaged(path: Path) -> Iterator[None]:
    """A damaged copy is passed over, and left for whoever can mend it."""
    with suppress(Damaged), damage_named(path):
        yield


def _stamp(copy: sqlite_utils.Database) -> dict[str, Any]:
    return json.loads(copy.table("memory").get("set_aside")["value"])


def _keep_this_devices(present: sqlite_utils.Database, incoming: sqlite_utils.Database) -> None:
    for table in _THIS_DEVICE:
        incoming.execute(f"DELETE FROM {table}")
        incoming.table(table).insert_all(present[table].rows)
    incoming.execute("DELETE FROM memory WHERE key != 'person'")
    incoming.table("memory").insert_all(present["memory"].rows_where("key != 'person'"))
