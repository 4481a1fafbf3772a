"""Heights above the standing position, for each knee and foot.

Strack takes the floor from the opening stance alone. Here that stance is only the first evidence:
whenever a leg bears the weight it shows its standing height again. So the base follows a person
who drifts, and a clip needs no standing start.
"""

import dataclasses

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.landmarks import LEFT, RIGHT
from analysis.step_test._crests import Crest, measure_crests
from analysis.step_test._view import Viewpoint
from analysis.step_test.legs import Legs
from analysis.step_test.rises import Rise

OPENING_STANCE_S = 3.0  # Strack.
LEVEL_THIGHS = 0.05
STRIDE_THIGHS = 0.3  # In the picture, a foot that stands further back is this much higher at most.
FLOOR_THIGHS = 0.12
_STANCE_S = 12.0


@dataclasses.dataclass(frozen=True)
class Heights:
    """Thigh lengths above standing, for each sample of the legs' timeline."""

    shoulders: Floats  # (n,)
    knees: Floats  # (n, 2)
    feet: Floats  # (n, 2)
    _crests: dict[Rise, Crest]


def measure_heights(legs: Legs, rises: list[Rise], sides: list[int], first: int = 0) -> Heights:
    """Crests take most of the time, and are measured from the rise numbered `first`."""
    timeline, bearing = legs.timeline, _bears_weight(legs, rises, sides)

    def from_standing(pair: Floats, percentile: float = 50) -> Floats:
        standing = [
            timeline.level(pair[:, side], 2.0, percentile, where=bearing[:, side])
            for side in (LEFT, RIGHT)
        ]
        return (pair - np.column_stack(standing)) / legs.thigh_px[:, None]

    moved = np.empty_like(legs._joints)
    for joint, axis in np.ndindex(3, 2):
        # The body rises a little while a knee is up, so its lower values are the truer.
        moved[..., joint, axis] = from_standing(legs._joints[..., joint, axis], 35 if axis else 50)
    # Whatever moves the standing foot and the shoulders alike is the camera, shaking.
    body = from_standing(np.column_stack([legs.shoulders] * 2), 35).mean(axis=1)
    knees = moved[..., 0, 1].copy()
    shake = np.median([moved[..., 1:, 1].min(axis=1).mean(axis=1), body, 0 * body], axis=0)
    moved[..., 1] -= shake[:, None, None]
    view = _view_from_the_feet(legs, rises, sides, bearing)
    rises, sides = rises[first:], sides[first:]
    crests = dict(zip(rises, measure_crests(legs, view, moved, rises, sides), strict=True))
    for (rise, crest), side in zip(crests.items(), sides, strict=True):
        during = timeline.samples(rise.start_s, rise.end_s)
        knees[during, side] = crest.trace(moved[during, side, :, 1])
    shoulders = (legs.shoulders - timeline.level(legs.shoulders, 2.0, 20)) / legs.thigh_px
    return Heights(shoulders, knees, from_standing(legs.feet), crests)


def _view_from_the_feet(
    legs: Legs, rises: list[Rise], sides: list[int], bearing: Mask
) -> Viewpoint:
    """Each foot is seen by itself while the other is up."""
    alone = np.zeros_like(bearing)
    for rise, side in zip(rises, sides, strict=True):
        alone[legs.timeline.samples(*rise.top_s), 1 - side] = True
    alone &= bearing
    if not alone.any(axis=0).all():
        return legs._detail.view
    left, right = (
        legs.timeline.level(legs._detail.toes[:, side, 1], 2.0, where=alone[:, side])
        for side in (LEFT, RIGHT)
    )
    stagger = legs.timeline.level(np.abs(left - right) / legs.thigh_px, _STANCE_S)
    return legs._detail.view.given_stance(stagger)


def _bears_weight(legs: Legs, rises: list[Rise], sides: list[int]) -> Mask:
    timeline, thigh_px = legs.timeline, legs.thigh_px
    lowest = legs.feet.min(axis=1)
    above_lowest = (legs.feet - lowest[:, None]) / thigh_px[:, None]
    first_s = min([timeline.times_s[0] + OPENING_STANCE_S] + [r.start_s - 0.2 for r in rises[:1]])
    tolerance = np.full(len(lowest), LEVEL_THIGHS)
    tolerance[timeline.samples(-np.inf, first_s)] = STRIDE_THIGHS
    # The floor of the far foot is higher in the picture, so only a clear flight is left out.
    floor = timeline.level(lowest, window_s=2.0, percentile=35)
    landed = lowest - floor < 2 * FLOOR_THIGHS * thigh_px
    bearing = above_lowest <= tolerance[:, None]
    # A near foot that hovers can still be the lower one in the picture.
    for rise, side in zip(rises, sides, strict=True):
        bearing[timeline.samples(*rise.top_s)] = np.arange(2) != side
    return bearing & landed[:, None]
