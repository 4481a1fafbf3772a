"""Change-point models, or stories: a level that held, and then moved at once or slid.

Each is fitted by least squares. It stands if it is too unlikely to be chance, for a question that
is asked again after every test, and is large enough to matter. The constants are set on simulated
histories.
"""

from functools import lru_cache

import numpy as np
from scipy.special import stdtr

from analysis.arrays import Floats
from analysis.trend.series import LARGE_CHANGES, USUAL_WEIGHT, VERY_LARGE, Series
from analysis.trend.story import RUN, Story, is_borne_out

FEWEST_TESTS = 5  # For a fit.
_PARTIAL_FROM = 12  # The fewest tests of a story that leaves the earliest out.
_CHANCE = 0.00044
# These kinds of story must be so many times less likely, since they have more ways to fit.
_PARTIAL_COST, _SLIDE_COST, _TWO_TESTS_COST = 8, 2, 10
_LARGE_GAIN_COST = 0.05  # In the first tests. A recovery is told early, as it raises no alarm.
_VERY_LARGE_COST = 0.1
_LATELY = (3, 5, 9)  # Tests.
_ODD_DAY_SDS = 2.0
_SPELL_DAYS, _NEIGHBOUR_DAYS = 7, 4
_SPELL_WEIGHT, _SPELL_AT_FIRST, _SPELL_KNOWN_DAYS = 2.5, 0.5, 14


class _Outlines:
    """Every story that tests on these days allow. Arrays have a row for each story.

    The earlier level runs from the test in `firsts` to that in `lasts`. Leaving early tests out
    lets a decline be seen after practice or training raised the level.
    """

    def __init__(self, days: Floats) -> None:
        count, places = len(days), np.arange(len(days))
        lasts = {count - 1 - round(since) for since in np.geomspace(2, count - 1, 30)}
        firsts = {RUN, *(count - round(span) for span in np.geomspace(RUN, count, 8))}
        stories = []
        for first in sorted({0, *(first for first in firsts if count - first >= _PARTIAL_FROM)}):
            for last in sorted({first, *lasts}):
                if last - first + 1 >= RUN:
                    stories.append((first, last, False))
                if first <= last <= count - FEWEST_TESTS and days[-1] - days[last] >= 1:
                    stories.append((first, last, True))
        self.firsts, self.lasts, self.gradual = map(np.array, zip(*stories, strict=True))
        since = (days - days[self.lasts, None]).clip(0)
        slid = since / since[:, -1:].clip(1)
        shares = np.where(self.gradual[:, None], slid, places > self.lasts[:, None])
        self.used = (places >= self.firsts[:, None]).astype(float)
        self.counts = self.used.sum(axis=1)
        self.middles = (self.used * shares).sum(axis=1) / self.counts
        self.centred = self.used * (shares - self.middles[:, None])
        self.spreads = (self.centred**2).sum(axis=1)
        self.weights = self.centred / self.spreads[:, None]


@lru_cache(2)  # A test's other measures have the same days as its score.
def _outlines(days: tuple[float, ...]) -> _Outlines:
    return _Outlines(np.array(days))


class Fits:
    """Every story, fitted to one series."""

    def __init__(self, series: Series) -> None:
        self._series, self._outlines = series, _outlines(tuple(series.days.tolist()))
        self._calm, outlines = _without_odd_days(series.values, series.scatter()), self._outlines
        self._means = outlines.used @ self._calm / outlines.counts
        self._changes = outlines.weights @ self._calm
        self._levels = self._means - outlines.middles * self._changes
        squares = outlines.used @ self._calm**2 - outlines.counts * self._means**2
        misses = squares - outlines.spreads * self._changes**2
        self._freedom = outlines.counts - 2 + USUAL_WEIGHT
        self._variances = (misses + USUAL_WEIGHT * series.usual_scatter**2) / self._freedom

    def best(self, *, better: bool) -> Story | None:
        """The least doubtful of those that matter, and that the latest tests bear out."""
        series, outlines = self._series, self._outlines
        sign = series.gain if better else -series.gain
        is_big = sign * self._changes >= series.scale.least_change(float(self._levels.min()))
        rows = np.flatnonzero(is_big & is_borne_out(series, self._levels, self._changes))
        least = np.array(list(map(series.scale.least_change, self._levels[rows].tolist())))
        # The end of each range that speaks most against the story.
        weights, gradual = outlines.weights[rows], outlines.gradual[rows]
        against = np.where(sign * weights > 0, *(series.ends.T - series.values))
        at_least = sign * self._changes[rows] - np.abs(weights * against).sum(axis=1)
        is_large = at_least >= LARGE_CHANGES * least
        is_short = ~gradual & (len(series) - 1 - outlines.lasts[rows] < RUN)
        matters = (at_least >= least) & (is_large | ~is_short) & self._has_lasted(rows, sign, least)
        if not matters.any():
            return None
        costs = np.where(outlines.firsts[rows] > 0, _PARTIAL_COST, 1.0)
        costs *= np.where(gradual, _SLIDE_COST, np.where(is_short, _TWO_TESTS_COST, 1))
        costs *= np.where(is_large & (better and len(series) < _PARTIAL_FROM), _LARGE_GAIN_COST, 1)
        costs *= np.where(at_least >= VERY_LARGE * LARGE_CHANGES * least, _VERY_LARGE_COST, 1)
        # Where the scatter is well under the change that matters, that limit stops most chance.
        costs /= (least / np.sqrt(self._variances[rows]) / 1.2).clip(1, 1.38) ** 6
        rows, costs = rows[matters], costs[matters]
        doubts = self._chances(rows) * costs / (_CHANCE * series.share_of_chance)
        return self._told(int(rows[doubts.argmin()]), float(doubts.min()))

    def _has_lasted(self, rows: np.ndarray, sign: int, least: Floats) -> np.ndarray:
        """After an illness, a few middling tests must not bring its story back."""
        values, since = self._series.values, len(self._series) - 1 - self._outlines.lasts[rows]
        enough, has_lasted = np.maximum(sign * self._changes[rows] / 3, least / 2), since > 0
        for count in _LATELY:
            is_moved = sign * (np.median(values[-count:]) - self._levels[rows]) > enough
            has_lasted &= is_moved | (since < np.where(self._outlines.gradual[rows], 2, 1) * count)
        return has_lasted

    def _chances(self, rows: np.ndarray) -> Floats:
        """Tests within one good or bad spell say less than as many independent ones."""
        days, weights = self._series.days, self._outlines.weights[rows]
        spans = days[-1] - days[self._outlines.firsts[rows]]
        spells = self._spells() + _SPELL_AT_FIRST * np.exp(-spans / _SPELL_KNOWN_DAYS)
        shared = ((weights @ _nearness(days, _SPELL_DAYS)) * weights).sum(axis=1).clip(0)
        errors = np.sqrt(self._variances[rows] * ((weights**2).sum(axis=1) + spells * shared))
        return stdtr(self._freedom[rows], -np.abs(self._changes[rows]) / errors)

    def _spells(self) -> float:
        """From the autocorrelation round the best whole story, less its standard error."""
        near = _nearness(self._series.days, _NEIGHBOUR_DAYS)
        if (pairs := float((near**2).sum())) == 0:
            return 0.0
        row = np.where(self._outlines.firsts == 0, self._variances, np.inf).argmin()
        misses = self._calm - self._means[row] - self._changes[row] * self._outlines.centred[row]
        alike = misses @ near @ misses / pairs / self._variances[row]
        return _SPELL_WEIGHT * max(float(alike) - (2 / pairs) ** 0.5, 0.0)

    def _told(self, row: int, doubt: float) -> Story:
        """Its levels stay among the values that they stand for, where a fitted line may not."""
        days, values, outlines = self._series.days, self._series.values, self._outlines
        first, last, gradual = (
            outlines.firsts[row],
            outlines.lasts[row],
            bool(outlines.gradual[row]),
        )
        before = values[first : max(last + 1, first + RUN)]
        after = values[-RUN:] if gradual else values[last + 1 :]
        earlier = float(self._levels[row].clip(before.min(), before.max()))
        now = float((self._levels[row] + self._changes[row]).clip(after.min(), after.max()))
        jump = (values[last + 1] - values[last]) * np.sign(now - earlier)
        size = abs(now - earlier)
        sudden = not gradual and jump >= size / 2 and size >= self._series.large_change(earlier)
        from_day, until_day, since_day = days[[first, last, last + 1]].tolist()
        return Story(doubt, earlier, now, from_day, until_day, since_day, gradual, bool(sudden))


def _nearness(days: Floats, within_days: float) -> Floats:
    """Of each test to each other one: from 1 on the same day, to 0 at this distance."""
    return (1 - np.abs(days - days[:, None]) / within_days).clip(0) - np.eye(len(days))


def _without_odd_days(values: Floats, scatter: float) -> Floats:
    """A value far from both of its neighbours counts as only a little beyond the nearer."""
    around = np.array([np.r_[values[2], values[:-1]], np.r_[values[1:], values[-3]]])
    reach = _ODD_DAY_SDS * scatter
    return values.clip(around.min(axis=0) - reach, around.max(axis=0) + reach)
