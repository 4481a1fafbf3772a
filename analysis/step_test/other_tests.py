"""Recognising a recording of another test, so that it is named and not scored as no steps."""

import numpy as np

from analysis.landmarks import ANKLES, PoseSeries, middles
from analysis.pose.framing import may_be_seated
from analysis.step_test import _trust
from analysis.timeline import Timeline

_CHAIR_STAND = (
    "This looks like a chair stand, and not a step test: the person rose, as from a seat, and "
    "did not march. If so, score it as a chair stand."
)
_UP_AND_GO = (
    "This looks like an Up and Go, and not a step test: the person got up from a seat, walked and "
    "came back. Score it as an Up and Go."
)
_FEWEST_FRAMES = 12
_MANY_RISES = 4  # The model can take legs that straighten for lifts.
_HOLDS_S = 0.7
_UPRIGHT = 0.5  # How far the shoulders may be from over the feet, as a share of their height.
_SUNK = 0.87  # Of the standing height of both shoulders and hips.
# In shoulder heights across the picture, or as the logarithm of the change in size.
_WALKED, _SAME_SPOT, _CAME_BACK = 0.6, 0.15, 0.5


def name_another_test(pose: PoseSeries, lifts: int) -> str | None:
    """For a recording with no steps in it. Somebody who marches low may well sit down to rest."""
    pose = pose.select(pose.in_view)
    if len(pose) < _FEWEST_FRAMES:
        return None
    timeline, (shoulders, hips, _, feet) = Timeline(pose.times_s), middles(pose.points[..., :2])
    feet[:, 1] = pose.points[:, ANKLES, 1].max(axis=1)
    shoulders_px, hips_px, feet_x, feet_y, seated = (
        timeline.level(values, _HOLDS_S)
        for values in (
            feet[:, 1] - shoulders[:, 1],
            feet[:, 1] - hips[:, 1],
            *feet.T,
            1.0 * may_be_seated(pose.points),
        )
    )
    tall_px = np.percentile(shoulders_px, 95)
    grown = (np.abs(np.log(shoulders_px / shoulders_px[0])) - np.log(1.5)).clip(0)
    away = np.hypot((feet_x - feet_x[0]) / tall_px, 2 * grown)
    if away.max() > _WALKED:
        from_a_seat = seated[away < _CAME_BACK * away.max()].any() and not seated.all()
        far = away > _CAME_BACK * away.max()
        walked = np.median(np.abs(shoulders[:, 0] - feet[:, 0])[far] / shoulders_px[far]) < _UPRIGHT
        return _UP_AND_GO if from_a_seat and walked and not far[-1] else None
    sunk = (shoulders_px < _SUNK * tall_px) & (hips_px < _SUNK * np.percentile(hips_px, 95))
    sunk &= np.ptp(feet_y) < _SAME_SPOT * tall_px
    rises = np.count_nonzero(sunk[:-1] & ~sunk[1:])
    return _CHAIR_STAND if rises >= (1 if lifts < _trust.FEW_LIFTS else _MANY_RISES) else None
