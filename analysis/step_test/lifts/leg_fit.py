"""The likelihood of each knee height, from fitting a two-segment leg to the landmarks.

Thigh and shank keep their lengths, so their two angles decide where the camera should see the
knee, the ankle and the toes. Every pair of angles is tried against what it did see. A joint counts
for as much as it was clear, so the foot places a hidden knee. Lengths are in thighs, and the shank
is taken to be one. Arrays run over (lift, height, tuck).
"""

import dataclasses
from functools import cache

import numpy as np

from analysis.arrays import Floats, Indices
from analysis.step_test.lifts.viewpoint import DISTANCE, Viewpoint

HEIGHT_STEP = 0.02
HEIGHTS = np.arange(-0.1, 1.7, HEIGHT_STEP)
_TUCKS = np.radians(np.r_[-30:45:5, 45:140:8], dtype=np.float32)  # How far the shank swings back.
_FOOT_HANG = np.sin(_TUCKS.clip(0, 1.5)) ** 2  # How far the toes then point down, from 0 to 1.
_CLEAR = 0.97  # The clarity of a joint in plain view.
_NEAR_LEG_LARGER = 0.02
_EDGE_SD = 0.07
_FRONT_KNEE_HIGH = 0.04  # From the front, the model puts a lifted knee this much too high.
_CLOTH_SHORT = 0.04  # Under cloth, half turned, it lifts a leg by this share too little.
_AT_ONCE = 16  # Lifts. More would not fit the processor's cache.


@dataclasses.dataclass(frozen=True)
class _Joint:
    """How the pose model errs on one joint. Measured on drawn marchers and on the real clips."""

    stands_at: float
    sd_x: float
    sd_y: float
    hidden_sd_y: float  # Added when the joint is wholly unclear.
    hidden_drop: float  # An unclear joint is put too low.
    lost: float  # The chance that the model is not on the joint at all, though it is clear.
    pitch_sd: float  # Added as the foot hangs from a tucked shank.


_KNEE = _Joint(1.19, 0.06, 0.045, hidden_sd_y=0.24, hidden_drop=0.2, lost=0.002, pitch_sd=0.0)
_ANKLE = _Joint(0.17, 0.07, 0.06, hidden_sd_y=0.16, hidden_drop=0.2, lost=0.02, pitch_sd=0.2)
_TOES = _Joint(0.0, 0.07, 0.047, hidden_sd_y=0.03, hidden_drop=0.0, lost=0.05, pitch_sd=0.3)


@dataclasses.dataclass(frozen=True)
class Tops:
    """The positions of knee, ankle and toes at the top of each lift."""

    moved: Floats  # (lift, joint, xy), from where each stands.
    scatter: Floats  # (lift, joint): the standard error of each height.
    clarity: Floats


def chances(tops: Tops, view: Viewpoint, sides: Indices, cover: float) -> Floats:
    """(lift, height): the chance of each of `HEIGHTS`. `view` has one sample for each lift.

    `cover` is 1 when cloth hides the knees all the time.
    """
    known = (*np.moveaxis(tops.moved, 2, 0), tops.scatter, tops.clarity)
    joints = np.stack(known).astype(np.float32).transpose(2, 0, 1)[..., None, None]
    lifts = np.array([view.facing, view.ahead, view.slope, sides], np.float32)[..., None, None]
    batches = (slice(first, first + _AT_ONCE) for first in range(0, len(sides), _AT_ONCE))
    odds = np.concatenate([_odds(joints[:, :, some], lifts[:, some], cover) for some in batches])
    return odds / odds.sum(axis=1, keepdims=True)


def _odds(joints: Floats, lifts: Floats, cover: float) -> Floats:
    facing, ahead, slope, side = lifts
    larger = 1 + _NEAR_LEG_LARGER * (2 * side - 1) * ahead
    half_turned = np.minimum(2 * abs(facing) * (1 - facing**4), 1)
    followed = 1 - _CLOTH_SHORT * cover * half_turned
    # The shank mostly hangs, though a jogger's heel comes up behind.
    odds = _bell(_TUCKS - np.radians(10), np.radians(13)) + 0.3 * _bell(_TUCKS - 0.8, 0.8)
    odds = odds * np.gradient(_TUCKS)
    for (joint, up, out), (seen_x, seen_y, scatter, clarity) in zip(_places(), joints, strict=True):
        unclear = np.maximum(1 - clarity / _CLEAR, 0)
        swung = out / (1 - facing * out / DISTANCE)  # What comes nearer looks larger.
        x = larger * ahead * swung
        y = followed * larger * (up + swung * facing * ((joint.stands_at + up) / DISTANCE - slope))
        miss_x, miss_y = seen_x - x, seen_y - y
        sd_x = np.hypot(joint.sd_x + 0.1 * unclear + 0.15 * facing**6, scatter)
        sd_y = np.hypot(joint.sd_y + joint.hidden_sd_y * unclear, scatter)
        too_low, lost = joint.hidden_drop * unclear, joint.lost + 2 * unclear**2
        if joint is _KNEE:
            # From the front, the thigh hides an unclear knee, and a skirt's fold passes for one.
            lost += facing**2 * (2 * unclear**2 + 0.9 * cover)
            too_low -= _FRONT_KNEE_HIGH * facing**4
        else:
            sd_y = np.hypot(sd_y, joint.pitch_sd * _FOOT_HANG)
        found = _bell(miss_y + too_low, sd_y) * _tailed(miss_x + 0.1 * unclear * ahead, sd_x)
        # A joint that the model cannot find is mostly left on the way to the standing leg.
        on_way = _between(seen_y, y, _EDGE_SD) * _between(seen_x, x, sd_x + _EDGE_SD)
        astray = 0.9 * on_way + 0.1 * _bell(miss_y, 0.6) * _bell(miss_x, 0.6)
        lost = np.minimum(lost, 0.97)
        odds = odds * ((1 - lost) * found + lost * astray + 1e-9)
    return odds.sum(axis=2, dtype=float)


@cache
def _places() -> list[tuple[_Joint, Floats, Floats]]:
    """How far up and forward each joint has moved, for each (height, tuck)."""
    knee_up = HEIGHTS[:, None].astype(np.float32)
    knee_out = np.sqrt(1 - (1 - knee_up.clip(0)) ** 2)
    ankle_up, ankle_out = knee_up + 1 - np.cos(_TUCKS), knee_out - np.sin(_TUCKS)
    toes_up = ankle_up - np.minimum(0.1 + 0.15 * _FOOT_HANG, ankle_up.clip(0) / 2)
    return [(_KNEE, knee_up, knee_out), (_ANKLE, ankle_up, ankle_out), (_TOES, toes_up, ankle_out)]


def _bell(miss: Floats, sd: Floats | float) -> Floats:
    # Numbers too small for a float are very slow to make.
    return np.exp(np.maximum(miss**2 * (-0.5 / sd**2), -25)) / sd


def _tailed(miss: Floats, sd: Floats | float) -> Floats:
    """Like `_bell`, with room for the odd large miss."""
    spread = 1 + miss**2 * (0.25 / sd**2)
    return 1 / (spread**2 * np.sqrt(spread) * sd)


def _between(seen: Floats, end: Floats, sd: Floats | float) -> Floats:
    """Like `_bell`, for a value that is equally likely anywhere from nothing to `end`."""
    end, sharpness = np.where(np.abs(end) < 1e-2, np.float32(1e-2), end), 0.87 / sd
    return np.abs(1.25 * (np.tanh(seen * sharpness) - np.tanh((seen - end) * sharpness)) / end)
