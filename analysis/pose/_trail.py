"""The landmarks so far, in order of time, whatever the order in which they were read."""

import bisect
import dataclasses
import math

import numpy as np

from analysis.landmarks import PoseFrame, PoseSeries


class Trail:
    """It is asked for several times a second, so only what is new is stacked each time."""

    def __init__(self) -> None:
        self._frames: list[PoseFrame] = []
        self._series = PoseSeries.from_frames([])
        self._stacked = 0  # This many frames are still as `_series` has them.

    def __len__(self) -> int:
        return len(self._frames)

    def add(self, frame: PoseFrame) -> None:
        if frame._instead:  # Any other frame since then shows the wrong figure.
            since = self._place(frame._instead[0].time_s)
            known_s = {one.time_s for one in self._frames[since:]}
            self._frames[since:] = [one for one in frame._instead if one.time_s in known_s]
            self._stacked = 0
        place = self._place(frame.time_s)
        self._frames.insert(place, dataclasses.replace(frame, _instead=()))
        self._stacked = min(self._stacked, place)

    def forget_before(self, time_s: float) -> None:
        del self._frames[: self._place(time_s)]
        self._stacked = 0

    def series(self, last_s: float = math.inf) -> PoseSeries:
        if self._frames and last_s < math.inf:
            return PoseSeries.from_frames(
                self._frames[self._place(self._frames[-1].time_s - last_s) :]
            )
        old, new = self._series, PoseSeries.from_frames(self._frames[self._stacked :])
        if count := self._stacked:
            new = PoseSeries(
                np.concatenate([old.times_s[:count], new.times_s]),
                np.concatenate([old.points[:count], new.points]),
                np.concatenate([old.visibility[:count], new.visibility]),
                old.frame_size,
                old.had_rival or new.had_rival,
                on_floor_s=old.on_floor_s | new.on_floor_s,
            )
        self._series, self._stacked = new, len(new)
        return new

    def _place(self, time_s: float) -> int:
        return bisect.bisect_left(self._frames, time_s, key=lambda one: one.time_s)
