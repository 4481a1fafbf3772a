"""Finding the test among the bouts of rises in a file, which may hold a practice or a retry."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from statistics import median

from analysis.chair_stand.result import THIRTY_SECONDS, ChairResult, Rise
from analysis.chair_stand.settings import FIVE, TEST_S
from analysis.messages.reasons import Note

_LONG_REST_S, _LONG_REST_TIMES = 2.5, 3  # It must also be so many times the person's usual.
_PRACTICE_STANDS, _STEADY_STANDS = 2, 4
_OVERRUN_S = 5.0
_STOPPED_S = 8.0
_SEATED_S = 1.5  # Kept of the rest on each side.


@dataclasses.dataclass(frozen=True)
class Span:
    """The part of the recording that holds the test, on the clock of the rises."""

    start_s: float = -math.inf
    end_s: float = math.inf
    warnings: tuple[str, ...] = ()


def find_test(rises: Sequence[Rise], five: bool, saw: Callable[[float, float], bool]) -> Span:
    """A rest within a test looks like one between two, so only a telling count divides them.

    `saw` says whether the person was in view between two times.
    """
    bouts = _bouts(rises)
    stands = [sum(rise.outcome == "counted" for rise in bout) for bout in bouts]

    def follows_a_practice(n: int) -> bool:
        if five:
            return sum(stands[:n]) < FIVE <= stands[n]
        goes_on = bouts[n][-1].top_s > TEST_S + _OVERRUN_S
        steady = stands[n] >= _STEADY_STANDS or (goes_on and stands[n] > sum(stands[:n]))
        rested = saw(_down_s(bouts[n - 1][-1]), bouts[n][0].leaves_s)
        return sum(stands[:n]) <= _PRACTICE_STANDS and steady and rested

    first = next((n for n in range(1, len(bouts)) if follows_a_practice(n)), 0)
    span = Span()
    if first:
        start_s = max(_down_s(bouts[first - 1][-1]), bouts[first][0].leaves_s - 3 * _SEATED_S)
        span = Span(start_s, warnings=(Note.PRACTICE_LEFT_OUT(),))
    own, *later = stands[first:] or [0]
    whole_s = bouts[first][-1].top_s - bouts[first][0].leaves_s if bouts else 0.0
    if five or whole_s > TEST_S - _OVERRUN_S:
        others = sum(count >= min(own, FIVE) > 0 for count in later) * (own >= FIVE or not five)
    else:
        others = later.count(FIVE) * (own == FIVE)
    if not others:
        return span
    end_s = _down_s(bouts[first][-1]) + _SEATED_S
    if not five and own != FIVE:  # The thirty seconds may end in a rest.
        end_s = max(end_s, bouts[first][0].leaves_s + TEST_S)
    return Span(span.start_s, end_s, (*span.warnings, Note.SEVERAL_TRIALS(trials=others + 1)))


def rest_warnings(result: ChairResult) -> Iterator[str]:
    """Warnings of a long rest after the first rise, or of a 30 s test that stopped at five."""
    rises = result.rises or ()
    if len(rises) > 2 and len(_bouts(rises)[0]) == 1:
        yield Note.LONG_REST()
    if result.test == THIRTY_SECONDS and len(result.stood) == FIVE and result.duration_s:
        idle_s = result.duration_s - max(rise.top_s for rise in rises)
        if idle_s > _STOPPED_S:
            yield Note.ONLY_FIVE()


def _bouts(rises: Sequence[Rise]) -> list[list[Rise]]:
    rests_s = [after.leaves_s - _down_s(before) for before, after in pairwise(rises)]
    bouts = [[rise] for rise in rises[:1]]
    for n, rise in enumerate(rises[1:]):
        usual_s = median(rests_s[:n] + rests_s[n + 1 :] or [0])
        if rests_s[n] > max(_LONG_REST_S, _LONG_REST_TIMES * usual_s):
            bouts.append([])
        bouts[-1].append(rise)
    return bouts


def _down_s(rise: Rise) -> float:
    return rise.seated_s or 2 * rise.top_s - rise.leaves_s
