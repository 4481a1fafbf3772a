"""The fall detector: somebody was up, went to the floor and stayed. A fall ends their test."""

import dataclasses
import math
from collections.abc import Callable
from typing import TypeVar

from analysis.arrays import Floats
from analysis.falls.posture_tracker import Posture, PostureTracker
from analysis.landmarks import PoseSeries
from analysis.messages.reasons import Note, Reason
from analysis.result import Result

STAYS_S = 2.3  # A squat or a burpee is over sooner.
_FALLS_FOR_S = 2.2  # At most. After that, a frame that looks like falling shows them propped up.
_MISREAD_S = 0.3  # The model can put somebody who lies back on their feet for this long.
_FOUND_AGAIN_S = 1.5  # It can lose somebody who gets up quickly for this long.
R = TypeVar("R", bound=Result)
TROUBLE = (Reason.FELL, Reason.VANISHED)  # The reasons for which the device stops a test itself.


class FallDetector:
    """Detects a fall from one person's frames, given in time order."""

    def __init__(self) -> None:
        self.posture = Posture.UNSEEN
        self._postures = PostureTracker()
        self._steady_s = self._began_s = self._down_s = self._rose_s = math.inf
        self._low_s = -math.inf  # When they were last seen falling or down.
        self._shape_s = -math.inf  # When the picture last showed one on the floor.

    def see(
        self, time_s: float, points: Floats, frame_size: tuple[int, int], on_floor: bool
    ) -> float | None:
        """When the fall began, once it is sure. `on_floor` is as a `PoseSeries` has it."""
        self.posture = self._postures.see(time_s, points, frame_size)
        support = self._postures.support
        if support:
            self._steady_s = support.steady_s
        else:  # There is no floor to judge the skeleton by.
            self.posture = Posture.UNSEEN
        is_low = self.posture in (Posture.DOWN, Posture.FALLING)
        if is_low and self._postures.is_doubtful and not on_floor:
            self.posture = Posture.UNSEEN
        is_down = self.posture is Posture.DOWN or (on_floor and self.posture is not Posture.BENT)
        # The model often loses somebody who lies, so it may see only the way down.
        falling = self.posture is Posture.FALLING
        if is_down or falling:
            if not self.is_down:
                self._began_s, self._down_s = min(self._steady_s, time_s), time_s
            if falling and (time_s - self._began_s < _FALLS_FOR_S or not on_floor):
                self._down_s = time_s
            self._low_s, self._rose_s = time_s, math.inf
        elif self.posture is not Posture.UNSEEN:
            # Somebody who is found off the floor has been so since their shape left it.
            shape_left = not on_floor and self._shape_s == self._low_s
            self._rose_s = min(self._rose_s, self._low_s if shape_left else time_s)
        if time_s - self._rose_s >= _MISREAD_S:
            self._down_s = math.inf
        if on_floor:
            self._shape_s = time_s
        may_be_rising = not is_down and time_s - self._shape_s < _FOUND_AGAIN_S
        stayed = time_s - self._down_s >= STAYS_S and self._rose_s == math.inf
        return self._began_s if stayed and not may_be_rising else None

    @property
    def is_down(self) -> bool:
        """Whether they may have fallen, and it is too soon to say."""
        return self._down_s < math.inf


def find_fall(pose: PoseSeries, since_s: float = -math.inf) -> float | None:
    """When the first fall after `since_s` began."""
    detector = FallDetector()
    for time_s, points in zip(pose.times_s.tolist(), pose.points, strict=True):
        began_s = detector.see(time_s, points, pose.frame_size, time_s in pose.on_floor_s)
        if began_s is not None and began_s > since_s:
            return began_s
    return None


def score_until_a_fall(
    pose: PoseSeries, start_s: float | None, score: Callable[[PoseSeries], R]
) -> R:
    """A fall ends a test, and says nothing about the camera. A whole test beside it stands."""
    fall_s = find_fall(pose, -math.inf if start_s is None else start_s)
    if fall_s is None:
        return score(pose)
    result = score(pose.select(pose.times_s <= fall_s))
    if result.status == "complete":
        return dataclasses.replace(result, fall_s=fall_s).warned(Note.FELL_AFTER())
    later = score(pose.select(pose.times_s > fall_s)) if start_s is None else result
    if later.status == "complete":
        return dataclasses.replace(later, fall_s=fall_s).warned(Note.FELL_BEFORE())
    return dataclasses.replace(result, fall_s=fall_s, reason=Reason.FELL())
