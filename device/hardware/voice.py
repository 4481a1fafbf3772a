"""The device's voice: sentences played one after another. Saying never makes the caller wait."""

import contextlib
import queue
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Protocol

from platformdirs import user_cache_path

from analysis.messages import phrase
from analysis.messages.languages import ENGLISH, LOCALES
from device.config import VoiceConfig
from device.hardware.engines import Diction
from device.hardware.phrases import Effort, Phrases, Sentence, sentences
from device.hardware.sound import (
    Clip,
    Sound,
    Speaker,
    VoiceFailed,
    choose_speaker,
    start_player,
    turn_up,
)

LONGEST_SPEECH_S = 40.0
_FIRST_BYTES = 4096  # Enough for aplay to read the header, and too few to fill the pipe.
_SPARE_S = 5.0  # Beyond a sentence's length, before the player counts as stuck.


class Voice(Protocol):
    @property
    def busy(self) -> bool: ...

    def say(self, words: str, language: str = ENGLISH, *, interrupt: bool = False) -> None:
        """Speak after what is already waiting, or with `interrupt` at once and in its place."""


class SilentVoice:
    """The voice of a home without a speaker. It keeps the last things it would have said."""

    busy = False

    def __init__(self) -> None:
        self.said: list[str] = []

    def say(self, words: str, language: str = ENGLISH, *, interrupt: bool = False) -> None:
        self.said = [*self.said[-99:], words]


class Speech:
    """The real `Voice`, played through aplay. It also knows when its words begin to sound."""

    def __init__(self, config: VoiceConfig, sound: Sound, folder: Path | None = None) -> None:
        self.phrases = Phrases(
            config, sound.speed, folder or user_cache_path("stepwell") / "phrases"
        )
        self.problem: str | None = None  # Why the last sentence could not be played.
        self._config, self._sound = config, sound
        self._waiting: queue.Queue[tuple[int, Sentence]] = queue.Queue()
        self._lock = threading.Lock()
        self._interruptions = self._sounding = 0
        self._player: subprocess.Popen[bytes] | None = None
        self._turned_up: Speaker | None = None
        threading.Thread(target=self._speak_for_ever, name="voice", daemon=True).start()

    @classmethod
    @contextlib.contextmanager
    def for_a_moment(cls, config: VoiceConfig, sound: Sound) -> Iterator["Speech"]:
        """It keeps nothing that it says, and leaves the service's phrases alone."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            speech = cls(config, sound, Path(folder))
            try:
                yield speech
            finally:
                speech.phrases.allow(Effort.NONE)

    @property
    def busy(self) -> bool:
        return self._waiting.unfinished_tasks > 0

    @property
    def is_heard(self) -> bool:
        """Whether the words that last interrupted have begun to sound, or never will."""
        return self._sounding == self._interruptions or not self.busy

    def say(self, words: str, language: str = ENGLISH, *, interrupt: bool = False) -> None:
        with self._lock:
            if interrupt:
                self._interruptions += 1
                if self._player:
                    self._player.kill()
            self.phrases.need(wanted := sentences(words, language))
            for sentence in wanted:
                self._waiting.put((self._interruptions, sentence))

    def wait(self) -> None:
        self._waiting.join()

    def prepare(self, sound: Sound, wanted: Iterable[Sentence]) -> None:
        self._sound = sound
        self.phrases.stock(sound.speed, wanted)

    def record(self, words: str, language: str = ENGLISH) -> bytes:
        """As a WAV file."""
        self.phrases.need(wanted := sentences(words, language))
        clips = [self.phrases.fetch(sentence) for sentence in wanted]
        return Clip.joined(clips).wav(self._sound.volume_db)

    def _speak_for_ever(self) -> None:
        while True:
            try:
                self._speak(*self._waiting.get())
            except (OSError, VoiceFailed) as error:
                self.problem = str(error)
            self._waiting.task_done()

    def _ready_speaker(self) -> Speaker | None:
        speaker = choose_speaker(self._sound.speaker)
        if speaker and speaker != self._turned_up:
            turn_up(speaker)
            self._turned_up = speaker
        return speaker

    def _speak(self, turn: int, sentence: Sentence) -> None:
        def overtaken() -> bool:
            return turn != self._interruptions

        if overtaken():
            return
        clip = self.phrases.fetch(sentence, overtaken)
        wav, speaker = clip.wav(self._sound.volume_db), self._ready_speaker()
        with self._lock:
            if overtaken():
                return
            self._player = player = start_player(["aplay", "-"], speaker)
        stuck = threading.Timer(len(clip.samples) / clip.rate_hz + _SPARE_S, player.kill)
        stuck.daemon = True
        stuck.start()
        assert player.stdin and player.stderr
        with contextlib.suppress(BrokenPipeError):
            player.stdin.write(wav[:_FIRST_BYTES])
        complaint = player.stderr.readline()  # aplay prints a line once the speaker is open.
        self._sounding = turn
        complaint += player.communicate(wav[_FIRST_BYTES:])[1]
        stuck.cancel()
        last_words = complaint.decode(errors="replace").strip().rpartition("\n")[2]
        failed = player.returncode and not overtaken()
        self.problem = (
            phrase("No speaker answered ({cause}).", cause=last_words) if failed else None
        )


class EspeakVoice(Speech):
    """The voice of a machine without aplay, where espeak-ng plays its own sound."""

    def _speak(self, turn: int, sentence: Sentence) -> None:
        command = Diction.of(self._config, self._sound.speed, sentence.language).espeak_command
        with self._lock:
            if turn != self._interruptions:
                return
            self._player = start_player(command, choose_speaker(self._sound.speaker))
        self._sounding = turn
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._player.communicate(f"{sentence.text}\n".encode(), LONGEST_SPEECH_S)
        self._player.kill()


def make_voice(config: VoiceConfig) -> Voice:
    has_espeak = config.enabled and shutil.which("espeak-ng")
    has_piper = config.enabled and any(Diction.of(config, 1, x).piper_model for x in LOCALES)
    if (has_espeak or has_piper) and shutil.which("aplay"):
        return Speech(config, Sound())
    return EspeakVoice(config, Sound()) if has_espeak else SilentVoice()
