"""Scoring uploaded recordings, one at a time, and never at the cost of a test in progress."""

import dataclasses
import logging
import re
import secrets
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from pathlib import Path
from typing import Any

from analysis.errors import BadInput, StepwellError
from analysis.mobility_test import MobilityTest
from analysis.recordings.dates import recorded_at
from analysis.recordings.files import MB
from device.appliance import Appliance
from device.store.entries import Scored
from device.store.people import Person, participant
from device.system import clock

log = logging.getLogger(__name__)

MAX_UPLOAD_BYTES = 1500 * MB  # Three minutes of 4K at 60 frames a second is about 1,200 MB.
MAX_WAITING = 30
REMEMBERED = 50


@dataclasses.dataclass
class Upload:
    name: str
    old: bool
    progress: float = 0.0
    paused: bool = False
    result_id: int | None = None
    error: str | None = None
    day: date | None = None

    @property
    def done(self) -> bool:
        return self.result_id is not None or self.error is not None


class Uploads:
    def __init__(self, appliance: Appliance) -> None:
        self._appliance, self._store = appliance, appliance.store
        self._folder = self._store.folder / "uploads"
        self._batches: dict[str, list[Upload]] = {}
        self._closing = False
        self._scorer = ThreadPoolExecutor(1, thread_name_prefix="upload")
        if any(self._folder.glob("*/*")):
            self._store.database.add_notice(
                "The device restarted before an upload was scored. Please send it again."
            )
        shutil.rmtree(self._folder, ignore_errors=True)

    def get(self, key: str) -> list[Upload] | None:
        return self._batches.get(key)

    def add(
        self,
        files: Sequence[tuple[str, Callable[[Path], None]]],
        test: MobilityTest[Any],
        person: Person | None,
        old: bool = False,
        day: date | None = None,
    ) -> str:
        """Each file comes as its name, and what writes it. Once it is scored, it is deleted.

        A result is dated by `day`, or by the recording, or else today. That of an `old` recording
        is left out of the trend.
        """
        waiting = sum(not one.done for batch in list(self._batches.values()) for one in batch)
        if waiting + len(files) > MAX_WAITING:
            raise BadInput(
                f"Up to {MAX_WAITING} recordings can wait to be scored, and that would make "
                f"{waiting + len(files)}. Send fewer, and the rest when they are done."
            )
        key = secrets.token_hex(8)
        # The name is kept, since for some apps only the name tells which sensor a file is from.
        names = [re.sub(r"[^\w. -]", "_", name).strip(". ")[-50:] for name, _ in files]
        paths = [self._folder / f"{key}-{n}" / (x or "recording") for n, x in enumerate(names)]
        try:
            for path, (_, save) in zip(paths, files, strict=True):
                path.parent.mkdir(parents=True, mode=0o700)
                save(path)
        except OSError as error:
            for path in paths:
                shutil.rmtree(path.parent, ignore_errors=True)
            raise BadInput(f"The recording could not be kept: {error.strerror}.") from error
        batch = [Upload(path.name, old, day=day) for path in paths]
        self._batches = dict([*list(self._batches.items())[-REMEMBERED:], (key, batch)])
        for upload, path in zip(batch, paths, strict=True):
            self._scorer.submit(self._score, upload, path, test, person)
        return key

    def close(self) -> None:
        self._closing = True
        self._scorer.shutdown(cancel_futures=True)

    def _score(
        self, upload: Upload, path: Path, test: MobilityTest[Any], person: Person | None
    ) -> None:
        def progress(share: float) -> None:
            upload.progress, upload.paused = share, self._appliance.busy
            self._appliance.wait_until_free()
            upload.paused = False
            if self._closing:
                raise StepwellError("The device is stopping.")

        results, person_id = self._store.results, person.id if person else None
        result_id = problem = None
        try:
            progress(0.0)
            taken_at, dated_by = _date(path, upload.day, results.horizon())
            conditions = results.last_conditions(person_id, test, taken_at)
            settings = self._appliance.settings_for(person, test, taken_at)
            who = participant(person, taken_at, conditions)
            result, pose = test.score_file(path, settings, who, progress)
            result_id = results.add(
                Scored(result, settings, pose),
                person_id,
                taken_at=taken_at,
                dated_by=dated_by,
                date_doubtful=dated_by == "upload"
                and (upload.old or results.is_doubtful(taken_at)),
                excluded=upload.old,
            )
        except StepwellError as error:
            problem = str(error).replace(f"{path.parent}/", "")
        except Exception:  # Somebody is watching a progress bar, and must be told.
            log.exception("An upload failed")
            problem = "Something went wrong inside Stepwell while scoring this recording."
        if not self._closing:  # Otherwise it is left for the next start to notice.
            shutil.rmtree(path.parent, ignore_errors=True)
        upload.result_id, upload.error = result_id, problem


def _date(path: Path, day: date | None, horizon: datetime) -> tuple[datetime, str]:
    recorded, now = recorded_at(path), clock.now()
    if day:
        return clock.on_day(day, recorded), "hand"
    if recorded and recorded < horizon:  # The phone's clock is better than a doubtful one.
        return recorded if clock.is_doubtful(now) else min(recorded, now), "recording"
    return now, "upload"
