"""Posture classification of each frame: up on the feet or a seat, or down on the floor.

Heights are above the floor where they were last up, as shares of their stature: the length from
shoulders to ankles. Standing, the shoulders are at 1 and the hips at 0.6. On a chair they are at
0.7 and 0.3, and on the floor the hips are under 0.15.
"""

import dataclasses
import math
from collections import deque
from enum import Enum, auto

from analysis.arrays import Floats
from analysis.posture import STATURE_TRUNKS, Body, is_mostly_in_view

_TRUNK_SHARE = (0.25, 0.65)  # Of the body's length. Otherwise the skeleton is a tangle.
_STILL_UP = 0.58  # The shoulders' height over the person's own feet.
_SETTLES_S, _GROWS_PER_S = 0.4, 0.3  # How quickly the floor and the stature may follow them.
_FORGETS_PER_S = 0.02
_SHRINKS = 3.0  # Over the rise of the feet in the picture, for a camera as low as the knees.
_TRUSTED_AFTER_S = 0.4
_SINKING = 0.08
# The most that shoulders and hips may be at. A chair takes the hips lower than standing does, and a
# stoop the shoulders, but neither takes both so far.
_LYING, _SPRAWLED = (0.33, 0.24), (0.47, 0.37)
_SITTING, _AFTER_A_DROP = (0.52, 0.25), (0.62, 0.37)  # With the hips no higher than the feet, too.
_TOPPLING = 0.75
_BOWED, _BOWS_FOR_S = 0.07, 15.0  # The ears over the shoulders, and how long a stoop may last.
_HIPS_FELL = 0.12  # From where they were, so that leaning back on a sofa is no fall.
_DROP, _DROP_S = 0.27, 0.4  # Of the shoulders: too quick to be meant.
_FEET_STAY, _NEAR, _LARGER = 0.45, 1.5, 1.35
_LOST_S, _THEIR_SIZE = 0.5, 0.65


class Posture(Enum):
    UNSEEN = auto()  # Or seen as a skeleton that makes no sense.
    UP = auto()
    BENT = auto()  # Stooping, squatting or reclining.
    FALLING = auto()
    DOWN = auto()


@dataclasses.dataclass
class Support:
    """Where the person was last up, in pixels. At `steady_s` they had not begun to sink."""

    floor: float
    shoulders: float
    x: float
    stature: float
    up_s: float
    steady_s: float
    up_for_s: float = 0.0
    hips_height: float = 0.0  # The highest lately, in statures.

    @property
    def is_trusted(self) -> bool:
        return self.up_for_s >= _TRUSTED_AFTER_S

    def height(self, y: float) -> float:
        return (self.floor - y) / self.stature

    def follow(self, body: Body, time_s: float) -> None:
        elapsed_s = time_s - self.up_s
        share, most = 1 - math.exp(-elapsed_s / _SETTLES_S), 1 + _GROWS_PER_S * elapsed_s
        if body.shoulders - self.shoulders < _SINKING * self.stature or body.feet - self.floor > (
            body.shoulders - self.shoulders
        ):
            self.steady_s = time_s
        receded = share * (self.floor - body.feet)
        self.floor -= receded
        hips_height = (body.feet - body.hips) / max(body.stature, self.stature)
        self.hips_height = max(hips_height, self.hips_height - _FORGETS_PER_S * elapsed_s)
        self.shoulders += share * (body.shoulders - self.shoulders)
        # A body that folds up in line with the camera shrinks too, but its feet stay put.
        shrunk = max(_SHRINKS * receded, _FORGETS_PER_S * elapsed_s * self.stature)
        least = max(self.stature / most, self.stature - shrunk * body.is_standing)
        self.stature = min(max(body.stature, least), self.stature * most)
        self.x, self.up_s = body.x, time_s
        self.up_for_s += min(elapsed_s, _TRUSTED_AFTER_S / 2)


class PostureTracker:
    """Classifies the `Posture` in each of one person's frames, given in time order."""

    def __init__(self) -> None:
        self.support: Support | None = None
        self.is_doubtful = False  # The last low skeleton may not be the person's.
        self._recent: deque[tuple[float, float]] = deque()  # Times, and the shoulders' y.
        self._dropped_s = self._seen_s = -math.inf

    def see(self, time_s: float, points: Floats, frame_size: tuple[int, int]) -> Posture:
        if (body := Body.of(points)) is None:
            return Posture.UNSEEN
        self._note_a_drop(body, time_s)
        if self._is_up(body, frame_size):
            if self.support is None:
                place = body.feet, body.shoulders, body.x, body.stature
                self.support = Support(*place, up_s=time_s, steady_s=time_s)
            self.support.follow(body, time_s)
            self._seen_s = time_s
            return Posture.UP
        if self.support and self.support.is_trusted:
            posture = self._how_low(body, self.support, time_s, frame_size)
            in_view = is_mostly_in_view(points, frame_size)
            self.is_doubtful = self._is_another_thing(body, time_s) or not in_view
            if posture is not Posture.UNSEEN and not self.is_doubtful:
                self._seen_s = time_s
            return posture
        self.support = None
        return Posture.BENT

    def _is_up(self, body: Body, frame_size: tuple[int, int]) -> bool:
        """Lying in line with the camera looks like standing far away, but for how soon it came."""
        stature = self.support.stature if self.support else body.stature
        whole = _TRUNK_SHARE[0] * body.length < body.trunk < _TRUNK_SHARE[1] * body.length
        in_view = (body.hips + body.feet) / 2 < frame_size[1] and 0 < body.x < frame_size[0]
        tall = body.feet - body.shoulders > _STILL_UP * stature
        return whole and in_view and tall and body.is_erect and body.is_off_the_floor

    def _is_another_thing(self, body: Body, time_s: float) -> bool:
        """With the person lost, the model lays small tangles on whatever is dark.

        Somebody who lies in line with the camera is as small, but is seen on the way down, or
        shows as a shape on the floor.
        """
        small = self.support is not None and body.length < _THEIR_SIZE * self.support.stature
        return small and time_s - self._seen_s > _LOST_S

    def _note_a_drop(self, body: Body, time_s: float) -> None:
        while len(self._recent) > 1 and self._recent[1][0] <= time_s - _DROP_S:
            self._recent.popleft()
        if self._recent and self.support:
            then_s, then = self._recent[0]
            drop = (body.shoulders - then) / self.support.stature
            if drop * min(_DROP_S / (time_s - then_s), 1) > _DROP:
                self._dropped_s = time_s
        self._recent.append((time_s, body.shoulders))

    def _how_low(
        self, body: Body, support: Support, time_s: float, frame_size: tuple[int, int]
    ) -> Posture:
        shoulders, hips = support.height(body.shoulders), support.height(body.hips)

        def is_under(limits: tuple[float, float]) -> bool:
            return shoulders < limits[0] and hips < limits[1]

        # Somebody who walks up to a high camera sinks in the picture too, but grows.
        came_nearer = body.is_erect and body.trunk * STATURE_TRUNKS > _LARGER * support.stature
        elsewhere = abs(body.x - support.x) > _NEAR * support.stature
        in_view = 0 < body.x < frame_size[0] and body.hips < frame_size[1]
        if came_nearer or elsewhere or not in_view:
            return Posture.UNSEEN
        hips_fell = support.hips_height - hips > _HIPS_FELL
        dropped = self._dropped_s > support.steady_s
        feet_stayed = abs(support.height(body.feet)) < _FEET_STAY
        # The model often puts the hips of somebody who crouches too low. But their head hangs.
        crouches = body.neck < _BOWED * support.stature and time_s - support.up_s < _BOWS_FOR_S
        crouches &= not body.is_sprawled
        lies = is_under(_LYING) and (feet_stayed or not body.is_erect)
        lies |= is_under(_SPRAWLED) and dropped and body.is_sprawled
        sits = is_under(_AFTER_A_DROP if dropped else _SITTING) and feet_stayed
        if hips_fell and (lies or (sits and not body.is_off_the_floor and not crouches)):
            return Posture.DOWN
        if dropped and feet_stayed and body.is_sprawled and shoulders < _TOPPLING:
            return Posture.FALLING
        return Posture.BENT if hips > _LYING[1] and shoulders > 0 else Posture.UNSEEN
