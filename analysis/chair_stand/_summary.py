"""What a score means for one person: the norms, the power, and the words."""

import dataclasses
import math
from collections.abc import Iterator

from analysis.chair_stand import norms
from analysis.chair_stand.result import FIVE_TIMES, ChairResult
from analysis.chair_stand.settings import FIVE, FIVE_LIMIT_S, TEST_S, ChairSettings
from analysis.participant import Participant

PUSHED = (
    "You pushed off with your hands. That makes it a different test, so it is not compared with "
    "other people's."
)
HANDS_UNSEEN = (
    "The camera could not tell whether you pushed with your hands, so this is not compared with "
    "other people's."
)


def for_participant(result: ChairResult, who: Participant, settings: ChairSettings) -> ChairResult:
    if result.stands is None:
        return result
    five, standard = result.test == FIVE_TIMES, result.status == "complete" and not _unlike(result)
    found = (
        (norms.five_times_norms if five else norms.thirty_second_norms)(who) if standard else None
    )
    power = None
    if standard and who.height_m and result.stands and who.height_m > 2 * settings.seat_height_m:
        cycle_s = result.to_fifth_sit_s / FIVE if result.to_fifth_sit_s else TEST_S / result.stands
        power = norms.power_w_per_kg(who.height_m, settings.seat_height_m, cycle_s)
    result = dataclasses.replace(result, norms=found, power_w_per_kg=power)
    return dataclasses.replace(result, summary=_summarise(result), to_try=tuple(_tips(result)))


def _unlike(result: ChairResult) -> str | None:
    """Why the test may not have been the one that the norms are for. No stand needs no hands."""
    if result.hands is None and result.stands:
        return HANDS_UNSEEN
    return PUSHED if result.hands == "pushed" else None


def _summarise(result: ChairResult) -> str:
    if result.status != "complete":
        return _cut_short(result)
    assert result.score_range
    low, high = (round(end, 1) for end in result.score_range)
    if result.test == FIVE_TIMES:
        slow = " More than 15 seconds is worth mentioning to a doctor." * (
            low > norms.LOW_STRENGTH_S
        )
        # With no sure fifth stand, nothing says how much longer a strict test would have taken.
        high = math.inf if result.stands_low != FIVE and low == high else high
        verdict = _against_the_average(low, high, result.norms)
        return (_unlike(result) or verdict) + slow
    if unlike := _unlike(result):
        return unlike
    if high == 0:
        return "No full stand was seen. If getting up is hard, it is worth telling a doctor."
    return _against_the_usual(low, high, result.norms)


def _cut_short(result: ChairResult) -> str:
    if result.test != FIVE_TIMES:
        return f"That was in {result.duration_s:.0f} seconds, and the full test takes 30."
    if result.stands == FIVE:
        return "The test ended before you were seated after the fifth stand, so it has no score."
    if (result.duration_s or 0) >= FIVE_LIMIT_S:
        return "Five full stands were not finished in a minute. That is worth telling a doctor."
    return "The test ended before five full stands, so it has no time."


def _against_the_usual(low: float, high: float, found: norms.ChairNorms | None) -> str:
    """Only what holds over the whole range."""
    if found is None or found.usual_range is None:
        return "You finished the thirty seconds."
    least, most = found.usual_range
    places = [
        "below" if end < least else "above" if end > most else "within" for end in (low, high)
    ]
    if places == ["below", "above"]:
        return "The count is too unsure to compare with other people's."
    return f"That is {' or '.join(dict.fromkeys(places))} the usual range for your age."


def _against_the_average(low_s: float, high_s: float, found: norms.ChairNorms | None) -> str:
    if found is None or found.average_up_to_s is None or low_s <= found.average_up_to_s < high_s:
        return "You finished all five stands."
    if low_s > found.average_up_to_s:
        return "That is slower than the average for your age."
    return "That is as quick as the average for your age, or quicker."


def _tips(result: ChairResult) -> Iterator[str]:
    outcomes = {rise.outcome for rise in result.rises or ()}
    if "half_rise" in outcomes:
        yield "Come all the way up each time, if you safely can."
    if "bounce" in outcomes:
        yield "Sit right down between stands."
    if result.hands is None and result.stands:
        yield "Sit side-on, in good light, with your arms crossed high on your chest."
    if result.hands == "free":
        yield "Cross your arms on your chest, if you safely can. Swinging them makes it easier."
