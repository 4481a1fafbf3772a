"""Trunk lean and the use of the hands during a rise."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from analysis.arrays import Floats
from analysis.chair_stand.motion import Motion
from analysis.chair_stand.result import Hands
from analysis.landmarks import SHOULDERS, WRISTS

_PUSH_TRUNKS = 0.25  # How far the shoulders rise while bent arms straighten: about 12 cm.
# Of that. A hand that bears weight rises less than the first, and one that is free more than the
# second. Between the two, nothing is claimed.
_ANCHORED, _CARRIED = 0.66, 0.8
_LOW_TRUNKS = 0.85  # Below the shoulders. A straight arm is about 1.1, and folded ones 0.2 to 0.7.
_STRAIGHTENS_TRUNKS = (0.15, 0.3)  # An arm that only hangs, and one that pushes.
_FOLDED_TRUNKS = 0.85  # From the shoulders to the wrists.
_CLEAR = (0.3, 0.9)  # What the clearer wrist needs, and the other, which is often a guess.
_BALANCED_DEG = 3.0  # A standing person's weight is this far ahead of their ankles.


def trunk_lean_deg(motion: Motion, risen: Floats) -> Floats | None:
    """It holds while the hips are on the seat. The standing body shows the vertical."""
    if motion.is_facing:
        return None
    lean_deg = np.degrees(np.arctan2(*(motion.middle(SHOULDERS) - motion.seat).T))
    standing = motion.centre_of_mass[risen > 0.9]
    if len(standing):
        lean_deg -= np.median(np.degrees(np.arctan2(*standing.T))) - _BALANCED_DEG
    return lean_deg


def hands_in(motion: Motion, leaves: int, top: int) -> Hands | None:
    """A hand that pushes stays behind as the shoulders start up, so its arm straightens."""
    rise = slice(leaves, top + 1)
    visibility = motion.visibility[rise, WRISTS].mean(axis=0)
    clear = visibility >= np.clip(visibility.max(), *_CLEAR)
    shoulders, wrists = motion.middle(SHOULDERS)[rise], motion.points[rise][:, WRISTS][:, clear]
    if not clear.any() or not np.isfinite(wrists).all():
        return None
    lowest = int(shoulders[:, 1].argmin())
    risen = shoulders[lowest:, 1] - shoulders[lowest, 1]
    if risen.max() < _PUSH_TRUNKS:
        return None
    pushed = lowest + int(np.argmax(risen >= _PUSH_TRUNKS))
    carried = (wrists[pushed, :, 1] - wrists[lowest, :, 1]) / risen[pushed - lowest]
    below = shoulders[:, None, 1] - wrists[..., 1]
    low, straightens = below[-1] > _LOW_TRUNKS, below[-1] - below[lowest]
    if (low & ((carried < _ANCHORED) | (straightens > _STRAIGHTENS_TRUNKS[1]))).any():
        return "pushed"
    if (carried < _CARRIED).any() or (low & (straightens > _STRAIGHTENS_TRUNKS[0])).any():
        return None
    reach = np.linalg.norm(wrists.mean(axis=1) - shoulders, axis=1)
    return "crossed" if np.median(reach) < _FOLDED_TRUNKS and not low.any() else "free"


def hands_overall(each: Sequence[Hands | None]) -> Hands | None:
    """One push among many stands is more often a misreading than not."""
    seen = Counter(filter(None, each))
    if seen["pushed"] >= max(min(2, len(each) / 2), len(each) / 5, 1):
        return "pushed"
    if seen.total() < max(2 * len(each) / 3, 1):
        return None
    return "crossed" if seen["crossed"] >= seen["free"] else "free"
