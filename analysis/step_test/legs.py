"""The legs as a level camera would see them, taken from the frames that show them."""

import dataclasses
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import Floats, Indices, Mask
from analysis.landmarks import ANKLES, HEELS, KNEES, SHOULDERS, TOES, WRISTS, PoseSeries
from analysis.pose.framing import Framing
from analysis.step_test import _trust
from analysis.step_test._view import Viewpoint, find_viewpoint, measure_thigh, stand_upright
from analysis.step_test.hidden_leg import stand_hidden_legs
from analysis.step_test.settings import StepSettings
from analysis.timeline import Timeline, _typical_width

_JUMP_THIGHS = 0.15  # Between frames at 20 a second.
_SHARES = np.array([0.5, 0.25, 0.25])  # Of knee, ankle and toes, in how high a leg is.


@dataclasses.dataclass(frozen=True)
class _Detail:
    ankles: Floats  # (n, side, xy) in pixels
    toes: Floats
    clarity: Floats  # (n, side, joint) from 0 to 1, for knee, ankle and toes
    view: Viewpoint


@dataclasses.dataclass(frozen=True)
class Legs:
    """Heights in pixels above the picture's lower edge, for each sample and side."""

    timeline: Timeline
    thigh_px: Floats  # (n,), following the person as they drift nearer or further
    shoulders: Floats  # (n,)
    knees: Floats  # (n, 2)
    feet: Floats  # (n, 2), the lower of heel and toes
    knees_across: Floats  # (n, 2)
    wrists: Floats  # (n, 2), above the shoulders; NaN when unseen
    _detail: _Detail

    @cached_property
    def _joints(self) -> Floats:
        """(n, side, joint, xy) for knee, ankle and toes."""
        knees = np.stack([self.knees_across, self.knees], axis=2)
        return np.stack([knees, self._detail.ankles, self._detail.toes], axis=2)

    @cached_property
    def _lead(self) -> Floats:
        """How much higher the right leg is than the left, in thighs."""
        return np.diff(self._joints[..., 1], axis=1)[:, 0] @ _SHARES / self.thigh_px

    @cached_property
    def _confusion(self) -> float:
        """The share of frames in which a faint leg jumps and comes back, as behind a chair."""
        heights = np.sort(self._joints[..., 1], axis=1) / self.thigh_px[:, None, None]
        jumps = heights - median_filter(heights, (3, 1, 1))
        # The top of a lift is such a jump too, and the more so the fewer frames the lift has.
        apart = np.abs(self._lead)
        usual, frames = np.percentile(apart, 95), _typical_width(apart)
        crest = 2.5 * usual / max(frames, 1) ** 2 * (self.timeline.interval_s > 0.055)
        jumps[:, 1] -= jumps[:, 1].clip(0, crest)
        faint = self._detail.clarity[..., 1:].min(axis=(1, 2)) < 0.5
        least = _JUMP_THIGHS * max(1, 20 * self.timeline.interval_s) ** 0.3
        return float(np.mean(faint & (np.abs(jumps).max(axis=(1, 2)) > least)))

    def _swapped(self, where: Mask) -> "Legs":
        def swap(pairs: Floats) -> Floats:
            pairs = pairs.copy()
            pairs[where] = pairs[where, ::-1]
            return pairs

        own = self._detail
        return dataclasses.replace(
            self,
            knees=swap(self.knees),
            feet=swap(self.feet),
            knees_across=swap(self.knees_across),
            _detail=_Detail(swap(own.ankles), swap(own.toes), swap(own.clarity), own.view),
        )


def trace_legs(pose: PoseSeries, framing: Indices, settings: StepSettings) -> Legs:
    _trust.require_legs_seen(pose, framing, settings)
    pose = pose.select(framing == Framing.GOOD)
    timeline = Timeline(pose.times_s)
    points = stand_upright(pose, timeline)
    thigh_px, up = measure_thigh(points, timeline), points[..., 1]
    clarity = pose.visibility[:, [KNEES, ANKLES, TOES]].swapaxes(1, 2).astype(float)
    if not np.isfinite(points[:, HEELS + TOES]).all():
        points[:, HEELS], points[:, TOES], clarity[..., 2] = points[:, ANKLES], points[:, ANKLES], 0
    view = find_viewpoint(points, thigh_px, timeline)
    stand_hidden_legs(points, clarity, thigh_px, view)
    wrists = up[:, WRISTS] - up[:, SHOULDERS].mean(axis=1, keepdims=True)
    return Legs(
        timeline,
        thigh_px,
        shoulders=up[:, SHOULDERS].mean(axis=1),
        knees=up[:, KNEES],
        feet=np.minimum(up[:, HEELS], up[:, TOES]),
        knees_across=points[:, KNEES, 0],
        wrists=np.where(pose.points[:, WRISTS, 1] > 0, wrists, np.nan),
        _detail=_Detail(points[:, ANKLES], points[:, TOES], clarity, view),
    )
