"""Deciding whether to paint furniture out: only when the legs are unclear, and it clears them."""

import dataclasses
import math

import numpy as np

from analysis.arrays import Floats, Image
from analysis.landmarks import ANKLES, KNEES, PoseFrame
from analysis.pose._furniture import Furniture
from analysis.pose._leg_heat import LEGS
from analysis.pose.sighting import Region, look
from analysis.pose.workers import PoseWorker
from analysis.recordings.video import Frame

_UNCLEAR, _CLEARER = 0.7, 0.03  # The mean clarity of knees and feet.
# Unclear frames in a row, for the first trial and at most. A quick lift blurs up to three.
_FIRST_FRAMES, _MOST_FRAMES = 1, 4
_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.4, 16.0  # Between trials. It doubles each time.
_WIDER = 1.3  # The model ends a body at a chair's seat, and its square then leaves the feet out.
_LEVEL_SIDES = 0.04  # Legs that are this near in height, in sides of the square, are both down.


@dataclasses.dataclass(frozen=True)
class _Scene:
    picture: Image
    region: Region
    points: Floats
    clarity: float


@dataclasses.dataclass(frozen=True)
class Cleared:
    """What to paint out from now on, and where the person then proved to be."""

    furniture: Furniture | None
    region: Region


@dataclasses.dataclass(frozen=True)
class Trial:
    """Up to three more runs on an unclear picture, to see whether furniture is what spoils it."""

    standing: _Scene
    unclear: _Scene
    in_use: Furniture | None

    def carry_out(self, worker: PoseWorker) -> Cleared | None:
        """None if the legs were no clearer."""
        found = Furniture.find(self.standing.picture, self.standing.region, self.standing.points)
        if found is None and self.in_use is None:
            return None
        new, old = (_without(one, self.unclear.picture) for one in (found, self.in_use))
        near = self.unclear.region
        for rough in look(worker, new, Region(near.centre, _WIDER * near.up)):
            clarity = _clarity_in(worker, new, rough.region) - _CLEARER
            # Another square alone can make a blurred leg clearer.
            if clarity > self.unclear.clarity and clarity > _clarity_in(worker, old, rough.region):
                return Cleared(found, rough.region)
        return None


class Clearing:
    """Show it each reading, and what came of each trial that it asks for."""

    def __init__(self) -> None:
        self._furniture: Furniture | None = None
        self._standing: _Scene | None = None
        self._trial: Trial | None = None
        self._next_s, self._wait_s = -math.inf, _FIRST_WAIT_S
        self._unclear_frames, self._needed_frames = 0, _FIRST_FRAMES

    def cleared(self, frame: Frame) -> Frame:
        return Frame(frame.time_s, _without(self._furniture, frame.image))

    def see(self, frame: Frame, pose: PoseFrame, region: Region) -> None:
        scene = _Scene(frame.image, region, pose.points, _clarity(pose.visibility))
        apart_px = np.ptp(pose.points[[KNEES, ANKLES], 1], axis=1).max()
        if apart_px < _LEVEL_SIDES * region.side_px:
            self._standing = scene
        self._unclear_frames = self._unclear_frames + 1 if scene.clarity < _UNCLEAR else 0
        if self._unclear_frames >= self._needed_frames and frame.time_s >= self._next_s:
            self._trial = Trial(self._standing or scene, scene, self._furniture)
            self._next_s, self._needed_frames = math.inf, min(self._needed_frames + 1, _MOST_FRAMES)

    def next_trial(self) -> Trial | None:
        trial, self._trial = self._trial, None
        return trial

    def settle(self, cleared: Cleared | None, time_s: float) -> None:
        if cleared:
            self._furniture = cleared.furniture
        self._next_s, self._wait_s = time_s + self._wait_s, min(2 * self._wait_s, _LONGEST_WAIT_S)


def _without(furniture: Furniture | None, picture: Image) -> Image:
    return furniture.painted_out(picture) if furniture else picture


def _clarity_in(worker: PoseWorker, picture: Image, region: Region) -> float:
    return sum(_clarity(one.visibility) for one in look(worker, picture, region))


def _clarity(visibility: Floats) -> float:
    return float(visibility[LEGS].mean())
