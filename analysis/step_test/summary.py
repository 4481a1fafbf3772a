"""From timed lifts and steps to a whole result. The camera and the gyroscope both end here."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from analysis.landmarks import SIDES
from analysis.participant import Participant
from analysis.step_test import own_mark
from analysis.step_test.clock import Clock
from analysis.step_test.feedback import give_feedback
from analysis.step_test.norms import look_up_norms
from analysis.step_test.pace import Thigh, measure_pace
from analysis.step_test.result import Lift, Period, Step, StepResult
from analysis.step_test.segments import measure_consistency, split_into_segments, summarise_knee
from analysis.step_test.settings import STANDARD_MARK_THIGHS, StepSettings, matches_the_tape

NEAR_MARK_SHARE = 0.1  # Of the lifts; with more, a tester might well count differently.


def summarise(
    counts: StepResult,
    lifts: Sequence[Lift],
    steps: Sequence[Step],
    clock: Clock,
    who: Participant,
    settings: StepSettings,
    *,
    rough_velocity: bool,
) -> StepResult:
    """Complete `counts`, which holds the fields that only its own sensor can give."""
    arms_seen = counts.coordinated_steps is not None
    segments = split_into_segments(steps, lifts, clock.duration_s, arms_seen)
    pace = measure_pace([_thigh(lifts, side) for side in SIDES], clock.complete, rough_velocity)
    result = dataclasses.replace(
        counts,
        status="complete" if clock.complete else "partial",
        reason=None if clock.complete else "The recording is shorter than the two-minute test.",
        steps=len(steps),
        lifts_near_mark=sum(_is_near_mark(lift, settings) for lift in lifts),
        clock_start_s=clock.start_s,
        duration_s=clock.duration_s,
        breaks=_find_breaks(lifts, counts.unseen or (), clock, settings),
        left=summarise_knee(lifts, "left"),
        right=summarise_knee(lifts, "right"),
        segments=segments,
        consistency=measure_consistency(segments, settings.feedback) if clock.complete else None,
        lifts=tuple(lifts),
        **dataclasses.asdict(pace),
    )
    result = dataclasses.replace(result, warnings=(*counts.warnings, *_doubts(result)))
    return for_participant(result, who, settings)


def for_participant(result: StepResult, who: Participant, settings: StepSettings) -> StepResult:
    """The same measurements, with the norms and feedback for this person."""
    if result.steps is None:
        return result
    comparable = result.status == "complete" and matches_the_tape(result.target_thighs)
    norms = look_up_norms(result.steps, who, result.steps_range) if comparable else None
    result = dataclasses.replace(result, norms=norms, own_mark_thighs=own_mark.offer(result))
    return dataclasses.replace(result, feedback=give_feedback(result, settings.feedback))


def _is_near_mark(lift: Lift, settings: StepSettings) -> bool:
    doubt = max(settings.near_mark_thighs, lift.height_sd_thighs)
    return abs(lift.height_thighs - settings.target_thighs) < doubt


def _thigh(lifts: Sequence[Lift], side: str) -> Thigh:
    own = [lift for lift in lifts if lift.side == side]
    velocities = np.array([lift.peak_velocity_deg_s for lift in own], float)
    return Thigh(np.array([lift.peak_s for lift in own]), velocities)


def _find_breaks(
    lifts: Sequence[Lift], unseen: Sequence[Period], clock: Clock, settings: StepSettings
) -> tuple[Period, ...]:
    """Stretches in which the person was seen not to lift a knee."""
    busy = sorted(
        [(one.start_s, one.end_s) for one in lifts] + [(p.start_s, p.end_s) for p in unseen]
    )
    breaks, idle_since_s = [], 0.0
    for start_s, end_s in [*busy, (clock.duration_s, clock.duration_s)]:
        if start_s - idle_since_s >= settings.break_s:
            breaks.append(Period(idle_since_s, start_s))
        idle_since_s = max(idle_since_s, end_s)
    return tuple(breaks)


def _doubts(result: StepResult) -> list[str]:
    doubts = []
    if result.unseen:
        seconds = sum(period.end_s - period.start_s for period in result.unseen)
        doubts.append(
            f"The legs could not be followed for {seconds:.1f} s in all. Steps in that time are "
            "not counted, but the score's range allows for them."
        )
    if (result.lifts_near_mark or 0) > max(2, NEAR_MARK_SHARE * len(result.lifts or ())):
        doubts.append(
            f"{result.lifts_near_mark} lifts were too close to the mark to be sure of. "
            "A tester might count them differently."
        )
    if not matches_the_tape(result.target_thighs):
        way = "lower" if result.target_thighs < STANDARD_MARK_THIGHS else "higher"
        doubts.append(
            f"The knee mark was set {way} than usual, so this is not compared with other people."
        )
    return doubts
