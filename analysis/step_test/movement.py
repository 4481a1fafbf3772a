"""From landmarks to lifts: all that the body did, before any clock is laid over it."""

import dataclasses

import numpy as np

from analysis.arrays import Indices
from analysis.landmarks import RIGHT, PoseSeries
from analysis.pose.framing import Framing, judge_framing
from analysis.step_test.arms import Arm, find_arm_swings
from analysis.step_test.hidden_leg import before_legs_were_found
from analysis.step_test.legs import Legs, trace_legs
from analysis.step_test.lifts import measure_lifts
from analysis.step_test.result import Lift
from analysis.step_test.rises import find_rises
from analysis.step_test.settings import DEFAULT_SETTINGS, StepSettings
from analysis.step_test.sides import _draw_sides, _likeliest, unswap
from analysis.step_test.stance import Heights, measure_heights
from analysis.timeline import Timeline


@dataclasses.dataclass(frozen=True)
class Movement:
    """All that the body did in a recording, on the recording's own time."""

    pose: PoseSeries
    framing: Indices
    timeline: Timeline
    heights: Heights
    arms: list[Arm]
    lifts: list[Lift]
    overruled_lifts: int
    _legs: Legs
    _sides: Indices  # (draws, lifts): the ways that left and right may have gone.


def follow_movement(
    pose: PoseSeries, settings: StepSettings = DEFAULT_SETTINGS, since_s: float = -np.inf
) -> Movement:
    """Lifts before `since_s` show the stance and the rhythm, but are not measured."""
    framing = judge_framing(pose)
    framing[before_legs_were_found(pose, framing)] = Framing.LEGS_HIDDEN
    legs = trace_legs(pose, framing, settings)
    rises = find_rises(legs, settings)
    draws = _draw_sides(rises, legs)
    sides = _likeliest(draws)
    legs = unswap(legs, rises, sides)
    first = sum(rise.peak_s < since_s for rise in rises)
    heights = measure_heights(legs, rises, sides, first)
    arms = find_arm_swings(legs, len(rises), settings)
    lifts = measure_lifts(legs.timeline, rises[first:], sides[first:], heights, arms, settings)
    overruled = sum((r.vote > 0) != (side == RIGHT) for r, side in zip(rises, sides, strict=True))
    draws = draws[:, np.isin([rise.peak_s for rise in rises], [lift.peak_s for lift in lifts])]
    return Movement(pose, framing, legs.timeline, heights, arms, lifts, overruled, legs, draws)
