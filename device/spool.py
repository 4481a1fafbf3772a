"""Released names that the device no longer uses, since pose keeps up with the camera."""

import threading
from collections.abc import Iterator

from analysis.pose._reader import (
    AFTER_END_S,
    ENOUGH_RATE_HZ as ENOUGH_RATE_HZ,
    LEAST_RATE_HZ as LEAST_RATE_HZ,
)
from analysis.pose.tracking import POSE_RATE_HZ
from analysis.recordings.files import MB
from analysis.recordings.video import Thinner
from device._picture import JPEG_QUALITY as JPEG_QUALITY, Picture as Picture

MAX_BYTES = 200 * MB
CATCH_UP_S = AFTER_END_S


class Spool:
    """A bounded queue of pictures: one thread puts, and another iterates.

    With `real_time`, putting never waits, and only the newest is kept until `keep_until`.
    """

    def __init__(self, real_time: bool, max_bytes: int = MAX_BYTES) -> None:
        self.peak_bytes = 0
        self._real_time, self._max_bytes = real_time, max_bytes
        self._keeping, self._closed = not real_time, False
        self._pictures: list[Picture] = []
        self._changed = threading.Condition()

    def keep_until(self, last_s: float, in_s: float) -> None:
        self._keeping = True

    def put(self, picture: Picture) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._real_time or self._closed or not self._pictures)
            kept = [*self._pictures, picture] if self._keeping else [picture]
            rate_hz = 32.0
            while (size := sum(len(one.jpeg) for one in kept)) > self._max_bytes and kept[1:]:
                thinner, rate_hz = Thinner(rate_hz), rate_hz / 2
                kept = [one for one in kept if thinner.keeps(one.time_s)]
            self._pictures, self.peak_bytes = kept, max(self.peak_bytes, size)
            self._changed.notify_all()

    def close(self, discard: bool = False) -> None:
        with self._changed:
            self._closed, self._pictures = True, [] if discard else self._pictures
            self._changed.notify_all()

    def __iter__(self) -> Iterator[Picture]:
        thinner = Thinner(POSE_RATE_HZ)
        return (picture for picture in iter(self._take, None) if thinner.keeps(picture.time_s))

    def _take(self) -> Picture | None:
        with self._changed:
            self._changed.wait_for(lambda: self._pictures or self._closed)
            self._changed.notify_all()
            return self._pictures.pop(0) if self._pictures else None
