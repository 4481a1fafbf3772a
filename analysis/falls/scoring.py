"""What a fall makes of a test."""

import dataclasses
import math
from collections.abc import Callable
from typing import TypeVar

from analysis.falls.detector import find_fall
from analysis.landmarks import PoseSeries
from analysis.result import Result

R = TypeVar("R", bound=Result)

FELL = "The person seems to have fallen, so the test ends there. If so, tell a doctor."
FELL_BEFORE = "The person seems to have fallen before the test. If so, tell a doctor."
FELL_AFTER = "The person seems to have fallen after the test. If so, tell a doctor."
VANISHED = "The person went out of view and stayed away, so the test ends there."


def score_until_a_fall(
    pose: PoseSeries, start_s: float | None, score: Callable[[PoseSeries], R]
) -> R:
    """A fall ends a test, and says nothing about the camera. A whole test beside it stands."""
    fall_s = find_fall(pose, -math.inf if start_s is None else start_s)
    if fall_s is None:
        return score(pose)
    result = score(pose.select(pose.times_s <= fall_s))
    if result.status == "complete":
        return dataclasses.replace(result, fall_s=fall_s, warnings=(FELL_AFTER, *result.warnings))
    later = score(pose.select(pose.times_s > fall_s)) if start_s is None else result
    if later.status == "complete":
        return dataclasses.replace(later, fall_s=fall_s, warnings=(FELL_BEFORE, *later.warnings))
    return dataclasses.replace(result, fall_s=fall_s, reason=FELL)
