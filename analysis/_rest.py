"""Where a seated person's stillness ends, which starts the clock of a test from a chair."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.arrays import Floats, true_runs
from analysis.timeline import GRID_HZ

REST_TRUNKS_PER_S = 0.12
REST_S = 0.6
NEW_POSTURE_S = 2.0
_NEW_POSTURE_TRUNKS = 0.25


def last_rest(shoulders: Floats) -> int:
    """The index just after it. `shoulders` are (n, k) in trunk lengths, on a timeline's grid."""
    velocity = gaussian_filter1d(shoulders, 0.15 * GRID_HZ, axis=0, order=1, mode="nearest")
    still = np.linalg.norm(velocity, axis=1) * GRID_HZ < REST_TRUNKS_PER_S
    onset = 1
    for start, stop in true_runs(still):
        # A slow riser may hang still for a moment while leaning forward, and that is no rest.
        moved = np.linalg.norm(shoulders[start] - shoulders[onset - 1]) > _NEW_POSTURE_TRUNKS
        if stop - start >= (NEW_POSTURE_S if moved else REST_S) * GRID_HZ or start == 0:
            onset = stop
    return onset
