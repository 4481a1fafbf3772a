"""From landmarks to lifts: all that the body did, before any clock is laid over it."""

import dataclasses

from analysis.arrays import Indices, Mask
from analysis.pose.framing import Framing, judge_framing
from analysis.pose.series import RIGHT, PoseSeries
from analysis.step_test.arms import Arm, find_arm_swings
from analysis.step_test.contact import find_ground_contact
from analysis.step_test.legs import trace_legs
from analysis.step_test.lifts import measure_lifts
from analysis.step_test.result import Lift
from analysis.step_test.rises import find_rises
from analysis.step_test.settings import DEFAULT_SETTINGS, StepSettings
from analysis.step_test.sides import choose_sides, unswap
from analysis.step_test.stance import Heights, measure_heights
from analysis.timeline import Timeline


@dataclasses.dataclass(frozen=True)
class Movement:
    """All that the body did in a recording, on the recording's own time."""

    pose: PoseSeries
    framing: Indices
    timeline: Timeline
    heights: Heights
    contact: Mask
    arms: list[Arm]
    lifts: list[Lift]
    overruled_lifts: int

    @property
    def usable(self) -> PoseSeries:
        return self.pose.select(self.framing == Framing.GOOD)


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
    return Movement(pose, framing, legs.timeline, heights, contact, arms, lifts, overruled)
