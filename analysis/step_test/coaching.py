"""Coaching before a step test: advice on the set-up, and the verdict on a few practice lifts."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from analysis.errors import Unscorable
from analysis.landmarks import ANKLES, HIPS, SIDES, TOES, PoseSeries
from analysis.messages import Words, codes_in, join
from analysis.messages.feedback import about
from analysis.messages.speech import Say, Tell
from analysis.mobility_test import Live
from analysis.pose.framing import Framing, judge_framing
from analysis.step_test.clock import Clock
from analysis.step_test.evidence import gather_evidence
from analysis.step_test.feedback import reachable_mark
from analysis.step_test.lifts import viewpoint
from analysis.step_test.lifts.movement import Movement, follow_movement
from analysis.step_test.result import Lift
from analysis.step_test.settings import StepSettings
from analysis.step_test.uncertainty import FACING, Evidence, judge
from analysis.timeline import Timeline

_FEWEST_FRAMES = 4
_SMALL_LEG_SHARE = 0.18  # Of the picture's height: about 5.5 m from a camera with a 44° view.
_HIDDEN_FEET = 0.53  # Mean clarity. Most gowns leave more, and a chair that spoils a test less.
_CROOKED_DEG = 8.0
_HIGH_SLOPE = 0.4  # Real clips have 0.35 at most. Side-on, a camera at 2.2 m shows 0.43.
TRY_LIFTS = 2  # One of each knee.
_REPEATS = 30  # Of a try, to stand for a slow person's test.
_SHUFFLE_THIGHS = 0.06  # No lift in a test, but here it is a try that needs advice.
_SURE_SDS, _LIFT_THIGHS = 1.5, 0.15  # A shuffle must stand clear of a faint leg's jitter.
_LANDED_S = 0.2  # A lift that ends later than this before the newest frame may not be over.


def suggest(recent: PoseSeries) -> Iterator[Say]:
    """The most useful first."""
    pose = recent.select(judge_framing(recent) == Framing.GOOD)
    if len(pose) < _FEWEST_FRAMES:
        return
    timeline, y = Timeline(pose.times_s), pose.points[..., 1]
    points = viewpoint.stand_upright(pose, timeline)
    view = viewpoint.find_viewpoint(points, viewpoint.measure_thigh(points, timeline), timeline)
    if np.median(y[:, ANKLES] - y[:, HIPS]) < _SMALL_LEG_SHARE * pose.frame_size[1]:
        yield Say.NEARER
    if np.median(view.facing) > FACING:
        yield Say.TURN_SIDE_ON
    if pose.visibility[:, ANKLES + TOES].mean() < _HIDDEN_FEET:
        yield Say.FEET_HIDDEN
        return  # The camera is judged by the legs.
    lean_deg = viewpoint.standing_lean_deg(pose.points[..., :2] * [1, -1], timeline)
    if abs(np.median(lean_deg)) > _CROOKED_DEG:
        yield Say.CAMERA_CROOKED
    if np.median(view.slope) > _HIGH_SLOPE:
        yield Say.CAMERA_HIGH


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
    mark_thighs = words is Say.HIGHER and reachable_mark(lifts, SIDES, settings.target_thighs)
    lower = mark_thighs and join(Say.COUNTS_EVERY_LIFT, Tell.OWN_MARK(height=about(mark_thighs)))
    finished = Say.HIGH_ENOUGH in codes_in(words)
    return Live(len(lifts), tip=words, finished=finished, offer=lower or None)


def _verdict(movement: Movement, lifts: list[Lift], mark_thighs: float) -> Words:
    reached = sum(lift.height_thighs >= mark_thighs for lift in lifts)
    try:
        cause = judge(_as_a_test(movement, lifts), _REPEATS * reached, mark_thighs).cause
    except Unscorable:
        return Say.FEET_HIDDEN
    if reached < len(lifts):
        return Say.HIGHER
    if all(lift.outcome == "other_foot_up" for lift in lifts):
        return Say.ONE_FOOT_DOWN
    return join(Say.HIGH_ENOUGH, cause.at_once if cause else None)


def _as_a_test(movement: Movement, lifts: list[Lift]) -> Evidence:
    """Where they stand is watched apart from this, so gaps are left out."""
    first_s, last_s = movement.pose.times_s[[0, -1]]
    seen = gather_evidence(movement, Clock(first_s, last_s - first_s))
    repeated = [
        dataclasses.replace(lifts[n % len(lifts)], peak_s=float(n))
        for n in range(_REPEATS * len(lifts))
    ]
    return Evidence(
        repeated, len(repeated), (), seen.why_unseen, seen.why_unsure, confusion=seen.confusion
    )
