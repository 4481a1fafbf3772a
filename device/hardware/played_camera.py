"""Cameras that play something: a video file, or the simulated figure.

Each holds its first frame until "go", as a person would stand and wait.
"""

import itertools
import time
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import BadInput
from analysis.mobility_test import MobilityTest, Rehearsal
from analysis.pose._reader import wanted_rate_hz
from analysis.recordings.video import Frame, Video
from analysis.simulator.drawing import Outfit, Painter
from device.hardware.camera import CameraFailed, Stream


class FileCamera:
    def __init__(self, path: Path, real_time: bool = True) -> None:
        self._video, self.real_time = Video.open(path), real_time

    def open(self, test: MobilityTest[Any]) -> Stream:
        rate_hz = wanted_rate_hz(test.in_place)
        return _Playback(self._frames(rate_hz), rate_hz, self.real_time)

    def _frames(self, rate_hz: float) -> Generator[Frame]:
        try:
            yield from self._video.frames(max_rate_hz=rate_hz)
        except BadInput as error:
            raise CameraFailed(str(error)) from error


class SimulatedCamera:
    """A new performance each time. `rehearsal` is the latest, for whoever wants its truth."""

    def __init__(self, real_time: bool = True, first_seed: int = 0) -> None:
        self.real_time = real_time
        self.rehearsal: Rehearsal | None = None
        self._seeds = itertools.count(first_seed)

    def open(self, test: MobilityTest[Any]) -> Stream:
        self.rehearsal = test.rehearse(next(self._seeds))
        rate_hz = wanted_rate_hz(test.in_place)
        return _Playback(_perform(self.rehearsal, rate_hz), rate_hz, self.real_time)


def _perform(rehearsal: Rehearsal, rate_hz: float) -> Generator[Frame]:
    painter = Painter(rehearsal.view)
    times_s = np.arange(0, rehearsal.scene.end_s - rehearsal.go_s, 1 / rate_hz)
    for time_s, points in zip(
        times_s, rehearsal.scene.points(times_s + rehearsal.go_s), strict=True
    ):
        yield Frame(float(time_s), painter.paint([(points, Outfit())]))


class _Playback:
    def __init__(self, frames: Generator[Frame], rate_hz: float, real_time: bool) -> None:
        self._source, self._real_time, self._going = frames, real_time, False
        self._frames = self._play(rate_hz)
        self._began_s: float | None = None

    def read(self) -> Frame | None:
        frame = next(self._frames, None)
        self._began_s = self._began_s or time.monotonic()
        if frame and self._real_time:
            time.sleep(max(0.0, self._began_s + frame.time_s - time.monotonic()))
        return frame

    def go(self) -> None:
        self._going = True

    def close(self) -> None:
        self._source.close()

    def _play(self, rate_hz: float) -> Iterator[Frame]:
        first, held_s = next(self._source), 0.0
        for tick in itertools.takewhile(lambda _: not self._going, itertools.count()):
            held_s = tick / rate_hz
            yield Frame(held_s, first.image)
        for frame in self._source:
            yield Frame(held_s + frame.time_s, frame.image)
