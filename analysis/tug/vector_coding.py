"""Vector coding: how two segments share a movement."""

import numpy as np

from analysis.arrays import Floats
from analysis.tug.result import Coupling, Phases

POINTS = 100  # Each phase is stretched to this many intervals.

# Trunk and pelvis rotate about the vertical. Arms swing with the opposite thigh, so in phase is
# the usual pattern of gait.
_AXIAL = [("trunk_rotation", "pelvis_rotation")]
_LIMBS = [("left_arm", "right_thigh"), ("right_arm", "left_thigh")]
_PAIRS = {"stand": _AXIAL, "first_gait": _LIMBS, "turn": _AXIAL, "second_gait": _LIMBS}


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
