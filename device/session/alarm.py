"""The alarm when nobody answers: calls to the house for a while, and a notice until cleared."""

import contextlib
import dataclasses
import logging
import math
from collections.abc import Callable
from datetime import datetime
from typing import Any

from analysis.catalogue import TESTS
from analysis.messages import join
from analysis.messages.history import Part, Warn
from analysis.messages.speech import Say
from analysis.result import to_json
from device.hardware.panel import Cue, Signals
from device.session.announcer import Announcer
from device.store import Store
from device.store.database import STORE_ERRORS

log = logging.getLogger(__name__)

_CALL_EVERY_S = 30.0
_SOUND_EVERY_S = 3.0


@dataclasses.dataclass(frozen=True)
class Concern:
    """An unanswered fall or vanishing. It holds no name, so deleting a person leaves none."""

    person_id: int | None
    test: str
    fell: bool
    at: str
    result: str | None = None  # Its UUID. Whoever has that result is who this is about.


class Alarm:
    """Calls for help and keeps the notice, from memory, so a bad or full card cannot silence it."""

    def __init__(
        self, store: Store, voice: Announcer, signals: Signals, clock: Callable[[], float]
    ) -> None:
        self._store, self._voice, self._signals, self._clock = store, voice, signals, clock
        self._concerns: list[Concern] = store.database.recall("concerns", self._read) or []
        self._expected = self._concerns  # With one whose question is still open.
        self.is_flashing = bool(self._concerns)
        self._called_s = self._sounded_s = -math.inf

    def notice(self) -> str | None:
        return join(*map(self._words, self._concerns)) or None

    @property
    def concerns(self) -> list[Concern]:
        return self._concerns

    def expect(self, concern: Concern) -> None:
        self._save([*self._concerns, concern])

    def stand_down(self) -> None:
        self._save(self._concerns)

    def sound(self) -> None:
        self._concerns, self.is_flashing = self._expected, True
        self._save(self._concerns)
        self._called_s = self._sounded_s = -math.inf
        self.keep_calling()

    def keep_calling(self) -> None:
        """The buzzer gives way to the voice, so that the words can be understood."""
        now_s = self._clock()
        if now_s - self._called_s >= _CALL_EVERY_S:
            self._signals.show(Cue.NOTICE)
            self._voice.say(Say.CALL_FOR_HELP, interrupt=True)
            self._called_s = now_s
        if not self._voice.busy and now_s - self._sounded_s >= _SOUND_EVERY_S:
            self._signals.show(Cue.ALARM)
            self._sounded_s = now_s

    def clear(self) -> None:
        """An open question stays open."""
        self._save(self._expected[len(self._concerns) :])
        self._concerns, self.is_flashing = [], False

    def _read(self, stored: list[dict[str, Any]]) -> list[Concern]:
        """Wording each is what finds damage in it."""
        return [concern for one in stored if self._words(concern := Concern(**one))]

    def _words(self, concern: Concern) -> str:
        person, at = None, datetime.fromisoformat(concern.at)
        with contextlib.suppress(*STORE_ERRORS):
            person_id = concern.person_id
            if concern.result:
                entry = self._store.results.by_uuid(concern.result)
                person_id = entry.person_id if entry else None
            person = self._store.people.get(person_id)
        words = Warn.NO_ANSWER_AFTER_A_FALL if concern.fell else Warn.NO_ANSWER_OUT_OF_VIEW
        return words(
            name=person.name if person else Part.SOMEBODY, test=TESTS[concern.test].title, at=at
        )

    def _save(self, concerns: list[Concern]) -> None:
        self._expected = concerns
        try:
            self._store.database.remember("concerns", to_json(concerns))
        except STORE_ERRORS as error:
            log.error("A notice of trouble could not be saved: %s", error)
