"""A leg that the pose model lost: behind the other one or a chair, or under a gown."""

from collections.abc import Sequence

import numpy as np

from analysis.arrays import Floats, Indices, Mask, true_runs
from analysis.landmarks import ANKLES, HEELS, KNEES, SHOULDERS, TOES, PoseSeries
from analysis.pose.framing import Framing
from analysis.step_test._view import Viewpoint
from analysis.timeline import Timeline

_HIGH_THIGHS, _STRAY_THIGHS = 1.0, 0.25
_FAINT_LEG = 0.7
_SIDE_ON = 0.45  # The cosine of 63° from the front.
_FAINT_JOINT, _RAISED_THIGHS = 0.75, 0.12
_LEAST_SWING = 0.4  # Of what a lift of that height would have.
_LOST_LEG = 0.3
_SHORT_BODY, _OPENING_S = 0.92, 1.0


def stand_hidden_legs(points: Floats, clarity: Floats, thigh_px: Floats, view: Viewpoint) -> None:
    """Side-on, one standing leg hides the other, and the model puts it on a shin, a hem or an arm.

    So a faint leg is put back down if its foot rises without swinging out, or if it is far
    above any that was clear. `points` is (n, 33, xy) with y up, and `clarity` is (n, side, joint).
    """
    legs = points[:, [KNEES, ANKLES, TOES]]
    across, up = np.moveaxis(np.diff(legs, axis=2)[:, :, 0] / thigh_px[:, None, None], 2, 0)
    foot = up[:, 1:].mean(axis=1)
    frames, higher = np.arange(len(foot)), (foot > 0).astype(int)
    faint = clarity[frames, higher].min(axis=1) < _FAINT_JOINT
    swing = np.abs(across).max(axis=1) / np.sqrt(1 - (1 - np.abs(foot).clip(0.01, 1)) ** 2)
    on_a_shin = faint & (np.abs(foot) > _RAISED_THIGHS) & (swing < _LEAST_SWING)
    raised, clear = np.abs(up).max(axis=1), clarity[frames, higher].mean(axis=1) > _FAINT_LEG
    highest = max(np.percentile(raised * clear, 99) + _STRAY_THIGHS, _HIGH_THIGHS)
    on_an_arm = ~clear & (raised > highest)
    hidden = (on_a_shin | on_an_arm) & (np.abs(view.facing) < _SIDE_ON)
    for pair in (KNEES, ANKLES, HEELS, TOES):
        own, other = np.take(pair, higher[hidden]), np.take(pair, 1 - higher[hidden])
        points[hidden, own] = points[hidden, other]


def lower_stray_legs(moved: Floats, clarity: Floats, lifted: Sequence[tuple[slice, int]]) -> Floats:
    """A faint leg far above any that was clear is rising, but the model has overshot it.

    It is brought down to the highest clear one. In a blurred video no lift is clear, so the lower
    lifts are believed too. `moved` is (n, side, joint, xy) in thighs from where the leg stands, and
    `lifted` has each lift's frames and side.
    """
    raised, faint = moved[..., 1].max(axis=2), clarity.mean(axis=2) < _FAINT_LEG
    believed = max(
        float(np.percentile((raised * ~faint).max(axis=1), 99)),
        float(np.percentile([raised[lift].max(initial=0) for lift in lifted], 25)),
    )
    astray = faint & (raised > max(believed + _STRAY_THIGHS, _HIGH_THIGHS))
    return moved * np.where(astray, believed / raised.clip(_HIGH_THIGHS), 1)[..., None, None]


def before_legs_were_found(pose: PoseSeries, framing: Indices) -> Mask:
    """The opening frames that end a body at a chair's seat, before the chair is painted out."""
    good, y = framing == Framing.GOOD, pose.points[..., 1]
    if not good.any():
        return good
    tall = y[:, ANKLES].max(axis=1) - y[:, SHOULDERS].mean(axis=1)
    faint = pose.visibility[:, KNEES + ANKLES].mean(axis=1) < _FAINT_JOINT
    short = faint & (tall < _SHORT_BODY * np.median(tall[good]))
    opening = pose.times_s < pose.times_s[good][0] + _OPENING_S
    return good & np.logical_and.accumulate((short & opening) | ~good)


def spans_with_a_leg_lost(timeline: Timeline, clarity: Floats) -> list[tuple[float, float]]:
    """When no joint of one leg showed. `clarity` is (n, side, joint)."""
    lost = timeline.smooth(clarity.max(axis=2).min(axis=1), 0.1) < _LOST_LEG
    return [(timeline.grid_s[start], timeline.grid_s[stop - 1]) for start, stop in true_runs(lost)]
