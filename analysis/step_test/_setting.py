"""What would make the score surer, judged from a person who stands ready."""

from collections.abc import Iterator

import numpy as np

from analysis._spoken import Say
from analysis.landmarks import ANKLES, HIPS, TOES, PoseSeries
from analysis.pose.framing import Framing, judge_framing
from analysis.step_test import _trust, _view
from analysis.timeline import Timeline

_FEWEST_FRAMES = 4
_SMALL_LEG_SHARE = 0.18  # Of the picture's height: about 5.5 m from a camera with a 44° view.
_HIDDEN_FEET = 0.53  # Mean clarity. Most gowns leave more, and a chair that spoils a test less.
_CROOKED_DEG = 8.0
_HIGH_SLOPE = 0.4  # Real clips have 0.35 at most. Side-on, a camera at 2.2 m shows 0.43.


def suggest(recent: PoseSeries) -> Iterator[Say]:
    """The most useful first."""
    pose = recent.select(judge_framing(recent) == Framing.GOOD)
    if len(pose) < _FEWEST_FRAMES:
        return
    timeline, y = Timeline(pose.times_s), pose.points[..., 1]
    points = _view.stand_upright(pose, timeline)
    view = _view.find_viewpoint(points, _view.measure_thigh(points, timeline), timeline)
    if np.median(y[:, ANKLES] - y[:, HIPS]) < _SMALL_LEG_SHARE * pose.frame_size[1]:
        yield Say.NEARER
    if np.median(view.facing) > _trust.FACING:
        yield Say.TURN_SIDE_ON
    if pose.visibility[:, ANKLES + TOES].mean() < _HIDDEN_FEET:
        yield Say.FEET_HIDDEN
        return  # The camera is judged by the legs.
    if abs(np.median(_view._lean_deg(pose.points[..., :2] * [1, -1], timeline))) > _CROOKED_DEG:
        yield Say.CAMERA_CROOKED
    if np.median(view.slope) > _HIGH_SLOPE:
        yield Say.CAMERA_HIGH
