"""Segments, rests, consistency and norms from timed lifts, for camera and gyroscope alike."""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from analysis.messages.feedback import Remark, Term
from analysis.messages.reasons import Note, Reason
from analysis.result import Participant
from analysis.step_test.clock import Clock
from analysis.step_test.feedback import give_feedback, offer
from analysis.step_test.norms import look_up_norms
from analysis.step_test.pace import cycle_durations, with_pace
from analysis.step_test.result import (
    Consistency,
    KneeSummary,
    Lift,
    Period,
    Segment,
    Spread,
    Step,
    StepResult,
)
from analysis.step_test.settings import (
    SEGMENT_S,
    STANDARD_MARK_THIGHS,
    TEST_S,
    FeedbackSettings,
    StepSettings,
    matches_the_tape,
)

NEAR_MARK_SHARE = 0.1  # Of the lifts; with more, a tester might well count differently.
SEGMENTS = round(TEST_S / SEGMENT_S)
_ORDINALS = (Term.FIRST, Term.SECOND, Term.THIRD, Term.LAST)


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
    result = dataclasses.replace(
        counts,
        status="complete" if clock.complete else "partial",
        reason=None if clock.complete else Reason.UNDER_TWO_MINUTES(),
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
    )
    result = dataclasses.replace(result, warnings=(*counts.warnings, *_doubts(result)))
    return for_participant(with_pace(result, rough_velocity), who, settings)


def for_participant(result: StepResult, who: Participant, settings: StepSettings) -> StepResult:
    """The same measurements, with the norms and feedback for this person."""
    if result.steps is None:
        return result
    comparable = result.status == "complete" and matches_the_tape(result.target_thighs)
    norms = look_up_norms(result.steps, who, result.steps_range) if comparable else None
    result = dataclasses.replace(result, norms=norms, own_mark_thighs=offer(result))
    return dataclasses.replace(result, feedback=give_feedback(result, settings.feedback))


def _is_near_mark(lift: Lift, settings: StepSettings) -> bool:
    doubt = max(settings.near_mark_thighs, lift.height_sd_thighs)
    return abs(lift.height_thighs - settings.target_thighs) < doubt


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


def _doubts(result: StepResult) -> Iterator[str]:
    if result.unseen:
        yield Note.LEGS_LOST(lost_s=sum(period.end_s - period.start_s for period in result.unseen))
    if (result.lifts_near_mark or 0) > max(2, NEAR_MARK_SHARE * len(result.lifts or ())):
        yield Note.NEAR_MARK(lifts=result.lifts_near_mark)
    if not matches_the_tape(result.target_thighs):
        yield Note.LOW_MARK() if result.target_thighs < STANDARD_MARK_THIGHS else Note.HIGH_MARK()


def split_into_segments(
    steps: Sequence[Step], lifts: Sequence[Lift], duration_s: float, arms_seen: bool
) -> tuple[Segment, ...]:
    """Steps are paired first and then sorted by time, so Strack's border buffer is not needed."""
    segments = []
    for number in range(SEGMENTS):
        own_steps = [step for step in steps if _segment_of(step.time_s) == number]
        own_lifts = [lift for lift in lifts if _segment_of(lift.peak_s) == number]
        coordinated = sum(bool(step.coordinated) for step in own_steps)
        ratio = coordinated / len(own_steps) if arms_seen and own_steps else None
        start_s = number * SEGMENT_S
        segments.append(
            Segment(
                start_s=start_s,
                end_s=start_s + SEGMENT_S,
                recorded_s=min(max(duration_s - start_s, 0.0), SEGMENT_S),
                steps=len(own_steps),
                coordinated_steps=coordinated if arms_seen else None,
                coordination_ratio=ratio,
                left=summarise_knee(own_lifts, "left"),
                right=summarise_knee(own_lifts, "right"),
            )
        )
    return tuple(segments)


def _segment_of(time_s: float) -> int:
    return min(int(time_s // SEGMENT_S), SEGMENTS - 1)


def summarise_knee(lifts: Sequence[Lift], side: str) -> KneeSummary | None:
    own = [lift for lift in lifts if lift.side == side and lift.outcome != "unseen"]
    if not own:
        return None
    heights = np.array([lift.height_thighs for lift in own])
    cycles_s = cycle_durations(own)
    return KneeSummary(
        height_thighs=float(heights.mean()),
        height_sd_thighs=float(heights.std(ddof=1)) if len(heights) > 1 else None,
        time_between_peaks_s=float(cycles_s.mean()) if len(cycles_s) else None,
        time_between_peaks_sd_s=float(cycles_s.std(ddof=1)) if len(cycles_s) > 1 else None,
        lifts=sum(lift.side == side for lift in lifts),
    )


def measure_consistency(segments: Sequence[Segment], settings: FeedbackSettings) -> Consistency:
    steps = _spread([segment.steps for segment in segments])
    assert steps is not None
    coordinated = _spread([segment.coordinated_steps for segment in segments])
    allowed = max(settings.segment_steps_off_mean, settings.segment_share_off_mean * steps.mean)
    uneven = [n for n, one in enumerate(segments) if abs(one.steps - steps.mean) > allowed]
    correlation = None
    if coordinated and coordinated.sd and steps.sd:
        correlation = float(np.mean(np.multiply(steps.z_scores, coordinated.z_scores)))
    knees = [segment.right or segment.left for segment in segments]
    return Consistency(
        steps=steps,
        coordinated_steps=coordinated,
        left_height_thighs=_spread([s.left.height_thighs if s.left else None for s in segments]),
        right_height_thighs=_spread([s.right.height_thighs if s.right else None for s in segments]),
        time_between_peaks_s=_spread([k.time_between_peaks_s if k else None for k in knees]),
        steps_coordination_correlation=correlation,
        uneven_segments=tuple(number + 1 for number in uneven),
        summary=_summary(uneven, steps),
    )


def _spread(values: Sequence[float | None]) -> Spread | None:
    if None in values:
        return None
    array = np.array(values, float)
    sd = float(array.std())  # Of the four themselves, as Strack has it.
    z_scores = (array - array.mean()) / sd if sd > 1e-9 else np.zeros(len(array))
    return Spread(float(array.mean()), sd, tuple(z_scores.tolist()))


def _summary(uneven: list[int], steps: Spread) -> str:
    if not uneven:
        return Remark.EVEN_HALF_MINUTES()
    furthest = max(uneven, key=lambda number: abs(steps.z_scores[number]))
    compared = Remark.MORE_STEPS if steps.z_scores[furthest] > 0 else Remark.FEWER_STEPS
    return compared(which=_ORDINALS[furthest])
