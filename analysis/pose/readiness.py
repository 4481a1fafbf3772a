"""Whether a person is in view and still, as a test needs before it starts."""

import numpy as np

from analysis.pose.framing import Framing, judge_framing, main_fault
from analysis.pose.series import ANKLES, HIPS, KNEES, SHOULDERS, Joint, PoseSeries

STEADY_S = 1.0
SWAY_TRUNKS = 0.25  # Generous: an unsteady person must be able to start too.
KEEP_STILL = "Keep still for a moment."


def check_view(recent: PoseSeries, *, seated: bool = False) -> str | None:
    """What to change so that the camera sees the whole body, or None."""
    framing = judge_framing(recent)
    if seated:
        framing[framing == Framing.TOO_SMALL] = Framing.GOOD  # Seated legs look short.
    if len(recent) == 0 or (framing != Framing.GOOD).mean() > 0.3:
        return main_fault(framing).advice
    if np.median(recent.points[framing == Framing.GOOD, Joint.NOSE, 1]) < 0:
        return "Step back until the camera can see your head."
    return None


def check_still(recent: PoseSeries) -> str | None:
    body = recent.points[recent.seen, :, :2]
    if len(body) < 3 or np.ptp(recent.times_s) < 0.8 * STEADY_S:
        return KEEP_STILL
    trunk = np.median(np.linalg.norm(body[:, SHOULDERS] - body[:, HIPS], axis=2))
    middles = np.stack([body[:, pair].mean(axis=1) for pair in (SHOULDERS, HIPS, KNEES, ANKLES)])
    sway = np.ptp(np.percentile(middles, [10, 90], axis=1), axis=0)
    return KEEP_STILL if sway.max() > SWAY_TRUNKS * trunk else None


def thigh_over_shank(recent: PoseSeries) -> float:
    """By height in the picture: about 1 standing, and near 0 seated."""
    hip, knee, ankle = (
        float(np.median(recent.points[recent.seen][:, pair, 1])) for pair in (HIPS, KNEES, ANKLES)
    )
    return (knee - hip) / max(ankle - knee, 1e-6)
