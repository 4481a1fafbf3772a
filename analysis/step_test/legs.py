"""The legs as a level camera would see them, taken from the frames that show them."""

import dataclasses
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from analysis.arrays import Floats, Indices, Mask
from analysis.landmarks import ANKLES, HEELS, KNEES, SHOULDERS, TOES, WRISTS, PoseSeries
from analysis.pose.framing import Framing
from analysis.step_test import _slips, _trust
from analysis.step_test._view import Viewpoint, find_viewpoint, measure_thigh, stand_upright
from analysis.step_test.settings import StepSettings
from analysis.timeline import Timeline, _typical_width

MIN_FRAMES = _trust.MIN_FRAMES
STANDING_THIGH_SHANKS = _trust.STANDING_THIGH_SHANKS
MAX_KNEE_THIGHS_PER_S2 = _slips.MAX_KNEE_THIGHS_PER_S2
_JUMP_THIGHS = 0.15  # Between frames at 20 a second.
_HURRIED_SHARE = 0.45  # Of a lift's height, from one frame to the next.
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
    _traced: _Detail | None = None
    _hurried: bool = False

    @cached_property
    def _detail(self) -> _Detail:
        """Legs made of heights alone stand side-on, with each foot under its knee."""
        feet, ones = np.stack([self.knees_across, self.feet], axis=2), np.ones(len(self.feet))
        view = Viewpoint(0 * ones, 0 * ones, ones, 0 * ones)
        return self._traced or _Detail(feet, feet, np.ones((len(feet), 2, 3)), view)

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
        # The top of a lift is such a jump too, and the more so the fewer frames the lift has. In a
        # hurried march, so is the moment between two lifts.
        apart = np.abs(self._lead)
        usual, frames = np.percentile(apart, 95), _typical_width(apart)
        crest = 2.5 * usual / max(frames, 1) ** 2 * (self.timeline.interval_s > 0.055)
        jumps[:, 1] -= jumps[:, 1].clip(-crest * self._hurried, crest)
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
            _traced=_Detail(swap(own.ankles), swap(own.toes), swap(own.clarity), own.view),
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
    lead = np.diff(up[:, [KNEES, ANKLES, TOES]], axis=2)[..., 0] @ _SHARES
    view = find_viewpoint(points, thigh_px, timeline)
    if not (hurried := _is_hurried(timeline.times_s, lead)):
        _slips.stand_hidden_legs(points, clarity, thigh_px, view)
        _slips.drop_stray_legs(timeline.times_s, points, clarity, thigh_px)
    for pair in (KNEES, ANKLES, TOES):
        up[:, pair] = _slips.without_spikes(timeline.times_s, up[:, pair], thigh_px)
    wrists = up[:, WRISTS] - up[:, SHOULDERS].mean(axis=1, keepdims=True)
    return Legs(
        timeline,
        thigh_px,
        shoulders=up[:, SHOULDERS].mean(axis=1),
        knees=up[:, KNEES],
        feet=np.minimum(up[:, HEELS], up[:, TOES]),
        knees_across=points[:, KNEES, 0],
        wrists=np.where(pose.points[:, WRISTS, 1] > 0, wrists, np.nan),
        _traced=_Detail(points[:, ANKLES], points[:, TOES], clarity, view),
        _hurried=hurried,
    )


def _is_hurried(times_s: Floats, lead: Floats) -> bool:
    """Whether the march is so quick for its frames that one alone may show a lift.

    No frame can then be checked against its neighbours. `lead` is one leg's height over the other.
    """
    interval_s = np.percentile(np.diff(times_s), 75)
    usual = max(np.percentile(np.abs(lead), 95), 1e-9)
    change = np.abs(np.interp(times_s + interval_s, times_s, lead) - lead) / usual
    marching = maximum_filter1d(np.abs(lead), round(2 / interval_s) | 1) > usual / 2
    return bool(
        interval_s > 0.08 and marching.any() and change[marching].clip(0, 1).mean() > _HURRIED_SHARE
    )
