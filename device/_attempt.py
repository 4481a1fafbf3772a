"""One press's record: whose test it is, what came of it, and what happened afterwards."""

import contextlib
import logging
import sqlite3
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from analysis._spoken import FOR_A_HELPER, Say
from analysis.catalogue import TESTS
from analysis.errors import StepwellError, Unscorable
from analysis.falls.scoring import FELL_AFTER
from analysis.mobility_test import MobilityTest
from device import _trouble, clock
from device.hardware.camera import CameraFailed
from device.run import Cancelled, Run
from device.status import State, Status
from device.store import Store
from device.store.people import Person
from device.store.results import Scored
from device.watch import Watch

log = logging.getLogger(__name__)

INTERRUPTED = "The device lost power or restarted during this test."
NOT_STORED = (OSError, sqlite3.Error, StepwellError)
_ANSWER_S = 15.0  # After each of two askings: time to get up, and cross a room.
_GOOD_TESTS, _REMEMBERED_FOR = 2, timedelta(days=45)  # For the short version.


class Attempt:
    """`status` and `failed` say how it ended."""

    def __init__(self, store: Store, run: Run, person: Person | None, began: datetime) -> None:
        self.run, self.person_id = run, person.id if person else None
        self.status, self.failed = Status(), False
        self._store, self._began = store, began
        earlier = store.results._on_camera(self.person_id, None, 1) if person else []
        run._is_new = not earlier
        run.reminder = store.results.reminder(self.person_id, run.test)
        run._is_practised = person is not None and self._went_well_lately()

    def make(self, open_watch: Callable[[], Watch]) -> None:
        """Raises `Cancelled`, or one of `NOT_STORED`."""
        store, test, began = self._store, self.run.test, self._began
        self.run.announce()
        doubtful = store.results.is_doubtful(began)
        store.database.remember("running", [test.key, self.person_id, began.isoformat(), doubtful])
        try:
            scored = self._perform(open_watch)
        except Cancelled:
            store.database.remember("running", None)
            raise
        result = scored.result
        with store.database.transaction():
            result_id = store.results.add(
                scored, self.person_id, taken_at=began, date_doubtful=doubtful
            )
            store.database.remember("running", None)
            for_a_helper = {one.words for one in result.said} & set(FOR_A_HELPER)
            store.database.remember("for_a_helper", sorted(for_a_helper))
        self.failed = result.status == "unscorable"
        words = f"{Say.SORRY} {result.reason}" if self.failed else test.spoken(result)
        self.status = Status(State.RESULT, words, test.key, self.run.name, result_id=result_id)

    def note_late_trouble(self) -> None:
        """Found after the result was stored. It ends the test if it began before "stop"."""
        trouble, stopped_s = self.run._trouble, self.run._stopped_s
        assert trouble and stopped_s is not None
        if trouble.since_s >= stopped_s:
            self._amend(FELL_AFTER)
        elif self.status.result_id:
            try:
                scored = self.run._score()
            except Unscorable as error:
                scored = self._unscorable(str(error))
            with contextlib.suppress(*NOT_STORED):
                self._store.results._replace(self.status.result_id, scored)

    def is_answered(self, closing: Callable[[], bool]) -> bool:
        """The question has been asked once. Being switched off meanwhile is no answer."""
        self._amend(_trouble.UNANSWERED)
        if not closing() and not self.run.stop.wait(_ANSWER_S):
            self.run._put_the_question()
            self.run.stop.wait(_ANSWER_S)
        answered = self.run.stop.is_set() and not closing()
        self._amend(_trouble.ANSWERED if answered else _trouble.UNANSWERED)
        return answered

    def _amend(self, warning: str) -> None:
        with contextlib.suppress(*NOT_STORED), self._store.database.transaction():
            results = self._store.results
            entry = results.get(self.status.result_id or 0)
            for one in results.scorings(entry) if entry else ():
                result = _trouble.warned(results.details(one).result, warning)
                results.update(one.id, self.run.with_events(result))

    def _perform(self, open_watch: Callable[[], Watch]) -> Scored:
        try:
            return self.run.perform(open_watch())
        except Cancelled:
            raise
        except CameraFailed as error:
            reason = (
                f"{error} Check its cable. If this happens again, unplug the device for a moment."
            )
        except StepwellError as error:
            reason = str(error)
        except Exception:  # The person is owed an answer, and the next test a working device.
            log.exception("A test failed")
            reason = "Something went wrong inside Stepwell. Please try again."
        return self._unscorable(_trouble.reason(self.run._trouble) if self.run._trouble else reason)

    def _unscorable(self, reason: str) -> Scored:
        result = self.run.test.unscorable(reason, "camera", self.run.settings)
        return Scored(self.run.with_events(result), self.run.settings)

    def _went_well_lately(self) -> bool:
        test, results = self.run.test, self._store.results
        mark = self.run.settings.target_thighs if test.uses_mark else None
        latest = results._on_camera(self.person_id, test.key, _GOOD_TESTS)
        return len(latest) == _GOOD_TESTS and all(
            entry.in_trend
            and entry.mark_thighs == mark
            and clock.now() - entry.taken_at < _REMEMBERED_FOR
            and test._went_well(results.details(entry).result)
            for entry in latest
        )


def record_interrupted(
    store: Store, settings_for: Callable[[Person | None, MobilityTest[Any]], Any]
) -> None:
    with store.database.transaction():
        if running := store.database.recall("running"):
            key, person_id, began, doubtful = running
            test = TESTS[key]
            settings = settings_for(store.people.get(person_id), test)
            scored = Scored(test.unscorable(INTERRUPTED, "camera", settings), settings)
            taken_at = datetime.fromisoformat(began)
            store.results.add(scored, person_id, taken_at=taken_at, date_doubtful=doubtful)
            store.database.remember("running", None)
