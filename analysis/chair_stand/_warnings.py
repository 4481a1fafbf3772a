"""What may be amiss with a file, in which nobody said "go"."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import median

from analysis.chair_stand.result import THIRTY_SECONDS, ChairResult
from analysis.chair_stand.settings import FIVE

_PRACTICE = (
    "A long rest follows the first stand. If that was a practice, the score is too poor: cut it "
    "off the recording."
)
_ONLY_FIVE = (
    "Five stands are followed by a long rest. If this was the five-times test, score it so."
)

_LONG_REST_S, _LONG_REST_TIMES = 2.5, 3  # It must also be so many times the person's usual.
_STOPPED_S = 8.0


def of_the_rests(result: ChairResult) -> Iterator[str]:
    stands = result.stood
    rests_s = [b.leaves_s - a.seated_s for a, b in pairwise(result.rises or ()) if a.seated_s]
    if len(rests_s) > 1 and rests_s[0] > max(_LONG_REST_S, _LONG_REST_TIMES * median(rests_s[1:])):
        yield _PRACTICE
    if result.test == THIRTY_SECONDS and len(stands) == FIVE and result.duration_s:
        idle_s = result.duration_s - max(rise.top_s for rise in result.rises or ())
        if idle_s > _STOPPED_S:
            yield _ONLY_FIVE
