"""Scoring the 2-Minute Step Test from landmarks (Strack, Statistics in Motion)."""

import dataclasses
from itertools import pairwise

import numpy as np

from analysis.arrays import Indices, Mask
from analysis.errors import Unscorable
from analysis.participant import GUEST, Participant
from analysis.pose.framing import judge_framing, main_fault
from analysis.pose.series import RIGHT, SIDES, PoseSeries
from analysis.step_test.arms import Arm, find_arm_swings
from analysis.step_test.clock import Clock, practice_warning, require_enough_seen, set_clock
from analysis.step_test.contact import RUNNING_SHARE, find_flights, find_ground_contact
from analysis.step_test.legs import trace_legs
from analysis.step_test.lifts import measure_lifts
from analysis.step_test.result import Lift, Period, Step, StepResult
from analysis.step_test.rises import find_rises
from analysis.step_test.settings import StepSettings
from analysis.step_test.sides import choose_sides, unswap
from analysis.step_test.stance import Heights, measure_heights
from analysis.step_test.summary import summarise
from analysis.timeline import BRIDGE_S, Timeline

DEFAULT_SETTINGS = StepSettings()
MIN_FRAMES_A_LIFT = 4.0


@dataclasses.dataclass(frozen=True)
class Movement:
    """All that the body did in a recording, on the recording's own time."""

    framing: Indices
    timeline: Timeline
    heights: Heights
    contact: Mask
    arms: list[Arm]
    lifts: list[Lift]
    overruled_lifts: int


def score_step_test(
    pose: PoseSeries,
    settings: StepSettings = DEFAULT_SETTINGS,
    who: Participant = GUEST,
    *,
    start_s: float | None = None,
    source: str = "landmarks",
) -> StepResult:
    """Score the two minutes from `start_s`, or from the first lift."""
    blank = StepResult(source=source, status="unscorable", target_thighs=settings.target_thighs)
    try:
        movement = follow_movement(pose, settings)
        recorded_s = _recorded_span(pose, movement, start_s, settings)
        clock = set_clock(movement.lifts, recorded_s, start_s, settings)
        unseen = _unseen_periods(pose, movement, clock, settings)
    except Unscorable as error:
        return dataclasses.replace(blank, reason=str(error))
    lifts, steps = pair_lifts(clock.timed(movement.lifts))
    running = _is_running(movement, clock, len(lifts), settings)
    warnings = _warnings(movement, lifts, running)
    if start_s is None:
        warnings += practice_warning(movement.lifts, clock, recorded_s[1])
    arms_seen = any(arm.seen for arm in movement.arms)
    counts = dataclasses.replace(
        blank,
        right_knee_count=_knee_count(lifts, "right", settings),
        left_knee_count=_knee_count(lifts, "left", settings),
        cycles=sum(lift.side == "right" for lift in lifts),
        coordinated_steps=sum(bool(step.coordinated) for step in steps) if arms_seen else None,
        still_hands=tuple(s for s, arm in zip(SIDES, movement.arms, strict=True) if arm.still),
        running=running,
        unseen=unseen,
        warnings=tuple(warnings),
    )
    return summarise(counts, lifts, steps, clock, who, settings, rough_velocity=True)


def follow_movement(pose: PoseSeries, settings: StepSettings = DEFAULT_SETTINGS) -> Movement:
    framing = judge_framing(pose)
    legs = trace_legs(pose, framing, settings)
    rises = find_rises(legs, settings)
    sides = choose_sides(rises, legs)
    heights = measure_heights(unswap(legs, rises, sides), rises, sides)
    contact = find_ground_contact(legs.timeline, heights, settings)
    arms = find_arm_swings(legs, len(rises), settings)
    lifts = measure_lifts(legs.timeline, rises, sides, heights, contact, arms, settings)
    overruled = sum((r.vote > 0) != (side == RIGHT) for r, side in zip(rises, sides, strict=True))
    return Movement(framing, legs.timeline, heights, contact, arms, lifts, overruled)


def pair_lifts(lifts: list[Lift]) -> tuple[list[Lift], list[Step]]:
    """A step is a proper right lift whose next proper lift is a left one."""
    judged, steps = list(lifts), []
    proper = [index for index, lift in enumerate(lifts) if lift.outcome == "unpaired"]
    for pair in pairwise(proper):
        right, left = (lifts[index] for index in pair)
        if (right.side, left.side) == ("right", "left"):
            arms = {right.with_arm, left.with_arm} - {None}
            steps.append(Step(right.peak_s, coordinated=arms == {True}))
            for index in pair:
                judged[index] = dataclasses.replace(lifts[index], outcome="counted")
    return judged, steps


def _knee_count(lifts: list[Lift], side: str, settings: StepSettings) -> int:
    """The clinics' tally: each time this knee reaches the mark, whatever the other leg does."""
    return sum(one.side == side and one.height_thighs >= settings.target_thighs for one in lifts)


def _recorded_span(
    pose: PoseSeries, movement: Movement, start_s: float | None, settings: StepSettings
) -> tuple[float, float]:
    """A file may end with a few seconds of walking up to the camera. Those are no part of it."""
    first_seen_s, last_seen_s = movement.timeline.times_s[[0, -1]]
    walked_off = start_s is None and pose.times_s[-1] - last_seen_s <= settings.max_gap_s
    last_s = last_seen_s if walked_off else pose.times_s[-1]
    return float(first_seen_s), float(last_s + movement.timeline.interval_s)


def _unseen_periods(
    pose: PoseSeries, movement: Movement, clock: Clock, settings: StepSettings
) -> tuple[Period, ...]:
    timeline, end_s = movement.timeline, clock.start_s + clock.duration_s
    edges = [(clock.start_s, float(timeline.times_s[0])), (float(timeline.times_s[-1]), end_s)]
    before, after = ([(a, b)] if b - a > BRIDGE_S + timeline.interval_s else [] for a, b in edges)
    unseen = clock.periods([*before, *timeline.gaps_s, *after])
    fault = main_fault(movement.framing[(pose.times_s >= clock.start_s) & (pose.times_s <= end_s)])
    require_enough_seen(
        unseen,
        clock,
        settings,
        lambda lost: f"For {lost}, {fault.cause}, so steps would be missed. {fault.advice}",
    )
    return unseen


def _is_running(movement: Movement, clock: Clock, lifts: int, settings: StepSettings) -> bool:
    flights_s = find_flights(movement.timeline, movement.heights, settings) - clock.start_s
    flights = np.count_nonzero((flights_s >= 0) & (flights_s <= clock.duration_s))
    return flights >= max(3, RUNNING_SHARE * lifts)


def _warnings(movement: Movement, lifts: list[Lift], running: bool) -> list[str]:
    warnings = []
    if running:
        warnings.append("Both feet often left the floor. The test allows no running or jumping.")
    if movement.overruled_lifts > max(2, len(lifts) / 10):
        warnings.append(
            f"The camera mixed up left and right in {movement.overruled_lifts} lifts, which were "
            "put right from the rhythm. Turning a little towards the camera helps."
        )
    if len(lifts) > 2:
        beat_s = float(np.median(np.diff([lift.peak_s for lift in lifts])))
        interval_s = float(np.percentile(np.diff(movement.timeline.times_s), 75))
        if min(beat_s, 0.6) / interval_s < MIN_FRAMES_A_LIFT:
            warnings.append(
                f"At {1 / interval_s:.0f} frames a second, the top of a quick lift can be missed, "
                "so the score may be low."
            )
    return warnings
