"""Angles of the trunk and limbs, and the extrapolated centre of mass, from 3D landmarks."""

import numpy as np

from analysis.arrays import Floats
from analysis.landmarks import ANKLES, ELBOWS, HEELS, HIPS, KNEES, SHOULDERS, SIDES, TOES
from analysis.timeline import GRID_HZ

GRAVITY_M_S2 = 9.81
JOINT_ANGLES = [f"{side}_{joint}" for joint in ("hip", "knee", "ankle") for side in SIDES]


def measure_angles(points: Floats) -> dict[str, Floats]:
    """Degrees over time. Joints read 0 when standing straight, and positive when flexed."""
    shoulders, hips = points[:, SHOULDERS], points[:, HIPS]
    trunk = (shoulders - hips).mean(axis=1)
    pelvis_yaw, trunk_yaw = _yaw(hips), _yaw(shoulders)
    forward = np.column_stack([-np.sin(pelvis_yaw), np.cos(pelvis_yaw)])[:, None]

    def swing(segments: Floats) -> Floats:
        """Forward from hanging straight down, in the body's own side view."""
        ahead = (segments[..., :2] * forward).sum(axis=2)
        return np.degrees(np.arctan2(ahead, -segments[..., 2]))

    thigh, shank = swing(points[:, KNEES] - hips), swing(points[:, ANKLES] - points[:, KNEES])
    foot = points[:, TOES] - points[:, HEELS]
    per_side = {
        "hip": thigh - swing(-trunk[:, None]),
        "knee": thigh - shank,
        "ankle": np.degrees(np.arcsin(foot[..., 2] / np.linalg.norm(foot, axis=2))) - shank,
        "thigh": thigh,
        "arm": swing(points[:, ELBOWS] - shoulders),
    }
    return {
        "trunk_inclination": np.degrees(np.arccos(trunk[:, 2] / np.linalg.norm(trunk, axis=1))),
        "trunk_rotation": np.degrees(trunk_yaw),
        "pelvis_rotation": np.degrees(pelvis_yaw),
    } | {f"{s}_{name}": pair[:, n] for name, pair in per_side.items() for n, s in enumerate(SIDES)}


def extrapolated_centre(points: Floats) -> Floats:
    """Hof's XCoM on the floor, (n, 2). As in the paper, the pelvis is the centre of mass."""
    pelvis = points[:, HIPS].mean(axis=1)
    pendulum_m = np.percentile(pelvis[:, 2] - points[:, HEELS, 2].min(axis=1), 75)
    velocity = np.gradient(pelvis[:, :2], axis=0) * GRID_HZ
    return pelvis[:, :2] + velocity / np.sqrt(GRAVITY_M_S2 / pendulum_m)


def deviation_from_straight(path_m: Floats) -> float | None:
    """The mean distance from the straight line that fits the path best."""
    if len(path_m) < 3:
        return None
    centred = path_m - path_m.mean(axis=0)
    return float(np.abs(centred @ np.linalg.eigh(centred.T @ centred)[1][:, 0]).mean())


def _yaw(pair: Floats) -> Floats:
    across = pair[:, 1] - pair[:, 0]
    return np.unwrap(np.arctan2(across[:, 1], across[:, 0]))
