"""Mending the frames in which the pose model put a leg where none could be.

`points` is (n, 33, xy) in pixels with y up, and `clarity` is (n, side, joint).
"""

from itertools import product

import numpy as np

from analysis.arrays import Floats
from analysis.landmarks import ANKLES, HEELS, KNEES, TOES
from analysis.step_test import _trust
from analysis.step_test._view import Viewpoint
from analysis.timeline import Timeline

MAX_KNEE_THIGHS_PER_S2 = 250.0  # The top of a sprinter's high-knee drill.
_HIGH_FOOT_THIGHS, _STRAY_THIGHS = 1.0, 0.25
_SIDE_ON = 0.45  # The cosine of 63° from the front.
_FAINT_JOINT, _RAISED_THIGHS = 0.75, 0.12
_FAINT_LEG, _FAINT_KNEE = 0.7, 0.5
_LEAST_SWING = 0.4  # Of what a lift of that height would have.


def stand_hidden_legs(points: Floats, clarity: Floats, thigh_px: Floats, view: Viewpoint) -> None:
    """Side-on, one standing leg hides the other, and the model puts it on a shin, a hem or an arm.

    So a faint leg is put back down if its foot rises without swinging out, or if its knee is far
    above any that was clear.
    """
    legs = points[:, [KNEES, ANKLES, TOES]]
    across, up = np.moveaxis(np.diff(legs, axis=2)[:, :, 0] / thigh_px[:, None, None], 2, 0)
    foot = up[:, 1:].mean(axis=1)
    frames, higher = np.arange(len(foot)), (foot > 0).astype(int)
    faint = clarity[frames, higher, 1:].min(axis=1) < _FAINT_JOINT
    swing = np.abs(across).max(axis=1) / np.sqrt(1 - (1 - np.abs(foot).clip(0.01, 1)) ** 2)
    on_a_shin = faint & (np.abs(foot) > _RAISED_THIGHS) & (swing < _LEAST_SWING)
    knee, clear = np.abs(up[:, 0]), clarity[frames, higher].mean(axis=1) > _FAINT_LEG
    highest = max(np.percentile(knee * clear, 99) + _STRAY_THIGHS, _HIGH_FOOT_THIGHS)
    on_an_arm = ~clear & (clarity[frames, higher, 0] < _FAINT_KNEE) & (knee > highest)
    hidden = (on_a_shin | on_an_arm) & (np.abs(view.facing) < _SIDE_ON)
    for pair in (KNEES, ANKLES, HEELS, TOES):
        own, other = np.take(pair, higher[hidden]), np.take(pair, 1 - higher[hidden])
        points[hidden, own] = points[hidden, other]


def drop_stray_legs(times_s: Floats, points: Floats, clarity: Floats, thigh_px: Floats) -> None:
    """A faint foot far above any that was clear is the model's mistake, mostly for a chair.

    In both arrays, the leg then counts as unseen, and is filled in from the frames around.
    """
    feet = points[:, [ANKLES, TOES], 1]
    lower = feet.min(axis=2)
    faint = clarity[..., 1:].mean(axis=2) < _trust.FAINT_FOOT
    raised = (feet - lower[..., None]).max(axis=1) / thigh_px[:, None]
    highest_clear = np.percentile(np.where(faint, 0, raised).max(axis=1), 99)
    # Having lost the standing leg, the model can put it above a lifted one that it sees clearly.
    floor = Timeline(times_s).level(lower[:, 0], window_s=4.0, percentile=25)
    above_clear_leg = (raised > _STRAY_THIGHS) & ~faint[:, ::-1]
    raised += above_clear_leg * ((lower[:, 0] - floor).clip(0) / thigh_px)[:, None]
    astray = faint & (raised > max(highest_clear + _STRAY_THIGHS, _HIGH_FOOT_THIGHS))
    clarity[astray] = 0
    for side, lost in enumerate(astray.T):
        if lost.any() and not lost.all():
            for pair, axis in product((KNEES, ANKLES, HEELS, TOES), (0, 1)):
                trace = points[:, pair[side], axis]
                trace[lost] = np.interp(times_s[lost], times_s[~lost], trace[~lost])


def without_spikes(times_s: Floats, heights: Floats, thigh_px: Floats) -> Floats:
    """Flatten one or two frames that no leg could reach. Left and right may still be mixed up."""
    order = np.argsort(heights, axis=1)
    ranked = np.take_along_axis(heights, order, axis=1)
    for frames in (2, 1):
        first = np.arange(len(times_s) - frames - 1)
        inner, last = first + np.arange(1, frames + 1)[:, None], first + frames + 1
        before = (times_s[inner] - times_s[first])[..., None]
        after = (times_s[last] - times_s[inner])[..., None]
        line = (ranked[first] * after + ranked[last] * before) / (before + after)
        possible = (0.05 + MAX_KNEE_THIGHS_PER_S2 * before * after / 2) * thigh_px[inner, None]
        lone = (ranked[inner] - ranked[first]) * (ranked[inner] - ranked[last]) > 0
        spike = (lone & (np.abs(ranked[inner] - line) > possible)).all(axis=0)
        for own, level in zip(inner, line, strict=True):
            ranked[own] = np.where(spike, level, ranked[own])
    return np.take_along_axis(ranked, order, axis=1)
