"""Scoring uploaded recordings, one at a time, and never at the cost of a test in progress."""

import dataclasses
import logging
import re
import secrets
import shutil
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta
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
MAX_WAITING = 5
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
        self._uploads: dict[str, Upload] = {}
        self._closing = False
        self._scorer = ThreadPoolExecutor(1, thread_name_prefix="upload")
        if any(self._folder.glob("*/*")):
            self._store.database.add_notice(
                "The device restarted before an upload was scored. Please send it again."
            )
        shutil.rmtree(self._folder, ignore_errors=True)

    def get(self, key: str) -> Upload | None:
        return self._uploads.get(key)

    def add(
        self,
        name: str,
        save: Callable[[Path], None],
        test: MobilityTest[Any],
        person: Person | None,
        old: bool = False,
        day: date | None = None,
    ) -> str:
        """`save` writes the file. It is deleted once scored: only its landmarks are kept.

        The result is dated by `day`, or by the recording, or else today. That of an `old`
        recording is left out of the trend.
        """
        if sum(not upload.done for upload in list(self._uploads.values())) >= MAX_WAITING:
            raise BadInput(
                "Several recordings are still waiting. Send this one when they are done."
            )
        key = secrets.token_hex(8)
        # The name is kept, since for some apps only the name tells which sensor a file is from.
        path = (
            self._folder / key / (re.sub(r"[^\w. -]", "_", name).strip(". ")[-50:] or "recording")
        )
        try:
            path.parent.mkdir(parents=True, mode=0o700)
            save(path)
        except OSError as error:
            shutil.rmtree(path.parent, ignore_errors=True)
            raise BadInput(f"The recording could not be kept: {error.strerror}.") from error
        upload = Upload(path.name, old, day=day)
        self._uploads = dict([*list(self._uploads.items())[-REMEMBERED:], (key, upload)])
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

        settings, result_id, problem = self._appliance.settings_for(person, test), None, None
        try:
            progress(0.0)
            taken_at, dated_by = _date(path, upload.day)
            result, pose = test.score_file(path, settings, participant(person, taken_at), progress)
            results = self._store.results
            result_id = results.add(
                Scored(result, settings, pose),
                person.id if person else None,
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


def _date(path: Path, day: date | None) -> tuple[datetime, str]:
    recorded, now = recorded_at(path), clock.now()
    if day:
        return clock.on_day(day, recorded), "hand"
    if recorded and clock.is_doubtful(now):  # The phone's clock is the better one.
        return recorded, "recording"
    # Some cameras write their local time as UTC, which can be hours ahead.
    if recorded and recorded < now + timedelta(days=1):
        return min(recorded, now), "recording"
    return now, "upload"
