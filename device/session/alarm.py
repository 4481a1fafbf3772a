"""The alarm when nobody answers: calls to the house, messages, and a notice until cleared."""

import contextlib
import dataclasses
import logging
import math
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial
from typing import Any

from analysis.catalogue import TESTS
from analysis.messages import Words, join
from analysis.messages.aloud import addressed
from analysis.messages.history import Part, Warn
from analysis.messages.speech import Say
from analysis.result import to_json
from device.hardware.panel import Cue, Signals
from device.messaging.posting import post_no_answer, post_the_answer
from device.session.announcer import Announcer
from device.store import Store
from device.store.database import STORE_ERRORS
from device.store.people import Person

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
        self._tell_the_family(self._concerns, after_a_restart=True)

    def notice(self, only: Person | None = None) -> str | None:
        return join(*map(self._words, self.concerns(only))) or None

    def concerns(self, only: Person | None = None) -> list[Concern]:
        return [one for one in self._concerns if only is None or self._is_about(one, only)]

    def expect(self, concern: Concern) -> None:
        self._save([*self._concerns, concern])

    def stand_down(self) -> None:
        self._save(self._concerns)

    def sound(self) -> None:
        new = self._expected[len(self._concerns) :]
        self._concerns, self.is_flashing = self._expected, True
        self._save(self._concerns)
        self._called_s = self._sounded_s = -math.inf
        self.keep_calling()
        self._tell_the_family(new, after_a_restart=False)

    def keep_calling(self) -> None:
        """The buzzer gives way to the voice, so that the words can be understood."""
        now_s = self._clock()
        if now_s - self._called_s >= _CALL_EVERY_S:
            self._signals.show(Cue.NOTICE)
            # It is for them, and for whoever else is in the house.
            languages = dict.fromkeys([self._voice.language, self._voice.own_language])
            calls = (addressed(Say.CALL_FOR_HELP, language) for language in languages)
            self._voice.say(join(*calls), interrupt=True)
            self._called_s = now_s
        if not self._voice.busy and now_s - self._sounded_s >= _SOUND_EVERY_S:
            self._signals.show(Cue.ALARM)
            self._sounded_s = now_s

    def note_an_answer(self) -> None:
        """Somebody is at the device. The notice stays."""
        self.is_flashing = False
        self._tell_of_the_answer(self._concerns)

    def clear(self, only: Person | None = None) -> None:
        """An open question stays open."""
        self._tell_of_the_answer(cleared := self.concerns(only))
        kept = [one for one in self._concerns if one not in cleared]
        self._save([*kept, *self._expected[len(self._concerns) :]])
        self._concerns, self.is_flashing = kept, self.is_flashing and bool(kept)

    def _tell_the_family(self, concerns: list[Concern], *, after_a_restart: bool) -> None:
        for concern in concerns:
            with _never_failing("A message of trouble"):
                if person := self._whose(concern):
                    words, at = partial(_worded, concern), _moment(concern)
                    post_no_answer(self._store, person, words, at, after_a_restart=after_a_restart)

    def _tell_of_the_answer(self, concerns: list[Concern]) -> None:
        for concern in concerns:
            with _never_failing("A message of an answer"):
                post_the_answer(self._store, _moment(concern))

    def _read(self, stored: list[dict[str, Any]]) -> list[Concern]:
        """Wording each is what finds damage in it."""
        return [concern for one in stored if self._words(concern := Concern(**one))]

    def _is_about(self, concern: Concern, person: Person) -> bool:
        return (whose := self._whose(concern)) is not None and whose.id == person.id

    def _whose(self, concern: Concern) -> Person | None:
        with contextlib.suppress(*STORE_ERRORS):
            person_id = concern.person_id
            if concern.result:
                entry = self._store.results.by_uuid(concern.result)
                person_id = entry.person_id if entry else None
            return self._store.people.get(person_id)
        return None

    def _words(self, concern: Concern) -> str:
        return _worded(concern, person.name if (person := self._whose(concern)) else Part.SOMEBODY)

    def _save(self, concerns: list[Concern]) -> None:
        self._expected = concerns
        with _never_failing("A notice of trouble"):
            self._store.database.remember("concerns", to_json(concerns))


def _worded(concern: Concern, name: Words) -> str:
    words = Warn.NO_ANSWER_AFTER_A_FALL if concern.fell else Warn.NO_ANSWER_OUT_OF_VIEW
    return words(name=name, test=TESTS[concern.test].title, at=_moment(concern))


def _moment(concern: Concern) -> datetime:
    return datetime.fromisoformat(concern.at)


@contextlib.contextmanager
def _never_failing(what: str) -> Iterator[None]:
    try:
        yield
    except STORE_ERRORS as error:
        log.error("%s could not be saved: %s", what, error)
