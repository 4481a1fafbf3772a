"""Daily verified backups, and repair after damage."""

import threading
from datetime import date
from pathlib import Path

from analysis.messages import join, phrase
from device.store import files
from device.store.database import Database
from device.store.files import Damaged
from device.store.salvage import salvage
from device.system import clock
from device.system.disk import RESERVE_BYTES, free_bytes

KEEP = 7
_RESTORED = "_restored.db"  # The backup of a restore, which is outside the daily rotation.


class Backups:
    def __init__(self, database: Database) -> None:
        self.folder = database.path.parent / "backups"
        self.lock = threading.RLock()  # Take it before the database's.
        self._database = database

    def newest_first(self) -> list[Path]:
        """By their numbers, since the dates in their names come from a clock that may be wrong."""
        return sorted(self.folder.glob("[0-9]*_*.db"), reverse=True)

    @property
    def last_day(self) -> date | None:
        return next((date.fromisoformat(_day(one)) for one in self.newest_first()), None)

    def make(self, keep: int = KEEP) -> Path:
        """Copy, verify, and only then let the oldest go."""
        with self.lock:
            self.folder.mkdir(exist_ok=True, mode=0o700)
            try:
                self.copy_to(draft := self.folder / "draft")
                return self._add(draft, ".db", self._daily()[: keep - 1])
            finally:
                files.remove(draft)

    def adopt(self, restored: Path) -> None:
        """Keep the file that has just been restored, or a repair today would undo the restore."""
        with self.lock:
            self._add(restored, _RESTORED, self._daily())

    def make_daily(self) -> None:
        """Reading every page for a backup is also what finds damage in a running device."""
        try:
            if self._is_due():
                self.make()
        except Damaged:
            self.repair_now()

    def repair_now(self) -> None:
        with self.lock, self._database.lock:
            self._database.close()
            self.open_or_repair()

    def copy_to(self, path: Path) -> None:
        """A verified copy as one plain file. Tests and pages carry on meanwhile."""
        files.copy_whole(self._database.path, path)

    def open_or_repair(self) -> None:
        path = self._database.path
        try:
            if path.exists() and files.has_tables(path):
                files.verify_or_mend(path)
            elif self.newest_first():
                raise Damaged("The database is missing.")
            self._database.open()
        except Damaged:
            self._repair()

    def forget_the_past(self) -> None:
        """Replace every backup with one of the present. They go first only to make it room."""
        with self.lock:
            if free_bytes(self.folder) < self._database.size_bytes + RESERVE_BYTES:
                files.verify_or_mend(self._database.path)
                for old in self.newest_first():
                    files.remove(old)
            self.make(keep=1)

    def _add(self, draft: Path, ending: str, kept: list[Path]) -> Path:
        earlier = self.newest_first()
        number = int(earlier[0].name.split("_")[0]) + 1 if earlier else 1
        backup = draft.replace(self.folder / f"{number:06d}_{clock.now().date()}{ending}")
        files.flush(self.folder)
        for old in set(earlier) - set(kept):
            files.remove(old)
        return backup

    def _daily(self) -> list[Path]:
        return [path for path in self.newest_first() if not path.name.endswith(_RESTORED)]

    def _is_due(self) -> bool:
        if next(map(_day, self._daily()), None) != str(clock.now().date()):
            return True
        if not clock.is_doubtful(clock.now()):
            return False
        # With no network, a Pi's date moves on only while it is plugged in, so go by new results.
        latest, newest = "SELECT max(id) AS id FROM results", self.newest_first()[0]
        if not _is_whole(newest):
            return True
        with files.reading(newest) as backup:
            return backup.execute(latest).fetchone()[0] != self._database.query(latest)[0]["id"]

    def _repair(self) -> None:
        """Each step may be cut short by a power cut, and is then safely done again."""
        path = self._database.path
        aside = path.parent / "damaged"
        aside /= f"{len(list(aside.glob('*'))) + 1:03d}_{clock.now().date()}"
        files.remove(draft := path.with_suffix(".restoring"))
        if backup := next(filter(_is_whole, self.newest_first()), None):
            files.copy_whole(backup, draft)
        else:
            draft.touch(mode=0o600)
        with Database.of_copy(draft) as repaired:
            with repaired.transaction() as db:  # They may have been sent since the backup.
                db.execute("DELETE FROM outbox WHERE sent_at IS NULL")
            outcome = _outcome(backup, is_salvaged=salvage(path, repaired))
            kept = phrase("The damaged file is kept in {folder}.", folder=aside)
            repaired.add_notice(join(phrase("The stored results were damaged."), outcome, kept))
        aside.mkdir(parents=True, mode=0o700)
        for part in filter(Path.exists, files.with_journals(path)):
            part.rename(aside / part.name)
        draft.replace(path)
        self._database.open()


def _outcome(backup: Path | None, is_salvaged: bool) -> str:
    if backup is None and is_salvaged:
        return phrase(
            "No good backup was found, but all that could still be read has been kept. Check the "
            "latest results."
        )
    if backup is None:
        return phrase("No good backup was found, so Stepwell has started afresh.")
    day = _day(backup)
    if is_salvaged:
        return phrase(
            "The backup of {day} was restored, and all that could still be read has been kept. "
            "Check the latest results.",
            day=day,
        )
    return phrase("The backup of {day} was restored; later tests are missing.", day=day)


def _day(backup: Path) -> str:
    return backup.stem.split("_")[1]


def _is_whole(backup: Path) -> bool:
    try:
        files.verify(backup)
        return files.has_tables(backup)
    except Damaged:
        return False
