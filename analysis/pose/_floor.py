"""Whether a person who was standing went down to the floor, and what that makes of a test.

Each frame is held against the last ones in which they stood. A chair takes the hips about halfway
down and a stoop only the shoulders, so both must drop further, or too quickly to be meant, and
stay down.
"""

import dataclasses
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from scipy.ndimage import median_filter, percentile_filter

from analysis.arrays import Floats, Mask
from analysis.landmarks import _EARS, ANKLES, HIPS, KNEES, SHOULDERS, PoseSeries
from analysis.pose.framing import _look_seated
from analysis.result import Result

R = TypeVar("R", bound=Result)

FELL = "The person seems to have fallen, so the test ends there. If so, tell a doctor."
FELL_BEFORE = "The person seems to have fallen before the test. If so, tell a doctor."
FELL_AFTER = "The person seems to have fallen after the test. If so, tell a doctor."
VANISHED = "The person went out of view and stayed away, so the test ends there."

# As shares of the standing height of each, in the picture.
_SHOULDERS_DOWN, _HIPS_DOWN, _FALLING = 0.46, 0.58, 0.25
_UPRIGHT = 0.88  # Of the body's length.
_SHRINKS, _SHRINKS_S = 0.85, 5.0  # Walking away in the Up and Go shrinks a body more slowly.
_FLAT, _FLOOR_SHARE = 0.4, 0.55  # Height over length, and how far down the picture.
_BOWED, _BOWS_TO, _BOWS_S = 0.07, 0.7, 15.0  # Ears over shoulders; their drop; and for how long.
_QUICK, _QUICK_S, _QUICK_HIPS = 0.27, 0.4, 0.4  # The shoulders' drop, its time, and then the hips'.
_HIPS_LAG = 0.7  # In a stoop they drop by less than this share of what the shoulders do.
_FEWEST_FRAMES = 5
_JOINTS = [SHOULDERS, HIPS, KNEES, ANKLES]
_SLUMP_S, _SAME_FEET = 15.0, 0.08  # Feet that stay put are no walk, however slow the sinking.
_PLUNGES, _PLUNGES_S, _SLIPS = 0.18, 1.2, 0.12  # The drop, how soon, and how far the feet move.
_SEAT_MEMORY_S = 15.0
STAYS_S = 2.0  # A squat is over sooner.


def score_until_a_fall(
    pose: PoseSeries, start_s: float | None, score: Callable[[PoseSeries], R]
) -> R:
    """A fall ends a test, and says nothing about the camera. A whole test beside it stands."""
    fell_s = find_fall(pose, -np.inf if start_s is None else start_s)
    if fell_s is None:
        return score(pose)
    result = score(pose.select(pose.times_s <= fell_s))
    if result.status == "complete":
        return dataclasses.replace(result, warnings=(FELL_AFTER, *result.warnings))
    if (
        start_s is None
        and (later := score(pose.select(pose.times_s > fell_s))).status == "complete"
    ):
        return dataclasses.replace(later, warnings=(FELL_BEFORE, *later.warnings))
    return dataclasses.replace(result, reason=FELL)


def find_fall(pose: PoseSeries, since_s: float = -np.inf, going_on: bool = False) -> float | None:
    """The last moment at which the person stood, if they went down after `since_s`.

    While the recording is `going_on`, somebody who has only just gone down may yet get up.
    """
    whole = pose.select(np.isfinite(pose.points[:, _JOINTS, :2]).all(axis=(1, 2, 3)))
    if len(whole) < _FEWEST_FRAMES:
        return None
    stood_s, down, toppling = _postures(whole)
    long_ago = whole.times_s <= pose.times_s[-1] - STAYS_S * going_on
    for first in np.flatnonzero((down | toppling) & (stood_s > since_s) & long_ago):
        span_s = whole.times_s[first] + np.array([0, STAYS_S])
        after, filmed = (
            slice(*whole.times_s.searchsorted(span_s)),
            np.ptp(pose.times_s.searchsorted(span_s)),
        )
        # The pose model often loses a person who lies, so it may see only the way down.
        lost = len(down[after]) < filmed / 2 and (down | toppling)[after].all()
        if lost or (down[after].mean() > 0.8 and filmed >= _FEWEST_FRAMES):
            return float(stood_s[first])
    unseen_s = np.diff(whole.times_s, append=pose.times_s[-1])
    for last in np.flatnonzero((unseen_s >= STAYS_S) & (whole.times_s > since_s)):
        before = whole.select(
            slice(whole.times_s.searchsorted(whole.times_s[last] - _PLUNGES_S), last + 1)
        )
        if _plunged(before) and not _back_towards_a_seat(whole.select(slice(last + 1))):
            return float(before.times_s[0])
    return None


def is_standing(points: Floats) -> bool:
    """For one frame's landmarks."""
    joints = points[_JOINTS, :2]
    length = np.linalg.norm(np.diff(joints, axis=0), axis=2).sum(axis=0).mean()
    return bool(joints[3, :, 1].max() - joints[0, :, 1].mean() > _UPRIGHT * length)


def is_lying(points: Floats, frame_size: tuple[int, int]) -> bool:
    """Flat, and low in the picture: a camera on its side shows a standing person in the middle."""
    x, y = points[_JOINTS, :2].mean(axis=1).T
    in_view = y.min() > _FLOOR_SHARE * frame_size[1] and y.max() < frame_size[1]
    return bool(in_view and np.ptp(y) < _FLAT * np.ptp(x))


def _plunged(pose: PoseSeries) -> bool:
    """Whether somebody who then went unseen had begun to drop, from standing or from a seat."""
    y = pose.points[:, _JOINTS, 1]
    levels, feet = y[:, :2].mean(axis=2), y[:, 3].max(axis=1)
    heights = (feet[0] - levels[0]).clip(1)
    across, down = (pose.points[0, HIPS, :2] - pose.points[0, SHOULDERS, :2]).mean(axis=0)
    in_view = (feet < pose.frame_size[1]).all() and down > abs(across)
    stayed = abs(np.median(feet[-3:]) - feet[0]) < _SLIPS * heights[0]
    shoulders_down, hips_down = (levels[-1] - levels[0]) / heights
    bending = _is_bowed(pose, heights[0])[-1] and hips_down < _HIPS_LAG * shoulders_down
    return bool(in_view and stayed and max(shoulders_down, hips_down) > _PLUNGES and not bending)


def _back_towards_a_seat(pose: PoseSeries) -> bool:
    """Whether the last frame is like one in which the person lately got up from a seat."""
    recent = pose.select(pose.times_s > pose.times_s[-1] - _SEAT_MEMORY_S)
    stood = max((n for n, points in enumerate(recent.points) if is_standing(points)), default=0)
    if np.count_nonzero(_look_seated(recent.points[:stood])) < _FEWEST_FRAMES:
        return False
    joints = recent.points[:, _JOINTS, :2].mean(axis=2)
    apart = np.linalg.norm(joints[:stood] - joints[-1], axis=2).max(axis=1)
    return bool(apart.min() < _SLIPS * np.linalg.norm(joints[stood, 0] - joints[stood, 3]))


def _is_bowed(pose: PoseSeries, height_px: Floats) -> Mask:
    y = pose.points[..., 1]
    return (y[:, SHOULDERS] - y[:, _EARS]).mean(axis=1) < _BOWED * height_px


def _postures(pose: PoseSeries) -> tuple[Floats, Mask, Mask]:
    """For each frame: when the person last stood, and whether they are down, or on the way."""
    joints = pose.points[:, _JOINTS, :2]
    length = np.linalg.norm(np.diff(joints, axis=1), axis=3).sum(axis=1).mean(axis=1)
    (shoulders, hips), feet = joints[:, :2, :, 1].mean(axis=2).T, joints[:, 3, :, 1].max(axis=1)

    # Lying in line with the camera looks like standing far away, but for how soon it came about.
    recent = round(_SHRINKS_S / np.median(np.diff(pose.times_s))) | 1
    full_length = percentile_filter(length, 80, recent, origin=recent // 2, mode="nearest")
    tall = feet - shoulders > _UPRIGHT * np.maximum(length, _SHRINKS * full_length)
    upright = tall & (feet < pose.frame_size[1])
    if np.count_nonzero(upright) < _FEWEST_FRAMES:
        return pose.times_s, upright & False, upright & False
    levels = np.column_stack([shoulders, hips, feet])
    usual = _standing_levels(pose.times_s, levels, upright)
    heights = (usual[:, 2:] - usual[:, :2]).clip(1)
    shoulders_down, hips_down = ((levels - usual)[:, :2] / heights).T
    stood = upright & (shoulders_down < _FALLING)
    stood_s = np.maximum.accumulate(np.where(stood, pose.times_s, -np.inf))
    # Somebody who walks up to the camera grows, and a camera that is picked up moves the floor.
    same_place = (length < 1.6 * heights[:, 0]) & (abs(feet - usual[:, 2]) < 0.4 * heights[:, 0])
    counts = same_place & ~stood
    across = np.abs(joints[:, 0, :, 0].mean(axis=1) - joints[:, 3, :, 0].mean(axis=1))
    # The model often puts the hips of somebody who bends too low. But their head hangs forward.
    bowed = _is_bowed(pose, heights[:, 0]) & (pose.times_s - stood_s < _BOWS_S)
    bowed &= (shoulders_down < _BOWS_TO) & (across < feet - shoulders)
    sank = counts & ~bowed & (hips_down > _HIPS_DOWN)
    # After a drop that is too quick to be meant, the legs may be anywhere.
    earlier = np.interp(pose.times_s - _QUICK_S, pose.times_s, shoulders)
    quick = shoulders - earlier > _QUICK * heights[:, 0]
    quick_s = np.maximum.accumulate(np.where(quick, pose.times_s, -np.inf))
    dropped = (quick_s > stood_s) & ~upright & (hips_down > _QUICK_HIPS)
    return (
        stood_s,
        (shoulders_down > _SHOULDERS_DOWN) & (sank | dropped),
        counts & (shoulders_down > _FALLING) & (across > feet - shoulders),
    )


def _standing_levels(times_s: Floats, levels: Floats, upright: Mask) -> Floats:
    """For each frame, the shoulders, hips and feet as they lately stood tallest on that spot."""
    steady = median_filter(levels[upright], (9, 1), origin=(4, 0), mode="nearest")
    moments_s = times_s[:, None] - np.arange(_SLUMP_S)
    earlier = steady[(times_s[upright].searchsorted(moments_s, "right") - 1).clip(0)]
    shoulders, _, feet = np.moveaxis(earlier, 2, 0)
    on_the_spot = abs(feet - feet[:, :1]) <= _SAME_FEET * abs(feet - shoulders)
    return earlier[np.arange(len(earlier)), np.where(on_the_spot, shoulders, np.inf).argmin(axis=1)]
