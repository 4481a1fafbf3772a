"""Deciding which leg made each rise, when the pose model may have swapped them."""

import dataclasses

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.pose.series import LEFT, RIGHT
from analysis.step_test.legs import Legs
from analysis.step_test.rises import Rise

# Costs, where overruling the model on one rise costs up to 1.
SAME_LEG_ON_THE_BEAT = 1.3  # Enough to undo a swap that lasts a whole cycle.
AGAINST_POSITION = 3.0
APART_THIGHS = 0.2  # Knees or feet this far apart in height cannot both be down.


def choose_sides(rises: list[Rise], legs: Legs) -> list[int]:
    """The cheapest sides for all rises together (Viterbi), from three kinds of evidence.

    These are the model's labels, where the knee was across the picture, and the beat: a person
    who misses a lift leaves a hole in the rhythm, while a swap does not.
    """
    if not rises:
        return []
    votes = np.array([rise.vote for rise in rises])
    for_right = votes + AGAINST_POSITION * _position_votes(rises, votes, legs)
    repeat_costs = SAME_LEG_ON_THE_BEAT * _on_the_beat(rises, votes, legs)
    own_costs = np.maximum(np.column_stack([for_right, -for_right]), 0)
    totals, came_from = own_costs[0], []
    for own, repeat in zip(own_costs[1:], repeat_costs, strict=True):
        options = totals[:, None] + repeat * np.eye(2)
        came_from.append(options.argmin(axis=0))
        totals = options.min(axis=0) + own
    sides = [int(totals.argmin())]
    for choices in reversed(came_from):
        sides.append(int(choices[sides[-1]]))
    return sides[::-1]


def unswap(legs: Legs, rises: list[Rise], sides: list[int]) -> Legs:
    """Give the higher knee and foot of each rise to the leg that made it."""
    knees, feet = legs.knees.copy(), legs.feet.copy()
    for rise, side in zip(rises, sides, strict=True):
        during = legs.timeline.samples(rise.start_s, rise.end_s)
        for pair in (knees[during], feet[during]):
            swapped = pair[:, 1 - side] - pair[:, side] > APART_THIGHS * legs.thigh_px[during]
            pair[swapped] = pair[swapped, ::-1]
    return dataclasses.replace(legs, knees=knees, feet=feet)


def _on_the_beat(rises: list[Rise], votes: Floats, legs: Legs) -> Mask:
    """For each two neighbours, whether they come too close for a lift to be missing between."""
    peaks_s = np.array([rise.peak_s for rise in rises])
    intervals_s, alternate = np.diff(peaks_s), np.diff(votes > 0)
    if alternate.sum() < max(3, len(alternate) / 2):
        return np.zeros(len(intervals_s), bool)  # No marching rhythm to go by.
    gaps_so_far = np.searchsorted([start for start, _ in legs.timeline.gaps_s], peaks_s - 1e-3)
    return (intervals_s < 1.4 * np.median(intervals_s[alternate])) & (np.diff(gaps_so_far) == 0)


def _position_votes(rises: list[Rise], votes: Floats, legs: Legs) -> Floats:
    """From the front, each knee rises in its own place. From the side, this says nothing."""
    at = np.searchsorted(legs.timeline.times_s, [rise.peak_s for rise in rises])
    at = at.clip(0, len(legs.knees) - 1)
    across = (legs.knees_across[at, RIGHT] - legs.knees_across[at, LEFT]) / legs.thigh_px[at]
    across *= np.sign(legs.knees[at, RIGHT] - legs.knees[at, LEFT])  # The lifted less the standing.
    groups = across[votes < 0], across[votes > 0]
    if min(map(len, groups)) < 3:
        return np.zeros(len(rises))
    left, right = (np.median(group) for group in groups)
    scatter = np.percentile(np.abs(across - np.where(votes > 0, right, left)), 75)
    if abs(right - left) < max(0.2, 6 * scatter):
        return np.zeros(len(rises))
    return ((2 * across - left - right) / (right - left)).clip(-1, 1)
