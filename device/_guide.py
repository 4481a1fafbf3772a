"""Talking to the person while watching them, on the camera's clock."""

import math
from collections.abc import Callable

from analysis.pose._vigil import Trouble
from analysis.result import Utterance
from device._announcer import Announcer
from device.watch import Watch

LISTEN_LIMIT_S = 30.0  # A stuck voice must not hold the test up.
_USUAL_WORDS = 30  # More get longer.
_WORD_S = 0.3  # Without a speaker, the page shows the words for long enough to read them.
_HEARD_WITHIN_S = 1.5


class Cancelled(Exception):
    """The test was called off before "go", and leaves no result."""


class InTrouble(Exception):
    def __init__(self, trouble: Trouble) -> None:
        self.trouble = trouble


class Guide:
    """`gone_s` is how long the person may be out of view just now."""

    def __init__(
        self, announcer: Announcer, watch: Watch, called_off: Callable[[], bool], opening: str
    ) -> None:
        """`opening` was begun while the camera started."""
        self.watch, self.gone_s = watch, math.inf
        self._announcer, self._called_off = announcer, called_off
        self._said: list[Utterance] = []
        self._talked_s = -math.inf
        self.wait_a_frame()
        self._note(opening)

    @property
    def time_s(self) -> float:
        return self.watch.time_s

    @property
    def words(self) -> str:
        return self._said[-1].words

    @property
    def said_s(self) -> float:
        """When the latest words began."""
        return self._said[-1].time_s

    @property
    def quiet_s(self) -> float:
        """How long ago they ended. It is 0 while they last."""
        limit_s = LISTEN_LIMIT_S * max(1, len(self.words.split()) / _USUAL_WORDS)
        if self._announcer.busy and self.time_s - self.said_s < limit_s:
            self._talked_s = max(self._talked_s, self.time_s)
        return max(self.time_s - self._talked_s, 0.0)

    def say(self, words: str) -> None:
        self._announcer.say(words, interrupt=True)
        self._note(words)

    def say_until_heard(self, words: str) -> None:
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
        more = self.watch.advance()
        if trouble := self.watch._vigil.trouble(self.gone_s):
            raise InTrouble(trouble)
        return more

    def wait_a_frame(self) -> None:
        if self._called_off() or not self.advance():
            raise Cancelled

    def _note(self, words: str) -> None:
        self._said.append(Utterance(self.time_s, str(words)))
        self._talked_s = self.time_s + _WORD_S * len(words.split())
