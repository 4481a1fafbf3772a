"""The scorer's verdict on a few practice lifts: what a whole test like them would come to."""

import dataclasses

from analysis._spoken import Say, own_mark
from analysis.errors import Unscorable
from analysis.landmarks import SIDES, PoseSeries
from analysis.mobility_test import Live
from analysis.step_test import _trust
from analysis.step_test.clock import Clock
from analysis.step_test.doubts import _gather_evidence
from analysis.step_test.movement import Movement, follow_movement
from analysis.step_test.own_mark import reachable_mark
from analysis.step_test.result import Lift
from analysis.step_test.settings import StepSettings

TRY_LIFTS = 2  # One of each knee.
_REPEATS = 30  # Of a try, to stand for a slow person's test.
_SHUFFLE_THIGHS = 0.06  # No lift in a test, but here it is a try that needs advice.
_SURE_SDS, _LIFT_THIGHS = 1.5, 0.15  # A shuffle must stand clear of a faint leg's jitter.
_LANDED_S = 0.2  # A lift that ends later than this before the newest frame may not be over.


def judge_practice(pose: PoseSeries, since_s: float, settings: StepSettings) -> Live:
    """`count` is the lifts so far, and `tip` the words for the last two.

    It is `finished` once they reach the mark. The words then add what would widen the range.
    """
    try:
        movement = follow_movement(
            pose, dataclasses.replace(settings, min_lift_thighs=_SHUFFLE_THIGHS)
        )
    except Unscorable:
        return Live()
    over_s = pose.times_s[-1] - _LANDED_S
    lifts = [x for x in movement.lifts if x.peak_s > since_s and x.end_s < over_s]
    lifts = [x for x in lifts if x.height_thighs > min(_SURE_SDS * x.own_sd_thighs, _LIFT_THIGHS)]
    if len(lifts) < TRY_LIFTS:
        return Live(len(lifts))
    words = _verdict(movement, lifts[-TRY_LIFTS:], settings.target_thighs)
    mark_thighs = words == Say.HIGHER and reachable_mark(lifts, SIDES, settings.target_thighs)
    offer = f"{Say.COUNTS_EVERY_LIFT} {own_mark(mark_thighs)}" if mark_thighs else None
    return Live(len(lifts), tip=words, finished=words.startswith(Say.HIGH_ENOUGH), offer=offer)


def _verdict(movement: Movement, lifts: list[Lift], mark_thighs: float) -> str:
    reached = sum(lift.height_thighs >= mark_thighs for lift in lifts)
    try:
        cause = _trust.judge(_as_a_test(movement, lifts), _REPEATS * reached, mark_thighs).cause
    except Unscorable:
        return Say.FEET_HIDDEN
    if reached < len(lifts):
        return Say.HIGHER
    if all(lift.outcome == "other_foot_up" for lift in lifts):
        return Say.ONE_FOOT_DOWN
    return f"{Say.HIGH_ENOUGH} {cause.at_once}" if cause and cause.at_once else Say.HIGH_ENOUGH


def _as_a_test(movement: Movement, lifts: list[Lift]) -> _trust.Evidence:
    """Where they stand is watched apart from this, so gaps are left out."""
    first_s, last_s = movement.pose.times_s[[0, -1]]
    seen = _gather_evidence(movement, Clock(first_s, last_s - first_s))
    repeated = [
        dataclasses.replace(lifts[n % len(lifts)], peak_s=float(n))
        for n in range(_REPEATS * len(lifts))
    ]
    return _trust.Evidence(
        repeated, len(repeated), (), seen.why_unseen, seen.why_unsure, confusion=seen.confusion
    )
