"""The device as a whole. It passes events to the session, and its one thread uses the camera."""

import contextlib
import dataclasses
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from datetime import datetime
from typing import Any, TypeVar

from analysis.catalogue import BUTTON_TEST, settings_of
from analysis.errors import StepwellError
from analysis.messages import join
from analysis.messages.speech import Tell
from analysis.mobility_test import MobilityTest
from analysis.pose.workers import PoseWorkers
from analysis.step_test.settings import STANDARD_MARK_THIGHS, FeedbackSettings
from device.hardware.camera import Camera
from device.hardware.panel import Cue, Signals
from device.hardware.phrases import Effort
from device.hardware.voice import Voice
from device.messaging.consent import Proposal
from device.session.actions import Actions
from device.session.alarm import Alarm
from device.session.announcer import Announcer
from device.session.attempt import record_interrupted
from device.session.camera_feed import CameraFeed
from device.session.events import Event, Press, SetUpAdvanced, Signal, Stage, Start, Status
from device.session.idle import IdleMessages
from device.session.machine import CONSENT, Session, State
from device.session.runner import Runner
from device.store import Store
from device.store.database import STORE_ERRORS
from device.store.people import Person, usual_test

T = TypeVar("T")

TICK_S = 0.25
STUCK_AFTER_S = 45.0
_RETRY_CAMERA_S = 5.0  # In set-up, in case a cable has been put back.


class Appliance:
    """Runs the tests. Any thread may call the public methods, which return at once."""

    def __init__(
        self,
        store: Store,
        camera: Camera,
        voice: Voice,
        signals: Signals,
        feedback: FeedbackSettings | None = None,
        start_workers: Callable[[], PoseWorkers] = PoseWorkers,
    ) -> None:
        self.store, self.camera, self.voice = store, camera, Announcer(voice)
        self.alarm = Alarm(store, self.voice, signals, time.monotonic)
        self.idle = IdleMessages(self.voice, signals, self.alarm)
        self._actions = Actions(self.voice, signals, self.alarm, self.idle)
        self._session = Session(self._actions, time.monotonic)
        self._signals, self._start_workers = signals, start_workers
        self._runner = Runner(
            store,
            self._session,
            self._actions,
            self.voice,
            signals,
            self.send,
            self._filming,
            self.settings_for,
            has_errands=lambda: self._closing or bool(self._errands),
        )
        self._feedback = feedback or FeedbackSettings()
        self._changed = threading.Condition()
        self._errands: list[Callable[[], None]] = []
        self._feed: CameraFeed | None = None
        self._alive_s, self._closing = time.monotonic(), False
        self._thread = threading.Thread(target=self._serve, name="appliance", daemon=True)
        record_interrupted(store, self.settings_for)
        self.voice.prepare(store)
        if self.alarm.is_flashing:
            signals.show(Cue.NOTICE)
        self._thread.start()

    def send(self, event: Event) -> None:
        with self._changed:
            # Between tests the thread may be silent for a minute, which is not being stuck.
            if threading.current_thread() is self._thread or not self._is_working:
                self._alive_s = time.monotonic()
            self._session.handle(event)
            self._changed.notify_all()

    def press(self) -> None:
        """The button always answers: a store in trouble is reported by the test that follows."""
        person = None
        with self._changed:
            with contextlib.suppress(*STORE_ERRORS):
                person = None if self.busy else self.store.people.current()
            self.send(Press(usual_test(person), person.id if person else None))

    def hold(self) -> None:
        """A long press lets one phone connect."""
        self.let_go()
        self.idle.pairing.open()

    def let_go(self) -> None:
        self._signals.show(Cue.CALL)  # At once, though the camera may still be on.
        self.send(Signal.HOLD)

    def start(self, test: MobilityTest[Any]) -> None:
        """For whoever is chosen."""
        person = self.store.people.current()
        self.send(Start(test, person.id if person else None))

    def ask_for_consent(self, proposal: Proposal) -> bool:
        """False if the device is in use."""
        with self._changed:
            self._actions.proposal = proposal  # It can then be asked later.
            self.send(Signal.CONSENT_WANTED)
            return self.is_asking_for_consent

    def withdraw_the_proposal(self) -> None:
        with self._changed:
            self.send(Signal.WITHDRAWN)
            self._actions.proposal = None

    def note_the_people(self) -> None:
        """Call it when they change. It keeps no name of somebody who has gone."""
        with self._changed:
            if (proposal := self.proposal) and proposal.person not in self.store.people.at_home():
                self.withdraw_the_proposal()
            if not self.busy:
                self.voice.said = None
                self._actions.status = dataclasses.replace(self.status, person=None)
        self.voice.prepare(self.store)

    def set_language(self, language: str) -> None:
        """The device's own."""
        self.store.set_language(language)
        self.voice.prepare(self.store)

    def clear_notice(self, only: Person | None = None) -> None:
        """With `only`, a call for somebody else goes on."""
        with self._changed:
            latest = self.alarm.concerns()[-1:]
            self.alarm.clear(only)
            if latest != self.alarm.concerns()[-1:]:
                self.send(Signal.NOTICE_CLEARED)
            if not (self._is_working or self._feed):
                self.idle.rest()

    def lend_camera(self, job: Callable[[Camera], T]) -> "Future[T]":
        """Run a short job with the camera between tests. A press meanwhile waits for it."""
        future: Future[T] = Future()

        def errand() -> None:
            self._signals.show(Cue.SET_UP)
            try:
                future.set_result(job(self.camera))
            except Exception as error:
                future.set_exception(error)
            self.idle.rest()

        self._errands.append(errand)
        return future

    @property
    def status(self) -> Status:
        return self._actions.status

    def status_of(self, only: Person | None) -> Status | None:
        """None while the device is in use for anybody else, or may still name them."""
        if only is None:
            return self.status
        borrower = self.store.people.borrower()
        with self._changed:
            request, status, proposal = self._actions.request, self.status, self.proposal
            held_by = proposal.person if proposal and self.is_asking_for_consent else borrower
            is_free = status.state is Stage.IDLE and self._session.state is not State.SET_UP
        is_theirs = request.person_id == only.id and not isinstance(request, Press)
        is_held = held_by is not None and held_by.id != only.id
        return status if (is_theirs or is_free) and not is_held else None

    @property
    def proposal(self) -> Proposal | None:
        return self._actions.proposal

    @property
    def is_asking_for_consent(self) -> bool:
        return self._session.state in CONSENT

    @property
    def person(self) -> Person | None:
        """Whose test is under way."""
        return self.store.people.get(self._actions.request.person_id)

    @property
    def run_id(self) -> str:
        return self._actions.run_id

    @property
    def question_id(self) -> str:
        return self._actions.question_id

    @property
    def view_id(self) -> str:
        """It changes whenever the live page needs other buttons, or another heading."""
        request = self._actions.request
        return f"{self.run_id} {request.person_id} {request.test.key} {self.question_id}"

    @property
    def is_at_rest(self) -> bool:
        return self._session.state is State.IDLE and not self.alarm.is_flashing

    @property
    def is_calling(self) -> bool:
        return self._session.state is State.CALLING

    @property
    def busy(self) -> bool:
        return self._session.is_busy

    @property
    def is_using_camera(self) -> bool:
        return self.busy or self._session.state is State.SET_UP

    @property
    def healthy(self) -> bool:
        stuck = self._is_working and time.monotonic() - self._alive_s > STUCK_AFTER_S
        return self._thread.is_alive() and self.store.database.is_open and not stuck

    def picture(self) -> bytes | None:
        feed = self._feed
        return feed.picture() if feed and self._is_working else None

    def settings_for(
        self,
        person: Person | None,
        test: MobilityTest[Any] = BUTTON_TEST,
        at: datetime | None = None,
    ) -> Any:
        """The test takes what it has a use for, of all that the household has chosen."""
        mark = person.mark_thighs if person else STANDARD_MARK_THIGHS
        chosen = {"target_thighs": mark, "feedback": dataclasses.asdict(self._feedback)}
        conditions = self.store.results.last_conditions(person.id if person else None, test, at)
        return settings_of(test, chosen | conditions.as_settings | test.own_settings)

    def wait_until_free(self, timeout_s: float | None = None) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self.busy, timeout_s)

    def close(self) -> None:
        """A test under way is stopped, and what there is of it is scored and stored."""
        self._closing = True
        self.send(Signal.CLOSING)
        self._thread.join()
        self.send(Signal.CLOSING)  # A question may have been asked meanwhile.
        self.send(Signal.CALLED_OFF)  # Or a test may have been wanted, and never begun.

    @property
    def _is_working(self) -> bool:
        return self.status.state not in (Stage.IDLE, Stage.RESULT)

    def _serve(self) -> None:
        while job := self._next_job():
            self.idle.shown = None
            job()

    def _next_job(self) -> Callable[[], None] | None:
        session = self._session
        with self._changed:
            while not self._closing:
                self.send(Signal.TICK)
                if session.state in (State.PREPARING, State.CANCELLING):
                    return self._give_test
                if session.state is State.SET_UP:
                    return self._show_set_up
                if self._errands and not (self.busy or self.is_calling):
                    return self._errands.pop(0)
                if not self.busy:
                    self.idle.give_out(with_news=session.state not in (State.CALLING, *CONSENT))
                self._changed.wait(TICK_S)
        return None

    def _give_test(self) -> None:
        self._runner.give_test()
        self.voice.allow(Effort.AHEAD)

    @contextlib.contextmanager
    def _filming(self, test: MobilityTest[Any]) -> Iterator[CameraFeed]:
        try:
            with CameraFeed(self.camera, test, self._start_workers) as self._feed:
                yield self._feed
        finally:
            self._feed = None

    def _show_set_up(self) -> None:
        session, test = self._session, self._actions.request.test

        def show(words: str, ready: bool = False) -> None:
            self.send(SetUpAdvanced(Status(Stage.SET_UP, words, test.key, ready=ready)))

        def is_over() -> bool:
            wanted = session.state is State.SET_UP and self._actions.request.test is test
            return not wanted or session.is_overdue or self._closing

        self._signals.show(Cue.SET_UP)
        show(Tell.STARTING_THE_CAMERA())
        try:
            with self._filming(test) as feed:
                while not is_over() and feed.advance():
                    if feed.started:
                        faults = feed.faults()
                        show(join(*faults) or Tell.JUST_RIGHT(), ready=not faults)
        except StepwellError as error:
            self.idle.rest()
            show(str(error))
            with self._changed:
                self._changed.wait_for(is_over, _RETRY_CAMERA_S)
