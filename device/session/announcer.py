"""Speaking for a session: in whose language, with what sound, and which phrases to prepare."""

import contextlib
import dataclasses
from collections.abc import Iterable, Iterator
from pathlib import Path

from analysis.catalogue import OFFERED
from analysis.errors import StepwellError
from analysis.messages import Words
from analysis.messages.aloud import aloud, in_their_languages
from analysis.messages.check_up import SayCheckUp
from analysis.messages.languages import ENGLISH
from analysis.messages.routine import Ask, Hold
from analysis.messages.speech import ON_TIME, Say, stock_phrases, whose_test
from device.hardware.phrases import Effort, sentences
from device.hardware.sound import Sound
from device.hardware.voice import Speech, Voice
from device.store import Store
from device.store.people import Person

_SPOKEN = (Ask, Hold, SayCheckUp)  # Beside the stock phrases.


def chosen_sound(store: Store) -> Sound:
    return store.database.recall("sound", lambda stored: Sound(**stored)) or Sound()


def languages_at_home(store: Store) -> list[str]:
    """The device's own comes first. A device on loan has the borrower's, to set up Wi-Fi by."""
    own = [] if store.people.borrower() else [store.language]
    return list(dict.fromkeys([*own, *(one.language for one in store.people.at_home())]))


def choices_in(folder: Path) -> tuple[Sound, list[str]]:
    """For a command beside the service. Speech must not depend on the data being there."""
    with contextlib.suppress(StepwellError, OSError), Store.existing(folder) as store:
        return chosen_sound(store), languages_at_home(store)
    return Sound(), [ENGLISH]


class Announcer:
    """Speaks through any `Voice`. Only `Speech` needs preparing, or knows when it is heard.

    Words are said in the `language` of whoever is being tested, unless they are `addressed`.
    """

    def __init__(self, voice: Voice) -> None:
        self.said: str | None = None
        self.language = self.own_language = ENGLISH
        self.speech = voice if isinstance(voice, Speech) else None
        self._voice = voice

    @property
    def busy(self) -> bool:
        return self._voice.busy

    @property
    def is_heard(self) -> bool:
        return self.speech is None or self.speech.is_heard

    def say(self, words: Words, *, interrupt: bool = False) -> None:
        parts = in_their_languages(words, self.language)
        self.said = " ".join(text for text, _ in parts) or self.said
        for number, (text, language) in enumerate(parts):
            self._voice.say(text, language, interrupt=interrupt and number == 0)

    def turn_to(self, person: Person | None) -> None:
        """A guest hears the device's own language."""
        self.language = person.language if person else self.own_language

    def allow(self, effort: Effort) -> None:
        if self.speech:
            self.speech.phrases.allow(effort)

    def choose(self, store: Store, sound: Sound) -> None:
        store.database.remember("sound", dataclasses.asdict(sound))
        self.prepare(store)

    def prepare(self, store: Store) -> None:
        """Call it again when the people change, or a language does."""
        self.own_language, *_ = languages = languages_at_home(store)
        for language in languages:
            aloud(Say.GO, language)  # Its catalogue is then read before any press.
        if self.speech:
            wanted = [
                sentence
                for language, phrases in _to_prepare(store)
                for words in phrases
                for sentence in sentences(aloud(words, language), language)
            ]
            self.speech.prepare(chosen_sound(store), wanted)


def _to_prepare(store: Store) -> Iterator[tuple[str, Iterable[Words]]]:
    """Every language has the words that must be on time before any has the rest."""
    people, languages = store.people.at_home(), languages_at_home(store)
    yield from ((language, ON_TIME) for language in languages)
    yield languages[0], _greetings(None)
    for person in people:
        yield person.language, [*_greetings(person.name), *_said_to(person, len(people) > 1)]
    fixed = [code for kind in _SPOKEN for code in kind if "{" not in str(code.value)]
    yield from ((language, [*stock_phrases(), *fixed]) for language in languages)


def _greetings(name: str | None) -> Iterator[Words]:
    return (whose_test(test.title, name) for test in OFFERED.values())


def _said_to(person: Person, has_company: bool) -> Iterator[Words]:
    yield Hold.PAUSED(name=person.name)
    if has_company:
        yield from (Ask.THIS_IS_FOR(name=person.name), Ask.SOMEBODY_ELSE(name=person.name))
