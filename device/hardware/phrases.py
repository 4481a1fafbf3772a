"""Sentences as sound, rendered ahead since Piper on a Pi 4 is barely quicker than speech."""

import contextlib
import hashlib
import logging
import re
import tempfile
import threading
import unicodedata
from collections.abc import Callable, Iterable
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from analysis.messages.languages import ENGLISH, LOCALES
from device.config import VoiceConfig
from device.hardware.engines import Diction, Piper, espeak
from device.hardware.sound import Clip, VoiceFailed

log = logging.getLogger(__name__)

LONGEST_WAIT_S = 30.0  # For Piper to start from a slow card, and render one sentence.


class Effort(IntEnum):
    """How much of the processor speech may take just now."""

    NONE = 0  # A test is being timed.
    AS_NEEDED = 1
    AHEAD = 2


class Sentence(NamedTuple):
    text: str
    language: str


def sentences(words: str, language: str = ENGLISH) -> list[Sentence]:
    """All that either engine is given comes from here, as single lines of plain text."""
    plain = " ".join("".join(map(_as_text, words)).split())
    texts = re.split(r"(?<=[.!?]) ", plain)
    return [Sentence(text, language) for text in texts if any(map(str.isalnum, text))]


def _as_text(character: str) -> str:
    """Nothing that an engine takes for a command. Neither is asked to read SSML.

    Both read phonemes between double square brackets, and espeak-ng does so even with an unseen
    character between the two, so no such bracket is left. Control characters start its commands,
    it uses private ones itself, and after U+FFFD it reads the bytes as Latin-1.
    """
    if character in "[]":
        return "(" if character == "[" else ")"
    is_control = unicodedata.category(character) in ("Cc", "Co", "Cs") or character == "\ufffd"
    return " " if is_control else character


class Phrases:
    """A cache of spoken sentences. Piper runs only while there is work; espeak-ng fills gaps."""

    def __init__(self, config: VoiceConfig, speed: float, folder: Path) -> None:
        self._config, self._folder = config, folder
        self._dictions = self._dictions_at(speed)
        self._problems: dict[str, str] = {}  # By language, so one bad voice holds up no other.
        self._changed = threading.Condition()
        self._effort = Effort.AHEAD
        self._needed: list[Sentence] = []
        self._ahead: list[Sentence] = []
        self._piper: Piper | None = None
        threading.Thread(target=self._render_for_ever, name="phrases", daemon=True).start()

    @property
    def problem(self) -> str | None:
        """Why Piper last failed."""
        return next(reversed(list(self._problems.values())), None)

    def stock(self, speed: float, wanted: Iterable[Sentence]) -> None:
        """Render these ahead, and forget all others, which may hold a deleted person's name."""
        with self._changed:
            self._dictions, self._problems = self._dictions_at(speed), {}
            self._ahead = [one for one in wanted if self._dictions[one.language].piper_model]
            kept = set(map(self._path, self._ahead))
            with contextlib.suppress(OSError):
                for path in set(self._folder.glob("*.wav")) - kept:
                    path.unlink()
            self._changed.notify_all()

    def allow(self, effort: Effort) -> None:
        with self._changed:
            if effort == Effort.AHEAD and self._effort != Effort.AHEAD:
                self._problems = {}  # After each test, Piper gets another chance.
            self._effort = effort
            if effort == Effort.NONE:
                self._needed.clear()
                if self._piper:
                    self._piper.interrupt()
            self._changed.notify_all()

    def need(self, wanted: Iterable[Sentence]) -> None:
        with self._changed:
            if self._effort > Effort.NONE:
                self._needed += filter(self._can_render, wanted)
                self._changed.notify_all()

    def fetch(self, sentence: Sentence, given_up: Callable[[], bool] = bool) -> Clip:
        """Call `need` first, which also ends the wait of a `fetch` that has been given up."""

        def is_over() -> bool:
            is_coming = self._can_render(sentence) and self._next() is not None
            return given_up() or not is_coming or self._path(sentence).exists()

        with self._changed:
            self._changed.wait_for(is_over, LONGEST_WAIT_S)
            path, diction = self._path(sentence), self._dictions[sentence.language]
        try:
            return Clip.read(path.read_bytes())
        except (OSError, VoiceFailed):
            with contextlib.suppress(OSError):
                path.unlink()
            return Clip.read(espeak(sentence.text, diction))

    def _dictions_at(self, speed: float) -> dict[str, Diction]:
        return {language: Diction.of(self._config, speed, language) for language in LOCALES}

    def _can_render(self, sentence: Sentence) -> bool:
        has_a_voice = self._dictions[sentence.language].piper_model is not None
        return has_a_voice and sentence.language not in self._problems

    def _path(self, sentence: Sentence) -> Path:
        diction, size = self._dictions[sentence.language], 0
        with contextlib.suppress(OSError):
            size = diction.piper_model.stat().st_size if diction.piper_model else 0
        key = f"{diction.piper_model} {size} {diction.words_per_minute} {sentence.text}"
        return self._folder / f"{hashlib.sha256(key.encode(errors='replace')).hexdigest()[:32]}.wav"

    def _next(self) -> Sentence | None:
        for waiting in (self._needed, self._ahead)[: self._effort]:
            while sentence := next(filter(self._can_render, waiting), None):
                if not self._path(sentence).exists():
                    return sentence
                waiting.remove(sentence)
        return None

    def _render_for_ever(self) -> None:
        while True:
            with self._changed:
                first = self._changed.wait_for(self._next)
                assert first
            try:
                self._folder.mkdir(parents=True, exist_ok=True, mode=0o700)
                with tempfile.TemporaryDirectory(dir=self._folder) as drafts:
                    self._render_all(first.language, Path(drafts))
            except (OSError, VoiceFailed) as error:
                with self._changed:
                    if self._effort > Effort.NONE:  # Or else it was only interrupted.
                        self._problems[first.language] = str(error)
                        log.warning("%s espeak-ng speaks in its place.", error)
                    self._changed.notify_all()

    def _render_all(self, language: str, drafts: Path) -> None:
        """Until the next sentence is for another voice. Only one is in memory at a time."""
        with self._changed:
            diction = self._dictions[language]
            if diction.piper_model is None:
                return
            self._piper = Piper(diction, drafts)
        with contextlib.closing(self._piper) as piper:
            while True:
                with self._changed:
                    self._changed.notify_all()
                    sentence = self._next()
                    if sentence is None or self._dictions[sentence.language] != diction:
                        return
                    path = self._path(sentence)
                piper.render(sentence.text).replace(path)
