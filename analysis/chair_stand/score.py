"""Scoring the 30-second chair stand and the five times sit-to-stand, from one camera."""

import dataclasses
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from analysis.chair_stand import bouts, technique
from analysis.chair_stand.norms import for_participant
from analysis.chair_stand.result import FIVE_TIMES, THIRTY_SECONDS, ChairResult
from analysis.chair_stand.settings import DEFAULT_SETTINGS, ChairSettings
from analysis.chair_stand.trial import Trial
from analysis.errors import Unscorable
from analysis.falls.detector import score_until_a_fall
from analysis.landmarks import PoseSeries
from analysis.messages import codes_in
from analysis.messages.reasons import Reason, describe_damage
from analysis.result import GUEST, Participant


def score_chair_stand(
    pose: PoseSeries,
    settings: ChairSettings = DEFAULT_SETTINGS,
    who: Participant = GUEST,
    *,
    five: bool = False,
    go_s: float | None = None,
    source: str = "video",
) -> ChairResult:
    """The clock runs from `go_s`, or from the first movement."""
    test = FIVE_TIMES if five else THIRTY_SECONDS
    blank = ChairResult(test=test, source=source, status="unscorable", warnings=pose.warnings)
    damage = describe_damage(pose.damaged_s) if pose.damaged_s else None

    def score(part: PoseSeries) -> ChairResult:
        try:
            trial, found = Trial(part, go_s, settings), bouts.Span()
            if go_s is None:
                found = bouts.find_test(trial.every_rise(), five, trial.saw)
            if found.warnings:
                clock_s = part.times_s - trial.start_s
                inside = (clock_s > found.start_s) & (clock_s < found.end_s)
                trial = Trial(part.select(inside), None, settings)
            result = _describe(trial.five_times(blank) if five else trial.thirty_seconds(blank))
        except Unscorable as error:
            return dataclasses.replace(blank, reason=damage or error.reason)
        if damage and Reason.STANDS_HIDDEN in codes_in(result.range_reason):
            result = dataclasses.replace(result, range_reason=damage)
        rests = bouts.rest_warnings(result) if go_s is None else ()
        return dataclasses.replace(result, warnings=(*result.warnings, *found.warnings, *rests))

    return for_participant(score_until_a_fall(pose, go_s, score), who, settings)


def _describe(result: ChairResult) -> ChairResult:
    """Add the use of the hands, the medians over the stands, and the slowing."""
    stands = result.stood

    def usual(values: Iterable[float | None]) -> float | None:
        known = [value for value in values if value is not None]
        return float(np.median(known)) if known else None

    pairs = pairwise(result.rises or ())
    cycles_s = np.array([b.leaves_s - a.leaves_s for a, b in pairs if a.outcome == "counted"])
    third = max(round(len(cycles_s) / 3), 2)
    slowing = cycles_s[-third:].mean() / cycles_s[:third].mean() if len(cycles_s) >= 4 else None
    return dataclasses.replace(
        result,
        hands=technique.hands_overall([stand.hands for stand in stands]),
        rise_s=usual(stand.rise_s for stand in stands),
        sit_s=usual(stand.sit_s for stand in stands),
        lean_deg=usual(stand.lean_deg for stand in stands),
        slowing_percent=None if slowing is None else float(100 * (slowing - 1)),
    )
