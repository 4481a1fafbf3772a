"""The device as a whole: it takes presses, runs one thing at a time, and stores every outcome."""

import logging
import math
import sqlite3
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from datetime import datetime
from typing import Any, TypeVar

from analysis.catalogue import BUTTON_TEST, TESTS
from analysis.errors import StepwellError
from analysis.mobility_test import MobilityTest
from analysis.pose.workers import PoseWorkers
from analysis.step_test.settings import STANDARD_MARK_THIGHS, FeedbackSettings, StepSettings
from device import clock
from device.hardware.camera import Camera, CameraFailed
from device.hardware.panel import Cue, Signals
from device.hardware.voice import Voice
from device.pairing import PairingWindow
from device.run import Cancelled, Run
from device.status import State, Status
from device.store import Store
from device.store.people import Person, participant
from device.store.results import Scored
from device.store.space import MIN_FREE_BYTES, free_bytes
from device.watch import TOO_DARK, Watch

log = logging.getLogger(__name__)

T = TypeVar("T")

SAME_PRESS_S = 2.5  # Presses this close together are one press: a bounce, a tremor, or doubt.
RESULT_SHOWN_S = 60.0
SET_UP_LAPSES_S = 6.0  # After the phone last asked for it.
STUCK_AFTER_S = 45.0
DISK_FULL = (
    "The memory card is full, so a result could not be saved. Ask your helper to free some space."
)
INTERRUPTED = "The device lost power or restarted during this test."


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
        self._voice, self._signals, self._start_workers = voice, signals, start_workers
        self._feedback = feedback or FeedbackSettings()
        self._changed = threading.Condition()
        self._stop = threading.Event()
        self._wanted: MobilityTest[Any] | None = None  # From the press until the result.
        self._set_up: tuple[MobilityTest[Any], float] = (BUTTON_TEST, -math.inf)
        self._errands: list[Callable[[], None]] = []
        self._watch: Watch | None = None
        self._pressed_s, self._published_s = -math.inf, time.monotonic()
        self._closing = False
        self._thread = threading.Thread(target=self._serve, name="appliance", daemon=True)
        self._record_interrupted_test()
        self._thread.start()

    def press(self) -> None:
        """The button: it starts the step test, or stops whatever test is under way."""
        with self._changed:
            since_s, self._pressed_s = time.monotonic() - self._pressed_s, time.monotonic()
            if since_s > SAME_PRESS_S:
                self.stop() if self.busy else self.start(BUTTON_TEST)

    def hold(self) -> None:
        """A long press lets one phone connect. It calls off the test that it began by starting."""
        with self._changed:
            if self.status.state in (State.POSITION, State.COUNTDOWN):
                self.stop()
            self.pairing.open()
            self._signals.show(Cue.CALL)  # At once, to say "let go". The camera may still be on.
            self._changed.notify_all()

    def start(self, test: MobilityTest[Any]) -> None:
        with self._changed:
            if not self.busy:
                self._wanted = test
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
            self._signals.show(Cue.IDLE)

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

    def settings_for(self, person: Person | None) -> StepSettings:
        mark = person.mark_thighs if person else STANDARD_MARK_THIGHS
        return StepSettings(target_thighs=mark, feedback=self._feedback)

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

    def _serve(self) -> None:
        while job := self._next_job():
            job()

    def _next_job(self) -> Callable[[], None] | None:
        pairing = False
        with self._changed:
            while not self._closing:
                if self._wanted:
                    return self._give_test
                if self._setting_up():
                    return self._show_set_up
                if self._errands:
                    return self._errands.pop(0)
                shown_s = time.monotonic() - self._published_s
                if self.pairing.is_open != pairing:
                    pairing = not pairing
                    self._signals.show(Cue.PAIRING if pairing else Cue.IDLE)
                    if pairing:
                        self._voice.say("You have one minute to connect a phone.")
                elif self.status.state == State.RESULT and shown_s > RESULT_SHOWN_S and not pairing:
                    self._go_idle()
                self._changed.wait(1.0 if pairing or self.status.state == State.RESULT else None)
        return None

    def _give_test(self) -> None:
        assert self._wanted
        try:
            status, cue = self._run_and_store(self._wanted)
        except Cancelled:
            status, cue = Status(), Cue.IDLE
            self._voice.say("" if self.pairing.is_open else "Test cancelled.", interrupt=True)
        except (OSError, sqlite3.Error, StepwellError) as error:
            log.exception("A result could not be stored")
            status, cue = (
                Status(State.RESULT, f"The result could not be saved: {error}"),
                Cue.TROUBLE,
            )
        if status.message:
            self._voice.say(status.message, interrupt=cue == Cue.TROUBLE)
        self._signals.show(cue)
        with self._changed:
            self._wanted, self._set_up = None, (BUTTON_TEST, -math.inf)
            self._publish(status)
            self._changed.notify_all()

    def _run_and_store(self, test: MobilityTest[Any]) -> tuple[Status, Cue]:
        store = self.store
        if free_bytes(store.folder) < MIN_FREE_BYTES:
            return Status(State.RESULT, DISK_FULL, test.key), Cue.TROUBLE
        person, began = store.people.current(), clock.now()
        person_id, name = (person.id, person.name) if person else (None, None)
        run = Run(
            test,
            name,
            participant(person, began),
            self.settings_for(person),
            self._voice,
            self._signals,
            self._stop,
            self._publish,
        )
        run.announce()
        doubtful = store.results.is_doubtful(began)
        store.database.remember("running", [test.key, person_id, began.isoformat(), doubtful])
        try:
            scored = self._perform(run)
        except Cancelled:
            store.database.remember("running", None)
            raise
        with store.database.transaction():
            result_id = store.results.add(scored, person_id, taken_at=began, date_doubtful=doubtful)
            store.database.remember("running", None)
        failed = scored.result.status == "unscorable"
        words = (
            f"Sorry, I could not measure that. {scored.result.reason}"
            if failed
            else test.spoken(scored.result)
        )
        status = Status(State.RESULT, words, test.key, name, result_id=result_id)
        return status, Cue.TROUBLE if failed else Cue.RESULT

    def _perform(self, run: Run) -> Scored:
        try:
            with Watch(self.camera, run.test, self._start_workers) as self._watch:
                return run.perform(self._watch)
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
        finally:
            self._watch = None
        return Scored(run.test.unscorable(reason, "camera", run.settings), run.settings)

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
                        advice = TOO_DARK if self._watch.dark else self._watch.advice()
                        show(advice or "That is just right.", ready=advice is None)
        except StepwellError as error:
            self._watch = None
            self._signals.show(Cue.IDLE)
            show(str(error))
            with self._changed:  # Then it is tried again, in case a cable has been put back.
                self._changed.wait_for(lambda: not self._setting_up(), 5.0)
        self._watch = None
        with self._changed:
            if not self.busy and not self._setting_up():
                self._go_idle()

    def _go_idle(self) -> None:
        self._signals.show(Cue.IDLE)
        self._publish(Status())

    def _publish(self, status: Status) -> None:
        self.status, self._published_s = status, time.monotonic()

    def _record_interrupted_test(self) -> None:
        with self.store.database.transaction():
            if running := self.store.database.recall("running"):
                key, person_id, began, doubtful = running
                settings = self.settings_for(self.store.people.get(person_id))
                scored = Scored(TESTS[key].unscorable(INTERRUPTED, "camera", settings), settings)
                taken_at = datetime.fromisoformat(began)
                self.store.results.add(scored, person_id, taken_at=taken_at, date_doubtful=doubtful)
                self.store.database.remember("running", None)
