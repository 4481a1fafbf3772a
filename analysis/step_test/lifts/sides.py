"""Deciding which leg made each rise, when the pose model may have swapped them."""

import statistics

import numpy as np

from analysis.arrays import Floats, Indices, Mask
from analysis.landmarks import LEFT, RIGHT
from analysis.step_test.lifts.legs import Legs
from analysis.step_test.lifts.peaks import Rise
from analysis.step_test.uncertainty import DRAWS

# Costs are logarithms of odds.
SAME_LEG_ON_THE_BEAT = 3.5
AGAINST_POSITION = 2.0  # For the feet to be the other way round from what the view says.
APART_THIGHS = 0.2  # Legs this far apart in height cannot both be down.
_AGAINST_LABEL = 3.0  # For overruling the model on one rise, where it sees the legs well.
# Which way the weight moves, from one side's lift to the next.
_TURNS = np.array([[0, -1], [1, 0]])


def unswap(legs: Legs, rises: list[Rise], sides: list[int]) -> Legs:
    """Give the higher leg of each rise to the side that made it."""
    swapped = np.zeros(len(legs.thigh_px), bool)
    for rise, side in zip(rises, sides, strict=True):
        # At the very ends of a rise, the other leg may still be up, and higher.
        ends_s = np.array([rise.start_s, rise.end_s])
        during = legs.timeline.samples(*(ends_s + 0.35 * (rise.top_s - ends_s)))
        lead = legs.lead[during] * (1 if side == RIGHT else -1)
        swapped[during] = lead < 0
    return legs.swapped(swapped)


def draw_sides(rises: list[Rise], legs: Legs) -> Indices:
    """(DRAWS, rises): ways that the sides may have gone, each as often as it is likely.

    The evidence is the model's labels, where the standing foot is, and the beat: a person who
    misses a lift leaves a hole in the rhythm, while a swap does not.
    """
    if not rises:
        return np.zeros((DRAWS, 0), int)
    votes, belief = np.array([rise.vote for rise in rises]), _belief_in_labels(rises, legs)
    own = np.exp(np.outer(_AGAINST_LABEL * belief * votes, [-0.5, 0.5]))
    # Side-on, the model can call every lifted leg the same one. Its labels then flicker a little.
    enough = np.interp(np.abs(legs.view.facing).mean(), [0.15, 0.4], [0.85, 0.5])
    on_beat = _on_the_beat(rises, votes if belief > enough else None, legs)
    moves = np.exp(-SAME_LEG_ON_THE_BEAT * on_beat[:, None, None] * np.eye(2))
    moves *= _weight_shifts(rises, legs)
    so_far = [own[0] / own[0].sum()]
    for move, evidence in zip(moves, own[1:], strict=True):
        odds = so_far[-1] @ move * evidence
        so_far.append(odds / odds.sum())
    chances = np.random.default_rng(0).random((len(rises), DRAWS))
    sides = [chances[-1] < so_far[-1][RIGHT]]
    for odds, move, chance in zip(so_far[-2::-1], moves[::-1], chances[-2::-1], strict=True):
        joint = odds[:, None] * move
        sides.append(chance < (joint[RIGHT] / joint.sum(axis=0))[sides[-1].astype(int)])
    return np.array(sides[::-1], int).T


def likeliest_sides(draws: Indices) -> list[int]:
    """The draw that agrees best with all the others. A vote on each rise alone could mix two."""
    return draws[np.abs(draws - draws.mean(axis=0)).sum(axis=1).argmin()].tolist()


def _belief_in_labels(rises: list[Rise], legs: Legs) -> float:
    """From 0 to 1. Under a skirt they are little better than a coin, and flicker within a lift.

    They say as little where the model keeps losing a leg.
    """
    clarity = np.median(legs.clarity[..., 0].min(axis=1))
    steadiness = np.mean([abs(rise.vote) for rise in rises])
    followed = np.interp(legs.confusion, [0.02, 0.06], [1, 0.15])
    return float(np.interp(clarity, [0.6, 0.9], [0.15, 1]) * followed * steadiness**2)


def _on_the_beat(rises: list[Rise], votes: Floats | None, legs: Legs) -> Mask:
    """For each two neighbours, whether they come too close for a lift to be missing between."""
    peaks_s = np.array([rise.peak_s for rise in rises])
    intervals_s = np.diff(peaks_s)
    alternate = np.ones(len(intervals_s), bool) if votes is None else np.diff(votes > 0)
    if alternate.sum() < max(3, len(alternate) / 2):
        return np.zeros(len(intervals_s), bool)  # No marching rhythm to go by.
    gaps_so_far = np.searchsorted([start for start, _ in legs.timeline.gaps_s], peaks_s - 1e-3)
    return (intervals_s < 1.4 * np.median(intervals_s[alternate])) & (np.diff(gaps_so_far) == 0)


def _sideways(legs: Legs) -> Floats:
    """(n, side): how far each foot is to the person's right in thighs, if it is on the floor.

    From the front that shows across the picture. From the side, the nearer foot is the lower.
    """
    view, feet = legs.view, legs.joints[:, :, 1:].mean(axis=2)
    x, y = ((feet - np.median(feet, axis=(0, 1))) / legs.thigh_px[:, None, None]).T
    return -(view.facing * x + view.ahead * y / np.maximum(view.slope, 0.2)).T


def _weight_shifts(rises: list[Rise], legs: Legs) -> Floats:
    """(rises - 1, side, next side): how well each fits the way that the standing foot moved."""
    timeline, lowest = legs.timeline, legs.feet.min(axis=1)
    standing = np.where(legs.feet[:, LEFT] < legs.feet[:, RIGHT], *_sideways(legs).T)
    # The model sometimes puts both legs on the lifted one.
    down = lowest - timeline.level(lowest, 4.0, percentile=25) < APART_THIGHS * legs.thigh_px
    tops = [timeline.samples(*rise.top_s) for rise in rises]
    places = np.array(
        [statistics.median(standing[top][down[top]].tolist() or [np.nan]) for top in tops]
    )
    shifts, same = np.diff(places), np.abs(places[2:] - places[:-2])
    if np.isnan(shifts).all():
        return np.ones((len(shifts), 2, 2))
    width = np.clip(np.nanmedian(np.abs(shifts)), 0.25, 0.8)
    # Every other lift is the same leg's, whether the person takes turns or not.
    scatter = np.hypot(1.5 * np.median([*same[np.isfinite(same)], 0.1]), 0.25 * width)

    def fit(expected: Floats) -> Floats:
        return (1 + ((shifts[:, None, None] - width * expected) / scatter) ** 2 / 3) ** -2

    return np.nan_to_num(fit(_TURNS) + np.exp(-AGAINST_POSITION) * fit(-_TURNS), nan=1)
