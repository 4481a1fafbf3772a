"""Scoring the 2-Minute Step Test from landmarks (Strack, Statistics in Motion)."""

import dataclasses
from itertools import pairwise

from analysis.errors import Unscorable
from analysis.falls.detector import score_until_a_fall
from analysis.landmarks import SIDES, PoseSeries
from analysis.messages.reasons import Reason
from analysis.result import GUEST, Participant
from analysis.step_test import uncertainty
from analysis.step_test.clock import set_clock
from analysis.step_test.evidence import (
    clock_warnings,
    find_warnings,
    gather_evidence,
    is_running,
    recorded_span,
)
from analysis.step_test.lifts.movement import follow_movement
from analysis.step_test.other_tests import name_another_test
from analysis.step_test.result import Lift, Step, StepResult
from analysis.step_test.settings import DEFAULT_SETTINGS, StepSettings
from analysis.step_test.summary import for_participant, summarise


def score_step_test(
    pose: PoseSeries,
    settings: StepSettings = DEFAULT_SETTINGS,
    who: Participant = GUEST,
    *,
    start_s: float | None = None,
    source: str = "landmarks",
) -> StepResult:
    """Score the two minutes from `start_s`, or from the first lift."""

    def score(part: PoseSeries) -> StepResult:
        result = _score(part, settings, who, start_s, source)
        on_file = source != "camera" and not result.steps
        if other := on_file and name_another_test(part, len(result.lifts or ())):
            return unscorable(other(), source, settings, pose.warnings)
        return result

    result = score_until_a_fall(pose, start_s, score)
    return for_participant(result, who, settings) if result.reason_code is Reason.FELL else result


def unscorable(
    reason: str, source: str, settings: StepSettings, warnings: tuple[str, ...] = ()
) -> StepResult:
    return StepResult(
        source=source,
        status="unscorable",
        reason=reason,
        warnings=warnings,
        target_thighs=settings.target_thighs,
    )


def _score(
    pose: PoseSeries, settings: StepSettings, who: Participant, start_s: float | None, source: str
) -> StepResult:
    try:
        movement = follow_movement(pose, settings)
        recorded_s = recorded_span(movement, start_s, settings)
        clock = set_clock(movement.lifts, recorded_s, movement.timeline.gaps_s, start_s, settings)
        lifts, steps = pair_lifts(clock.timed(movement.lifts))
        uncertainty.require_the_marcher(pose, lifts)
        evidence = gather_evidence(movement, clock)
        allowed = uncertainty.judge(evidence, len(steps), settings.target_thighs)
    except Unscorable as error:
        return unscorable(error.reason, source, settings, pose.warnings)
    running = is_running(movement, clock, len(lifts), settings)
    warnings = find_warnings(movement, lifts, running)
    if start_s is None:
        warnings += clock_warnings(movement, clock, recorded_s)
    arms_seen = any(arm.seen for arm in movement.arms)
    counts = StepResult(
        source=source,
        status="partial",
        target_thighs=settings.target_thighs,
        steps_low=allowed.low,
        steps_high=allowed.high,
        range_reason=allowed.reason,
        right_knee_count=_knee_count(lifts, "right", settings),
        left_knee_count=_knee_count(lifts, "left", settings),
        cycles=sum(lift.side == "right" for lift in lifts),
        coordinated_steps=sum(bool(step.coordinated) for step in steps) if arms_seen else None,
        still_hands=tuple(s for s, arm in zip(SIDES, movement.arms, strict=True) if arm.still),
        running=running,
        unseen=tuple(evidence.unseen),
        warnings=(*pose.warnings, *warnings),
    )
    return summarise(counts, lifts, steps, clock, who, settings, rough_velocity=True)


def pair_lifts(lifts: list[Lift]) -> tuple[list[Lift], list[Step]]:
    """A step is a proper right lift whose next proper lift is a left one."""
    judged, steps = list(lifts), []
    for pair in find_pairs(lifts):
        right, left = (lifts[index] for index in pair)
        arms = {right.with_arm, left.with_arm} - {None}
        steps.append(Step(right.peak_s, coordinated=arms == {True}))
        for index in pair:
            judged[index] = dataclasses.replace(lifts[index], outcome="counted")
    return judged, steps


def find_pairs(lifts: list[Lift]) -> list[tuple[int, int]]:
    proper = [index for index, lift in enumerate(lifts) if lift.outcome == "unpaired"]
    return [
        (a, b) for a, b in pairwise(proper) if (lifts[a].side, lifts[b].side) == ("right", "left")
    ]


def _knee_count(lifts: list[Lift], side: str, settings: StepSettings) -> int:
    """The clinics' tally: each time this knee reaches the mark, whatever the other leg does."""
    return sum(one.side == side and one.height_thighs >= settings.target_thighs for one in lifts)
