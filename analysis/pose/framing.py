"""Whether each frame shows a person well enough to measure, and if not, what to change."""

from enum import IntEnum

import numpy as np

from analysis.arrays import Floats, Indices, Mask
from analysis.landmarks import ANKLES, HIPS, KNEES, SHOULDERS, Joint, PoseSeries
from analysis.pose._superseded import (
    CLEAR_VISIBILITY as CLEAR_VISIBILITY,
    FACING_HIP_WIDTH_THIGHS as FACING_HIP_WIDTH_THIGHS,
    MIN_KNEE_VISIBILITY as MIN_KNEE_VISIBILITY,
    hidden_knee as hidden_knee,
    is_facing as is_facing,
    knee_often_unclear as knee_often_unclear,
)

SEATED_THIGH_SHANKS = 0.55  # By height in the picture: less on a chair, even a high one.
_THIGH_SHANKS_FROM_ABOVE = 0.85  # Real people who stand show 0.95 or more.
MIN_LEG_SHARE = 0.08  # Of the picture's height, from hip to ankle.
BACK_TURNED_TRUNKS = 0.35  # Shoulders this far apart, the wrong way round, are seen from behind.
_SEATED_SLOPE = 1.3  # Of a thigh in the picture, at most, from a camera that is high and crooked.
_HIDDEN_VISIBILITY = 0.3  # For the clearest knee or ankle. Under a skirt, the feet are enough.


class Framing(IntEnum):
    """In rising order of how little can be seen."""

    GOOD = 0
    TOO_SMALL = 1
    BACK_TURNED = 2
    NOT_UPRIGHT = 3
    LEGS_HIDDEN = 4
    AT_EDGE = 5
    FEET_CUT = 6
    NOBODY = 7
    DAMAGED = 8

    @property
    def cause(self) -> str:
        return _WORDS[self][0]

    @property
    def advice(self) -> str:
        return _WORDS[self][1]


_WORDS = {
    Framing.GOOD: ("the whole body was in view", "That is just right."),
    Framing.TOO_SMALL: ("the person was too far away", "Come closer to the camera."),
    Framing.BACK_TURNED: (
        "the person's back was to the camera",
        "Turn so that the camera sees your front or side.",
    ),
    Framing.NOT_UPRIGHT: (
        "the person was hidden, or not upright in the picture",
        "Stand up in clear view, and check that the camera is the right way up.",
    ),
    Framing.LEGS_HIDDEN: (
        "something hid the legs",
        "Move anything that hides your knees and feet from the camera.",
    ),
    Framing.AT_EDGE: (
        "the person was at the edge of the picture",
        "Move to the middle of the picture.",
    ),
    Framing.FEET_CUT: (
        "the legs or feet were out of the picture",
        "Step back until the camera can see your feet.",
    ),
    Framing.NOBODY: (
        "nobody was seen",
        "Stand alone in good light, where the camera sees you from head to feet.",
    ),
    Framing.DAMAGED: ("the file was damaged", "Copy it from the camera again."),
}


def judge_framing(pose: PoseSeries) -> Indices:
    """The `Framing` of each frame.

    Geometry comes first, because the pose model invents limbs beyond the picture's edge and can
    be sure of them.
    """
    height = pose.frame_size[1]
    x, y, z = np.moveaxis(pose.points, 2, 0)
    shoulders, hips = y[:, SHOULDERS].mean(axis=1), y[:, HIPS].mean(axis=1)
    ankle = y[:, ANKLES].max(axis=1)
    reversed_px = x[:, Joint.RIGHT_SHOULDER] - x[:, Joint.LEFT_SHOULDER]
    nose_behind = z[:, Joint.NOSE] > z[:, SHOULDERS].mean(axis=1)
    faint = pose.visibility[:, KNEES + ANKLES].max(axis=1) < _HIDDEN_VISIBILITY
    # Under a trunk of good size, the model has folded up legs that it cannot see.
    short_legs = np.abs(ankle - hips) < MIN_LEG_SHARE * height
    lying = np.abs(x[:, ANKLES] - x[:, HIPS]).min(axis=1) > np.maximum(
        2 * (ankle - hips), MIN_LEG_SHARE * height
    )
    faults = {
        Framing.DAMAGED: pose.is_damaged,
        **_out_of_view(pose),
        Framing.LEGS_HIDDEN: faint | (short_legs & (hips - shoulders > MIN_LEG_SHARE * height)),
        Framing.NOT_UPRIGHT: (hips - shoulders < 0.2 * (ankle - hips))
        | (ankle <= hips)
        | (lying & short_legs),
        Framing.BACK_TURNED: (reversed_px > BACK_TURNED_TRUNKS * (hips - shoulders)) & nose_behind,
        Framing.TOO_SMALL: short_legs,
    }
    return np.select(list(faults.values()), list(faults), Framing.GOOD)


def _out_of_view(pose: PoseSeries) -> dict[Framing, Mask]:
    """The frames with each of the faults that come before all others."""
    (width, height), x, y = pose.frame_size, pose.points[..., 0], pose.points[..., 1]
    return {
        Framing.NOBODY: ~np.isfinite(x + y)[:, SHOULDERS + HIPS + KNEES + ANKLES].all(axis=1),
        Framing.FEET_CUT: y[:, KNEES + ANKLES].max(axis=1) >= height,
        Framing.AT_EDGE: (np.abs(x[:, HIPS + KNEES] - width / 2) > width / 2).any(axis=1),
    }


def main_fault(framing: Indices) -> Framing:
    """The commonest fault among some frames. With none, the frames themselves are missing."""
    faults = framing[framing != Framing.GOOD]
    return Framing(int(np.bincount(faults).argmax())) if len(faults) else Framing.NOBODY


def may_be_seated(points: Floats) -> Mask:
    """For each frame. From above and in front, much of a seated thigh shows."""
    return _look_seated(points, _THIGH_SHANKS_FROM_ABOVE)


def _look_seated(points: Floats, thigh_shanks: float = SEATED_THIGH_SHANKS) -> Mask:
    """For each frame of (n, 33, k): whether even the straighter thigh is far from upright.

    That holds for short legs on a high seat, too. From the front, it goes by the shank.
    """
    hips, knees, ankles = (points[:, pair, :2] for pair in (HIPS, KNEES, ANKLES))
    across, down = np.moveaxis(knees - hips.mean(axis=1, keepdims=True), 2, 0)
    shank = ankles[..., 1].max(axis=1) - knees[..., 1].max(axis=1)
    level = np.maximum(_SEATED_SLOPE * abs(across).min(axis=1), thigh_shanks * shank)
    return (down.max(axis=1) < level) & (shank > 0)
