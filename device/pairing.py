"""The minute after a long press, in which one phone may connect."""

import math
import threading
import time

WINDOW_S = 60.0


class PairingWindow:
    def __init__(self) -> None:
        self._closes_s = -math.inf
        self._lock = threading.Lock()

    def open(self) -> None:
        self._closes_s = time.monotonic() + WINDOW_S

    @property
    def is_open(self) -> bool:
        return time.monotonic() < self._closes_s

    def claim(self) -> bool:
        """True for the first to ask while it is open, which closes it."""
        with self._lock:
            was_open, self._closes_s = self.is_open, -math.inf
            return was_open
