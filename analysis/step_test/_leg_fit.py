"""Which heights of the knee explain where the camera saw a lifted leg.

Thigh and shank keep their lengths, so their two angles decide where the camera should see the
knee, the ankle and the toes. Every pair of angles is tried against what it did see. A joint counts
for as much as it was clear, so the foot places a hidden knee. Lengths are in thighs, and the shank
is taken to be one.
"""

import dataclasses
from functools import cache

import numpy as np
from scipy.special import ndtr

from analysis.arrays import Floats
from analysis.step_test._view import DISTANCE, Viewpoint

HEIGHT_STEP = 0.02
HEIGHTS = np.arange(-0.1, 1.7, HEIGHT_STEP)
_TUCKS = np.radians(np.r_[-30:45:5, 45:140:8])  # How far the shank swings back.
_FOOT_HANG = np.sin(_TUCKS.clip(0, 1.5)) ** 2  # How far the toes then point down, from 0 to 1.
_CLEAR = 0.97  # The clarity of a joint in plain view.
_NEAR_LEG_LARGER = 0.02
_EDGE_SD = 0.07
_FRONT_KNEE_HIGH = 0.04  # From the front, the model puts a lifted knee this much too high.
# Under cloth it lifts a leg by this share too little: from any side, and more when half turned.
_CLOTH_SHORT, _CLOTH_TURNED_SHORT = 0.025, 0.05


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


_KNEE = _Joint(1.19, 0.06, 0.04, hidden_sd_y=0.24, hidden_drop=0.2, lost=0.002, pitch_sd=0.0)
_ANKLE = _Joint(0.17, 0.07, 0.045, hidden_sd_y=0.1, hidden_drop=0.2, lost=0.02, pitch_sd=0.2)
_TOES = _Joint(0.0, 0.1, 0.055, hidden_sd_y=0.03, hidden_drop=0.0, lost=0.05, pitch_sd=0.4)


@dataclasses.dataclass(frozen=True)
class Top:
    """Knee, ankle and toes at the top of one lift."""

    moved: Floats  # (joint, xy), from where each stands.
    scatter: Floats  # The standard error of each height.
    clarity: Floats


def chances(top: Top, view: Viewpoint, at: int, side: int, cover: float) -> Floats:
    """The chance of each of `HEIGHTS`. `cover` is 1 when cloth hides the knees all the time."""
    facing, ahead = view.facing[at], view.ahead[at]
    larger = 1 + _NEAR_LEG_LARGER * (2 * side - 1) * ahead
    half_turned = min(2 * abs(facing) * (1 - facing**4), 1)
    followed = 1 - cover * (_CLOTH_SHORT + _CLOTH_TURNED_SHORT * half_turned)
    # The shank mostly hangs, though a jogger's heel comes up behind.
    odds = _bell(_TUCKS - np.radians(10), np.radians(13)) + 0.3 * _bell(_TUCKS - 0.8, 0.8)
    odds = odds * np.gradient(_TUCKS)
    for (joint, up, out), seen, scatter, clarity in zip(
        _places(), top.moved, top.scatter, top.clarity, strict=True
    ):
        unclear = max(1 - clarity / _CLEAR, 0)
        swung = out / (1 - facing * out / DISTANCE)  # What comes nearer looks larger.
        x = larger * swung * ahead
        y = followed * larger * (up + swung * view.seen_higher(at, joint.stands_at + up))
        miss_x, miss_y = seen[0] - x, seen[1] - y
        sd_x = np.hypot(joint.sd_x + 0.1 * unclear + 0.15 * facing**2, scatter)
        sd_y = np.hypot(joint.sd_y + joint.hidden_sd_y * unclear, scatter)
        too_low, lost = joint.hidden_drop * unclear, joint.lost + 1.6 * unclear**2
        if joint is _KNEE:
            # From the front, the thigh hides an unclear knee, and a skirt's fold passes for one.
            lost += facing**2 * (2 * unclear**2 + 0.9 * cover)
            too_low -= _FRONT_KNEE_HIGH * facing**4
        else:
            sd_y = np.hypot(sd_y, joint.pitch_sd * _FOOT_HANG)
        found = _bell(miss_y + too_low, sd_y) * _tailed(miss_x + 0.1 * unclear * ahead, sd_x)
        # A joint that the model cannot find is mostly left on the way to the standing leg.
        on_way = _between(seen[1], y, _EDGE_SD) * _between(seen[0], x, sd_x + _EDGE_SD)
        astray = 0.8 * on_way + 0.2 * _bell(miss_y, 0.6) * _bell(miss_x, 0.6)
        lost = min(lost, 0.97)
        odds = odds * ((1 - lost) * found + lost * astray + 1e-12)
    return odds.sum(axis=1) / odds.sum()


@cache
def _places() -> list[tuple[_Joint, Floats, Floats]]:
    """How far up and forward each joint has moved, for each (height, tuck)."""
    knee_up = HEIGHTS[:, None]
    knee_out = np.sqrt(1 - (1 - knee_up.clip(0)) ** 2)
    ankle_up, ankle_out = knee_up + 1 - np.cos(_TUCKS), knee_out - np.sin(_TUCKS)
    toes_up = ankle_up - np.minimum(0.1 + 0.15 * _FOOT_HANG, ankle_up.clip(0) / 2)
    return [(_KNEE, knee_up, knee_out), (_ANKLE, ankle_up, ankle_out), (_TOES, toes_up, ankle_out)]


def _bell(miss: Floats, sd: Floats | float) -> Floats:
    return np.exp(-((miss / sd) ** 2) / 2) / sd


def _tailed(miss: Floats, sd: Floats | float) -> Floats:
    """Like `_bell`, with room for the odd large miss."""
    spread = 1 + (miss / sd) ** 2 / 4
    return 1 / (spread**2 * np.sqrt(spread) * sd)


def _between(seen: float, end: Floats, sd: Floats | float) -> Floats:
    """Like `_bell`, for a value that is equally likely anywhere from nothing to `end`."""
    end = np.where(np.abs(end) < 1e-3, 1e-3, end)
    return np.sqrt(2 * np.pi) * (ndtr(seen / sd) - ndtr((seen - end) / sd)) / end
