"""Sounds, and the speakers that ALSA can play them on."""

import contextlib
import dataclasses
import io
import os
import re
import subprocess
import wave
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from analysis.arrays import Floats
from analysis.errors import StepwellError
from analysis.messages import phrase
from device.hardware.panel import is_pi

SOUND_CARDS = Path("/proc/asound")
ALSA_SETTINGS = Path("/etc/asound.conf")
_SILENCE = 0.01  # Of the loudest sample.
_LEAD_S, _PAUSE_S = 0.03, 0.35
_FULL_SCALE = 32767


class VoiceFailed(StepwellError):
    pass


@dataclasses.dataclass(frozen=True)
class Sound:
    """The sound settings that the household has chosen on a phone."""

    volume_db: int = 0
    speed: float = 1.0
    speaker: str = ""  # ALSA's name for a card. Without one, a USB speaker is preferred.


@dataclasses.dataclass(frozen=True)
class Clip:
    """One sentence at full loudness. It starts at once, and ends with a pause."""

    samples: Floats
    rate_hz: int

    @classmethod
    def read(cls, wav: bytes) -> "Clip":
        try:
            with wave.open(io.BytesIO(wav)) as file:
                rate_hz, frames = file.getframerate(), file.readframes(file.getnframes())
            samples = np.frombuffer(frames, "<i2").astype(np.float32)
            samples /= max(np.abs(samples).max(), 1)
            first, last = np.flatnonzero(np.abs(samples) > _SILENCE)[[0, -1]]
        except (wave.Error, EOFError, ValueError, IndexError) as error:
            raise VoiceFailed(phrase("The voice made no sound.")) from error
        spoken = samples[max(first - round(_LEAD_S * rate_hz), 0) : last + 1]
        return cls(np.pad(spoken, (0, round(_PAUSE_S * rate_hz))), rate_hz)

    @classmethod
    def joined(cls, clips: Sequence["Clip"]) -> "Clip":
        """Piper's voices and espeak-ng need not share a rate."""
        rate_hz = clips[0].rate_hz
        parts = [
            np.interp(
                np.arange(0, len(clip.samples), clip.rate_hz / rate_hz),
                np.arange(len(clip.samples)),
                clip.samples,
            )
            for clip in clips
        ]
        return cls(np.concatenate(parts), rate_hz)

    def wav(self, volume_db: float = 0) -> bytes:
        buffer = io.BytesIO()
        with wave.open(buffer, "wb") as file:
            file.setparams((1, 2, self.rate_hz, 0, "NONE", ""))
            levels = self.samples * _FULL_SCALE * 10 ** (volume_db / 20)
            file.writeframes(levels.astype("<i2").tobytes())
        return buffer.getvalue()


@dataclasses.dataclass(frozen=True)
class Speaker:
    key: str  # It stays the same when the cards are numbered in another order.
    name: str
    usb_address: str  # Empty for other cards. It is new each time that the plug goes in.


def find_speakers() -> list[Speaker]:
    """The cards that can play, which a webcam's microphone cannot."""
    cards = _read(SOUND_CARDS / "cards")
    return [
        Speaker(key, name.strip(), _read(SOUND_CARDS / f"card{number}/usbbus"))
        for number, key, name in re.findall(r"^ *(\d+) \[(\S+) *\]: .*? - (.*)$", cards, re.M)
        if any(SOUND_CARDS.glob(f"card{number}/pcm*p"))
    ]


def alsa_has_a_choice() -> bool:
    """Whether the owner has named a default card, which ALSA_CARD would overrule."""
    settings = _read(ALSA_SETTINGS)
    return bool(re.search(r"^\s*(defaults\.pcm\.!?card|pcm\.!?default)\b", settings, re.M))


def choose_speaker(key: str) -> Speaker | None:
    """ALSA's default is the first card, HDMI or the headphone socket, with or without a speaker."""
    found = find_speakers()
    usb = [] if alsa_has_a_choice() else [one for one in found if one.usb_address]
    return next(iter([one for one in found if one.key == key] or usb), None)


def turn_up(speaker: Speaker) -> None:
    """ALSA starts a USB speaker 20 dB down, and `Sound.volume_db` can only lower it further."""
    if not speaker.usb_address or not is_pi():  # On a laptop, it may be somebody's headphones.
        return
    for control in ("Master", "PCM", "Speaker", "Headphone"):
        with contextlib.suppress(OSError, subprocess.TimeoutExpired):
            command = ["amixer", "-c", speaker.key, "sset", control, "playback", "100%", "unmute"]
            subprocess.run(command, capture_output=True, timeout=2)


def start_player(command: list[str], speaker: Speaker | None) -> "subprocess.Popen[bytes]":
    card = {"ALSA_CARD": speaker.key} if speaker else {}
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=os.environ | card | {"LC_ALL": "C"},
        bufsize=0,
    )


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
