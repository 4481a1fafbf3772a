"""What the camera saw of a test that its result should mention, or its range allow for."""

import numpy as np

from analysis.step_test import _beats, _trust
from analysis.step_test.clock import Clock, practice_warning
from analysis.step_test.contact import RUNNING_SHARE, find_flights
from analysis.step_test.hidden_leg import spans_with_a_leg_lost
from analysis.step_test.movement import Movement
from analysis.step_test.result import Lift, Period
from analysis.step_test.settings import StepSettings
from analysis.timeline import BRIDGE_S

MIN_FRAMES_A_LIFT = 3.0
_IN_TIME = 0.75  # From 0, at random, to 1. Real runners have over 0.95.


def recorded_span(
    movement: Movement, start_s: float | None, settings: StepSettings
) -> tuple[float, float]:
    """A file may end with a few seconds of walking up to the camera. Those are no part of it."""
    first_seen_s, last_seen_s = movement.timeline.times_s[[0, -1]]
    walked_off = start_s is None and movement.pose.times_s[-1] - last_seen_s <= settings.max_gap_s
    walked_off &= not movement.pose.is_damaged[-1]
    last_s = last_seen_s if walked_off else movement.pose.times_s[-1]
    return float(first_seen_s), float(last_s + movement.timeline.interval_s)


def is_running(movement: Movement, clock: Clock, lifts: int, settings: StepSettings) -> bool:
    """A runner leaves the floor at the same point of each lift. A shaking camera keeps no time."""
    peaks_s = [lift.peak_s for lift in clock.timed(movement.lifts)]
    flights_s = find_flights(movement.timeline, movement.heights, settings) - clock.start_s
    if len(peaks_s) < 2:
        return False
    flights_s = flights_s[(flights_s > peaks_s[0]) & (flights_s < peaks_s[-1])]
    turns = np.exp(2j * np.pi * np.interp(flights_s, peaks_s, np.arange(len(peaks_s))))
    often = len(turns) >= max(3, RUNNING_SHARE * lifts)
    return often and bool(abs(turns.mean()) > _IN_TIME)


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
        interval_s = movement.timeline.interval_s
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


def _gather_evidence(movement: Movement, clock: Clock) -> _trust.Evidence:
    legs, sides, times_s = movement._legs, movement._sides, movement.pose.times_s - clock.start_s
    timed = [0 <= lift.peak_s - clock.start_s <= clock.duration_s for lift in movement.lifts]
    clarities = [crest.clarity for crest in movement.heights._crests.values()]
    lost = spans_with_a_leg_lost(legs.timeline, legs._detail.clarity)
    return _trust.Evidence(
        clock.timed(movement.lifts),
        clock.duration_s,
        _unseen(movement, clock),
        _trust.why_unseen(movement.framing[(times_s >= 0) & (times_s <= clock.duration_s)]),
        _trust.why_unsure(clarities, legs._detail.view.facing),
        sides[:, np.array(timed, bool)],
        clock.periods(sorted(lost + _beats.half_seen(movement))),
        legs._confusion,
        clock.periods(sorted(_beats.between_frames(movement) + _beats.beyond_the_ends(movement))),
    )


def _unseen(movement: Movement, clock: Clock) -> tuple[Period, ...]:
    timeline, end_s = movement.timeline, clock.start_s + clock.duration_s
    edges = [(clock.start_s, float(timeline.times_s[0])), (float(timeline.times_s[-1]), end_s)]
    before, after = ([(a, b)] if b - a > BRIDGE_S + timeline.interval_s else [] for a, b in edges)
    return clock.periods([*before, *timeline.gaps_s, *after])
