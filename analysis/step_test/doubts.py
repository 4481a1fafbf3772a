"""How far a camera's view of a test can be trusted: what to warn of, and when to refuse."""

import dataclasses

import numpy as np

from analysis.errors import Unscorable
from analysis.pose.framing import Framing, is_facing, knee_often_unclear, main_fault
from analysis.step_test.clock import Clock, practice_warning, require_enough_seen
from analysis.step_test.contact import RUNNING_SHARE, find_flights
from analysis.step_test.movement import Movement
from analysis.step_test.result import Lift, Period
from analysis.step_test.settings import StepSettings
from analysis.timeline import BRIDGE_S

MIN_FRAMES_A_LIFT = 4.0
FEW_LIFTS = 6  # A bystander shifts their feet this often.
DOUBTFUL_SHARE = 0.05


def recorded_span(
    movement: Movement, start_s: float | None, settings: StepSettings
) -> tuple[float, float]:
    """A file may end with a few seconds of walking up to the camera. Those are no part of it."""
    first_seen_s, last_seen_s = movement.timeline.times_s[[0, -1]]
    walked_off = start_s is None and movement.pose.times_s[-1] - last_seen_s <= settings.max_gap_s
    last_s = last_seen_s if walked_off else movement.pose.times_s[-1]
    return float(first_seen_s), float(last_s + movement.timeline.interval_s)


def find_unseen(movement: Movement, clock: Clock, settings: StepSettings) -> tuple[Period, ...]:
    timeline, end_s = movement.timeline, clock.start_s + clock.duration_s
    edges = [(clock.start_s, float(timeline.times_s[0])), (float(timeline.times_s[-1]), end_s)]
    before, after = ([(a, b)] if b - a > BRIDGE_S + timeline.interval_s else [] for a, b in edges)
    unseen = clock.periods([*before, *timeline.gaps_s, *after])
    fault = main_fault(
        movement.framing[
            (movement.pose.times_s >= clock.start_s) & (movement.pose.times_s <= end_s)
        ]
    )
    require_enough_seen(
        unseen,
        clock,
        settings,
        lambda lost: f"For {lost}, {fault.cause}, so steps would be missed. {fault.advice}",
    )
    return unseen


def is_running(movement: Movement, clock: Clock, lifts: int, settings: StepSettings) -> bool:
    flights_s = find_flights(movement.timeline, movement.heights, settings) - clock.start_s
    flights = np.count_nonzero((flights_s >= 0) & (flights_s <= clock.duration_s))
    return flights >= max(3, RUNNING_SHARE * lifts)


def find_warnings(movement: Movement, lifts: list[Lift], running: bool) -> list[str]:
    warnings = []
    if running:
        warnings.append("Both feet often left the floor. The test allows no running or jumping.")
    if movement.pose.had_rival:
        warnings.append("Two people were in view. The one nearer the middle was scored.")
    if movement.overruled_lifts > max(2, len(lifts) / 10):
        warnings.append(
            f"The camera mixed up left and right in {movement.overruled_lifts} lifts, which were "
            "put right from the rhythm. Better light helps."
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


def clock_warnings(movement: Movement, clock: Clock, recorded_s: tuple[float, float]) -> list[str]:
    """Signs that the first lift seen was not the start of the test."""
    first_seen_s, last_s = recorded_s
    found_late = first_seen_s - movement.pose.times_s[0] > 0.5 > clock.start_s - first_seen_s
    late = ["The marching had begun before the legs were seen, so the clock starts late."]
    return late if found_late else practice_warning(movement.lifts, clock, last_s)


def for_this_view(movement: Movement, settings: StepSettings) -> StepSettings:
    if not is_facing(movement.usable):
        return settings
    return dataclasses.replace(settings, near_mark_thighs=settings.near_mark_facing_thighs)


def require_trustworthy(movement: Movement, lifts: list[Lift], settings: StepSettings) -> None:
    if (
        movement.pose.had_rival
        and len(lifts) < FEW_LIFTS
        and all(x.outcome != "counted" for x in lifts)
    ):
        raise Unscorable(
            "Two people were in view, and the one who was followed did not march. Start with "
            "only the person being tested in the picture."
        )
    # A half-guessed knee does no harm while every lift clears the mark anyway.
    clear = settings.target_thighs + settings.near_mark_thighs
    doubtful = sum(lift.height_thighs < clear for lift in lifts)
    if doubtful > DOUBTFUL_SHARE * len(lifts) and knee_often_unclear(movement.usable):
        raise Unscorable(
            "A knee was not clear enough to tell which lifts reached the mark. Stand side-on. "
            + Framing.LEGS_HIDDEN.advice
        )
