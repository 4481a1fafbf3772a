"""The signals that the phases are found in, whether from 3D landmarks or one camera."""

import dataclasses

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.errors import Unscorable
from analysis.landmarks import HIPS, SHOULDERS, middles
from analysis.messages.reasons import Reason
from analysis.timeline import Timeline

SMOOTHING_S = 0.08
MIN_FRAMES = 20
MIN_RATE_HZ = 5.0
_SCALE_DOUBT_3D = 0.03


@dataclasses.dataclass(frozen=True)
class Course:
    """A trial's posture, position and heading over time, each on the timeline's grid."""

    timeline: Timeline
    upright: Floats  # About 0 seated, and 1 standing.
    hip_height: Floats  # In any unit.
    shoulders: Floats  # (n, k) in trunk lengths. The last axis points up.
    place_m: Floats  # (n, 2) on the floor.
    heading_deg: Floats  # Anticlockwise from above, unwrapped.
    heading_sure: Mask
    feet_m: tuple[Floats, ...]  # (n, 2) on the floor: the likeliest, then by other lenses.
    scale_doubt: float  # As a share of any length.
    stride: Floats | None = None  # One ankle ahead of the other, where lengths need checking.
    height_m: float = 0.0  # The person's, known or guessed.
    shoulder_height: Floats | None = None  # In any unit. Given where the hips may be hidden.

    @property
    def times_s(self) -> Floats:
        return self.timeline.grid_s


def course_from_3d(timeline: Timeline, points: Floats) -> Course:
    """`points` are already smoothed onto the grid."""
    shoulders, hips, knees, ankles = middles(points)
    thigh, shank = (hips - knees)[:, 2], (knees - ankles)[:, 2]
    return Course(
        timeline,
        upright=(thigh / shank.clip(1e-6)).clip(-1, 2),
        hip_height=hips[:, 2],
        shoulders=shoulders / np.median(np.linalg.norm(shoulders - hips, axis=1)),
        place_m=hips[:, :2],
        heading_deg=np.degrees(yaw(points[:, SHOULDERS] + points[:, HIPS])),
        heading_sure=timeline.seen,
        feet_m=(ankles[:, :2],),
        scale_doubt=_SCALE_DOUBT_3D,
    )


def timeline_of(times_s: Floats) -> Timeline:
    if len(times_s) < MIN_FRAMES or np.median(np.diff(times_s)) > 1.01 / MIN_RATE_HZ:
        raise Unscorable(Reason.NOT_SEEN)
    return Timeline(times_s)


def yaw(pair: Floats) -> Floats:
    """Unwrapped radians about the vertical, of the line from a left point to a right one."""
    across = pair[:, 1] - pair[:, 0]
    return np.unwrap(np.arctan2(across[:, 1], across[:, 0]))
