"""What the trunk and the hands did on the way up."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from analysis.arrays import Floats
from analysis.chair_stand._motion import Motion
from analysis.chair_stand.result import Hands
from analysis.landmarks import SHOULDERS, WRISTS

_PUSH_TRUNKS = 0.25  # How far the shoulders rise while bent arms straighten: about 12 cm.
_ANCHORED = 0.66  # Of that. A hand that bears weight rises less, and a hanging one all of it.
_LOW_TRUNKS = 0.5  # Below the shoulders. Hands that are crossed on the chest stay higher.
_FOLDED_TRUNKS = 0.85  # From the shoulders to the wrists. A straight arm is about 1.1.
_CLEAR = (0.4, 0.9)  # What the clearer wrist needs, and the other, which is often a guess.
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
    """A push keeps a hand low and in its place while the shoulders start up."""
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
    stayed = wrists[pushed, :, 1] - wrists[lowest, :, 1] < _ANCHORED * _PUSH_TRUNKS
    if (stayed & (shoulders[pushed, 1] - wrists[pushed, :, 1] > _LOW_TRUNKS)).any():
        return "pushed"
    folded = np.linalg.norm(wrists[-1].mean(axis=0) - shoulders[-1]) < _FOLDED_TRUNKS
    return "crossed" if folded else "free"


def hands_overall(each: Sequence[Hands | None]) -> Hands | None:
    """One push among many stands is more often a misreading than not."""
    seen = Counter(filter(None, each))
    if seen["pushed"] >= max(min(2, len(each) / 2), len(each) / 5, 1):
        return "pushed"
    if seen.total() < max(len(each) / 2, 1):
        return None
    return "crossed" if seen["crossed"] >= seen["free"] else "free"
