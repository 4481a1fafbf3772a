"""Turning a sentence into a sound file: Piper where it is installed, and else espeak-ng."""

import dataclasses
import importlib.util
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from analysis.errors import StepwellError
from device.config import VoiceConfig

INSTALLED_VOICE = Path("/opt/stepwell/voice/en_US-john-medium.onnx")
_PIPER_WORDS_PER_MINUTE = 185  # That voice's own pace.
# With its usual randomness, a speech recogniser missed twice as many sentences.
_STEADY = ("--noise-scale", "0.5", "--noise-w-scale", "0")
_WROTE = "Wrote "  # Piper's log then names the file.


class VoiceFailed(StepwellError):
    pass


@dataclasses.dataclass(frozen=True)
class Diction:
    """Who speaks, and how fast."""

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
    """One line. Piper slurs numbers over 100 in figures, and "Go!" with its mark."""
    spelled = re.sub(r"\b([1-9])(?:0([1-9])|([1-9]\d))\b", r"\1 hundred and \2\3", sentence)
    return " ".join(spelled.replace("!", ".").split())


def espeak(sentence: str, diction: Diction) -> bytes:
    """A WAV file. Some builds drop the last byte of their input, so that is a new line."""
    voice = ["-v", diction.espeak_voice, "-s", str(diction.words_per_minute)]
    try:
        with tempfile.NamedTemporaryFile(suffix=".wav") as file:
            command = ["espeak-ng", *voice, "--stdin", "-w", file.name]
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
