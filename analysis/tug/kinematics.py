"""Joint angles, vector coding and the extrapolated centre of mass, from 3D landmarks."""

import numpy as np

from analysis.arrays import Floats
from analysis.landmarks import ANKLES, ELBOWS, HEELS, HIPS, KNEES, SHOULDERS, SIDES, TOES
from analysis.timeline import GRID_HZ
from analysis.tug.course import yaw
from analysis.tug.result import Coupling, Phases

GRAVITY_M_S2 = 9.81
JOINT_ANGLES = [f"{side}_{joint}" for joint in ("hip", "knee", "ankle") for side in SIDES]
POINTS = 100  # Each phase is stretched to this many intervals.

# Trunk and pelvis rotate about the vertical. Arms swing with the opposite thigh, so in phase is
# the usual pattern of gait.
_AXIAL = [("trunk_rotation", "pelvis_rotation")]
_LIMBS = [("left_arm", "right_thigh"), ("right_arm", "left_thigh")]
_PAIRS = {"stand": _AXIAL, "first_gait": _LIMBS, "turn": _AXIAL, "second_gait": _LIMBS}


def measure_angles(points: Floats) -> dict[str, Floats]:
    """Degrees over time. Joints read 0 when standing straight, and positive when flexed."""
    shoulders, hips = points[:, SHOULDERS], points[:, HIPS]
    trunk = (shoulders - hips).mean(axis=1)
    pelvis_yaw, trunk_yaw = yaw(hips), yaw(shoulders)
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


def code_phases(times_s: Floats, angles: dict[str, Floats], phases: Phases) -> list[Coupling]:
    couplings = []
    for name, pairs in _PAIRS.items():
        phase = phases.named()[name]
        moments_s = np.linspace(phase.start_s, phase.end_s, POINTS + 1)
        for pair in pairs:
            proximal, distal = (np.interp(moments_s, times_s, angles[one]) for one in pair)
            if np.isfinite(proximal + distal).all() and phase.duration_s > 0:
                couplings.append(couple(name, pair, proximal, distal))
    return couplings


def couple(phase: str, names: tuple[str, str], proximal: Floats, distal: Floats) -> Coupling:
    """The coupling angle is the direction of the plot of one angle against the other."""
    angles = np.arctan2(np.diff(distal), np.diff(proximal))
    # Sectors of 45°, centred on the axes and the diagonals, and alike every half turn.
    sectors = np.round(np.degrees(angles) / 45).astype(int) % 4
    alone, together, other_alone, against = 100 * np.bincount(sectors, minlength=4) / len(angles)
    mean = np.exp(1j * angles).mean()
    return Coupling(
        phase,
        *names,
        mean_angle_deg=float(np.degrees(np.angle(mean)) % 360),
        variability_deg=float(np.degrees(np.sqrt(2 * max(0.0, 1 - abs(mean))))),
        in_phase_percent=float(together),
        anti_phase_percent=float(against),
        proximal_percent=float(alone),
        distal_percent=float(other_alone),
        angles_deg=tuple((np.degrees(angles) % 360).round(1).tolist()),
    )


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
