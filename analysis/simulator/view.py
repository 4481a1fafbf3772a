"""A pinhole camera that turns the figure's metres into a landmark series."""

import dataclasses
import math
from functools import cached_property

import numpy as np

from analysis.arrays import Floats
from analysis.landmarks import HIPS, PoseSeries
from analysis.simulator.body import UP


@dataclasses.dataclass(frozen=True)
class View:
    """Where the camera stands. At 0° it faces the figure; at 90° it sees the right side.

    `roll_deg` turns the picture anticlockwise.
    """

    angle_deg: float = 30.0
    distance_m: float = 3.0
    height_m: float = 0.8
    frame_size: tuple[int, int] = (480, 640)
    vertical_view_deg: float = 44.0
    aim: tuple[float, float, float] = (0.0, 0.0, 0.85)
    roll_deg: float = 0.0

    @property
    def focal_px(self) -> float:
        return self.frame_size[1] / 2 / math.tan(math.radians(self.vertical_view_deg) / 2)

    @property
    def position(self) -> Floats:
        angle = math.radians(self.angle_deg)
        x, y = self.distance_m * math.sin(angle), self.distance_m * math.cos(angle)
        return np.array([self.aim[0] + x, self.aim[1] + y, self.height_m])

    @cached_property
    def _axes(self) -> Floats:
        """The picture's right and down, and the line of sight."""
        ahead = self.aim - self.position
        ahead /= np.linalg.norm(ahead)
        right = np.cross(ahead, UP)
        right /= np.linalg.norm(right)
        down, roll = np.cross(ahead, right), math.radians(self.roll_deg)
        cos, sin = math.cos(roll), math.sin(roll)
        return np.stack([cos * right + sin * down, cos * down - sin * right, ahead])

    def project(self, points_m: Floats) -> Floats:
        """Pixel x and y, and depth in metres, for points of any leading shape."""
        local = (points_m - self.position) @ self._axes.T
        depth = np.maximum(local[..., 2:], 0.05)
        pixels = local[..., :2] / depth * self.focal_px + np.array(self.frame_size) / 2
        return np.concatenate([pixels, depth], axis=-1)

    def film(self, times_s: Floats, points_m: Floats) -> PoseSeries:
        """What a flawless pose model would report."""
        points = self.project(points_m)
        hip_depth = points[:, HIPS, 2].mean(axis=1, keepdims=True)
        points[..., 2] = (points[..., 2] - hip_depth) * self.focal_px / hip_depth
        inside = ((points[..., :2] >= 0) & (points[..., :2] <= self.frame_size)).all(axis=2)
        return PoseSeries(times_s, points, np.where(inside, 0.98, 0.05), self.frame_size)
