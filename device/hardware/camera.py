"""The camera protocols, the real cameras (a Pi module or a webcam), and a queue of frames."""

import contextlib
import logging
import re
import socket
import struct
import subprocess
import sys
import tempfile
import threading
from collections import deque
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np

from analysis.errors import StepwellError
from analysis.messages import phrase
from analysis.mobility_test import MobilityTest
from analysis.recordings.video import Frame, Thinner, turn_upright
from device.config import CameraConfig
from device.hardware import camera_process
from device.hardware.panel import is_pi

log = logging.getLogger(__name__)

DARK_LEVEL = 40.0  # Mean brightness, of 255.
SYSTEM_PYTHON = "/usr/bin/python3"
# Importing picamera2 from a memory card is reported at 15 s, and pose loads at the same time.
FIRST_FRAME_S = 35.0
NEXT_FRAME_S = 2.5
_LOGGED_LINES = 15
WEBCAMS = Path("/dev/v4l/by-id")
VIDEO_PARTS = Path("/sys/class/video4linux")
# What `camera_process.py` ends with most often. Other causes are in a library's own English.
_CAUSES: dict[str, str] = {
    cause: cause
    for cause in (
        phrase("it stopped"),
        phrase("no camera is connected"),
        phrase("the webcam stopped sending pictures"),
    )
}
_QUEUED_RATE_HZ = 5.0
_QUEUED_FRAMES = 30


class CameraFailed(StepwellError):
    """The camera is missing, has hung or has gone."""


class Stream(Protocol):
    """A camera that is switched on."""

    def read(self) -> Frame | None:
        """Wait for the next frame. None is the end of a recording; a fault is `CameraFailed`."""

    def go(self) -> None:
        """The test starts at the frame just read. A recording or a simulation starts moving."""

    def close(self) -> None: ...


@runtime_checkable
class Actor(Protocol):
    """A stream whose simulated person does as they are asked."""

    def practise(self) -> None: ...


class Camera(Protocol):
    real_time: bool  # Otherwise frames come as fast as they are read, and none need be dropped.

    def open(self, test: MobilityTest[Any]) -> Stream: ...


class AttachedCamera:
    """A real camera, in a new process for each use. `source` is "pi", "auto" or a number."""

    real_time = True

    def __init__(self, source: str, config: CameraConfig, python: str | None = None) -> None:
        self._source, self._config, self._python = source, config, python

    def open(self, test: MobilityTest[Any]) -> Stream:
        source = resolve(self._source)
        arguments = [source, str(self._config.distance_m)]
        return _ProcessStream(self._command(source), arguments, self._config.rotation)

    def warm_up(self) -> None:
        """Read picamera2 from the card now, so that the first test need not wait for that."""
        if resolve(self._source) == "pi":
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                subprocess.run(self._command("pi"), capture_output=True, timeout=120)

    def _command(self, source: str) -> list[str]:
        python = self._python or (SYSTEM_PYTHON if source == "pi" else sys.executable)
        # -P keeps this folder, whose modules have everyday names, off the child's import path.
        return [python, "-P", camera_process.__file__]


class _ProcessStream:
    def __init__(self, command: list[str], arguments: list[str], rotation: int) -> None:
        self._rotation = rotation
        self._socket, theirs = socket.socketpair()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        with theirs:
            try:
                self._process = subprocess.Popen(
                    [*command, str(theirs.fileno()), *arguments],
                    pass_fds=[theirs.fileno()],
                    stdin=subprocess.DEVNULL,
                    stdout=self._log,
                    stderr=self._log,
                    process_group=0,
                )
            except OSError as error:
                raise CameraFailed(
                    phrase("The camera could not be started: {cause}.", cause=error)
                ) from error
        self._wait_at_most(FIRST_FRAME_S)

    def read(self) -> Frame:
        header = camera_process.HEADER
        time_s, width, height, focal_px = header.unpack(self._take(header.size))
        self._wait_at_most(NEXT_FRAME_S)
        image = np.frombuffer(self._take(width * height * 3), np.uint8).reshape(height, width, 3)
        # Pi cameras cannot turn a picture by a quarter, so a portrait mount is handled here.
        return Frame(time_s, turn_upright(image, -self._rotation), focal_px or None)

    def go(self) -> None:
        pass

    def close(self) -> None:
        """A polite stop can block for ever, and a hung camera can even outlive the kill."""
        self._process.kill()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self._socket.close()
        self._log.close()

    def _wait_at_most(self, seconds: float) -> None:
        # The kernel's own time-out lets one call fetch a whole frame while other threads run.
        limit = struct.pack("ll", int(seconds), int(seconds % 1 * 1e6))
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, limit)

    def _take(self, size: int) -> bytes:
        data = b""
        with contextlib.suppress(BlockingIOError, ConnectionError):
            while len(data) < size and (
                more := self._socket.recv(size - len(data), socket.MSG_WAITALL)
            ):
                data += more
        if len(data) == size:
            return data
        raise self._failure()

    def _failure(self) -> CameraFailed:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(0.5)
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        if self._process.returncode is None:
            words = phrase("The camera stopped sending pictures.")
        else:
            cause = lines[-1].rstrip(".") if lines else "it stopped"
            words = phrase("The camera is not working: {cause}.", cause=_CAUSES.get(cause, cause))
        # libcamera explains a stall nowhere else.
        log.warning("%s Its last output:\n%s", words, "\n".join(lines[-_LOGGED_LINES:]))
        return CameraFailed(words)


def resolve(source: str) -> str:
    """Gives "pi", or the N of /dev/videoN.

    On a Pi the low numbers can be the ribbon camera's raw receiver, or a codec. So there a number
    that is no webcam's means the first webcam.
    """
    if source == "pi" or not is_pi():
        return "0" if source == "auto" else source
    webcams = _webcams()
    if source == "auto":
        return webcams[0] if webcams and not _has_ribbon_camera() else "pi"
    return source if source in webcams or not webcams else webcams[0]


def _webcams() -> list[str]:
    nodes = [link.resolve().name for link in sorted(WEBCAMS.glob("*-video-index0"))]
    return [found[1] for node in nodes if (found := re.fullmatch(r"video(\d+)", node))]


def _has_ribbon_camera() -> bool:
    """Its sensor is the one kind of video part that hangs on an I2C bus."""
    buses = VIDEO_PARTS.glob("v4l-subdev*/device")
    return any((bus / "subsystem").resolve().name == "i2c" for bus in buses)


class QueuedStream:
    """Queues a few frames a second from another stream. A camera that fails just ends."""

    def __init__(self, stream: Stream) -> None:
        self._stream, self._is_over = stream, False
        self._frames: deque[Frame] = deque(maxlen=_QUEUED_FRAMES)
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._film, name="filming", daemon=True)
        self._thread.start()

    def read(self) -> Frame | None:
        with self._changed:
            self._changed.wait_for(lambda: self._frames or self._is_over)
            return self._frames.popleft() if self._frames else None

    def go(self) -> None:
        pass

    def close(self) -> None:
        self._is_over = True
        self._thread.join()
        self._stream.close()

    def _film(self) -> None:
        thinner = Thinner(_QUEUED_RATE_HZ)
        try:
            while not self._is_over and (frame := self._stream.read()):
                if thinner.keeps(frame.time_s):
                    with self._changed:
                        self._frames.append(frame)
                        self._changed.notify()
        except CameraFailed:
            pass
        finally:
            with self._changed:
                self._is_over = True
                self._changed.notify()
