"""From the phone's three axes to the thigh's own, however the phone is held."""

import numpy as np
from scipy.linalg import null_space
from scipy.ndimage import binary_dilation, gaussian_filter1d, median_filter

from analysis.arrays import Floats, true_runs
from analysis.gyro.filtering import low_pass
from analysis.timeline import GRID_HZ

BIAS_WINDOW_S = 10.0
STILL_DEG_S = 6.0
MOVEMENT_HZ = 2.5  # Above this lies mostly the wobble of flesh and hand.
BASELINE_S = 5.0
_TURNING_DEG_S = 25.0
_TURN_DEG = 45.0
_AROUND_TURN_S = 3.0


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
    # Turning round goes one way, so it hardly shows in the changes of rate that lifts are full of.
    changes = slow - gaussian_filter1d(slow, 0.5 * GRID_HZ, axis=0)
    changes /= np.maximum(np.linalg.norm(changes, axis=1, keepdims=True), 2 * STILL_DEG_S)
    flexion = np.linalg.eigh(changes.T @ changes)[1][:, -1]
    for _ in range(3):  # Only moments that agree vote, or the axis would lean towards the turns.
        agreeing = votes[np.abs(slow @ flexion) >= 0.8 * speed[:, 0]]
        flexion = np.linalg.eigh(agreeing.T @ agreeing)[1][:, -1] if len(agreeing) else flexion
    across = null_space(flexion[None])
    lesser = np.linalg.eigh(across.T @ votes.T @ votes @ across)[1][:, ::-1]
    return np.column_stack([flexion, across @ lesser])


def to_thigh_axes(rates: Floats) -> Floats:
    """(n, 3) with flexion first, positive as the knee rises."""
    own = _without_turns(rates @ principal_axes(rates))
    # A thigh waits at the bottom while the other leg works, and only passes through the top.
    angle = np.cumsum(own[:, 0]) / GRID_HZ
    window = min(round(BASELINE_S * GRID_HZ), len(angle) - 1) | 1
    excursion = angle - median_filter(angle, window, mode="mirror")
    return orient(own, flexion_sign=1 if excursion.clip(-90, 90).sum() >= 0 else -1)


def _without_turns(own: Floats) -> Floats:
    """Take out of the flexion whatever came with turning round, as on a phone that sits askew."""
    angles, own = np.cumsum(own, axis=0) / GRID_HZ, own.copy()
    speed = np.linalg.norm(gaussian_filter1d(own[:, 1:], 0.4 * GRID_HZ, axis=0), axis=1)
    around = round(_AROUND_TURN_S * GRID_HZ)
    for start, stop in true_runs(binary_dilation(speed > _TURNING_DEG_S, iterations=10)):
        turned = angles[stop - 1, 1:] - angles[start, 1:]
        if np.linalg.norm(turned) > _TURN_DEG and start > 0 and stop < len(own):
            before, after = angles[max(0, start - around) : start], angles[stop : stop + around]
            leaked = np.median(after[:, 0]) - np.median(before[:, 0])
            own[start:stop, 0] -= leaked * own[start:stop, 1:] @ turned / (turned @ turned)
    return own


def orient(own: Floats, flexion_sign: int) -> Floats:
    """Fix the signs. The lesser axes are turned to agree with how flexion starts."""
    own = own * [flexion_sign, 1, 1]
    agreement = np.maximum(own[:, 0], 0) ** 2 @ own
    return own * np.where(agreement < 0, -1, 1)
