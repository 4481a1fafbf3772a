"""Scoring uploaded recordings, one at a time, and never at the cost of a test in progress."""

import dataclasses
import hashlib
import logging
import re
import secrets
import shutil
import sqlite3
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from pathlib import Path
from typing import Any

from analysis.catalogue import CHECK_UP
from analysis.errors import BadInput, StepwellError
from analysis.messages import Message, phrase
from analysis.messages.reasons import Reason
from analysis.mobility_test import MobilityTest
from analysis.recordings.dates import recorded_at
from analysis.recordings.files import MB
from analysis.result import Progress
from device.appliance import Appliance
from device.store.entries import Entry, Scored
from device.store.people import Person, participant
from device.store.trouble import explain
from device.system import clock

log = logging.getLogger(__name__)

MAX_UPLOAD_BYTES = 1500 * MB  # Three minutes of 4K at 60 frames a second is about 1,200 MB.
MAX_WAITING = 30
REMEMBERED = 50
PARTS_TO_SEND = {
    f"{CHECK_UP.key}:{part.own_settings.get('stance', part.key)}": part for part in CHECK_UP.parts
}


@dataclasses.dataclass
class Upload:
    name: str
    test: MobilityTest[Any]
    person: Person | None
    old: bool
    progress: float = 0.0
    paused: bool = False
    result_id: int | None = None
    error: str | None = None
    day: date | None = None
    course_m: float | None = None  # Of a walk.
    is_a_part: bool = False  # Of its day's check-up.
    is_repeat: bool = False  # Its result is that of an earlier sending.
    is_seen: bool = False  # A page has shown how it ended.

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
                phrase("The device restarted before an upload was scored. Please send it again.")
            )
        shutil.rmtree(self._folder, ignore_errors=True)

    def get(self, key: str, only: Person | None = None) -> list[Upload]:
        batch = self._batches.get(key, [])
        return [x for x in batch if only is None or (x.person and x.person.uuid == only.uuid)]

    def failed_unseen(self, only: Person | None = None) -> list[str]:
        """The keys of those whose sender had left the page by then."""
        batches = [(key, self.get(key, only)) for key in self._batches]
        return [key for key, own in batches if any(one.error and not one.is_seen for one in own)]

    def add(
        self,
        files: Sequence[tuple[str, Callable[[Path], None]]],
        test: MobilityTest[Any],
        person: Person | None,
        old: bool = False,
        day: date | None = None,
        *,
        course_m: float | None = None,
        is_a_part: bool = False,
    ) -> str:
        """Each file comes as its name, and what writes it. Once it is scored, it is deleted.

        A result is dated by `day`, or by the recording, or else today. That of an `old` recording
        is left out of the trend. A file that this person has sent before is not scored again.
        """
        if test.parts or not (is_a_part or test.is_offered):
            raise BadInput(Reason.BY_PARTS())
        waiting = sum(not one.done for batch in list(self._batches.values()) for one in batch)
        if waiting + len(files) > MAX_WAITING:
            raise BadInput(
                phrase(
                    "Up to {limit} recordings can wait to be scored, and that would make {total}. "
                    "Send fewer, and the rest when they are done.",
                    limit=MAX_WAITING,
                    total=waiting + len(files),
                )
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
            raise BadInput(
                phrase("The recording could not be kept: {cause}.", cause=error.strerror)
            ) from error
        batch = [
            Upload(path.name, test, person, old, day=day, course_m=course_m, is_a_part=is_a_part)
            for path in paths
        ]
        self._batches = dict([*list(self._batches.items())[-REMEMBERED:], (key, batch)])
        for upload, path in zip(batch, paths, strict=True):
            self._scorer.submit(self._score, upload, path)
        return key

    def close(self) -> None:
        self._closing = True
        self._scorer.shutdown(cancel_futures=True)

    def _score(self, upload: Upload, path: Path) -> None:
        def progress(share: float) -> None:
            upload.progress, upload.paused = share, self._appliance.busy
            self._appliance.wait_until_free()
            upload.paused = False
            if self._closing:
                raise StepwellError(phrase("The device is stopping."))

        result_id = problem = None
        try:
            progress(0.0)
            result_id = self._result_of(upload, path, progress)
            if upload.is_a_part:
                self._join_a_check_up(result_id)
        except sqlite3.Error as error:
            problem = explain(error, self._store.folder)
        except StepwellError as error:
            problem = _without_folder(str(error), path.parent)
        except Exception:  # Somebody is watching a progress bar, and must be told.
            log.exception("An upload failed")
            problem = phrase("Something went wrong inside Stepwell while scoring this recording.")
        if not self._closing:  # Otherwise it is left for the next start to notice.
            shutil.rmtree(path.parent, ignore_errors=True)
        upload.result_id, upload.error = result_id, problem

    def _result_of(self, upload: Upload, path: Path, progress: Progress) -> int:
        results, test = self._store.results, upload.test
        with path.open("rb") as file:
            recording = hashlib.file_digest(file, "sha256").hexdigest()
        person = self._owner(upload)
        taken_at, dated_by = _date(path, upload.day, results.horizon())
        settings = self._appliance.settings_for(person, test, taken_at)
        conditions = results.last_conditions(person.id if person else None, test, taken_at)
        if test.takes_a_course:  # It may have been filmed anywhere.
            settings, conditions = (
                dataclasses.replace(one, course_m=upload.course_m) for one in (settings, conditions)
            )
        for earlier in results.of_recording(recording, test.key):
            is_the_same_part = results.stance(earlier) == test.own_settings.get("stance")
            if is_the_same_part and _is_as_asked(earlier, person, upload.day, settings):
                upload.is_repeat = True
                return earlier.id
        who = participant(person, taken_at, conditions.are_standard(test))
        result, pose = test.score_file(path, settings, who, progress)
        person = self._owner(upload)
        return results.add(
            Scored(result, settings, pose),
            person.id if person else None,
            taken_at=taken_at,
            conditions=conditions,
            confirmed=test.with_helper,  # The sender has said which stance it is.
            dated_by=dated_by,
            date_doubtful=dated_by == "upload" and (upload.old or results.is_doubtful(taken_at)),
            excluded=upload.old,
            recording=recording,
        )

    def _join_a_check_up(self, result_id: int) -> None:
        if (entry := self._store.results.get(result_id)) and not entry.part_of:
            self._store.check_ups.join(result_id)

    def _owner(self, upload: Upload) -> Person | None:
        """A restore may have given their id to somebody else meanwhile."""
        if upload.person is None:
            return None
        person_id = self._store.database.id_of("people", upload.person.uuid)
        if person_id is None:
            upload.is_seen = True  # No other page may speak of somebody who was deleted.
            raise StepwellError(phrase("The person whose test it was is no longer on this device."))
        return self._store.people.get(person_id)


def _without_folder(words: str, folder: Path) -> str:
    """They know their file by its name alone."""

    def shorten(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(shorten, value))
        return _without_folder(str(value), folder) if isinstance(value, str | Path) else value

    text = words.replace(f"{folder}/", "")
    if not isinstance(words, Message):
        return text
    return Message.of(text, words.code, {name: shorten(x) for name, x in words.values.items()})


def _is_as_asked(entry: Entry, person: Person | None, day: date | None, settings: Any) -> bool:
    same_person = entry.person_id == (person.id if person else None)
    same_mark = not entry.kind.uses_mark or entry.mark_thighs == settings.target_thighs
    same_course = not entry.kind.takes_a_course or entry.conditions.course_m == settings.course_m
    return same_person and same_mark and same_course and day in (None, entry.taken_at.date())


def _date(path: Path, day: date | None, horizon: datetime) -> tuple[datetime, str]:
    recorded, now = recorded_at(path), clock.now()
    recorded = recorded and recorded.astimezone()
    if day:
        return clock.on_day(day, recorded), "hand"
    if recorded and recorded < horizon:  # The phone's clock is better than a doubtful one.
        return recorded if clock.is_doubtful(now) else min(recorded, now), "recording"
    return now, "upload"
