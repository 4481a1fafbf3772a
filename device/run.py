"""One test, from the press to the score.

    idle ─press─► position ─in view and still─► countdown ─► testing ─► scoring ─► result
                     │                              │           │                    ▲
                     └──────── press ─► idle ◄──────┘           └─ press: stops early ┘

A failed camera, or nobody in position for too long, leads from any state to a result that says so.
All timing is by the camera's own timestamps, so nothing else can stretch the two minutes.
"""

import dataclasses
import math
import threading
from collections.abc import Callable
from typing import Any

from analysis.errors import Unscorable
from analysis.mobility_test import MobilityTest
from analysis.participant import Participant
from analysis.pose._floor import FELL
from analysis.pose.series import PoseSeries
from analysis.step_test.settings import StepSettings
from device.hardware.panel import Cue, Signals
from device.hardware.voice import Voice
from device.status import State, Status
from device.store.results import Scored
from device.watch import Watch

SAFETY = "If you feel dizzy, in pain, or very short of breath, stop and sit down."
STOPPED = "The test was stopped before there was enough to score."
POSITION_LIMIT_S = 120.0
LISTEN_LIMIT_S = 30.0  # A stuck voice must not hold the test up.
ADVICE_EVERY_S = 8.0
COUNTDOWN = ("Ready.", "3", "2", "1")
TIP_EVERY_S = 25.0
TIP_HOLDS_S = 3.0  # Should pose stall, an old tip may no longer be true.
MAX_TIPS = 3
TAIL_S = 0.6  # Filmed after the end at most, to see the top of the last lift.


class Cancelled(Exception):
    """The test was called off before "go", and leaves no result."""


@dataclasses.dataclass
class Run:
    test: MobilityTest[Any]
    name: str | None
    who: Participant
    settings: StepSettings
    voice: Voice
    signals: Signals
    stop: threading.Event
    publish: Callable[[Status], None]

    def announce(self) -> None:
        self.signals.show(Cue.POSITION)
        whose = f"{self.test.title} for {self.name or 'a guest'}."
        self.voice.say(f"{whose} {self.test.instructions} {SAFETY}", interrupt=True)
        self.show(State.POSITION, self.test.instructions)

    def perform(self, watch: Watch) -> Scored:
        self._get_in_position(watch)
        while not self._count_down(watch):
            self._get_in_position(watch)
        go_s = watch.time_s
        self._time_the_test(watch, go_s)
        stopped = self.stop.is_set()
        pose = watch.finish(lambda: self.show(State.SCORING, "Working out your score."))
        pose = dataclasses.replace(pose, times_s=pose.times_s - go_s)
        if len(pose) == 0 or pose.times_s[-1] < 2:
            raise Unscorable(STOPPED)
        # Scored as it will be stored, so that scoring it again gives exactly the same.
        pose = PoseSeries.from_bytes(pose.to_bytes())
        result = self.test.score(pose, 0.0, self.settings, self.who, "camera")
        if stopped and result.status == "unscorable" and result.reason != FELL:
            result = self.test.unscorable(STOPPED, "camera", self.settings)
        return Scored(result, self.settings, pose, 0.0)

    def show(self, state: State, message: str, **more: Any) -> None:
        self.publish(Status(state, message, self.test.key, self.name, **more))

    def _get_in_position(self, watch: Watch) -> None:
        self._wait_a_frame(watch)
        began_s = advised_s = watch.time_s
        while True:
            self._wait_a_frame(watch)
            advice, waited_s = watch.advice(), watch.time_s - began_s
            if advice is None and (not self.voice.busy or waited_s > LISTEN_LIMIT_S):
                return
            if waited_s > POSITION_LIMIT_S:
                raise Unscorable(
                    f"The test did not start, because nobody was in position. {advice}"
                )
            message = (advice or "Good. Stay there.") if watch.started else self.test.instructions
            self.show(State.POSITION, message, ready=advice is None)
            if self.voice.busy:
                advised_s = watch.time_s - ADVICE_EVERY_S / 2
            elif advice and watch.time_s - advised_s > ADVICE_EVERY_S:
                self.voice.say(advice)
                advised_s = watch.time_s

    def _count_down(self, watch: Watch) -> bool:
        """False if the camera broke off meanwhile, and with it the count."""
        began_s = watch.time_s
        for second, word in enumerate(COUNTDOWN):
            self.signals.show(Cue.COUNTDOWN)
            self.voice.say(word, interrupt=True)
            while watch.time_s < began_s + second + 1:
                self.show(State.COUNTDOWN, word, ready=True)
                self._wait_a_frame(watch)
            if watch.time_s > began_s + second + 2:
                return False
        return True

    def _time_the_test(self, watch: Watch, go_s: float) -> None:
        watch.go(self.test._watcher(go_s, self.settings))
        self.signals.show(Cue.TESTING)
        self.voice.say("Go!", interrupt=True)
        calls, tips_s = list(self.test.calls), [-TIP_EVERY_S + 5]
        while (gone_s := watch.time_s - go_s) < self.test.limit_s:
            live = watch.live
            tip = live.tip if watch.lag_s < TIP_HOLDS_S else None
            if calls and gone_s >= calls[0][0]:
                self.signals.show(Cue.CALL)
                self.voice.say(calls.pop(0)[1], interrupt=True)
            elif tip and not self.voice.busy and _may_tip(tips_s, gone_s):
                self.voice.say(tip)
                tips_s.append(gone_s)
            self.show(
                State.TESTING,
                tip or ("Go!" if gone_s < 4 else "Keep going."),
                advising=tip is not None,
                seconds_left=math.ceil(self.test.limit_s - gone_s),
                seconds_gone=math.floor(gone_s),
                count=live.count,
                knees=live.knees,
                behind=not watch.fresh,
            )
            if live.finished or self.stop.is_set() or not watch.advance():
                break
        self.voice.say("Stop.", interrupt=True)
        self.signals.show(Cue.SCORING)
        self.show(State.SCORING, "Stop.")
        if gone_s >= self.test.limit_s:
            watch._film_the_last_lift(go_s + self.test.limit_s + TAIL_S)

    def _wait_a_frame(self, watch: Watch) -> None:
        if self.stop.is_set() or not watch.advance():
            raise Cancelled


def _may_tip(tips_s: list[float], gone_s: float) -> bool:
    return len(tips_s) <= MAX_TIPS and gone_s - tips_s[-1] >= TIP_EVERY_S
