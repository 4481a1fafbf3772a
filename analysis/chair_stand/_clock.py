"""When a chair test begins."""

import numpy as np

from analysis._rest import REST_S, last_rest
from analysis.arrays import Floats
from analysis.chair_stand._motion import Motion
from analysis.chair_stand._rises import HALFWAY, Crest, moments
from analysis.landmarks import SHOULDERS
from analysis.timeline import GRID_HZ

_MOVED_TRUNKS = 0.042  # About 2 cm.


def first_movement_s(motion: Motion, risen: Floats, crest: Crest, since: int = 0) -> float:
    """When the shoulders left their last rest before this rise, and after the index `since`."""
    leaves = max(moments(risen, crest)[0], since + 1)
    shoulders = motion.middle(SHOULDERS)[since : leaves + 1]
    if (on_foot := np.flatnonzero(risen[since:leaves] > HALFWAY)).size:
        # Somebody who has only just sat down is still straightening up, and that is no start.
        ahead = shoulders[on_foot[-1] :, 0]
        settled = on_foot[-1] + int(np.argmax(ahead <= ahead.min() + _MOVED_TRUNKS))
        since, shoulders = since + settled, shoulders[settled:]
    ends = last_rest(shoulders)
    begins = max(ends - round(REST_S * GRID_HZ), 0)
    moved = np.linalg.norm(shoulders[begins:] - np.median(shoulders[begins:ends], axis=0), axis=1)
    # Traced back from a distance that stands clear of fidgeting.
    far = int(np.argmax(moved >= min(4 * _MOVED_TRUNKS, moved.max())))
    began = np.flatnonzero(np.append(True, moved[:far] <= _MOVED_TRUNKS))[-1]
    return float(motion.times_s[since + begins + began])
