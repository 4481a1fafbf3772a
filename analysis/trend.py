"""What a run of comparable scores shows: `assess` for the whole, and one score against the usual.

Where scores have ranges, a change is claimed only if it holds wherever in them the truth lies.
"""

import dataclasses
from collections.abc import Sequence
from statistics import median
from typing import Any, Literal

from analysis._direction import Assessment as Assessment, assess as assess
from analysis.mobility_test import MobilityTest

USUAL_OF = 5
MIN_FOR_USUAL = 2
DECLINE_OVER = 3

_Range = tuple[float, float]
_Verdict = Literal["same", "better", "worse"]


@dataclasses.dataclass(frozen=True)
class Change:
    """`unsure` goes with "same": the ranges allow a real change, but do not show one."""

    usual: float
    detectable: float
    verdict: _Verdict
    unsure: bool = False


def change_from_usual(
    test: MobilityTest[Any],
    score: float,
    earlier: Sequence[float],
    *,
    score_range: _Range | None = None,
    earlier_ranges: Sequence[_Range] | None = None,
) -> Change | None:
    """The usual is the median of the last few scores. `earlier` is oldest first."""
    if len(earlier) < MIN_FOR_USUAL:
        return None
    usual = median(earlier[-USUAL_OF:])
    usual_range = [median(ends[-USUAL_OF:]) for ends in _ends(earlier, earlier_ranges)]
    verdicts = {
        _verdict(test, end, level) for end in score_range or [score] for level in usual_range
    }
    if len(verdicts) > 1:
        return Change(usual, test.detectable_change(usual), "same", unsure=True)
    return Change(usual, test.detectable_change(usual), verdicts.pop())


def sustained_decline(
    test: MobilityTest[Any], scores: Sequence[float], *, ranges: Sequence[_Range] | None = None
) -> float | None:
    """The earlier level, if each of the last three scores is detectably worse than it.

    That level is the best usual in `scores`. Superseded by `assess`, which sees far more.
    """
    count, sign = len(scores) - DECLINE_OVER, _sign(test)
    if count < DECLINE_OVER:
        return None
    at_worst, at_best = _ends(scores, ranges)[::sign]
    starts = range(max(1, count - USUAL_OF + 1))
    spells = [slice(start, min(start + USUAL_OF, count)) for start in starts]
    levels = [median(at_worst[spell]) for spell in spells]
    level = max(levels) if test.higher_is_better else min(levels)
    declined = all(_verdict(test, score, level) == "worse" for score in at_best[count:])
    return median(scores[spells[levels.index(level)]]) if declined else None


def _verdict(test: MobilityTest[Any], score: float, usual: float) -> _Verdict:
    gain = _sign(test) * (score - usual)
    if abs(gain) <= test.detectable_change(usual):
        return "same"
    return "better" if gain > 0 else "worse"


def _ends(scores: Sequence[float], ranges: Sequence[_Range] | None) -> list[Sequence[float]]:
    """The low ends, and the high ends."""
    return [scores, scores] if ranges is None else list(zip(*ranges, strict=True))


def _sign(test: MobilityTest[Any]) -> int:
    return 1 if test.higher_is_better else -1
