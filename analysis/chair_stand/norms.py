"""Norms, leg power and the summary of a chair test. No norm holds for a push with the hands."""

import dataclasses
import math
from collections.abc import Iterator

from analysis.chair_stand.result import FIVE_TIMES, ChairNorms, ChairResult
from analysis.chair_stand.settings import FIVE, FIVE_LIMIT_S, TEST_S, ChairSettings
from analysis.messages import Words, as_text, join
from analysis.messages.feedback import Remark, place_in
from analysis.result import Participant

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


def for_participant(result: ChairResult, who: Participant, settings: ChairSettings) -> ChairResult:
    if result.stands is None:
        return result
    five, standard = result.test == FIVE_TIMES, result.status == "complete" and not _unlike(result)
    found = (five_times_norms if five else thirty_second_norms)(who) if standard else None
    power = None
    if standard and who.height_m and result.stands and who.height_m > 2 * settings.seat_height_m:
        cycle_s = result.to_fifth_sit_s / FIVE if result.to_fifth_sit_s else TEST_S / result.stands
        power = power_w_per_kg(who.height_m, settings.seat_height_m, cycle_s)
    result = dataclasses.replace(result, norms=found, power_w_per_kg=power)
    return dataclasses.replace(
        result, summary=as_text(_summarise(result, who)), to_try=tuple(_tips(result))
    )


def _unlike(result: ChairResult) -> Remark | None:
    """Why the test may not have been the one that the norms are for. No stand needs no hands."""
    if result.hands is None and result.stands:
        return Remark.HANDS_UNSEEN
    return Remark.PUSHED if result.hands == "pushed" else None


def _summarise(result: ChairResult, who: Participant) -> Words:
    if result.status != "complete":
        return _cut_short(result)
    assert result.score_range
    low, high = (round(end, 1) for end in result.score_range)
    if result.test == FIVE_TIMES:
        slow = Remark.OVER_15_SECONDS if who.is_compared and low > LOW_STRENGTH_S else None
        # With no sure fifth stand, nothing says how much longer a strict test would have taken.
        high = math.inf if result.stands_low != FIVE and low == high else high
        verdict = _against_the_average(low, high, result.norms)
        return join(_unlike(result) or verdict, slow)
    if unlike := _unlike(result):
        return unlike
    if high == 0:
        return Remark.NO_STAND
    return _against_the_usual(low, high, result.norms)


def _cut_short(result: ChairResult) -> Words:
    if result.test != FIVE_TIMES:
        return Remark.PART_OF_THIRTY_SECONDS(duration_s=result.duration_s)
    if result.stands == FIVE:
        return Remark.NOT_SEATED_AGAIN
    if (result.duration_s or 0) >= FIVE_LIMIT_S:
        return Remark.NOT_IN_A_MINUTE
    return Remark.UNDER_FIVE


def _against_the_usual(low: float, high: float, found: ChairNorms | None) -> Words:
    """Only what holds over the whole range."""
    if found is None or found.usual_range is None:
        return Remark.FINISHED_THIRTY_SECONDS
    place = place_in(found.usual_range, (low, high))
    return Remark.AMONG_YOUR_AGE(place=place) if place else Remark.TOO_UNSURE


def _against_the_average(low_s: float, high_s: float, found: ChairNorms | None) -> Words:
    if found is None or found.average_up_to_s is None or low_s <= found.average_up_to_s < high_s:
        return Remark.FINISHED_FIVE
    return Remark.SLOWER if low_s > found.average_up_to_s else Remark.AVERAGE_OR_QUICKER


def _tips(result: ChairResult) -> Iterator[str]:
    outcomes = {rise.outcome for rise in result.rises or ()}
    if "half_rise" in outcomes:
        yield Remark.COME_RIGHT_UP()
    if "bounce" in outcomes:
        yield Remark.SIT_RIGHT_DOWN()
    if result.hands is None and result.stands:
        yield Remark.SHOW_YOUR_HANDS()
    if result.hands == "free":
        yield Remark.CROSS_YOUR_ARMS()
