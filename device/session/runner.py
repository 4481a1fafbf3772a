"""Giving the test that the session asks for, from its admission to the watch that follows it."""

import contextlib
import dataclasses
import logging
import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from analysis.messages import Words, as_text
from analysis.messages.reasons import Reason
from analysis.messages.speech import Say, Tell
from analysis.mobility_test import MobilityTest
from device.hardware.panel import Cue, Signals
from device.session import check_up
from device.session.actions import LEFT_OFF, Actions
from device.session.activity import Activity
from device.session.admission import Admission, Refused
from device.session.announcer import Announcer
from device.session.attempt import Attempt, ask_why_stopped, find_taker
from device.session.camera_feed import CameraFeed
from device.session.events import Admitted, Ended, Event, Rest, Signal, Stage, Status
from device.session.guide import LISTEN_LIMIT_S, Cancelled
from device.session.machine import Session, State
from device.session.questions import LOOK_EVERY_S, Question, Questions
from device.store import Store
from device.store.database import STORE_ERRORS
from device.store.people import Person
from device.system.disk import MIN_FREE_BYTES, free_bytes

log = logging.getLogger(__name__)


@dataclasses.dataclass
class Runner:
    """Runs on the appliance's one thread. `has_errands` says that others wait for the camera."""

    store: Store
    session: Session
    actions: Actions
    voice: Announcer
    signals: Signals
    send: Callable[[Event], None]
    filming: Callable[[MobilityTest[Any]], contextlib.AbstractContextManager[CameraFeed]]
    settings_for: Callable[[Person | None, MobilityTest[Any]], Any]
    has_errands: Callable[[], bool]

    def give_test(self) -> None:
        attempt = None
        with contextlib.ExitStack() as camera:
            try:
                turn = self._admit()
                attempt = self._plan(turn)
                made = attempt.make(lambda: camera.enter_context(self.filming(turn.test)))
                end: Event = self._go_on_from(attempt, made) if turn.check_up else made
            except Cancelled:
                end = Signal.CALLED_OFF
            except Refused as refusal:
                end = self._without_a_result(refusal.words)
            except STORE_ERRORS as error:
                log.exception("A result could not be stored")
                end = self._without_a_result(Tell.NOT_SAVED(problem=str(error)))
            except Exception:  # The button always answers.
                log.exception("A session failed")
                end = self._without_a_result(Reason.INTERNAL_ERROR)
            if attempt is None or not attempt.activity.trouble:
                self.send(end)
                if attempt:
                    self._watch_over(attempt, end.rest if isinstance(end, Ended) else None)
            if attempt and attempt.activity.stopped_s is not None and not attempt.activity.trouble:
                self.signals.show(Cue.IDLE)
        self.send(end if attempt and attempt.activity.trouble else Signal.WATCH_ENDED)

    @property
    def _questions(self) -> Questions:
        return Questions(self.session, self.actions, self.voice, self.send)

    def _admit(self) -> Admitted:
        def ask(question: Question) -> bool:
            answer = self._questions.ask(question)
            if self.session.is_stopping:
                raise Cancelled
            return answer

        admission, request = Admission(self.store, ask), self.actions.request
        self.voice.turn_to(self.store.people.get(request.person_id))
        if free_bytes(self.store.folder) < MIN_FREE_BYTES:
            raise Refused(Say.DISK_FULL)
        self.voice.turn_to(person := admission.whose_test(request))
        self.send(Admitted(request.test, person.id if person else None))
        self.send(turn := admission.admit(request, person))
        return turn

    def _plan(self, turn: Admitted) -> Attempt:
        person, session = self.store.people.get(turn.person_id), self.session
        taker = find_taker(self.store, person, turn.test, self.settings_for(person, turn.test))
        activity = Activity(
            turn, taker, self.voice, self.signals, self.send, lambda: session.is_stopping
        )
        return Attempt(self.store, activity)

    def _go_on_from(self, attempt: Attempt, end: Ended) -> Ended:
        """A stop ends the check-up. So do trouble, and a part that never came to "go"."""
        activity = attempt.activity
        if activity.has_gone and self.session.state is State.TESTING:
            ask = partial(self._questions.ask, watch=attempt.watch_over)
            end = check_up.ask_about_a_stance(self.store, activity.test, end, ask)
        if activity.trouble or not activity.has_gone:
            return end
        if self.session.is_stopping:
            part = self.store.results.get(end.status.result_id or 0)
            if part is None or part.was_stopped:
                return end
            if activity.turn.following:  # The part was over, so its own page will not ask why.
                ask_why_stopped(self.store, activity.turn)
                return Ended(dataclasses.replace(end.status, message=LEFT_OFF), end.cue)
        return check_up.carry_on(self.store, activity.turn, end)

    def _watch_over(self, attempt: Attempt, rest: Rest | None) -> None:
        if rest and self.session.state is State.RESTING:
            self._rest(attempt, rest)
        if not attempt.activity.trouble:
            attempt.watch_over(
                lambda _: self.session.state is not State.RESULT or self.has_errands()
            )

    def _rest(self, attempt: Attempt, rest: Rest) -> None:
        latest_s = time.monotonic() + LISTEN_LIMIT_S

        def is_over(since_stop_s: float) -> bool:
            self.send(Signal.TICK)  # A sign of life.
            is_talking = self.voice.busy and time.monotonic() < latest_s
            is_due = since_stop_s >= rest.lasts_s and not is_talking
            return is_due or self.session.state is not State.RESTING

        attempt.watch_over(is_over)
        while not is_over(math.inf):  # The camera ended before the words did.
            time.sleep(LOOK_EVERY_S)
        if self.session.state is State.RESULT:
            with contextlib.suppress(*STORE_ERRORS):
                ask_why_stopped(self.store, rest.then)

    def _without_a_result(self, words: Words) -> Ended:
        status = Status(Stage.RESULT, as_text(words), self.actions.request.test.key)
        return Ended(status, Cue.TROUBLE)
