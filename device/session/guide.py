"""Talking to the person while watching them, on the camera's clock."""

import math
from collections.abc import Callable
from typing import Any

from analysis.falls.monitor import Trouble
from analysis.messages import Words, as_text
from analysis.mobility_test import MobilityTest
from analysis.result import Utterance
from device.hardware.panel import Cue, Signals
from device.session.announcer import Announcer
from device.session.camera_feed import CameraFeed

LISTEN_LIMIT_S = 30.0  # A stuck voice must not hold the test up.
_USUAL_WORDS = 30  # More get longer.
_WORD_S = 0.3  # Without a speaker, the page shows the words for long enough to read them.
_HEARD_WITHIN_S = 1.5
TIP_EVERY_S = 25.0
TIP_HOLDS_S = 3.0  # Should pose stall, an old tip may no longer be true.
MAX_TIPS = 3
TIP_LASTS_S = 6.0  # At most, in any language. None is begun that a call or "stop" would cut off.
_FIRST_TIP_S = 5.0
_RECALL_EVERY_S = 4.0  # After the words end.
_MAX_RECALLS = 3  # For each time that they stray.
_BACK_S = 2.0  # In view for this long, they have come back.


class Cancelled(Exception):
    """The test was called off before "go", and leaves no result."""


class InTrouble(Exception):
    def __init__(self, trouble: Trouble) -> None:
        self.trouble = trouble


class Guide:
    """Speaks, and reads frames. `gone_s` is how long the person may be out of view just now."""

    def __init__(
        self, announcer: Announcer, feed: CameraFeed, called_off: Callable[[], bool], opening: Words
    ) -> None:
        """`opening` was begun while the camera started."""
        self.feed, self.gone_s = feed, math.inf
        self._announcer, self._called_off = announcer, called_off
        self.words = opening  # The latest.
        self._said: list[Utterance] = []
        self._talked_s = -math.inf
        self.wait_a_frame()
        self._note(opening)

    @property
    def time_s(self) -> float:
        return self.feed.time_s

    @property
    def said_s(self) -> float:
        """When the latest words began."""
        return self._said[-1].time_s

    @property
    def quiet_s(self) -> float:
        """How long ago they ended. It is 0 while they last."""
        limit_s = LISTEN_LIMIT_S * max(1, len(str(self.words).split()) / _USUAL_WORDS)
        if self._announcer.busy and self.time_s - self.said_s < limit_s:
            self._talked_s = max(self._talked_s, self.time_s)
        return max(self.time_s - self._talked_s, 0.0)

    def say(self, words: Words) -> None:
        self._announcer.say(words, interrupt=True)
        self._note(words)

    def say_until_heard(self, words: Words) -> None:
        """A speaker takes a moment to start."""
        self._announcer.say(words, interrupt=True)
        latest_s = self.time_s + _HEARD_WITHIN_S
        while not self._announcer.is_heard and self.time_s < latest_s:
            self.wait_a_frame()
        self._note(words)

    def transcript(self, since_s: float) -> tuple[Utterance, ...]:
        return tuple(Utterance(round(one.time_s - since_s, 1), one.words) for one in self._said)

    def advance(self) -> bool:
        """False is the end of a recording."""
        more = self.feed.advance()
        if trouble := self.feed.monitor.trouble(self.gone_s):
            raise InTrouble(trouble)
        return more

    def wait_a_frame(self) -> None:
        if self._called_off() or not self.advance():
            raise Cancelled

    def _note(self, words: Words) -> None:
        self.words = words
        self._said.append(Utterance(self.time_s, as_text(words)))
        self._talked_s = self.time_s + _WORD_S * len(str(words).split())


class Coach:
    """What is said between "go" and "stop". Encouragement changes a score, so it has rules."""

    def __init__(self, test: MobilityTest[Any], guide: Guide, signals: Signals) -> None:
        self.is_advising = False  # The latest words ask for a change.
        self._guide, self._signals, self._in_place = guide, signals, test.in_place
        self._calls, self._limit_s = list(test.calls), test.limit_s
        self._tips, self._next_tip_s = 0, _FIRST_TIP_S
        self._recalls, self._astray_s = 0, -math.inf

    def speak(self, gone_s: float) -> None:
        guide, feed = self._guide, self._guide.feed
        fresh = feed.lag_s < TIP_HOLDS_S
        recall = feed.recall() if fresh and self._in_place else None
        if recall:
            self._astray_s = gone_s
        elif gone_s - self._astray_s > _BACK_S:
            self._recalls = 0
        again = self._recalls < _MAX_RECALLS and guide.quiet_s > _RECALL_EVERY_S
        if recall and (again or not self._recalls):
            self._say(recall, Cue.ADVICE)
            self._recalls += 1
        elif self._calls and gone_s >= self._calls[0][0] and (guide.quiet_s or not recall):
            self._say(self._calls.pop(0)[1], Cue.CALL)
        elif (tip := feed.live.tip) and fresh and not recall and self._may_tip(gone_s):
            self._say(tip, Cue.ADVICE)
            self._tips, self._next_tip_s = self._tips + 1, gone_s + TIP_EVERY_S

    def _may_tip(self, gone_s: float) -> bool:
        latest_s = (self._calls[0][0] if self._calls else self._limit_s) - TIP_LASTS_S
        is_time = self._next_tip_s <= gone_s <= latest_s
        return is_time and self._tips < MAX_TIPS and self._guide.quiet_s > 0

    def _say(self, words: Words, cue: Cue) -> None:
        self.is_advising = cue == Cue.ADVICE
        self._signals.show(cue)
        self._guide.say(words)
