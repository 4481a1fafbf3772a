"""Where to look for somebody who keeps getting up from a chair.

The square that follows a person comes from a few frames back. A rise takes no longer than that, so
the head would leave it, and the model would fold the legs up. This square holds the whole movement.
"""

import math

from analysis.landmarks import ANKLES, HIPS, KNEES, SHOULDERS
from analysis.pose.following import JUMP
from analysis.pose.sighting import Region, Sighting

_MEMORY_S = 3.0
_STANDING_TRUNKS = 2.3  # From the middle of a standing person's square to its top.
_LYING_DEG = 75.0
_FOLDED_TRUNKS = 0.5  # A shorter shank is a misreading, which would drag the square down.


class Berth:
    """`region` is None while the person is not at it: they may be walking, or on the floor."""

    def __init__(self) -> None:
        self.region: Region | None = None
        self._seen_s = -math.inf

    def see(self, one: Sighting, time_s: float) -> None:
        shoulders, hips, knees, ankles = (
            one.points[pair, :2].mean(axis=0) for pair in (SHOULDERS, HIPS, KNEES, ANKLES)
        )
        standing_hips = knees - [0, math.dist(knees, ankles)]
        grows = max(2 * _STANDING_TRUNKS * math.dist(shoulders, hips) / one.region.side_px, 1)
        here = Region((hips + standing_hips) / 2, grows * one.region.up)
        across, down = one.region.up
        if abs(math.degrees(math.atan2(across, -down))) > _LYING_DEG:
            self.region = None
        elif self.region is None or self.region.distance(here) > JUMP:
            self.region = here
        elif math.dist(knees, ankles) > _FOLDED_TRUNKS * math.dist(shoulders, hips):
            self.region = self.region.towards(here, min((time_s - self._seen_s) / _MEMORY_S, 0.2))
        self._seen_s = time_s
