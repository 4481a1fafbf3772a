"""When nobody answers: calling to the house for a while, and a notice that waits to be cleared."""

import dataclasses
import logging
import math
import sqlite3
import time
from datetime import datetime

from analysis._spoken import Say
from analysis.catalogue import TESTS
from analysis.errors import StepwellError
from device import clock
from device.hardware.panel import Cue, Signals
from device.hardware.voice import Voice
from device.store import Store

log = logging.getLogger(__name__)

CALLS_FOR_S = 300.0
_CALL_EVERY_S = 30.0
_SOUND_EVERY_S = 3.0


@dataclasses.dataclass(frozen=True)
class Concern:
    """It holds no name, so that deleting a person leaves none behind."""

    person_id: int | None
    test: str
    fell: bool
    at: str


class Alarm:
    """It works from memory, so a full or damaged card cannot silence it."""

    def __init__(self, store: Store, voice: Voice, signals: Signals) -> None:
        self._store, self._voice, self._signals = store, voice, signals
        self._concerns = [Concern(**one) for one in store.database.recall("concerns") or []]
        self.is_flashing = bool(self._concerns)
        self._until_s = self._called_s = self._sounded_s = -math.inf

    @property
    def is_calling(self) -> bool:
        return time.monotonic() < self._until_s

    def notice(self) -> str | None:
        return " ".join(map(self._words, self._concerns)) or None

    def expect(self, person_id: int | None, test: str, fell: bool) -> Concern:
        """On the card from the moment of asking, in case the power goes before the answer."""
        concern = Concern(person_id, test, fell, clock.now().isoformat())
        self._save([*self._concerns, concern])
        return concern

    def stand_down(self) -> None:
        self._save(self._concerns)

    def sound(self, concern: Concern) -> None:
        self._concerns = [*self._concerns, concern]
        self._save(self._concerns)
        self.is_flashing, self._until_s = True, time.monotonic() + CALLS_FOR_S
        self._called_s = self._sounded_s = -math.inf
        self.keep_calling()

    def keep_calling(self) -> None:
        """The buzzer gives way to the voice, so that the words can be understood."""
        now_s = time.monotonic()
        if self.is_calling and now_s - self._called_s >= _CALL_EVERY_S:
            self._signals.show(Cue.NOTICE)
            self._voice.say(Say.CALL_FOR_HELP, interrupt=True)
            self._called_s = now_s
        if self.is_calling and not self._voice.busy and now_s - self._sounded_s >= _SOUND_EVERY_S:
            self._signals.show(Cue.ALARM)
            self._sounded_s = now_s

    def hush(self) -> None:
        if self.is_calling:
            self._voice.say(Say.ALARM_OFF, interrupt=True)
        self.is_flashing, self._until_s = False, -math.inf

    def clear(self) -> None:
        self.hush()
        self._concerns = []
        self._save([])

    def _words(self, concern: Concern) -> str:
        person, at = self._store.people.get(concern.person_id), datetime.fromisoformat(concern.at)
        what = "may have fallen at" if concern.fell else "went out of view during"
        when = f"{at.astimezone():%H:%M} on {at.astimezone():%-d %B}"
        return (
            f"{person.name if person else 'Somebody'} {what} the {TESTS[concern.test].title}, at "
            f"{when}, and did not answer the device."
        )

    def _save(self, concerns: list[Concern]) -> None:
        try:
            self._store.database.remember("concerns", list(map(dataclasses.asdict, concerns)))
        except (StepwellError, OSError, sqlite3.Error) as error:
            log.error("A notice of trouble could not be saved: %s", error)
