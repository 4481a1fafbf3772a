"""The best story of a loss and of a gain: a fitted one, or one of two kinds that no fit finds."""

import dataclasses

import numpy as np
from scipy.special import stdtr

from analysis.trend.fits import FEWEST_TESTS, Fits
from analysis.trend.series import RELAPSE_CHANCE, USUAL_WEIGHT, Series
from analysis.trend.story import RUN, Story

_PLAIN_UNDER = 8  # Tests.
_RELAPSE_WITHIN = 12  # Tests. After so many, a fit can leave the rise out.


def best_stories(series: Series) -> tuple[Story | None, Story | None]:
    """The least doubtful loss, and the least doubtful gain."""
    fits = Fits(series) if len(series) >= FEWEST_TESTS else None
    plain = _plain_change(series) if len(series) < _PLAIN_UNDER else None
    others = list(filter(None, [plain, _relapse(series)]))

    def best(better: bool) -> Story | None:
        fitted = fits.best(better=better) if fits else None
        found = [*filter(None, [fitted]), *(x for x in others if x.is_better(series) == better)]
        surest = min(found, key=lambda story: story.doubt, default=None)
        if surest and fitted and fitted.doubt < 1:  # Its levels draw on every test.
            return dataclasses.replace(fitted, doubt=surest.doubt)
        return surest

    return best(better=False), best(better=True)


def _plain_change(series: Series) -> Story | None:
    """A few tests may show a large change from the first to the last that no fit can be sure of.

    A tester's two are enough, and a fall from their best counts too. Others must all go one way,
    which is less often chance the more there are. A loss raises a warning, so it takes more.
    """
    by_a_tester, best = series.confirmed.all(), int((series.values * series.gain).argmax())
    if by_a_tester and best and (loss := _plain_change(series.select(slice(best, None)))):
        return loss
    earlier, now = series.values[[0, -1]].tolist()
    (first_low, first_high), (last_low, last_high) = series.ends[[0, -1]]
    size = max(last_low - first_high, first_low - last_high) / series.large_change(earlier)
    one_way = (np.diff(series.values) * (now - earlier) >= 0).all()
    fewest = RUN if (now - earlier) * series.gain > 0 or size > 2 else 2 * RUN
    if size <= 1 or not (by_a_tester or (one_way and len(series) >= fewest)):
        return None
    moved = np.flatnonzero(np.abs(series.values - earlier) > abs(now - earlier) / 10)[0]
    first_day, until_day, since_day = series.days[[0, moved - 1, moved]].tolist()
    doubt = 0.9 if len(series) <= RUN else 0.1  # Three are too few for a measure beside the score.
    return Story(doubt, earlier, now, first_day, until_day, since_day, True, False)


def _relapse(series: Series) -> Story | None:
    """A fall from the top of a recovery. It is still above the start, so a fit calls it a gain."""
    found, values = [], series.values.tolist()
    for since in range(max(len(series) - _RELAPSE_WITHIN, 2), len(series) - 1):
        top, count = sum(values[since - 2 : since]) / 2, len(values) - since
        now, least = sum(values[since:]) / count, series.scale.least_change(top)
        if (top - now) * series.gain < 2 * least:
            continue
        ends = series.ends[since:, 1 if series.scale.higher_is_better else 0]
        lost, before = (top - ends.mean()) * series.gain, series.select(slice(since))
        if lost >= 2 * least and before.has_risen:
            error = before.scatter_in_a_rise() * np.sqrt(1 / 2 + 1 / count)
            chance = stdtr(since - 1 + USUAL_WEIGHT, -lost / error)
            # There are several days on which it could have begun.
            doubt = float(RUN * chance / RELAPSE_CHANCE / series.share_of_chance)
            from_day, until_day, since_day = series.days[since - 2 : since + 1].tolist()
            sudden = bool(lost >= series.large_change(top))
            found.append(Story(doubt, top, now, from_day, until_day, since_day, False, sudden))
    held = (story for story in found if story.holds_for(series))
    return min(held, key=lambda story: story.doubt, default=None)
