"""Frames that wait for the pose model: compressed, bounded, and thinned when pose is slow."""

import dataclasses
import math
import threading
import time
from collections import deque
from collections.abc import Iterator

import cv2
import numpy as np

from analysis.pose.tracking import POSE_RATE_HZ
from analysis.recordings.files import MB
from analysis.recordings.video import Frame

MAX_BYTES = 200 * MB
JPEG_QUALITY = 88
CATCH_UP_S = 42.0  # How long after the end pose may work on, which leaves room within a minute.
ENOUGH_RATE_HZ = 13.0  # No backlog is worth more frames than this.
LEAST_RATE_HZ = 6.0
_READ_AHEAD = 8


@dataclasses.dataclass(frozen=True)
class Picture:
    time_s: float
    jpeg: bytes

    @classmethod
    def of(cls, frame: Frame) -> "Picture":
        bgr = cv2.cvtColor(frame.image, cv2.COLOR_RGB2BGR)
        _, jpeg = cv2.imencode(".jpg", bgr, [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY])
        return cls(frame.time_s, jpeg.tobytes())

    def frame(self) -> Frame:
        image = cv2.imdecode(np.frombuffer(self.jpeg, np.uint8), cv2.IMREAD_COLOR_RGB)
        return Frame(self.time_s, np.asarray(image, np.uint8))


class Spool:
    """One thread puts, and another iterates.

    Until `keep_until` is called only the newest picture matters. With `real_time`, putting never
    waits. Without it, the source is slowed to the reader's pace and nothing is thinned for speed.
    """

    def __init__(self, real_time: bool, max_bytes: int = MAX_BYTES) -> None:
        self.peak_bytes = 0
        self._real_time, self._max_bytes = real_time, max_bytes
        self._pictures: deque[Picture] = deque()
        self._bytes = 0
        self._changed = threading.Condition()
        self._closed = False
        self._last_s: float | None = None
        self._due_s = math.inf  # On the wall clock: when the reader should have finished.
        self._costs_s: deque[float] = deque(maxlen=80)

    def keep_until(self, last_s: float, in_s: float) -> None:
        """Keep a backlog from now on. The last frame will have the time `last_s`, in `in_s`."""
        with self._changed:
            self._last_s, self._due_s = last_s, time.monotonic() + in_s + CATCH_UP_S

    def put(self, picture: Picture) -> None:
        with self._changed:
            if not self._real_time:
                self._changed.wait_for(lambda: len(self._pictures) < _READ_AHEAD or self._closed)
            elif self._last_s is None:
                self._keep([])
            self._pictures.append(picture)
            self._bytes += len(picture.jpeg)
            if self._bytes > self._max_bytes:
                self._keep(self._sparser())
            self.peak_bytes = max(self.peak_bytes, self._bytes)
            self._changed.notify_all()

    def close(self, discard: bool = False) -> None:
        with self._changed:
            self._closed = True
            if discard:
                self._keep([])
            elif self._pictures:
                self._last_s = self._pictures[-1].time_s
                self._due_s = min(self._due_s, time.monotonic() + CATCH_UP_S)
            self._changed.notify_all()

    def __iter__(self) -> Iterator[Picture]:
        next_s = -math.inf
        while picture := self._take():
            if picture.time_s >= next_s - 0.004:
                interval_s = 1 / self._rate_hz(picture.time_s)
                next_s = max(next_s, picture.time_s - interval_s / 2) + interval_s
                handed_s = time.monotonic()
                yield picture
                self._costs_s.append(min(time.monotonic() - handed_s, 1.0))

    def _take(self) -> Picture | None:
        with self._changed:
            self._changed.wait_for(lambda: self._pictures or self._closed)
            if not self._pictures:
                return None
            picture = self._pictures.popleft()
            self._bytes -= len(picture.jpeg)
            self._changed.notify_all()
            return picture

    def _rate_hz(self, time_s: float) -> float:
        """Keep up if that gives enough frames. If not, spread the time that is left evenly."""
        if not self._real_time or self._last_s is None or len(self._costs_s) < 8:
            return POSE_RATE_HZ
        speed_hz = len(self._costs_s) / max(sum(self._costs_s), 1e-6)
        affordable_hz = (
            speed_hz * (self._due_s - time.monotonic()) / max(self._last_s - time_s, 1.0)
        )
        rate_hz = max(0.85 * speed_hz, min(affordable_hz, ENOUGH_RATE_HZ))
        return min(POSE_RATE_HZ, max(rate_hz, LEAST_RATE_HZ))

    def _sparser(self) -> list[Picture]:
        """The first picture of each tick. Ticks double, so thinning again stays even in time."""
        pictures, tick_s = list(self._pictures), 1 / 32
        times_s = np.array([picture.time_s for picture in pictures])
        while (
            len(kept := np.unique(times_s // tick_s, return_index=True)[1])
            > 0.8 * len(pictures) + 1
        ):
            tick_s *= 2
        return [pictures[index] for index in kept]

    def _keep(self, pictures: list[Picture]) -> None:
        self._pictures = deque(pictures)
        self._bytes = sum(len(picture.jpeg) for picture in pictures)
