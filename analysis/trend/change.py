"""One score against an earlier level: whether they differ by more than the detectable change."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

from analysis.trend.outliers import MIN_FOR_USUAL, usual_of

if TYPE_CHECKING:
    from analysis.mobility_test import MobilityTest

_Range = tuple[float, float]
_Verdict = Literal["same", "better", "worse"]


@dataclasses.dataclass(frozen=True)
class Change:
    """A score against the usual. `unsure` is a "same" whose ranges allow a real change."""

    usual: float
    detectable: float
    verdict: _Verdict
    unsure: bool = False


def change_from_usual(
    test: "MobilityTest[Any]",
    score: float,
    earlier: Sequence[float],
    *,
    score_range: _Range | None = None,
    earlier_ranges: Sequence[_Range] | None = None,
) -> Change | None:
    """`earlier` is oldest first."""
    if len(earlier) < MIN_FOR_USUAL:
        return None
    usual = usual_of(test, earlier)
    usual_range = [usual]
    if earlier_ranges is not None:
        usual_range = [usual_of(test, ends) for ends in zip(*earlier_ranges, strict=True)]
    return change_between(test, usual, score_range or (score, score), usual_range)


def change_between(
    test: "MobilityTest[Any]", usual: float, score_range: _Range, usual_range: Sequence[float]
) -> Change:
    """A change is claimed only if it holds wherever in the two ranges the truth lies."""
    verdicts = {_verdict(test, end, level) for end in score_range for level in usual_range}
    if len(verdicts) > 1:
        return Change(usual, test.detectable_change(usual), "same", unsure=True)
    return Change(usual, test.detectable_change(usual), verdicts.pop())


def _verdict(test: "MobilityTest[Any]", score: float, usual: float) -> _Verdict:
    gain = score - usual if test.higher_is_better else usual - score
    if abs(gain) <= test.detectable_change(usual):
        return "same"
    return "better" if gain > 0 else "worse"
