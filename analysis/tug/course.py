"""The few signals that the phases are read from, whether from 3D landmarks or one camera."""

import dataclasses

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.arrays import Floats, Mask
from analysis.errors import Unscorable
from analysis.landmarks import ANKLES, HIPS, KNEES, SHOULDERS, PoseSeries
from analysis.timeline import GRID_HZ, Timeline

SMOOTHING_S = 0.08
MIN_FRAMES = 20
MIN_RATE_HZ = 5.0
# One camera gives no scale. These put its distances within about a third of the truth, which is
# enough to tell a walk from none. No distance or speed is reported from them.
NOMINAL_BODY_M = 1.3  # Trunk, thigh and shank.
NOMINAL_FOCAL_SIDES = 0.9


@dataclasses.dataclass(frozen=True)
class Course:
    """Each signal lies on the timeline's grid."""

    timeline: Timeline
    upright: Floats  # The thigh's height over the shank's: about 0 seated, and 1 standing.
    hip_height: Floats  # In any unit.
    shoulders: Floats  # (n, k) in trunk lengths.
    place_m: Floats  # (n, 2) on the floor.
    heading_deg: Floats  # Anticlockwise from above, unwrapped.
    heading_sure: Mask
    shoulder_height: Floats | None = None  # In any unit. Given where the hips may be hidden.

    @property
    def times_s(self) -> Floats:
        return self.timeline.grid_s


def course_from_3d(timeline: Timeline, points: Floats) -> Course:
    """`points` are already smoothed onto the grid."""
    shoulders, hips, knees, ankles = _middles(points)
    across = np.diff(points[:, SHOULDERS] + points[:, HIPS], axis=1)[:, 0]
    return Course(
        timeline,
        upright=_upright(hips[:, 2], knees[:, 2], ankles[:, 2]),
        hip_height=hips[:, 2],
        shoulders=shoulders / np.median(np.linalg.norm(shoulders - hips, axis=1)),
        place_m=hips[:, :2],
        heading_deg=np.degrees(np.unwrap(np.arctan2(across[:, 1], across[:, 0]))),
        heading_sure=timeline.seen,
    )


def course_from_camera(pose: PoseSeries) -> Course:
    width, height = pose.frame_size
    hips = pose.points[:, HIPS, :2].mean(axis=1)
    knees_y, shoulders_y = (pose.points[:, pair, 1].mean(axis=1) for pair in (KNEES, SHOULDERS))
    in_picture = (np.abs(hips[:, 0] - width / 2) < width / 2) & (knees_y < height)
    pose = pose.select(in_picture & (shoulders_y < knees_y))
    timeline = timeline_of(pose.times_s)
    points = timeline.smooth(pose.points, SMOOTHING_S)
    shoulders, hips, knees, ankles = (middle[:, :2] for middle in _middles(points))
    trunk_px = np.linalg.norm(shoulders - hips, axis=1)
    bones = np.diff(points[:, [HIPS, KNEES, ANKLES], :2], axis=1)
    leg_px = np.linalg.norm(bones, axis=3).sum(axis=1).max(axis=1)
    upright = _upright(-hips[:, 1], -knees[:, 1], -ankles[:, 1])
    # Bent limbs look shorter, so the size is read while upright and held through the rest.
    erect = np.abs(shoulders[:, 0] - hips[:, 0]) < 0.3 * trunk_px
    straight = (upright >= 0.8) & erect & (trunk_px > 0.45 * leg_px)
    straight |= not straight.any()
    size_px = np.interp(timeline.grid_s, timeline.grid_s[straight], (trunk_px + leg_px)[straight])
    metres_per_px = NOMINAL_BODY_M / gaussian_filter1d(size_px, 0.3 * GRID_HZ, mode="nearest")
    depth_px = np.full(len(hips), NOMINAL_FOCAL_SIDES * max(width, height))
    across = np.diff(pose.points[:, SHOULDERS], axis=1)[:, 0]
    heading = np.degrees(np.unwrap(np.arctan2(across[:, 2], across[:, 0])))
    # When the model mistakes front for back the heading jumps, and says nothing of the way round.
    jumps = np.abs(np.diff(heading, prepend=heading[0])) > 75
    return Course(
        timeline,
        upright,
        hip_height=-hips[:, 1],
        shoulders=shoulders / np.median(trunk_px[: round(GRID_HZ)]),
        place_m=np.column_stack([hips[:, 0] - width / 2, depth_px]) * metres_per_px[:, None],
        heading_deg=timeline.smooth(heading, SMOOTHING_S),
        heading_sure=timeline.seen & (np.interp(timeline.grid_s, pose.times_s, jumps) == 0),
        shoulder_height=-shoulders[:, 1],
    )


def timeline_of(times_s: Floats) -> Timeline:
    if len(times_s) < MIN_FRAMES or np.median(np.diff(times_s)) > 1.01 / MIN_RATE_HZ:
        raise Unscorable(
            "Nobody was seen clearly for long enough. Place the camera so that it sees the chair "
            "and the whole person, in good light."
        )
    return Timeline(times_s)


def _middles(points: Floats) -> list[Floats]:
    return [points[:, pair].mean(axis=1) for pair in (SHOULDERS, HIPS, KNEES, ANKLES)]


def _upright(hip: Floats, knee: Floats, ankle: Floats) -> Floats:
    return ((hip - knee) / np.maximum(knee - ankle, 1e-6)).clip(-1, 2)
