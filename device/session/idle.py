"""What the device shows and says between tests, and the minute in which a phone may connect."""

import math
import threading
import time
from collections import deque

from analysis.messages import Words
from analysis.messages.aloud import addressed
from analysis.messages.speech import Say
from device.hardware.panel import Cue, Signals
from device.session.alarm import Alarm
from device.session.announcer import Announcer

WINDOW_S = 60.0


class PairingWindow:
    def __init__(self) -> None:
        self._closes_s = -math.inf
        self._lock = threading.Lock()

    def open(self) -> None:
        self._closes_s = time.monotonic() + WINDOW_S

    @property
    def is_open(self) -> bool:
        return time.monotonic() < self._closes_s

    def claim(self) -> bool:
        """True for the first to ask while it is open, which closes it."""
        with self._lock:
            was_open, self._closes_s = self.is_open, -math.inf
            return was_open


class IdleMessages:
    """Words and light for between tests. Any thread may post; the appliance's gives them out."""

    def __init__(self, voice: Announcer, signals: Signals, alarm: Alarm) -> None:
        self.pairing = PairingWindow()
        self.standing: Cue | None = None  # Shown for as long as Wi-Fi is being set up.
        self.shown: Cue | None = None  # Set it to None when something else takes the light.
        self._voice, self._signals, self._alarm = voice, signals, alarm
        self._news: deque[tuple[Words, Cue | None]] = deque(maxlen=1)

    def tell(self, words: Words, cue: Cue | None = None) -> None:
        """It waits for a test or an alarm to end, and later news replaces it meanwhile."""
        self._news.append((words, cue))

    def rest(self) -> None:
        if self.shown is None:
            self._signals.show(Cue.NOTICE if self._alarm.is_flashing else Cue.IDLE)

    def give_out(self, *, with_news: bool) -> None:
        wanted = None if self._alarm.is_flashing else self.standing
        wanted = Cue.PAIRING if self.pairing.is_open else wanted
        if wanted != self.shown:
            self.shown = wanted
            self._signals.show(wanted) if wanted else self.rest()
            if wanted is Cue.PAIRING:
                self._say(Say.PAIRING)
        if self._news and with_news:
            words, cue = self._news.pop()
            self._say(words)
            if cue:
                self._signals.show(cue)

    def _say(self, words: Words) -> None:
        self._voice.say(addressed(words, self._voice.own_language))
