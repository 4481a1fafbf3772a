"""The two speech engines, Piper and espeak-ng, and which voice each has for a language."""

import dataclasses
import importlib.util
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from analysis.messages import phrase
from analysis.messages.languages import ENGLISH, language_of, tag_of
from device.config import VoiceConfig
from device.hardware.sound import VoiceFailed

INSTALLED_VOICE = Path("/opt/stepwell/voice/en_US-john-medium.onnx")
_PIPER_WORDS_PER_MINUTE = 185  # That voice's own pace. The others are slowed in proportion.
# With its usual randomness, a speech recogniser missed twice as many sentences.
_STEADY = ("--noise-scale", "0.5", "--noise-w-scale", "0")
_WROTE = "Wrote "  # Piper's log then names the file.


@dataclasses.dataclass(frozen=True)
class Diction:
    """The voice to speak with, and its speed."""

    piper_model: Path | None
    espeak_voice: str
    words_per_minute: int
    language: str = ENGLISH

    @classmethod
    def of(cls, config: VoiceConfig, speed: float = 1.0, language: str = ENGLISH) -> "Diction":
        """A named voice serves its own language. Others are looked for beside it, or installed."""
        pace = round(config.words_per_minute * speed)
        is_a_file = config.voice.lower().endswith(".onnx")
        path = os.environ.get("STEPWELL_VOICE") or (is_a_file and config.voice)
        named = [Path(path).expanduser().absolute()] if path else []
        usual = tag_of(language).lower()
        is_own = not is_a_file and _language_of(config.voice) == language
        espeak_voice = config.voice if is_own else usual
        if language == ENGLISH:
            found = list(filter(Path.exists, [INSTALLED_VOICE]))
        else:
            found = [
                x for by in (*named, INSTALLED_VOICE) for x in sorted(by.parent.glob("*.onnx"))
            ]
        models = [*named, *(found if espeak_voice == usual else ())]
        model = next((one for one in models if _language_of(one.name) == language), None)
        return cls(model, espeak_voice, pace, language)

    @property
    def espeak_command(self) -> list[str]:
        """The words go to standard input, so that no name can be taken for an option."""
        return ["espeak-ng", "-v", self.espeak_voice, "-s", str(self.words_per_minute), "--stdin"]


def _language_of(voice: str) -> str:
    """Both engines' names begin with it, as "pt_BR-cadu-medium.onnx" and "pt-br+f3" do."""
    return language_of(voice.partition("+")[0]) or ENGLISH


class Piper:
    """Piper's own command, in a process that holds about 250 MB until it is closed."""

    def __init__(self, diction: Diction, folder: Path) -> None:
        model = diction.piper_model
        assert model
        if importlib.util.find_spec("piper") is None:
            raise VoiceFailed(
                phrase("Piper is not installed. It comes with Stepwell's 'voice' extra.")
            )
        for needed in (model, model.with_name(f"{model.name}.json")):
            if not os.access(needed, os.R_OK):
                raise VoiceFailed(
                    phrase("The voice's file {path} is missing, or may not be read.", path=needed)
                )
        scale = f"{_PIPER_WORDS_PER_MINUTE / diction.words_per_minute:.2f}"
        options = ["--model", str(model), "--length-scale", scale, "--output-dir", str(folder)]
        self._model, self._language = model, diction.language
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
            print(_as_spoken(sentence, self._language), file=self._process.stdin, flush=True)
        except BrokenPipeError:
            self._process.wait()
        for line in self._process.stderr:
            if _WROTE in line:
                return Path(line.partition(_WROTE)[2].strip())
            last_words = line.strip().rstrip(".") or last_words
        raise VoiceFailed(
            phrase(
                "Piper could not speak with {voice}: {cause}.",
                voice=self._model.name,
                cause=last_words,
            )
        )

    def interrupt(self) -> None:
        """From any thread. A `render` that is under way then fails."""
        self._process.kill()

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()


def _as_spoken(sentence: str, language: str) -> str:
    """The English voice slurs numbers over 100 in figures, and "Go!" with its mark."""
    if language != ENGLISH:
        return sentence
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
        raise VoiceFailed(phrase("There is no voice. Run: sudo apt install espeak-ng")) from None
    except (OSError, subprocess.TimeoutExpired) as error:
        raise VoiceFailed(phrase("espeak-ng could not speak: {cause}.", cause=error)) from error
    if done.returncode or not sound:
        why = done.stderr.decode(errors="replace").strip().rstrip(".") or "it made no sound"
        raise VoiceFailed(phrase("espeak-ng could not speak: {cause}.", cause=why))
    return sound
