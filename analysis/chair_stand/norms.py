"""What a chair test can fairly be compared with. None of it holds for a push with the hands."""

import dataclasses

from analysis.participant import Participant

DETECTABLE_STANDS = 2.5  # Gill 2022, in knee arthritis.
DETECTABLE_S, DETECTABLE_SHARE = 2.5, 0.175  # Goldberg 2012, in older women.
LOW_STRENGTH_S = 15.0  # EWGSOP2.

# Rikli and Jones, for each five years from 60: the quartiles, and the 2013 fitness standard.
_FIRST_AGE, _BAND_YEARS = 60, 5
_QUARTILES = {
    "male": ((14, 19), (12, 18), (12, 17), (11, 17), (10, 15), (8, 14), (7, 12)),
    "female": ((12, 17), (11, 16), (10, 15), (10, 15), (9, 14), (8, 13), (4, 11)),
}
_STANDARDS = {"male": (17, 16, 15, 14, 13, 11, 9), "female": (15, 15, 14, 13, 12, 11, 9)}
_AVERAGES_S = {60: 11.4, 70: 12.6, 80: 14.8}  # Bohannon 2006, by decade: longer is worse.


@dataclasses.dataclass(frozen=True)
class ChairNorms:
    """Thirty seconds have the middle two, and five stands the last two."""

    age_band: tuple[int, int]
    usual_range: tuple[int, int] | None = None
    independence_standard: int | None = None
    average_up_to_s: float | None = None
    compared_with: str = "stands"  # The result's field.


def thirty_second_norms(who: Participant) -> ChairNorms | None:
    if who.age is None or who.sex is None:
        return None
    band = (who.age - _FIRST_AGE) // _BAND_YEARS
    if not 0 <= band < len(_QUARTILES[who.sex]):
        return None
    first = _FIRST_AGE + band * _BAND_YEARS
    ages = first, first + _BAND_YEARS - 1
    return ChairNorms(ages, _QUARTILES[who.sex][band], _STANDARDS[who.sex][band])


def five_times_norms(who: Participant) -> ChairNorms | None:
    decade = (who.age or 0) // 10 * 10
    if decade not in _AVERAGES_S:
        return None
    return ChairNorms(
        (decade, decade + 9), average_up_to_s=_AVERAGES_S[decade], compared_with="to_fifth_sit_s"
    )


def power_w_per_kg(height_m: float, seat_height_m: float, cycle_s: float) -> float:
    """Alcazar's: 90% of the body is lifted from the seat to half its height, in half a cycle."""
    return 0.9 * 9.81 * (height_m / 2 - seat_height_m) / (cycle_s / 2)
