"""Released names that the scorer no longer uses. `framing` still offers them."""

import numpy as np

from analysis.landmarks import HIPS, KNEES, SIDES, PoseSeries

MIN_KNEE_VISIBILITY = 0.3
CLEAR_VISIBILITY = 0.8
FACING_HIP_WIDTH_THIGHS = 0.35  # Real people who face the camera show 0.39 to 0.54.


def hidden_knee(pose: PoseSeries, marching: bool = True) -> str | None:
    """Such as "left knee was", if the model is guessing at a knee through frames that look good.

    A knee in clear view has a median visibility above 0.9, and one behind a chair about 0.7. From
    the side the far knee is always low while standing, but it shows whenever it is lifted.
    """
    visibility = pose.visibility[:, KNEES]
    if np.median(visibility.max(axis=1)) < CLEAR_VISIBILITY:
        return "knees were"
    best = np.percentile(visibility, 95, axis=0)
    return f"{SIDES[best.argmin()]} knee was" if marching and best.min() < 0.5 else None


def knee_often_unclear(pose: PoseSeries) -> bool:
    """From the front, a clear knee stays above 0.93 for three quarters of the time."""
    return is_facing(pose) and bool(
        np.percentile(pose.visibility[:, KNEES], 25, axis=0).min() < 0.85
    )


def is_facing(pose: PoseSeries) -> bool:
    """Whether the person is turned more to the camera than side-on."""
    hips = pose.points[:, HIPS, :2]
    thigh_px = np.median(pose.points[:, KNEES, 1].max(axis=1) - hips[..., 1].mean(axis=1))
    return bool(np.median(np.ptp(hips[..., 0], axis=1)) > FACING_HIP_WIDTH_THIGHS * thigh_px)
