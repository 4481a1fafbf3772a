"""Change in a person's scores: the trend over many tests, and the latest against the usual.

Each likely story, or change-point model, is fitted: a level that held, then dropped at once or
slid. The one that stands out most from the person's own scatter is the trend, if it stands out far
enough for a question that is asked again after every test, and is large enough to matter.
"""

import dataclasses
from collections.abc import Iterator, Sequence
from statistics import median
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy.special import stdtr

from analysis.arrays import Floats
from analysis.errors import BadInput

if TYPE_CHECKING:  # The tests load the vision libraries, which a trend does not need.
    from analysis.mobility_test import MobilityTest

Direction = Literal["better", "worse", "steady", "too_few"]

MIN_TESTS = 6
LOOK_BACK_DAYS = 730
_RUN = 3  # The fewest tests on either side of a drop.
# How unlikely a story must be to arise by chance, and beyond how many tests that is made stricter.
# Both are set on simulated histories.
_CHANCE, _LOOKS = 0.0005, 26
_PARTIAL_COST = 5  # A story that leaves the earliest tests out must be so many times less likely.
# A usual scatter counts as a few more tests, or some equal scores would make the next a change.
_USUAL_WEIGHT = 3
_ODD_DAY_SDS, _RECOVERED_SDS = 2.0, 3.5
USUAL_OF = 5
MIN_FOR_USUAL = 2

_Range = tuple[float, float]
_Verdict = Literal["same", "better", "worse"]


@dataclasses.dataclass(frozen=True)
class Assessment:
    """A trend. If `better` or `worse`, the level was `earlier` from `from_day` to `until_day`.

    It then moved to `now`, at the next test or, if `gradual`, in a straight line up to the last.
    `scatter` is the person's test-to-test SD.
    """

    direction: Direction
    scatter: float | None = None
    earlier: float | None = None
    now: float | None = None
    from_day: float | None = None
    until_day: float | None = None
    gradual: bool = False


def assess(
    test: "MobilityTest[Any] | str",
    days: Sequence[float],
    scores: Sequence[float],
    *,
    ranges: Sequence[tuple[float, float]] | None = None,
) -> Assessment:
    """Judge comparable scores, oldest first, taken on these days. `test` may be a test's key.

    With `ranges`, a change must still matter wherever in them the truth lies.
    """
    if isinstance(test, str):
        from analysis.catalogue import TESTS

        test = TESTS[test]
    when, values = np.asarray(days, float), np.asarray(scores, float)
    if when.shape != values.shape or not np.isfinite(when + values).all():
        raise BadInput("A trend needs one day for each score, and a number for each of them.")
    if len(values) < MIN_TESTS:
        return Assessment("too_few")
    ends = np.column_stack([values, values]) if ranges is None else np.asarray(ranges, float)
    order = np.argsort(when, kind="stable")
    order = order[-max(np.count_nonzero(when >= when.max() - LOOK_BACK_DAYS), 2 * MIN_TESTS) :]
    run = _Run(test, when[order], values[order], ends[order])
    # A loss that has partly been made up is still a loss.
    return run.change("worse") or run.change("better") or Assessment("steady", run.scatter)


class _Run:
    """Every story fitted to the scores by least squares. Arrays have a row for each story."""

    def __init__(
        self, test: "MobilityTest[Any]", days: Floats, scores: Floats, ends: Floats
    ) -> None:
        self._test, self._days, self._scores = test, days, scores
        usual = test.least_change(float(np.median(scores)))  # About a retest SD, too.
        self.scatter = _scatter(scores, usual)
        calm = _without_odd_days(scores, self.scatter)
        self._firsts, self._lasts, self._gradual, shapes = map(
            np.array, zip(*_stories(days), strict=True)
        )
        used = np.arange(len(days)) >= self._firsts[:, None]
        counts = used.sum(axis=1)
        middles, means = (used * shapes).sum(axis=1) / counts, used @ calm / counts
        centred = used * (shapes - middles[:, None])
        spread = (centred**2).sum(axis=1)
        weights = centred / spread[:, None]
        self._changes = weights @ calm
        self._levels = means - middles * self._changes
        # The end of each range that speaks most against the story.
        against = np.where(weights * self._changes[:, None] > 0, *(ends.T - scores))
        self._at_least = np.abs(self._changes) - np.abs(weights * against).sum(axis=1)
        misses = (used * (calm - means[:, None]) ** 2).sum(axis=1) - self._changes**2 * spread
        freedom = counts - 2 + _USUAL_WEIGHT
        errors = np.sqrt((misses + _USUAL_WEIGHT * usual**2) / freedom / spread)
        chances = stdtr(freedom, -np.abs(self._changes) / errors)
        self._chances = chances * np.where(self._firsts > 0, _PARTIAL_COST, 1)

    def change(self, direction: Literal["better", "worse"]) -> Assessment | None:
        sign = 1 if (direction == "better") == self._test.higher_is_better else -1
        allowed = _CHANCE * min(1, _LOOKS / len(self._days)) ** 1.5
        clear = np.flatnonzero((sign * self._changes > 0) & (self._chances < allowed))
        for story in clear[np.argsort(self._chances[clear])]:
            earlier, change = float(self._levels[story]), float(self._changes[story])
            matters = self._at_least[story] >= self._test.least_change(earlier)
            if matters and self._still_holds(earlier, change):
                from_day, until_day = self._days[[self._firsts[story], self._lasts[story]]].tolist()
                now, gradual = max(earlier + change, 0), bool(self._gradual[story])
                return Assessment(
                    direction, self.scatter, earlier, now, from_day, until_day, gradual
                )
        return None

    def _still_holds(self, earlier: float, change: float) -> bool:
        """Whether the latest tests bear the story out."""
        shares = (self._scores[-_RUN:] - earlier) / change
        recovered = shares[-1] < min(1 / 4, 1 - _RECOVERED_SDS * self.scatter / abs(change))
        return bool(np.median(shares) > 1 / 3 and not recovered)


def _stories(days: Floats) -> Iterator[tuple[int, int, bool, Floats]]:
    """The first and last test of the earlier level, and the share of the change at each test.

    Leaving early tests out lets a decline be seen after practice or training raised the level.
    """
    count = len(days)
    lasts = {count - 1 - round(since) for since in np.geomspace(_RUN, count - 1, 30)}
    firsts = {_RUN, *(count - round(span) for span in np.geomspace(_RUN, count, 8))}
    for first in sorted({0, *(first for first in firsts if count - first >= 2 * MIN_TESTS)}):
        for last in sorted({first, *lasts}):
            if last - first + 1 >= _RUN:
                yield first, last, False, (np.arange(count) > last).astype(float)
            if first <= last <= count - MIN_TESTS and days[-1] - days[last] >= 1:
                yield first, last, True, (days - days[last]).clip(0) / (days[-1] - days[last])


def _scatter(scores: Floats, usual: float) -> float:
    """From the differences between neighbours, which a change of level hardly touches."""
    halves, variance = np.diff(scores) ** 2 / 2, np.inf
    for _ in range(5):
        own = halves.clip(max=4 * variance).sum() / 0.92  # A normal scatter loses that much.
        variance = (own + _USUAL_WEIGHT * usual**2) / (len(halves) + _USUAL_WEIGHT)
    return float(np.sqrt(variance))


def _without_odd_days(scores: Floats, scatter: float) -> Floats:
    """A score far from both of its neighbours counts as only a little beyond the nearer."""
    around = np.array([np.r_[scores[2], scores[:-1]], np.r_[scores[1:], scores[-3]]])
    reach = _ODD_DAY_SDS * scatter
    return scores.clip(around.min(axis=0) - reach, around.max(axis=0) + reach)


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
    """The usual is the median of the last few scores. `earlier` is oldest first.

    With ranges, a change is claimed only if it holds wherever in them the truth lies.
    """
    if len(earlier) < MIN_FOR_USUAL:
        return None
    usual = median(earlier[-USUAL_OF:])
    usual_range = [usual]
    if earlier_ranges is not None:
        usual_range = [median(ends[-USUAL_OF:]) for ends in zip(*earlier_ranges, strict=True)]
    verdicts = {
        _verdict(test, end, level) for end in score_range or [score] for level in usual_range
    }
    if len(verdicts) > 1:
        return Change(usual, test.detectable_change(usual), "same", unsure=True)
    return Change(usual, test.detectable_change(usual), verdicts.pop())


def _verdict(test: "MobilityTest[Any]", score: float, usual: float) -> _Verdict:
    gain = score - usual if test.higher_is_better else usual - score
    if abs(gain) <= test.detectable_change(usual):
        return "same"
    return "better" if gain > 0 else "worse"
