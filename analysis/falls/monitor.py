"""Live safety monitoring: a fall, or a person who has left the view and stays away."""

import dataclasses
import math
from collections.abc import Iterable

from analysis.arrays import Floats
from analysis.falls.detector import STAYS_S, FallDetector
from analysis.landmarks import ANKLES, HIPS, SHOULDERS, PoseFrame
from analysis.messages.reasons import Reason
from analysis.posture import Body, is_lying

GONE_S = 4.0
_HIDDEN_S = 10.0  # Longer, behind a passer-by, or for somebody last seen sitting or bending.
_STOOPS_S = 0.35  # Seen low for this long. Somebody who topples is lost sooner.

# As shares of the height of the shoulders.
_LOWER = 0.2
_SINKS_PER_S = 0.01  # So that height is forgotten, for somebody who has moved further off.
_SAME_PLACE, _MOVED = 0.4, 0.12


@dataclasses.dataclass(frozen=True)
class Trouble:
    fell: bool  # Or else they went out of view.
    since_s: float  # When they were last seen upright, or seen at all.

    @property
    def reason(self) -> Reason:
        return Reason.FELL if self.fell else Reason.VANISHED


class SafetyMonitor:
    """Reports a fall, by `FallDetector`, or an absence, from live frames given in time order."""

    def __init__(self) -> None:
        self._falls = FallDetector()
        self._fell_s: float | None = None
        self._last: PoseFrame | None = None
        self._newcomer: Floats | None = None
        self._now_s = self._hidden_s = -math.inf
        self._low_since_s = self._lying_since_s = self._top_px = math.inf

    @property
    def seen_s(self) -> float:
        """When the person was last seen. Until they first are, they cannot have gone."""
        return self._last.time_s if self._last else math.inf

    def see(self, pose: PoseFrame, figures: Iterable[Floats]) -> None:
        """`figures` are the landmarks of everybody in the picture."""
        on_floor = pose.on_floor
        if pose.seen and self._is_the_person(pose):
            self._note_height(pose)
            self._last, self._newcomer = pose, None
        else:
            pose = PoseFrame.empty(pose.time_s, pose.frame_size)
            if any(map(self._is_near, figures)) or self._is_stooped():
                self._hidden_s = min(pose.time_s, self.seen_s + _HIDDEN_S)
        if pose.corrections:  # Until now, the wrong figure was followed.
            self._falls = FallDetector()
        for one in pose.corrections or [pose]:
            fell_s = self._falls.see(one.time_s, one.points, one.frame_size, on_floor)
        self._fell_s = fell_s if self._fell_s is None else self._fell_s
        self._now_s = pose.time_s

    def trouble(self, gone_s: float = GONE_S) -> Trouble | None:
        """`gone_s` is how long the person may be out of view."""
        if self._fell_s is not None:
            return Trouble(True, self._fell_s)
        if self._last and self.seen_s - self._lying_since_s >= STAYS_S:  # Never seen to stand.
            return Trouble(True, self._lying_since_s)
        gone = self._now_s - max(self.seen_s, self._hidden_s) >= gone_s
        return Trouble(False, self.seen_s) if gone and not self._falls.is_down else None

    def _is_the_person(self, pose: PoseFrame) -> bool:
        """With the person lost, a poster or a coat is followed. Elsewhere, a figure must move."""
        body = Body.of(pose.points)
        if self._last is None or self._is_near(pose.points) or not (body and body.is_standing):
            return True
        if pose.corrections:  # The subject selector has seen this one move.
            return True
        if self._newcomer is None:
            self._newcomer = pose.points
        return _apart(self._newcomer, pose.points) > _MOVED

    def _is_stooped(self) -> bool:
        """The model can lose a body that is folded up, above all behind a chair."""
        if self._last is None or self.seen_s - self._low_since_s < _STOOPS_S:
            return False
        points = self._last.points[SHOULDERS + HIPS + ANKLES, :2]
        return bool(((points > 0) & (points < self._last.frame_size)).all())

    def _is_near(self, points: Floats) -> bool:
        return self._last is not None and _apart(self._last.points, points) < _SAME_PLACE

    def _note_height(self, pose: PoseFrame) -> None:
        shoulders_px = float(pose.points[SHOULDERS, 1].mean())
        feet_px = float(pose.points[ANKLES, 1].max())
        sunk_px = _SINKS_PER_S * max(pose.time_s - self.seen_s, 0) * abs(feet_px - shoulders_px)
        self._top_px = min(shoulders_px, self._top_px + sunk_px)
        low = shoulders_px - self._top_px > _LOWER * (feet_px - self._top_px)
        self._low_since_s = min(self._low_since_s, pose.time_s) if low else math.inf
        lying = is_lying(pose.points, pose.frame_size)
        self._lying_since_s = min(self._lying_since_s, pose.time_s) if lying else math.inf


def _apart(one: Floats, other: Floats) -> float:
    """Across the picture, in the first one's heights."""
    height_px = math.hypot(*(one[SHOULDERS, :2] - one[ANKLES, :2]).sum(axis=0)) / 2
    return abs(float((one[HIPS, 0] - other[HIPS, 0]).sum())) / 2 / max(height_px, 1)
