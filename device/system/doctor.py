"""The self-check: each part is tried, and each fault comes with what to do about it."""

import contextlib
import dataclasses
import shutil
import subprocess
import time
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Literal

from analysis.catalogue import BUTTON_TEST
from analysis.errors import StepwellError
from analysis.messages import join, phrase
from analysis.messages.aloud import aloud
from analysis.messages.languages import ENGLISH
from analysis.messages.speech import Say
from analysis.pose.reader import BASE_RATE_HZ, ENOUGH_RATE_HZ, LEAST_RATE_HZ
from analysis.pose.tracking import track_person
from analysis.pose.workers import PoseWorkers
from analysis.recordings.files import MB
from device.config import VoiceConfig
from device.hardware.camera import DARK_LEVEL, Camera
from device.hardware.engines import Diction
from device.hardware.panel import Panel
from device.hardware.sound import Sound
from device.hardware.voice import Speech
from device.system import clock
from device.system.disk import HOW_TO_MAKE_ROOM, MIN_FREE_BYTES, free_bytes

THERMOMETER = Path("/sys/class/thermal/thermal_zone0/temp")
HOT_C = 80.0  # A Pi slows itself from here.
LOW_DISK_BYTES = 1000 * MB
_UNDER_VOLTAGE_NOW, _UNDER_VOLTAGE_EARLIER = 1 << 0, 1 << 16

_CAMERA = phrase(
    "Shut the device down, push both ends of the camera's cable home, and start it again."
)
_SLOW_CAMERA = phrase(
    "Turn on a light, since a camera slows in the dark. Plug a webcam straight in."
)
_INSTALL = phrase("Restart the device. If the fault stays, run the installer again.")
_PINS = phrase("Restart the device. If the fault stays, check the pins in the settings file.")
_SPEAKER = phrase("Plug the speaker in, switch it on, and choose it under More → The voice.")
_PIPER = phrase(
    "Run the installer again while the device has the internet, to fetch the clearer voice."
)
_CLOCK = phrase("Set it under More → Date and time, or give the device the internet.")
_VERDICTS = {
    "good": phrase("good", context="a part's state"),
    "warning": phrase("warning", context="a part's state"),
    "fault": phrase("fault", context="a part's state"),
    "not checked": phrase("not checked", context="a part's state"),
}


@dataclasses.dataclass(frozen=True)
class Check:
    part: str
    verdict: Literal["good", "warning", "fault", "not checked"]
    finding: str
    action: str = ""  # What to do about a warning or a fault.

    @property
    def verdict_in_words(self) -> str:
        return _VERDICTS[self.verdict]


def check_camera(camera: Camera) -> list[Check]:
    camera_part = phrase("Camera")
    light_part = phrase("Light level")
    try:
        stream = camera.open(BUTTON_TEST)
        try:
            frames = list(islice(iter(stream.read, None), 40))[15:]  # Exposure settles first.
        finally:
            stream.close()
    except StepwellError as error:
        return [
            Check(camera_part, "fault", str(error), _CAMERA),
            Check(light_part, "not checked", phrase("No picture.")),
        ]
    rate_hz = (len(frames) - 1) / (frames[-1].time_s - frames[0].time_s)
    (width, height), level = frames[-1].size, float(frames[-1].image.mean())
    finding = phrase(
        "{width}×{height} at {rate_hz:.0f} frames a second.",
        width=width,
        height=height,
        rate_hz=rate_hz,
    )
    brightness = phrase("Brightness {level:.0f} of 255.", level=level)
    return [
        Check(camera_part, "good", finding)
        if rate_hz >= ENOUGH_RATE_HZ
        else Check(camera_part, "warning", join(finding, phrase("That is slow.")), _SLOW_CAMERA),
        Check(light_part, "good", brightness)
        if level >= DARK_LEVEL
        else Check(light_part, "warning", brightness, phrase("Turn on a light for tests.")),
    ]


def check_pose() -> Check:
    """In worker processes, so that a MediaPipe that crashes on this processor is reported."""
    part = phrase("Pose speed")
    rehearsal = BUTTON_TEST.rehearse(0)
    frames = list(islice(rehearsal.scene.frames(rehearsal.view), 50))
    try:
        with PoseWorkers() as workers:
            done = [(time.monotonic(), pose.seen) for pose in track_person(frames, workers)][10:]
    except StepwellError as error:
        return Check(part, "fault", str(error), _INSTALL)
    if not any(seen for _, seen in done):
        return Check(part, "fault", phrase("The model did not find the test figure."), _INSTALL)
    rate_hz = (len(done) - 1) / (done[-1][0] - done[0][0])
    finding = phrase("{rate_hz:.0f} frames a second.", rate_hz=rate_hz)
    if rate_hz >= BASE_RATE_HZ:
        return Check(part, "good", finding)
    verdict: Literal["warning", "fault"] = "warning" if rate_hz >= LEAST_RATE_HZ else "fault"
    action = phrase("Use the official power supply, and give the device air or a heat sink.")
    return Check(part, verdict, join(finding, phrase("Scores will be less exact.")), action)


def check_button(panel: Panel | None, problem: str | None = None) -> Check:
    part = phrase("Button")
    if problem:
        return Check(part, "fault", problem, _PINS)
    if panel is None:
        return Check(
            part, "not checked", phrase("This machine has no pins. Use the page's button.")
        )
    if panel.button is None:
        return Check(part, "not checked", phrase("The settings say that none is fitted."))
    if panel.is_pressed:
        return Check(
            part,
            "warning",
            phrase("It reads as held down."),
            phrase("Free it if it is stuck, or else check its wires."),
        )
    return Check(part, "good", phrase("Its pins are ready, and it reads as released."))


def check_sound(
    config: VoiceConfig, sound: Sound | None = None, languages: Sequence[str] = (ENGLISH,)
) -> Check:
    """It speaks in each of these languages."""
    part = phrase("Sound")
    if not config.enabled:
        return Check(part, "not checked", phrase("Speech is switched off in the settings."))
    if not shutil.which("aplay"):
        return Check(
            part,
            "warning",
            phrase("A program is missing."),
            phrase("Run: sudo apt install alsa-utils espeak-ng"),
        )
    with Speech.for_a_moment(config, sound or Sound()) as speech:
        for language in languages:
            speech.say(aloud(Say.SOUND_CHECK, language), language)
        speech.wait()
    if speech.problem:
        return Check(
            part,
            "warning",
            join(speech.problem, phrase("The light and buzzer still guide.")),
            _SPEAKER,
        )
    if speech.phrases.problem or not all(Diction.of(config, 1, x).piper_model for x in languages):
        why = speech.phrases.problem or phrase("No Piper voice is chosen.")
        return Check(
            part,
            "warning",
            join(why, phrase("espeak-ng spoke, which is harder to understand.")),
            _PIPER,
        )
    return Check(
        part, "good", phrase("It spoke a sentence. If you heard nothing, check the volume.")
    )


def check_system(folder: Path) -> Iterator[Check]:
    disk_part = phrase("Disk")
    clock_part = phrase("Clock")
    free = free_bytes(folder)
    room = phrase("{free:.1f} GB free.", free=free / MB / 1000)
    if free >= LOW_DISK_BYTES:
        yield Check(disk_part, "good", room)
    else:
        yield Check(
            disk_part, "warning" if free >= MIN_FREE_BYTES else "fault", room, HOW_TO_MAKE_ROOM
        )
    if clock.is_doubtful(now := clock.now()):
        yield Check(
            clock_part,
            "warning",
            phrase(
                "It reads {now:yMMMd}, {now:Hm}, unconfirmed. Dates are marked as doubtful.",
                now=now,
            ),
            _CLOCK,
        )
    else:
        yield Check(clock_part, "good", phrase("It reads {now:yMMMd}, {now:Hm}.", now=now))
    yield _check_temperature()
    yield _check_power()


def _check_temperature() -> Check:
    part = phrase("Temperature")
    try:
        celsius = int(THERMOMETER.read_text()) / 1000
    except (OSError, ValueError):
        return Check(part, "not checked", phrase("This machine reports none."))
    if celsius >= HOT_C:
        return Check(part, "warning", f"{celsius:.0f} °C.", phrase("Give it air, or a heat sink."))
    return Check(part, "good", f"{celsius:.0f} °C.")


def _check_power() -> Check:
    part = phrase("Power", context="the electricity supply")
    command, answer = ["vcgencmd", "get_throttled"], ""
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        answer = subprocess.run(command, capture_output=True, text=True, timeout=15).stdout
    if not answer.startswith("throttled="):
        return Check(part, "not checked", phrase("Only a Raspberry Pi reports this."))
    flags, advice = int(answer.split("=")[1], 16), phrase("Use the official power supply.")
    if flags & _UNDER_VOLTAGE_NOW:
        return Check(part, "fault", phrase("The voltage is too low."), advice)
    if flags & _UNDER_VOLTAGE_EARLIER:
        return Check(
            part, "warning", phrase("The voltage has dipped since it was plugged in."), advice
        )
    return Check(part, "good", phrase("No dip in voltage since it was plugged in."))
