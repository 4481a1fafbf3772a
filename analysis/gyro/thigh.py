"""From the phone's three axes to the thigh's own, however the phone is held."""

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import Floats
from analysis.gyro.filtering import low_pass
from analysis.timeline import GRID_HZ

BIAS_WINDOW_S = 10.0
STILL_DEG_S = 6.0
MOVEMENT_HZ = 2.5  # Above this lies mostly the wobble of flesh and hand.
BASELINE_S = 5.0


def remove_bias(rates: Floats) -> Floats:
    """A thigh that marches on the spot ends each cycle where it began; what remains is bias.

    Medians over windows keep the one-way turns of picking up the phone out of the estimate.
    """
    lag = min(round(BIAS_WINDOW_S * GRID_HZ), len(rates) - 1)
    angles = np.cumsum(rates, axis=0)
    return rates - np.median(angles[lag:] - angles[:-lag], axis=0) / lag


def principal_axes(rates: Floats) -> Floats:
    """Columns: the axis of most rotation, which is flexion, then the other two. Signs are free."""
    slow = low_pass(rates, MOVEMENT_HZ)
    # Every moving moment has an equal vote, so a few wild seconds of handling cannot win.
    speed = np.linalg.norm(slow, axis=1, keepdims=True)
    votes = slow / np.maximum(speed, max(STILL_DEG_S, float(np.percentile(speed, 75))))
    return np.linalg.eigh(votes.T @ votes)[1][:, ::-1]


def to_thigh_axes(rates: Floats) -> Floats:
    """(n, 3) with flexion first, positive as the knee rises."""
    own = rates @ principal_axes(rates)
    # A thigh waits at the bottom while the other leg works, and only passes through the top.
    angle = np.cumsum(own[:, 0]) / GRID_HZ
    window = min(round(BASELINE_S * GRID_HZ), len(angle) - 1) | 1
    excursion = angle - median_filter(angle, window, mode="mirror")
    return orient(own, flexion_sign=1 if excursion.clip(-90, 90).sum() >= 0 else -1)


def orient(own: Floats, flexion_sign: int) -> Floats:
    """Fix the signs. The lesser axes are turned to agree with how flexion starts."""
    own = own * [flexion_sign, 1, 1]
    agreement = np.maximum(own[:, 0], 0) ** 2 @ own
    return own * np.where(agreement < 0, -1, 1)
