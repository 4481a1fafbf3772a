"""Recognising a recording of another test, so that it is named and not scored as no steps."""

import numpy as np

from analysis.landmarks import SHOULDERS, PoseSeries
from analysis.messages.reasons import Reason
from analysis.posture import are_sunk, heights_over_feet, may_be_seated
from analysis.step_test import uncertainty
from analysis.timeline import Timeline

_FEWEST_FRAMES = 12
_MANY_RISES = 4  # The model can take legs that straighten for lifts.
_HOLDS_S = 0.7
_UPRIGHT = 0.5  # How far the shoulders may be from over the feet, as a share of their height.
_SUNK = 0.87  # Of the standing height of both shoulders and hips.
# In shoulder heights across the picture, or as the logarithm of the change in size.
_WALKED, _SAME_SPOT, _CAME_BACK = 0.6, 0.15, 0.5


def name_another_test(pose: PoseSeries, lifts: int) -> Reason | None:
    """For a recording with no steps in it. Somebody who marches low may well sit down to rest."""
    pose = pose.select(pose.in_view)
    if len(pose) < _FEWEST_FRAMES:
        return None
    timeline, (feet, *heights) = Timeline(pose.times_s), heights_over_feet(pose.points)
    shoulders_px, hips_px, feet_x, feet_y, seated = (
        timeline.level(values, _HOLDS_S)
        for values in (*heights, *feet.T, 1.0 * may_be_seated(pose.points))
    )
    tall_px = np.percentile(shoulders_px, 95)
    grown = (np.abs(np.log(shoulders_px / shoulders_px[0])) - np.log(1.5)).clip(0)
    away = np.hypot((feet_x - feet_x[0]) / tall_px, 2 * grown)
    if away.max() > _WALKED:
        from_a_seat = seated[away < _CAME_BACK * away.max()].any() and not seated.all()
        far = away > _CAME_BACK * away.max()
        leans_px = np.abs(pose.points[:, SHOULDERS, 0].mean(axis=1) - feet[:, 0])
        walked = np.median(leans_px[far] / shoulders_px[far]) < _UPRIGHT
        return Reason.IS_AN_UP_AND_GO if from_a_seat and walked and not far[-1] else None
    sunk = are_sunk(shoulders_px, hips_px, _SUNK) & (np.ptp(feet_y) < _SAME_SPOT * tall_px)
    rises = np.count_nonzero(sunk[:-1] & ~sunk[1:])
    needed = 1 if lifts < uncertainty.FEW_LIFTS else _MANY_RISES
    return Reason.IS_A_CHAIR_STAND if rises >= needed else None
