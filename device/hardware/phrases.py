"""Sentences as sound, rendered ahead since Piper on a Pi 4 is barely quicker than speech."""

import contextlib
import dataclasses
import hashlib
import importlib.util
import logging
import os
import re
import subprocess
import sys
import tempfile
import threading
import unicodedata
from collections.abc import Callable, Iterable
from enum import IntEnum
from pathlib import Path

from device.config import VoiceConfig
from device.hardware.sound import Clip, VoiceFailed

log = logging.getLogger(__name__)

INSTALLED_VOICE = Path("/opt/stepwell/voice/en_US-john-medium.onnx")
_PIPER_WORDS_PER_MINUTE = 185  # That voice's own pace.
# With its usual randomness, a speech recogniser missed twice as many sentences.
_STEADY = ("--noise-scale", "0.5", "--noise-w-scale", "0")
_WROTE = "Wrote "  # Piper's log then names the file.
LONGEST_WAIT_S = 30.0  # For Piper to start from a slow card, and render one sentence.


@dataclasses.dataclass(frozen=True)
class Diction:
    """The voice to speak with, and its speed."""

    piper_model: Path | None
    espeak_voice: str
    words_per_minute: int

    @classmethod
    def of(cls, config: VoiceConfig, speed: float = 1.0) -> "Diction":
        usual, pace = VoiceConfig().voice, round(config.words_per_minute * speed)
        named = config.voice.lower().endswith(".onnx")
        if path := os.environ.get("STEPWELL_VOICE") or (named and config.voice):
            return cls(Path(path).expanduser().absolute(), usual if named else config.voice, pace)
        installed = config.voice == usual and INSTALLED_VOICE.exists()
        return cls(INSTALLED_VOICE if installed else None, config.voice, pace)

    @property
    def espeak_command(self) -> list[str]:
        """The words go to standard input, so that no name can be taken for an option."""
        return ["espeak-ng", "-v", self.espeak_voice, "-s", str(self.words_per_minute), "--stdin"]


class Piper:
    """Piper's own command, in a process that holds about 250 MB until it is closed."""

    def __init__(self, model: Path, words_per_minute: int, folder: Path) -> None:
        if importlib.util.find_spec("piper") is None:
            raise VoiceFailed("Piper is not installed. It comes with Stepwell's 'voice' extra.")
        for needed in (model, model.with_name(f"{model.name}.json")):
            if not os.access(needed, os.R_OK):
                raise VoiceFailed(f"The voice's file {needed} is missing, or may not be read.")
        scale = f"{_PIPER_WORDS_PER_MINUTE / words_per_minute:.2f}"
        options = ["--model", str(model), "--length-scale", scale, "--output-dir", str(folder)]
        self._model = model
        self._process = subprocess.Popen(
            ["nice", sys.executable, "-P", "-m", "piper", *options, *_STEADY],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            # onnxruntime would otherwise report to its maker.
            env=os.environ | {"ORT_DISABLE_TELEMETRY": "1", "PYTHONUTF8": "1"},
            process_group=0,
        )

    def render(self, sentence: str) -> Path:
        assert self._process.stdin and self._process.stderr
        last_words = "it stopped"
        try:
            print(_as_spoken(sentence), file=self._process.stdin, flush=True)
        except BrokenPipeError:
            self._process.wait()
        for line in self._process.stderr:
            if _WROTE in line:
                return Path(line.partition(_WROTE)[2].strip())
            last_words = line.strip().rstrip(".") or last_words
        raise VoiceFailed(f"Piper could not speak with {self._model.name}: {last_words}.")

    def interrupt(self) -> None:
        """From any thread. A `render` that is under way then fails."""
        self._process.kill()

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()


def _as_spoken(sentence: str) -> str:
    """Piper slurs numbers over 100 in figures, and "Go!" with its mark."""
    spelled = re.sub(r"\b([1-9])(?:0([1-9])|([1-9]\d))\b", r"\1 hundred and \2\3", sentence)
    return spelled.replace("!", ".")


def espeak(sentence: str, diction: Diction) -> bytes:
    """A WAV file. Some builds drop the last byte of their input, so that is a new line."""
    try:
        with tempfile.NamedTemporaryFile(suffix=".wav") as file:
            command = [*diction.espeak_command, "-w", file.name]
            done = subprocess.run(
                command, input=f"{sentence}\n".encode(), capture_output=True, timeout=15
            )
            sound = Path(file.name).read_bytes()
    except FileNotFoundError:
        raise VoiceFailed("There is no voice. Run: sudo apt install espeak-ng") from None
    except (OSError, subprocess.TimeoutExpired) as error:
        raise VoiceFailed(f"espeak-ng could not speak: {error}.") from error
    if done.returncode or not sound:
        why = done.stderr.decode(errors="replace").strip().rstrip(".") or "it made no sound"
        raise VoiceFailed(f"espeak-ng could not speak: {why}.")
    return sound


class Effort(IntEnum):
    """How much of the processor speech may take just now."""

    NONE = 0  # A test is being timed.
    AS_NEEDED = 1
    AHEAD = 2


def sentences(words: str) -> list[str]:
    """All that either engine is given comes from here, as single lines of plain text."""
    plain = " ".join("".join(map(_as_text, words)).split())
    return [one for one in re.split(r"(?<=[.!?]) ", plain) if any(map(str.isalnum, one))]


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
