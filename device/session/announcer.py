"""Speaking for a session: the last words said, the sound settings, and phrases to prepare."""

import contextlib
import dataclasses
from collections.abc import Iterator
from pathlib import Path

from analysis.catalogue import OFFERED
from analysis.errors import StepwellError
from analysis.messages import Words
from analysis.messages.check_up import SayCheckUp
from analysis.messages.routine import Ask, Hold
from analysis.messages.speech import stock_phrases, whose_test
from device.hardware.phrases import Effort
from device.hardware.sound import Sound
from device.hardware.voice import Speech, Voice
from device.store import Store
from device.store.people import Person

_SPOKEN = (Ask, Hold, SayCheckUp)  # Beside the stock phrases.


def chosen_sound(store: Store) -> Sound:
    return store.database.recall("sound", lambda stored: Sound(**stored)) or Sound()


def sound_in(folder: Path) -> Sound:
    """For a command beside the service. Speech must not depend on the data being there."""
    with contextlib.suppress(StepwellError, OSError), Store.existing(folder) as store:
        return chosen_sound(store)
    return Sound()


class Announcer:
    """Speaks through any `Voice`. Only `Speech` needs preparing, or knows when it is heard."""

    def __init__(self, voice: Voice) -> None:
        self.said: str | None = None
        self.speech = voice if isinstance(voice, Speech) else None
        self._voice = voice

    @property
    def busy(self) -> bool:
        return self._voice.busy

    @property
    def is_heard(self) -> bool:
        return self.speech is None or self.speech.is_heard

    def say(self, words: Words, *, interrupt: bool = False) -> None:
        self.said = str(words) or self.said
        self._voice.say(str(words), interrupt=interrupt)

    def allow(self, effort: Effort) -> None:
        if self.speech:
            self.speech.phrases.allow(effort)

    def choose(self, store: Store, sound: Sound) -> None:
        store.database.remember("sound", dataclasses.asdict(sound))
        self.prepare(store)

    def prepare(self, store: Store) -> None:
        """Call it again when the people change."""
        if self.speech:
            people = store.people.at_home()
            names = [None, *(person.name for person in people)]
            titles = [test.title for test in OFFERED.values()]
            greetings = [whose_test(title, name) for title in titles for name in names]
            fixed = (code for kind in _SPOKEN for code in kind if "{" not in str(code.value))
            others = (words for person in people for words in _said_to(person, len(people) > 1))
            phrases = [*greetings, *stock_phrases(), *others, *fixed]
            self.speech.prepare(chosen_sound(store), map(str, phrases))


def _said_to(person: Person, has_company: bool) -> Iterator[Words]:
    yield Hold.PAUSED(name=person.name)
    if has_company:
        yield from (Ask.THIS_IS_FOR(name=person.name), Ask.SOMEBODY_ELSE(name=person.name))
