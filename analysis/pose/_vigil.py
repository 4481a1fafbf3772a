"""Watching, frame by frame, for a fall, or for a person who has gone and stays away."""

import dataclasses
import math
from collections import deque

from analysis.pose._base_pass import Reading
from analysis.pose._floor import find_fall, is_standing
from analysis.pose.series import ANKLES, SHOULDERS, PoseFrame, PoseSeries

GONE_S = 4.0  # With nobody else standing in view, who might only be in the way.

_KEPT_FRAMES = 3000  # Somebody who has sat for minutes is still held against how they stood.
_APART_S = 0.09
_LOOK_EVERY_S = 0.25
_LOWER = 0.2  # Of the height at which the shoulders were. Above this, no fall need be looked for.
_SINKS_PER_S = 0.01  # So that height is forgotten, for somebody who has moved further off.


@dataclasses.dataclass(frozen=True)
class Trouble:
    fell: bool  # Or else they went out of view.
    since_s: float  # When they were last seen standing, or seen at all.


class Vigil:
    """Show it every reading, in order."""

    def __init__(self) -> None:
        self._frames: deque[PoseFrame] = deque(maxlen=_KEPT_FRAMES)
        self._now_s = self._looked_s = -math.inf
        self._seen_s = self._anybody_s = math.inf
        self._top_px, self._is_low = math.inf, False

    def see(self, reading: Reading) -> None:
        pose = reading.pose
        if pose.seen:
            self._note_height(pose)
            self._seen_s = pose.time_s
        if pose.seen or (self._seen_s < math.inf and any(map(is_standing, reading.figures))):
            self._anybody_s = pose.time_s
        if not self._frames or pose._instead or pose.time_s - self._frames[-1].time_s > _APART_S:
            self._frames.append(pose)
        self._now_s = pose.time_s

    def trouble(self, gone_s: float = GONE_S) -> Trouble | None:
        """`gone_s` is how long nobody may be in view."""
        if self._now_s - self._looked_s < _LOOK_EVERY_S:
            return None
        self._looked_s = self._now_s
        if self._is_low or self._seen_s < self._now_s:
            stood_s = find_fall(PoseSeries.from_frames(list(self._frames)), going_on=True)
            if stood_s is not None:
                return Trouble(True, stood_s)
        return Trouble(False, self._seen_s) if self._now_s - self._anybody_s >= gone_s else None

    def _note_height(self, pose: PoseFrame) -> None:
        shoulders_px = float(pose.points[SHOULDERS, 1].mean())
        feet_px = float(pose.points[ANKLES, 1].max())
        sunk_px = _SINKS_PER_S * max(pose.time_s - self._seen_s, 0) * abs(feet_px - shoulders_px)
        self._top_px = min(shoulders_px, self._top_px + sunk_px)
        self._is_low = shoulders_px - self._top_px > _LOWER * (feet_px - self._top_px)
