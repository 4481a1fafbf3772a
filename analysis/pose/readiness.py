"""Whether a person is in view and still, as a test needs before it starts."""

import numpy as np

from analysis._spoken import Say
from analysis.arrays import Floats
from analysis.landmarks import ANKLES, HIPS, KNEES, SHOULDERS, Joint, PoseSeries
from analysis.pose.framing import (
    Framing,
    _out_of_view,
    judge_framing,
    main_fault,
    may_be_seated,
)

STEADY_S = 1.0
SWAY_TRUNKS = 0.25  # Generous: an unsteady person must be able to start too.
KEEP_STILL = Say.KEEP_STILL
_WALKING_TRUNKS = 0.5  # Of the hips' travel in a second.

_INSTRUCTIONS = {
    Framing.TOO_SMALL: Say.NEARER,
    Framing.BACK_TURNED: Say.TURN_SIDE_ON,
    Framing.NOT_UPRIGHT: Say.UPRIGHT,
    Framing.LEGS_HIDDEN: Say.LEGS_HIDDEN,
    Framing.AT_EDGE: Say.TO_THE_MIDDLE,
    Framing.FEET_CUT: Say.FURTHER,
    Framing.NOBODY: Say.COME_INTO_VIEW,
}
_RECALLS = {
    Framing.AT_EDGE: Say.LEAVING_VIEW,
    Framing.FEET_CUT: Say.FURTHER,
    Framing.NOBODY: Say.OUT_OF_VIEW,
}


def check_view(recent: PoseSeries, *, seated: bool = False) -> str | None:
    """What to change so that the camera sees the whole body, or None."""
    framing = judge_framing(recent)
    if seated:
        # Seated legs look short, and a chair may face away, along the walk.
        framing[np.isin(framing, [Framing.TOO_SMALL, Framing.BACK_TURNED])] = Framing.GOOD
    if len(recent) == 0 or (framing != Framing.GOOD).mean() > 0.3:
        return _INSTRUCTIONS[main_fault(framing)]
    if np.median(recent.points[framing == Framing.GOOD, Joint.NOSE, 1]) < 0:
        return Say.FURTHER_FOR_HEAD
    return None


def _check_seated(recent: PoseSeries) -> str | None:
    if check_view(recent, seated=True):
        return Say.SIT_IN_VIEW
    return check_still(recent) if may_be_seated(recent.points).mean() > 0.5 else Say.SIT_BACK


def _recall(recent: PoseSeries) -> str | None:
    """The words for somebody who was in place, and whose feet are now out of view."""
    faults = _out_of_view(recent)
    astray = np.any(list(faults.values()), axis=0)
    if len(recent) and np.count_nonzero(astray) <= len(recent) / 2:
        return None
    return _RECALLS[main_fault(judge_framing(recent)[astray])]


def _could_do(recent: PoseSeries) -> bool:
    """The least that a test needs: somebody upright, with feet in view, who keeps their place."""
    if _recall(recent) or (judge_framing(recent) == Framing.NOT_UPRIGHT).mean() > 0.5:
        return False
    body, seen_s = recent.points[recent.seen, :, :2], np.ptp(recent.times_s[recent.seen])
    travel = np.ptp(body[:, HIPS].mean(axis=1), axis=0).max()
    return bool(seen_s > STEADY_S / 2 and travel < _WALKING_TRUNKS * seen_s * _trunk_px(body))


def _trunk_px(body: Floats) -> float:
    return float(np.median(np.linalg.norm(body[:, SHOULDERS] - body[:, HIPS], axis=2)))


def check_still(recent: PoseSeries) -> str | None:
    body = recent.points[recent.seen, :, :2]
    if len(body) < 3 or np.ptp(recent.times_s) < 0.8 * STEADY_S:
        return KEEP_STILL
    middles = np.stack([body[:, pair].mean(axis=1) for pair in (SHOULDERS, HIPS, KNEES, ANKLES)])
    sway = np.ptp(np.percentile(middles, [10, 90], axis=1), axis=0)
    return KEEP_STILL if sway.max() > SWAY_TRUNKS * _trunk_px(body) else None


def thigh_over_shank(recent: PoseSeries) -> float:
    """By height in the picture: about 1 standing, and near 0 seated."""
    hip, knee, ankle = (
        float(np.median(recent.points[recent.seen][:, pair, 1])) for pair in (HIPS, KNEES, ANKLES)
    )
    return (knee - hip) / max(ankle - knee, 1e-6)
