"""What a run of comparable scores shows. Only a change beyond the detectable one is real."""

import dataclasses
from collections.abc import Sequence
from statistics import median
from typing import Any, Literal

from analysis.mobility_test import MobilityTest

USUAL_OF = 5
MIN_FOR_USUAL = 2
DECLINE_OVER = 3


@dataclasses.dataclass(frozen=True)
class Change:
    usual: float
    detectable: float
    verdict: Literal["same", "better", "worse"]


def change_from_usual(
    test: MobilityTest[Any], score: float, earlier: Sequence[float]
) -> Change | None:
    """The usual is the median of the last few scores. `earlier` is oldest first."""
    if len(earlier) < MIN_FOR_USUAL:
        return None
    usual = median(earlier[-USUAL_OF:])
    detectable, gain = test.detectable_change(usual), _sign(test) * (score - usual)
    if abs(gain) <= detectable:
        return Change(usual, detectable, "same")
    return Change(usual, detectable, "better" if gain > 0 else "worse")


def sustained_decline(test: MobilityTest[Any], scores: Sequence[float]) -> float | None:
    """The earlier level, if each of the last three scores is detectably worse than it.

    That level is the best usual in `scores`, since a slow decline drags the recent usual with it.
    """
    earlier, recent, sign = scores[:-DECLINE_OVER], scores[-DECLINE_OVER:], _sign(test)
    if len(earlier) < DECLINE_OVER:
        return None
    starts = range(max(1, len(earlier) - USUAL_OF + 1))
    best = sign * max(sign * median(earlier[start : start + USUAL_OF]) for start in starts)
    declined = all(sign * (best - score) > test.detectable_change(best) for score in recent)
    return best if declined else None


def _sign(test: MobilityTest[Any]) -> int:
    return 1 if test.higher_is_better else -1
