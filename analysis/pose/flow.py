"""Optical flow, to carry a walker from the last frame that was answered to the newest.

On a slow machine those are half a second apart. The landmark network reads a square that is so far
behind as a tangle, and a walk cannot be carried on from its past when it has just turned round.
"""

import itertools
from collections import deque

import cv2
import numpy as np

from analysis.arrays import Floats, Image
from analysis.recordings.video import Frame

_SIDE_PX, _WINDOW_PX, _LEVELS = 160, 15, 3
_FRAMES_KEPT = 8  # More than are ever at the workers.


class BodyFlow:
    """Lucas-Kanade flow of some spots on a body. `add` each frame that is to be read, in order."""

    def __init__(self) -> None:
        self._pictures: deque[tuple[float, Image]] = deque(maxlen=_FRAMES_KEPT)
        self._began = self._spots = np.zeros((0, 2), np.float32)
        self._scale = 1.0

    @property
    def shift_px(self) -> Floats:
        """How far the body has gone since the frame of `follow`."""
        moves = self._spots - self._began
        return np.median(moves, axis=0) / self._scale if len(moves) else np.zeros(2)

    def add(self, frame: Frame) -> None:
        self._scale = _SIDE_PX / max(frame.size)
        size = [max(round(side * self._scale), 1) for side in frame.size]
        small = cv2.resize(frame.image, size, interpolation=cv2.INTER_AREA)
        picture = np.asarray(cv2.cvtColor(small, cv2.COLOR_RGB2GRAY), np.uint8)
        if self._pictures:
            self._carry(self._pictures[-1][1], picture)
        self._pictures.append((frame.time_s, picture))

    def follow(self, spots: Floats, time_s: float) -> None:
        """Start afresh from these (..., 2) pixels of an earlier frame."""
        self._began = self._spots = (spots.reshape(-1, 2) * self._scale).astype(np.float32)
        since = (picture for then_s, picture in self._pictures if then_s >= time_s)
        for before, after in itertools.pairwise(since):
            self._carry(before, after)

    def _carry(self, before: Image, after: Image) -> None:
        if len(self._spots) and before.shape == after.shape:  # A phone may be turned midway.
            window, guess = (_WINDOW_PX, _WINDOW_PX), self._spots.copy()
            flow = cv2.calcOpticalFlowPyrLK(
                before, after, self._spots, guess, winSize=window, maxLevel=_LEVELS
            )
            self._spots = np.asarray(flow[0], np.float32)
