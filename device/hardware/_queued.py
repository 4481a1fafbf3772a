"""A camera that goes on being read while its reader is busy, so that no fall goes unfilmed."""

import threading
from collections import deque

from analysis.recordings.video import Frame, Thinner
from device.hardware.camera import CameraFailed, Stream

RATE_HZ = 5.0
_KEPT_FRAMES = 30


class QueuedStream:
    """A few frames a second, oldest first. A camera that fails just ends."""

    def __init__(self, stream: Stream) -> None:
        self._stream, self._is_over = stream, False
        self._frames: deque[Frame] = deque(maxlen=_KEPT_FRAMES)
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
        thinner = Thinner(RATE_HZ)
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
