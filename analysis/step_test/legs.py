"""The few traces that the step test needs, taken from the frames that show the legs.

Only heights are measured. They mean the same from the front and the side, and they survive
Strack's CSV, which does not record the picture's shape.
"""

import dataclasses

import numpy as np

from analysis.arrays import Floats, Indices
from analysis.errors import Unscorable
from analysis.pose.framing import Framing, hidden_knee, main_fault
from analysis.pose.series import (
    ANKLES,
    HEELS,
    HIPS,
    KNEES,
    SHOULDERS,
    TOES,
    WRISTS,
    PoseSeries,
)
from analysis.step_test.settings import StepSettings
from analysis.timeline import Timeline

MIN_FRAMES = 8
STANDING_THIGH_SHANKS = (0.6, 1.9)  # Seen upright; a seated thigh has almost no height.
MAX_KNEE_THIGHS_PER_S2 = 250.0  # The top of a sprinter's high-knee drill.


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


def trace_legs(pose: PoseSeries, framing: Indices, settings: StepSettings) -> Legs:
    if np.count_nonzero(framing == Framing.GOOD) < MIN_FRAMES:
        if len(framing) and (framing == Framing.GOOD).all():
            raise Unscorable("The recording is too short to score.")
        fault = main_fault(framing)
        raise Unscorable(f"The legs could not be measured, because {fault.cause}. {fault.advice}")
    pose = pose.select(framing == Framing.GOOD)
    timeline = Timeline(pose.times_s)
    if 1 / timeline.interval_s < settings.min_rate_hz:
        raise Unscorable(
            f"The legs were seen only {1 / timeline.interval_s:.1f} times a second, which misses "
            "lifts. Record at 15 frames a second or more, in good light."
        )
    if hidden := hidden_knee(pose):
        raise Unscorable(f"The {hidden} hidden, or unclear. {Framing.LEGS_HIDDEN.advice}")
    height = pose.frame_size[1]
    up = (height - pose.points[..., 1].astype(float)).clip(0, height)
    thigh_px = _thigh_length(timeline, up)
    soles = np.fmin(up[:, HEELS], up[:, TOES])
    wrists = up[:, WRISTS] - up[:, SHOULDERS].mean(axis=1, keepdims=True)
    return Legs(
        timeline,
        thigh_px,
        shoulders=up[:, SHOULDERS].mean(axis=1),
        knees=_without_spikes(timeline.times_s, up[:, KNEES], thigh_px),
        feet=soles if np.isfinite(soles).all() else up[:, ANKLES],
        knees_across=pose.points[:, KNEES, 0],
        wrists=np.where(up[:, WRISTS] < height, wrists, np.nan),
    )


def _thigh_length(timeline: Timeline, up: Floats) -> Floats:
    """The standing thigh's height. The shank sets the scale, since it stays upright in a squat."""
    knee = up[:, KNEES].min(axis=1)
    shank = timeline.level(knee - up[:, ANKLES].min(axis=1), window_s=4.0).clip(1e-6)
    thigh = timeline.level(up[:, HIPS].mean(axis=1) - knee, window_s=1.5)
    ratio = float(np.percentile(thigh / shank, 70))
    if not STANDING_THIGH_SHANKS[0] <= ratio <= STANDING_THIGH_SHANKS[1]:
        raise Unscorable(
            "The person did not seem to be standing. Stand for the test, with the camera level "
            "and at about hip height."
        )
    return ratio * shank


def _without_spikes(times_s: Floats, knees: Floats, thigh_px: Floats) -> Floats:
    """Flatten single frames that no knee could reach. Left and right may still be mixed up."""
    order = np.argsort(knees, axis=1)
    ranked = np.take_along_axis(knees, order, axis=1)
    before, after = np.diff(times_s)[:-1, None], np.diff(times_s)[1:, None]
    line = (ranked[:-2] * after + ranked[2:] * before) / (before + after)
    possible = (0.05 + MAX_KNEE_THIGHS_PER_S2 * before * after / 2) * thigh_px[1:-1, None]
    lone = (ranked[1:-1] - ranked[:-2]) * (ranked[1:-1] - ranked[2:]) > 0
    ranked[1:-1] = np.where(lone & (np.abs(ranked[1:-1] - line) > possible), line, ranked[1:-1])
    return np.take_along_axis(ranked, order, axis=1)
