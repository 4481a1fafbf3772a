"""The figure walks or runs on a treadmill, with or without the paper's two green markers."""

import dataclasses
from collections.abc import Iterator
from functools import cached_property

import cv2
import numpy as np

from analysis.arrays import Floats
from analysis.landmarks import Joint
from analysis.recordings.video import Frame
from analysis.simulator.body import OUTWARD, Body, Posture, counter_swing, stepping_ankles
from analysis.simulator.scene import Scene
from analysis.simulator.view import View

# The paper's four conditions, as belt speeds in m/s spread evenly over the trial.
CONDITIONS = {"walk": (1.21,), "jog": (2.01,), "run": (2.68,), "vary": (1.21, 2.68, 1.21)}
GREEN = (40, 200, 70)
MARKER_RADIUS_M = 0.025
_REFERENCE_M = np.array([-0.3, -1.0, 0.0])


def treadmill_view(facing_left: bool = True, frame_size: tuple[int, int] = (640, 360)) -> View:
    return View(-90 if facing_left else 90, 3.2, 0.8, frame_size, 38.0)


@dataclasses.dataclass(frozen=True)
class TreadmillRun(Scene):
    speeds_m_s: tuple[float, ...] = CONDITIONS["walk"]
    end_s: float = 90.0
    seed: int = 0
    body: Body = dataclasses.field(default_factory=Body)

    @cached_property
    def strikes_s(self) -> Floats:
        """Right and left in turn, from before the recording starts until after it ends."""
        random = np.random.default_rng([self.seed, 8])
        habit, strikes_s = random.uniform(0.93, 1.07), [-3 + random.uniform(0, 0.5)]
        while strikes_s[-1] < self.end_s + 2:
            cadence = habit * (65 + 38 * self._speed(np.array(strikes_s[-1])))
            strikes_s.append(strikes_s[-1] + 60 / float(cadence) * random.normal(1, 0.02))
        return np.array(strikes_s)

    def true_strikes_s(self, side: int) -> Floats:
        own = self.strikes_s[1 - side :: 2]
        return own[(own >= 0) & (own < self.end_s)]

    def points(self, times_s: Floats) -> Floats:
        body, strikes_s = self.body, self.strikes_s
        beats_s, speeds = np.gradient(strikes_s), self._speed(strikes_s)
        # A foot rides the belt for 0.7 m at most, so at speed most of each stride is swing.
        stances_s = np.minimum(1.2 * beats_s, 0.7 / speeds)
        places = OUTWARD[(np.arange(len(strikes_s)) + 1) % 2] * [body.hip_offset_m, 0, 0]
        places[:, 1] = self._belt(strikes_s) + 0.3 * speeds * stances_s
        places[:, 2] = body.ankle_height_m
        places = np.vstack([places[[1, 0]], places])
        ankles = stepping_ankles(times_s, strikes_s, places, 2 * beats_s - stances_s, 0.12)
        ankles[..., 1] -= self._belt(times_s)[:, None]
        level, forward = np.zeros(len(times_s)), np.array([0.0, 1.0, 0.0])
        pelvis = np.column_stack([level, level, level + 0.94 * body.hip_height_m])
        flat, arms = np.zeros((len(times_s), 2)), counter_swing(ankles, forward)
        return body.landmarks(Posture(pelvis, level, ankles, flat, arms, lean=0.08))

    def marker_places(self, view: View, times_s: Floats) -> Floats:
        """(n, 2, 3): the foot's marker and the reference, as pixels and depth."""
        foot = self.points(times_s)[:, [Joint.LEFT_FOOT_INDEX, Joint.LEFT_ANKLE]].mean(axis=1)
        return view.project(np.stack([foot, np.broadcast_to(_REFERENCE_M, foot.shape)], axis=1))

    def marker_frames(self, view: View, rate_hz: float = 30.0) -> Iterator[Frame]:
        places = self.marker_places(view, self.times(rate_hz))
        for frame, markers in zip(self.frames(view, rate_hz), places, strict=True):
            for x, y, depth_m in markers:
                radius = round(MARKER_RADIUS_M * view.focal_px / depth_m)
                cv2.circle(frame.image, (round(x), round(y)), radius, GREEN, -1, cv2.LINE_AA)
            yield frame

    def _speed(self, times_s: Floats) -> Floats:
        knots_s = np.linspace(0, self.end_s, len(self.speeds_m_s))
        return np.interp(times_s, knots_s, self.speeds_m_s)

    def _belt(self, times_s: Floats) -> Floats:
        fine_s = np.arange(-5, self.end_s + 5, 0.01)
        return np.interp(times_s, fine_s, np.cumsum(self._speed(fine_s)) * 0.01)
