"""Sentences rendered ahead and kept, since Piper on a Pi 4 is barely quicker than speech."""

import contextlib
import hashlib
import logging
import re
import tempfile
import threading
from collections.abc import Callable, Iterable
from enum import IntEnum
from pathlib import Path

from device.hardware._engines import Diction, Piper, VoiceFailed, espeak
from device.hardware._sound import Clip

log = logging.getLogger(__name__)

LONGEST_WAIT_S = 30.0  # For Piper to start from a slow card, and render one sentence.


class Effort(IntEnum):
    """How much of the processor speech may take just now."""

    NONE = 0  # A test is being timed.
    AS_NEEDED = 1
    AHEAD = 2


def sentences(words: str) -> list[str]:
    return [one for one in re.split(r"(?<=[.!?])\s+", words.strip()) if re.search(r"\w", one)]


class Phrases:
    """One thread renders, and Piper runs only while there is work. espeak-ng fills any gap."""

    def __init__(self, diction: Diction, folder: Path) -> None:
        self.problem: str | None = None  # Why Piper last failed.
        self._diction, self._folder = diction, folder
        self._changed = threading.Condition()
        self._effort = Effort.AHEAD
        self._needed: list[str] = []
        self._ahead: list[str] = []
        self._piper: Piper | None = None
        threading.Thread(target=self._render_for_ever, name="phrases", daemon=True).start()

    def stock(self, diction: Diction, phrases: Iterable[str]) -> None:
        """Render these ahead, and forget all others, which may hold a deleted person's name."""
        with self._changed:
            self._diction, self.problem = diction, None
            self._ahead = [one for words in phrases for one in sentences(words)]
            wanted = set(map(self._path, self._ahead))
            with contextlib.suppress(OSError):
                for path in set(self._folder.glob("*.wav")) - wanted:
                    path.unlink()
            self._changed.notify_all()

    def allow(self, effort: Effort) -> None:
        with self._changed:
            if effort == Effort.AHEAD and self._effort != Effort.AHEAD:
                self.problem = None  # After each test, Piper gets another chance.
            self._effort = effort
            if effort == Effort.NONE:
                self._needed.clear()
                if self._piper:
                    self._piper.interrupt()
            self._changed.notify_all()

    def need(self, wanted: Iterable[str]) -> None:
        with self._changed:
            if self._effort > Effort.NONE:
                self._needed += wanted
                self._changed.notify_all()

    def fetch(self, sentence: str, given_up: Callable[[], bool] = bool) -> Clip:
        """Call `need` first, which also ends the wait of a `fetch` that has been given up."""
        with self._changed:
            self._changed.wait_for(
                lambda: given_up() or self._next() is None or self._path(sentence).exists(),
                LONGEST_WAIT_S,
            )
            path, diction = self._path(sentence), self._diction
        try:
            return Clip.read(path.read_bytes())
        except (OSError, VoiceFailed):
            with contextlib.suppress(OSError):
                path.unlink()
            return Clip.read(espeak(sentence, diction))

    def _path(self, sentence: str) -> Path:
        model, size = self._diction.piper_model, 0
        with contextlib.suppress(OSError):
            size = model.stat().st_size if model else 0
        key = f"{model} {size} {self._diction.words_per_minute} {sentence}"
        return self._folder / f"{hashlib.sha256(key.encode(errors='replace')).hexdigest()[:32]}.wav"

    def _next(self) -> str | None:
        if self.problem or self._diction.piper_model is None:
            return None
        for waiting in (self._needed, self._ahead)[: self._effort]:
            while waiting and self._path(waiting[0]).exists():
                del waiting[0]
            if waiting:
                return waiting[0]
        return None

    def _render_for_ever(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(self._next)
            try:
                self._folder.mkdir(parents=True, exist_ok=True, mode=0o700)
                with tempfile.TemporaryDirectory(dir=self._folder) as drafts:
                    self._render_all(Path(drafts))
            except (OSError, VoiceFailed) as error:
                with self._changed:
                    if self._effort > Effort.NONE:  # Or else it was only interrupted.
                        self.problem = str(error)
                        log.warning("%s espeak-ng speaks in its place.", error)
                    self._changed.notify_all()

    def _render_all(self, drafts: Path) -> None:
        with self._changed:
            diction = self._diction
            if diction.piper_model is None:
                return
            self._piper = Piper(diction.piper_model, diction.words_per_minute, drafts)
        with contextlib.closing(self._piper) as piper:
            while True:
                with self._changed:
                    self._changed.notify_all()
                    if self._diction != diction or (sentence := self._next()) is None:
                        return
                    path = self._path(sentence)
                piper.render(sentence).replace(path)
