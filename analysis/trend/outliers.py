"""Results far outside a person's own: a visitor's try, a bad day, or the first sign of illness."""

import dataclasses
from collections.abc import Sequence
from statistics import median_high, median_low

import numpy as np
from scipy.special import stdtr

from analysis.trend.series import RELAPSE_CHANCE, USUAL_WEIGHT, VERY_LARGE, Scale, Series

USUAL_OF = 5
MIN_FOR_USUAL = 2
# An unusually bad result raises a warning, and an unusually good one only a question.
_CHANCE_OF_WORSE, _CHANCE_OF_BETTER = 0.00012, 0.004
_PLAIN_SHARE = 0.45  # Of the usual. No scatter explains a very large change that is beyond it.
_NOTABLE = 2 / 3  # Of a large change. For somebody whose scatter is small, it is not "steady".
_MEDIAN_ERROR = 1.13  # The usual is itself uncertain, which widens the scatter round it.
_BEARS_OUT = 1 / 3  # Of the way from the usual.
_SAME_VISIT_DAYS = 0.5


@dataclasses.dataclass(frozen=True)
class Unusual:
    """A result far from the `usual`. If `is_sure`, it is a large change, and no chance."""

    value: float
    usual: float
    is_better: bool
    is_sure: bool

    @property
    def is_setback(self) -> bool:
        return self.is_sure and not self.is_better


def usual_of(scale: Scale, earlier: Sequence[float]) -> float:
    """The middle of the last few. It is always one of them, so a chart shows it."""
    return (median_high if scale.higher_is_better else median_low)(earlier[-USUAL_OF:])


def hold_out(series: Series) -> tuple[list[int], Unusual | None]:
    """The places of the results that the trend may use, and how the latest stands out, if it does.

    An unusual result is held out unless it is confirmed, or a test beside it bears it out.
    """
    kept: list[int] = []
    values, unusual = series.values.tolist(), None
    for place in range(len(series)):
        unusual = _judge(series, place, kept, [values[one] for one in kept[-USUAL_OF:]])
        is_doubted = unusual and unusual.is_sure and not series.confirmed[place]
        if not (unusual and is_doubted) or _is_borne_out(series, place, kept[-1], unusual):
            kept.append(place)
    return kept, unusual


def _judge(series: Series, place: int, kept: list[int], recent: list[float]) -> Unusual | None:
    """Against the usual; or in a recovery, which that lags behind, against the last result."""
    if not recent:
        return None
    usual, last = usual_of(series.scale, recent), recent[-1]
    found = _against(series, place, kept, usual, in_a_recovery=False)
    has_dropped = (last - series.values[place]) * series.gain > series.large_change(last)
    is_climbing = (last - usual) * series.gain > 0 and has_dropped and series.select(kept).has_risen
    if is_climbing and not (found and found.is_sure):
        return _against(series, place, kept, last, in_a_recovery=True) or found
    return found


def _against(
    series: Series, place: int, kept: list[int], usual: float, in_a_recovery: bool
) -> Unusual | None:
    low, high = series.ends[place]
    distance, large = max(low - usual, usual - high), series.large_change(usual)
    if distance <= _NOTABLE * large:
        return None
    value, earlier = float(series.values[place]), series.select(kept)
    is_better = (value - usual) * series.gain > 0
    is_plain = distance > max(_PLAIN_SHARE * usual, VERY_LARGE * large)
    if len(kept) < MIN_FOR_USUAL:
        return Unusual(value, usual, False, True) if is_plain and not is_better else None
    # Tests on neighbouring days are more alike than tests a week apart.
    scatter = max(earlier.scatter(), earlier.scatter(apart_days=6.5))
    if distance <= large:
        return Unusual(value, usual, is_better, False) if distance > 2.5 * scatter else None
    error = earlier.scatter_in_a_rise() * np.sqrt(2) if in_a_recovery else scatter * _MEDIAN_ERROR
    allowed = _CHANCE_OF_BETTER if is_better else _CHANCE_OF_WORSE
    allowed = (RELAPSE_CHANCE if in_a_recovery else allowed) * earlier.share_of_chance
    is_sure = is_plain or stdtr(len(kept) - 1 + USUAL_WEIGHT, -distance / error) < allowed
    return Unusual(value, usual, is_better, bool(is_sure))


def _is_borne_out(series: Series, place: int, before: int, unusual: Unusual) -> bool:
    """A visitor may well try twice, so a good result needs a test on another day."""
    from_day = series.days[place] + _SAME_VISIT_DAYS * unusual.is_better
    after = [one for one in range(place + 1, len(series)) if series.days[one] >= from_day][:1]
    shares = (series.values[[before, *after]] - unusual.usual) / (unusual.value - unusual.usual)
    return bool(shares[0] > 1 - _BEARS_OUT or shares[1:].sum() > _BEARS_OUT)
