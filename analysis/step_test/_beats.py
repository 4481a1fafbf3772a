"""Holes in the rhythm of a march, where a lift may have been made and not seen."""

from itertools import pairwise

import numpy as np

from analysis.step_test._range import usual_beat_s
from analysis.step_test.movement import Movement

_HOLE_BEATS = (1.5, 4.5)  # A longer one is a rest.
_SURE_FRAMES_A_BEAT = 4.0
_BLIND_FRAMES_A_BEAT = 2.5  # With fewer, a whole lift fits between two frames.
_STIRRED_THIGHS = 0.25

Span = tuple[float, float]


def between_frames(movement: Movement) -> list[Span]:
    """Holes with so few frames that a quick lift could have fallen between them."""
    holes, beat_s = _holes(movement)
    longest_s = beat_s / _SURE_FRAMES_A_BEAT
    return [hole for hole in holes if movement.timeline.hole_at(sum(hole) / 2) > longest_s]


def beyond_the_ends(movement: Movement) -> list[Span]:
    """The beats before the first lift and after the last, for as long as a lift could hide."""
    lifts, timeline = movement.lifts, movement.timeline
    if len(lifts) < 3:
        return []
    beat_s, spans = usual_beat_s(lifts), []
    for peak_s, step_s in ((lifts[0].peak_s, -beat_s), (lifts[-1].peak_s, beat_s)):
        for due_s in peak_s + step_s * np.arange(1, _HOLE_BEATS[1]):
            filmed = timeline.times_s[0] < due_s < timeline.times_s[-1]
            if not filmed or timeline.hole_at(due_s) < beat_s / _BLIND_FRAMES_A_BEAT:
                break
            spans.append((due_s - 0.4 * beat_s, due_s + 0.4 * beat_s))
    return spans


def half_seen(movement: Movement) -> list[Span]:
    """Holes in which a frame or two show a leg up, just when a lift was due."""
    heights = movement.heights
    raised = np.maximum(heights.knees, heights.feet).max(axis=1)
    return [
        hole
        for hole in _holes(movement)[0]
        if raised[movement.timeline.samples(*hole)].max(initial=0) > _STIRRED_THIGHS
    ]


def _holes(movement: Movement) -> tuple[list[Span], float]:
    """The holes that hold no gap, less half a beat at each end; and the beat."""
    lifts, timeline = movement.lifts, movement.timeline
    if len(lifts) < 3:
        return [], np.inf
    beat_s = usual_beat_s(lifts)
    margin_s = beat_s / 2
    holes = [
        (before.peak_s + margin_s, after.peak_s - margin_s)
        for before, after in pairwise(lifts)
        if _HOLE_BEATS[0] < (after.peak_s - before.peak_s) / beat_s < _HOLE_BEATS[1]
        and timeline.seen[timeline.on_grid(before.peak_s, after.peak_s)].all()
    ]
    return holes, beat_s
