"""What a fall, or vanishing from view, makes of a stored result."""

import dataclasses
from typing import Any, TypeVar

from analysis.falls.scoring import FELL, FELL_AFTER, VANISHED
from analysis.mobility_test import MobilityTest
from analysis.participant import Participant
from analysis.pose._vigil import Trouble
from analysis.result import Result

R = TypeVar("R", bound=Result)

ANSWERED = "The device asked whether they were all right, and somebody answered yes."
UNANSWERED = "The device asked whether they were all right, and nobody answered."


def reason(trouble: Trouble) -> str:
    return FELL if trouble.fell else VANISHED


def cut_short(test: MobilityTest[Any], result: R, why: str, who: Participant, settings: Any) -> R:
    """The count until then may stand, but never as a full score."""
    if result.status != "partial":
        return test.unscorable(why, result.source, settings)
    return test.for_participant(dataclasses.replace(result, reason=why), who, settings)


def warned(result: R, *words: str) -> R:
    others = (one for one in result.warnings if one not in (*words, ANSWERED, UNANSWERED))
    return dataclasses.replace(result, warnings=(*words, *others))


def carry_over(
    test: MobilityTest[Any], original: Result, result: R, who: Participant, settings: Any
) -> R:
    """What happened in a test is still so when its landmarks are scored again."""
    if original.reason in (FELL, VANISHED):
        result = cut_short(test, result, original.reason, who, settings)
    kept = [one for one in original.warnings if one in (FELL_AFTER, ANSWERED, UNANSWERED)]
    return dataclasses.replace(warned(result, *kept), said=original.said, fall_s=original.fall_s)
