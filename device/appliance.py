"""The device as a whole: it takes presses, runs one thing at a time, and stores every outcome."""

import contextlib
import dataclasses
import logging
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from analysis._spoken import Say
from analysis.catalogue import BUTTON_TEST, settings_of
from analysis.errors import StepwellError
from analysis.mobility_test import MobilityTest
from analysis.pose.workers import PoseWorkers
from analysis.step_test.settings import STANDARD_MARK_THIGHS, FeedbackSettings
from device import _attempt, clock
from device._alarm import Alarm
from device._announcer import Announcer
from device._attempt import Attempt
from device._bulletin import Bulletin
from device.hardware._phrases import Effort
from device.hardware.camera import Camera
from device.hardware.panel import Cue, Signals
from device.hardware.voice import Voice
from device.pairing import PairingWindow
from device.run import Cancelled, Run
from device.status import State, Status
from device.store import Store
from device.store.people import Person, button_test, participant
from device.store.space import MIN_FREE_BYTES, free_bytes
from device.watch import Watch

log = logging.getLogger(__name__)

T = TypeVar("T")

SAME_PRESS_S = 2.5  # Presses this close together are one press: a bounce, a tremor, or doubt.
RESULT_SHOWN_S = 60.0
SET_UP_LAPSES_S = 6.0  # After the phone last asked for it.
STUCK_AFTER_S = 45.0
DISK_FULL = Say.DISK_FULL
INTERRUPTED = _attempt.INTERRUPTED


class Appliance:
    """The public methods may be called from any thread, and return at once."""

    def __init__(
        self,
        store: Store,
        camera: Camera,
        voice: Voice,
        signals: Signals,
        feedback: FeedbackSettings | None = None,
        start_workers: Callable[[], PoseWorkers] = PoseWorkers,
    ) -> None:
        self.store, self.camera = store, camera
        self.status = Status()
        self.pairing = PairingWindow()
        self._voice, self._signals, self._start_workers = Announcer(voice), signals, start_workers
        self._alarm = Alarm(store, self._voice, signals)
        self._feedback = feedback or FeedbackSettings()
        self._changed = threading.Condition()
        self._bulletin = Bulletin(self._voice, signals, self._alarm, self.pairing, self._changed)
        self._stop = threading.Event()
        self._wanted: MobilityTest[Any] | None = None  # From the press until the result.
        self._set_up: tuple[MobilityTest[Any], float] = (BUTTON_TEST, -math.inf)
        self._errands: list[Callable[[], None]] = []
        self._watch: Watch | None = None
        self._was_held = False
        self._pressed_s, self._published_s = -math.inf, time.monotonic()
        self._closing = False
        self._thread = threading.Thread(target=self._serve, name="appliance", daemon=True)
        _attempt.record_interrupted(store, self.settings_for)
        self._voice.prepare(store)
        if self._alarm.is_flashing:
            signals.show(Cue.NOTICE)
        self._thread.start()

    def press(self) -> None:
        """The button: it starts the person's test, stops a test, or says "I am all right"."""
        test = self._wanted or self._button_test()
        with self._changed:
            since_s, self._pressed_s = time.monotonic() - self._pressed_s, time.monotonic()
            if self._alarm.is_calling:
                self._alarm.hush()
                self._bulletin.rest()
            elif since_s > SAME_PRESS_S or self.status.state == State.CHECKING:
                self.stop() if self.busy else self.start(test)

    def hold(self) -> None:
        """A long press lets one phone connect. It calls off the test that it began by starting."""
        with self._changed:
            self.pairing.open()
            self._let_go()

    def start(self, test: MobilityTest[Any]) -> None:
        with self._changed:
            if not self.busy:
                self._alarm.hush()
                self._wanted, self._was_held = test, False
                self._stop.clear()
                self._publish(Status(State.POSITION, test.instructions, test.key))
                self._changed.notify_all()

    def stop(self) -> None:
        self._stop.set()

    def keep_setting_up(self, test: MobilityTest[Any]) -> None:
        """Run the camera for a few seconds more, for a phone that shows the set-up picture."""
        with self._changed:
            if not self.busy:
                self._set_up = (test, time.monotonic() + SET_UP_LAPSES_S)
                self._changed.notify_all()

    def lend_camera(self, job: Callable[[Camera], T]) -> "Future[T]":
        """Run a short job with the camera between tests. A press meanwhile waits for it."""
        future: Future[T] = Future()

        def errand() -> None:
            self._signals.show(Cue.SET_UP)
            try:
                future.set_result(job(self.camera))
            except Exception as error:
                future.set_exception(error)
            self._bulletin.rest()

        with self._changed:
            self._errands.append(errand)
            self._changed.notify_all()
        return future

    @property
    def busy(self) -> bool:
        return self._wanted is not None

    @property
    def healthy(self) -> bool:
        working = self.status.state not in (State.IDLE, State.RESULT)
        stuck = working and time.monotonic() - self._published_s > STUCK_AFTER_S
        return self._thread.is_alive() and self.store.database.is_open and not stuck

    def picture(self) -> bytes | None:
        watch = self._watch
        return watch.picture() if watch else None

    def settings_for(self, person: Person | None, test: MobilityTest[Any] = BUTTON_TEST) -> Any:
        """The test takes what it has a use for, of all that the household has chosen."""
        mark = person.mark_thighs if person else STANDARD_MARK_THIGHS
        return settings_of(
            test, {"target_thighs": mark, "feedback": dataclasses.asdict(self._feedback)}
        )

    def wait_until_free(self, timeout_s: float | None = None) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self.busy, timeout_s)

    def close(self) -> None:
        """A test under way is stopped, and what there is of it is scored and stored."""
        with self._changed:
            self._closing = True
            self.stop()
            self._changed.notify_all()
        self._thread.join()

    def _button_test(self) -> MobilityTest[Any]:
        """The button always answers: a store in trouble is reported by the test that follows."""
        with contextlib.suppress(*_attempt.NOT_STORED):
            return button_test(self.store.people.current())
        return BUTTON_TEST

    def _let_go(self) -> None:
        with self._changed:
            self._was_held = True
            if self.status.state in (State.POSITION, State.PRACTICE, State.COUNTDOWN):
                self.stop()
            self._signals.show(Cue.CALL)  # At once, to say "let go". The camera may still be on.
            self._changed.notify_all()

    def _serve(self) -> None:
        while job := self._next_job():
            job()

    def _next_job(self) -> Callable[[], None] | None:
        shown: Cue | None = None
        with self._changed:
            while not self._closing:
                if self._wanted:
                    return self._give_test
                if self._setting_up():
                    return self._show_set_up
                if self._errands:
                    return self._errands.pop(0)
                shown = self._bulletin.give_out(shown)
                is_result = self.status.state == State.RESULT
                if (
                    is_result
                    and not shown
                    and time.monotonic() - self._published_s > RESULT_SHOWN_S
                ):
                    self._go_idle()
                self._alarm.keep_calling()
                timed = shown or self._bulletin.is_waiting or is_result or self._alarm.is_calling
                self._changed.wait(1.0 if timed else None)
        return None

    def _give_test(self) -> None:
        assert self._wanted
        test, attempt = self._wanted, None
        with contextlib.ExitStack() as camera:
            try:
                attempt = self._plan(test)
                status, cue = self._make(attempt, camera)
            except Cancelled:
                status, cue = Status(), Cue.IDLE
                self._voice.say("" if self._was_held else Say.CANCELLED, interrupt=True)
            except _attempt.NOT_STORED as error:
                log.exception("A result could not be stored")
                words = f"The result could not be saved: {error}"
                status, cue = Status(State.RESULT, words, test.key), Cue.TROUBLE
            self._watch = None
            if attempt is None or not attempt.run._trouble:
                self._conclude(status, cue)
                if attempt:
                    self._watch_over(attempt)
        if attempt and attempt.run._trouble:
            self._check_on(attempt, status)
        self._voice.allow(Effort.AHEAD)

    def _plan(self, test: MobilityTest[Any]) -> Attempt:
        person, began = self.store.people.current(), clock.now()
        run = Run(
            test,
            person.name if person else None,
            participant(person, began),
            self.settings_for(person, test),
            self._voice,
            self._signals,
            self._stop,
            self._publish,
        )
        return Attempt(self.store, run, person, began)

    def _make(self, attempt: Attempt, camera: contextlib.ExitStack) -> tuple[Status, Cue]:
        def open_watch() -> Watch:
            self._watch = camera.enter_context(Watch(self.camera, test, self._start_workers))
            return self._watch

        test = attempt.run.test
        if free_bytes(self.store.folder) < MIN_FREE_BYTES:
            return Status(State.RESULT, DISK_FULL, test.key), Cue.TROUBLE
        attempt.make(open_watch)
        return attempt.status, Cue.TROUBLE if attempt.failed else Cue.RESULT

    def _conclude(self, status: Status, cue: Cue | None) -> None:
        """Without a cue, the alarm has the voice and the light."""
        if cue:
            if status.message:
                self._voice.say(status.message, interrupt=cue != Cue.RESULT)
            self._signals.show(cue)
        with self._changed:
            self._wanted, self._set_up = None, (BUTTON_TEST, -math.inf)
            self._publish(status)
            self._changed.notify_all()

    def _watch_over(self, attempt: Attempt) -> None:
        """The result has been given, and the device is free for whatever else is wanted."""

        def needed() -> bool:
            return bool(self.busy or self._closing or self._errands or self._setting_up())

        trouble = attempt.run._watch_over(needed)
        with self._changed:
            if trouble is None:
                if attempt.run._stopped_s is not None:
                    self._signals.show(Cue.IDLE)
                return
            self._wanted = attempt.run.test
            attempt.run._ask(trouble)
        attempt.note_late_trouble()

    def _check_on(self, attempt: Attempt, status: Status) -> None:
        assert attempt.run._trouble
        concern = self._alarm.expect(
            attempt.person_id, attempt.run.test.key, attempt.run._trouble.fell
        )
        if attempt.is_answered(lambda: self._closing):
            self._alarm.stand_down()
            self._conclude(dataclasses.replace(status, message=Say.GLAD), Cue.IDLE)
        else:
            with self._changed:
                self._alarm.sound(concern)
                self._conclude(dataclasses.replace(status, message=Say.CALL_FOR_HELP), None)

    def _setting_up(self) -> bool:
        return time.monotonic() < self._set_up[1] and not self.busy and not self._closing

    def _show_set_up(self) -> None:
        test = self._set_up[0]

        def show(message: str, ready: bool = False) -> None:
            with self._changed:
                if not self.busy:
                    self._publish(Status(State.SET_UP, message, test.key, ready=ready))

        self._signals.show(Cue.SET_UP)
        show("Starting the camera.")
        try:
            with Watch(self.camera, test, self._start_workers) as self._watch:
                while self._setting_up() and self._set_up[0] is test and self._watch.advance():
                    if self._watch.started:
                        faults = self._watch._faults()
                        show(" ".join(faults) or "That is just right.", ready=not faults)
        except StepwellError as error:
            self._watch = None
            self._bulletin.rest()
            show(str(error))
            with self._changed:  # Then it is tried again, in case a cable has been put back.
                self._changed.wait_for(lambda: not self._setting_up(), 5.0)
        self._watch = None
        with self._changed:
            if not self.busy and not self._setting_up():
                self._go_idle()

    def _clear_notice(self) -> None:
        with self._changed:
            self._alarm.clear()
            if self.status.state in (State.IDLE, State.RESULT):
                self._bulletin.rest()

    def _go_idle(self) -> None:
        self._bulletin.rest()
        self._publish(Status())

    def _publish(self, status: Status) -> None:
        self.status, self._published_s = status, time.monotonic()
