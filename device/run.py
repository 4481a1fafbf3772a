"""One test, from the press to the score.

    idle ─press─► position ─► practice ─► countdown ─► testing ─► scoring ─► result
                     └── press ─► idle ◄──────┘           └─ press: stops early ─┘

A failed camera, or nobody in position for too long, leads from any state to a result that says so.
A fall, up to a minute after "stop", or vanishing from view leads to `checking`.
All timing is by the camera's own timestamps, so nothing else can stretch the two minutes.
"""

import dataclasses
import math
import threading
from collections.abc import Callable
from typing import Any

from analysis import _spoken
from analysis._spoken import Say
from analysis.errors import StepwellError, Unscorable
from analysis.falls.scoring import FELL
from analysis.landmarks import PoseSeries
from analysis.mobility_test import MobilityTest
from analysis.participant import Participant
from analysis.pose._vigil import GONE_S, Trouble
from analysis.result import Result
from device import _coach, _guide, _preparation, _trouble
from device._announcer import Announcer
from device._guide import Cancelled as Cancelled, Guide, InTrouble
from device.hardware._phrases import Effort
from device.hardware.panel import Cue, Signals
from device.hardware.voice import Voice
from device.status import State, Status
from device.store.results import Scored
from device.watch import Watch

SAFETY = Say.SAFETY
STOPPED = "The test was stopped before there was enough to score."
POSITION_LIMIT_S = _preparation.POSITION_LIMIT_S
LISTEN_LIMIT_S = _guide.LISTEN_LIMIT_S
ADVICE_EVERY_S = _preparation.ADVICE_EVERY_S
COUNTDOWN = (Say.READY, Say.THREE, Say.TWO, Say.ONE)
TIP_EVERY_S = _coach.TIP_EVERY_S
TIP_HOLDS_S = _coach.TIP_HOLDS_S
MAX_TIPS = _coach.MAX_TIPS
TAIL_S = 0.6  # Filmed after the end at most, to see the top of the last lift.
_SHOWN_S = 4.0  # Words stay on the page this long after they end.
# Out of view once they are in position, or on a walk whose far end the camera misses.
_AWAY_S = 15.0
_WATCHES_OVER_S = 60.0
_SHORT_S = 1.5  # A test that trouble ends is at least this much short, so never a full one.


@dataclasses.dataclass
class Run:
    test: MobilityTest[Any]
    name: str | None
    who: Participant
    settings: Any  # The test's own.
    voice: Voice
    signals: Signals
    stop: threading.Event
    publish: Callable[[Status], None]
    reminder: str | None = None  # From the last test.
    _is_new: bool = False  # To the device.
    _is_practised: bool = False  # Their last tests went well.

    def __post_init__(self) -> None:
        self._announcer = self.voice if isinstance(self.voice, Announcer) else Announcer(self.voice)
        self._guide: Guide | None = None
        self._trouble: Trouble | None = None
        self._go_s: float | None = None
        self._stopped_s: float | None = None
        self._pose: PoseSeries | None = None
        self._focal_px: float | None = None

    def announce(self) -> None:
        self.signals.show(Cue.POSITION)
        self._announcer.allow(Effort.AS_NEEDED)
        self._announcer.say(self._opening, interrupt=True)
        self.show(State.POSITION, self._opening)

    def perform(self, watch: Watch) -> Scored:
        self._guide = guide = Guide(self._announcer, watch, self.stop.is_set, self._opening)
        self._focal_px = watch.focal_px
        try:
            self._prepare(guide)
            self._time_the_test(guide)
        except InTrouble as found:
            self._ask(found.trouble)
            if self._go_s is not None:
                self._pose = watch.finish(lambda: None)
        else:
            self._pose = watch._finish_and_watch_on()
        finally:
            self._announcer.allow(Effort.AS_NEEDED)
        return self._score()

    def show(self, state: State, message: str, **more: Any) -> None:
        self.publish(Status(state, str(message), self.test.key, self.name, **more))

    @property
    def _opening(self) -> str:
        whose = _spoken.whose_test(self.test.title, self.name)
        warning = [Say.NO_FALL_ALARM] if self._is_new else []
        # Without a practice, the instructions are all that they hear of the test.
        knows_how = self._is_practised and self.test._practice(self.settings, briefly=True)
        how = None if knows_how else self.test.instructions
        return " ".join(filter(None, [whose, SAFETY, *warning, self.reminder, how]))

    def with_events(self, result: Result) -> Result:
        """With what was said and any fall, timed from "go", or from the end without one."""
        if self._guide is None:
            return result
        zero_s = self._guide.time_s if self._go_s is None else self._go_s
        if self._trouble and self._trouble.fell:
            result = dataclasses.replace(result, fall_s=self._trouble.since_s - zero_s)
        return dataclasses.replace(result, said=self._guide.transcript(zero_s))

    def _prepare(self, guide: Guide) -> None:
        practice = self.test._practice(self.settings, self._is_practised)
        preparation = _preparation.Preparation(guide, self.show, practice)
        preparation.get_in_position(POSITION_LIMIT_S)
        guide.gone_s = _AWAY_S
        if practice:
            self.signals.show(Cue.PRACTICE)
            preparation.practise()
            if self.test.starts_seated:  # They may have stayed on their feet.
                preparation.get_in_position(POSITION_LIMIT_S)
        while not guide.watch._could_do() or not self._count_down(guide):
            self.signals.show(Cue.POSITION)
            preparation.get_in_position(POSITION_LIMIT_S)

    def _count_down(self, guide: Guide) -> bool:
        """False if the camera broke off meanwhile, and with it the count."""
        self._announcer.allow(Effort.NONE)
        began_s = guide.time_s
        for second, word in enumerate(COUNTDOWN):
            self.signals.show(Cue.COUNTDOWN)
            guide.say(word)
            while guide.time_s < began_s + second + 1:
                self.show(State.COUNTDOWN, word, ready=True)
                guide.wait_a_frame()
            if guide.time_s > began_s + second + 2:
                return False
        return True

    def _time_the_test(self, guide: Guide) -> None:
        guide.say_until_heard(Say.GO)
        watch, go_s = guide.watch, guide.time_s
        watch.go(self.test._watcher(go_s, self.settings))
        self.signals.show(Cue.TESTING)
        self._go_s, guide.gone_s = go_s, GONE_S if self.test.in_place else _AWAY_S
        coach = _coach.Coach(self.test, guide, self.signals)
        while (gone_s := guide.time_s - go_s) < self.test.limit_s:
            coach.speak(gone_s)
            live, fresh = watch.live, guide.quiet_s < _SHOWN_S
            self.show(
                State.TESTING,
                guide.words if fresh else "Keep going.",
                advising=fresh and coach.is_advising,
                seconds_left=math.ceil(self.test.limit_s - gone_s),
                seconds_gone=math.floor(gone_s),
                count=live.count,
                knees=live.knees,
                behind=not watch.fresh,
            )
            if live.finished or self.stop.is_set() or not guide.advance():
                break
        guide.say(Say.STOP)
        self._stopped_s = min(guide.time_s, go_s + self.test.limit_s)
        self.signals.show(Cue.SCORING)
        self.show(State.SCORING, Say.STOP)
        if gone_s >= self.test.limit_s:
            watch._film_the_last_lift(go_s + self.test.limit_s + TAIL_S)

    def _watch_over(self, needed_elsewhere: Callable[[], bool]) -> Trouble | None:
        """The minute after "stop". Whoever is seen after it may then walk off, to cool down."""
        guide, stopped_s = self._guide, self._stopped_s
        if guide is None or stopped_s is None or self._pose is None:
            return None
        self.signals.show(Cue.WATCHING)
        try:
            while guide.time_s < stopped_s + _WATCHES_OVER_S and not needed_elsewhere():
                if guide.watch._vigil.seen_s > stopped_s or self.stop.is_set():
                    guide.gone_s = math.inf
                if not guide.advance():
                    break
        except InTrouble as found:
            return found.trouble
        except StepwellError:  # The test itself is stored.
            pass
        return None

    def _ask(self, trouble: Trouble) -> None:
        """From now on, `stop` is the answer."""
        self._trouble = trouble
        self.stop.clear()
        self._put_the_question()

    def _put_the_question(self) -> None:
        assert self._guide
        self._guide.say(Say.ALL_RIGHT)
        self.signals.show(Cue.CHECKING)
        self.show(State.CHECKING, Say.ALL_RIGHT)

    def _score(self) -> Scored:
        """Trouble cuts the test short where it began, even if it was found after "stop"."""
        pose, go_s, trouble = self._pose, self._go_s, self._trouble
        reason = _trouble.reason(trouble) if trouble else STOPPED
        if pose is None or go_s is None:
            raise Unscorable(reason)
        if trouble:
            pose = pose.select(
                pose.times_s <= min(trouble.since_s, go_s + self.test.limit_s - _SHORT_S)
            )
        pose = dataclasses.replace(pose.counted_from(go_s), focal_px=self._focal_px)
        if len(pose) == 0 or pose.times_s[-1] < 2:
            raise Unscorable(reason)
        # Scored as it will be stored, so that scoring it again gives exactly the same.
        pose = pose._as_stored()
        result = self.test.score(pose, 0.0, self.settings, self.who, "camera")
        if trouble:
            result = _trouble.cut_short(self.test, result, reason, self.who, self.settings)
        elif self.stop.is_set() and result.status == "unscorable" and result.reason != FELL:
            result = self.test.unscorable(STOPPED, "camera", self.settings)
        return Scored(self.with_events(result), self.settings, pose, 0.0)
