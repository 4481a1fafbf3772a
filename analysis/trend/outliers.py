"""Results far outside a person's own: a visitor's try, a bad day, or the first sign of illness."""

import dataclasses
from collections.abc import Sequence
from statistics import median_high, median_low

from scipy.special import stdtr

from analysis.trend.series import USUAL_WEIGHT, Scale, Series

USUAL_OF = 5
MIN_FOR_USUAL = 2
# An unusually bad result raises a warning, and an unusually good one only a question.
_CHANCE_OF_WORSE, _CHANCE_OF_BETTER = 0.00012, 0.004
_PLAIN_SHARE, _PLAIN_LARGE_CHANGES = 0.45, 1.5  # Beyond both, no scatter explains a result.
_MEDIAN_ERROR = 1.13  # The usual is itself uncertain, which widens the scatter round it.
_BEARS_OUT = 1 / 3  # Of the way from the usual.
_SAME_VISIT_DAYS = 0.5


@dataclasses.dataclass(frozen=True)
class Unusual:
    """A result that is a large change from the `usual`. If `is_sure`, it is no chance either."""

    value: float
    usual: float
    is_better: bool
    is_sure: bool


def usual_of(scale: Scale, earlier: Sequence[float]) -> float:
    """The middle of the last few. It is always one of them, so a chart shows it."""
    return (median_high if scale.higher_is_better else median_low)(earlier[-USUAL_OF:])


def hold_out(series: Series, confirmed: Sequence[bool]) -> tuple[list[int], Unusual | None]:
    """The places of the results that the trend may use, and how the latest stands out, if it does.

    An unusual result is held out unless it is `confirmed`, or a test beside it bears it out.
    """
    kept: list[int] = []
    values, unusual = series.values.tolist(), None
    for place in range(len(series)):
        unusual = _judge(series, place, kept, [values[one] for one in kept[-USUAL_OF:]])
        doubted = unusual and unusual.is_sure and not confirmed[place]
        if not (unusual and doubted) or _is_borne_out(series, place, kept[-1], unusual):
            kept.append(place)
    return kept, unusual


def _judge(series: Series, place: int, kept: list[int], recent: list[float]) -> Unusual | None:
    if len(recent) < MIN_FOR_USUAL:
        return None
    usual, (low, high) = usual_of(series.scale, recent), series.ends[place]
    distance, large = max(low - usual, usual - high), series.large_change(usual)
    if distance <= large:
        return None
    value, earlier = float(series.values[place]), series.select(kept)
    is_better = (value - usual) * series.gain > 0
    # Tests on neighbouring days are more alike than tests a week apart.
    scatter = max(earlier.scatter(), earlier.scatter(apart_days=6.5))
    chance = stdtr(len(kept) - 1 + USUAL_WEIGHT, -distance / scatter / _MEDIAN_ERROR)
    allowed = (_CHANCE_OF_BETTER if is_better else _CHANCE_OF_WORSE) * earlier.share_of_chance
    is_plain = distance > max(_PLAIN_SHARE * usual, _PLAIN_LARGE_CHANGES * large)
    return Unusual(value, usual, is_better, bool(is_plain or chance < allowed))


def _is_borne_out(series: Series, place: int, before: int, unusual: Unusual) -> bool:
    """A visitor may well try twice, so a good result needs a test on another day."""
    from_day = series.days[place] + _SAME_VISIT_DAYS * unusual.is_better
    after = [one for one in range(place + 1, len(series)) if series.days[one] >= from_day][:1]
    shares = (series.values[[before, *after]] - unusual.usual) / (unusual.value - unusual.usual)
    return bool(shares[0] > 1 - _BEARS_OUT or shares[1:].sum() > _BEARS_OUT)
