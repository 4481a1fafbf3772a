"""Daily verified backups, repair after damage, and restoring a backup that a user brings."""

import threading
from pathlib import Path

from analysis.errors import StepwellError
from device import clock
from device.store._copies import copy_whole, flush
from device.store._restores import Restores
from device.store.database import Damaged, Database, reading, verify

KEEP = 7


class Backups:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._folder = database.path.parent / "backups"
        self._lock = threading.RLock()
        self._restores = Restores(database)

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
            self._restores.replace_with(upload, self.make)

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
