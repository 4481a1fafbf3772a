"""Placing the legs by the landmark network's heat maps, where its coordinates fail.

When the network cannot tell left from right, as under a skirt, its coordinates put both legs
halfway between the two. Its heat maps still show each knee and foot in its own place. So the peaks
of those maps are candidates beside its coordinates, and the pair of legs that fits best is taken.
Scores and costs are logarithms of likelihood. Lengths are in trunks.
"""

import numpy as np

from analysis.arrays import Floats, Indices
from analysis.landmarks import HIPS, SHOULDERS, Joint

HEAT_CELLS = 64  # To the side of the square round the person.
FIRST_ROW = 24  # The hips are at row 32, and no knee rises much above them.
LEGS = slice(Joint.LEFT_KNEE, len(Joint))

_KNEE, _ANKLE, _HEEL, _TOE = _JOINTS = np.arange(4)
_PEAKS = 3
_DOWN, _ACROSS = np.mgrid[-2:3, -2:3].reshape(2, -1)  # The cells round a peak.
_FAINTEST_PEAK = 0.1
_CLEAR_HEAT = 0.8  # A joint in plain view. A knee under cloth has 0.3 to 0.7.
_OTHER_SIDE = 0.7  # The worth of heat in the other leg's map.
_FURTHEST_MOVE = 0.7  # From the network's coordinates. A peak beyond is a hand or the furniture.
_SHARED_COST, _SHARED_CELLS = 1.4, 2.0  # For both legs in one place.
_LONGEST_BONE, _LONGEST_HEEL, _LONGEST_FOOT = 1.05, 0.2, 0.45
_HIGHEST_ANKLE = 0.55  # Below the hips. A bare arm can look like a leg.
_UNLIKE_SHANKS = 0.2


def place_legs(rows: Floats, logits: Floats) -> Floats:
    """The eight `LEGS` rows of x, y, z and visibility, which becomes the heat at each joint.

    `rows` are all landmarks, in shares of the square. `logits` is (row, column, joint, side).
    """
    cells = rows[:, :2] * HEAT_CELLS - [0, FIRST_ROW]
    given = cells[LEGS].reshape(4, 2, 2)
    trunk = float(np.linalg.norm(cells[SHOULDERS].mean(axis=0) - cells[HIPS].mean(axis=0)))
    if given[..., 1].min() < 0 or trunk < 1:
        return rows[LEGS]
    heat = 1 / (1 + np.exp(-logits.clip(-20, 20)))
    places = np.concatenate([given, _peaks(np.maximum(heat[..., 0], heat[..., 1]))], axis=1)
    warmth = _heat_at(heat, places)  # (joint, candidate, side)
    fit = np.log(0.05 + np.maximum(warmth, _OTHER_SIDE * warmth[..., ::-1]))
    moved = np.linalg.norm(places[:, :, None] - given[:, None], axis=3) / trunk
    fit -= 0.1 * moved + (np.maximum(moved - _FURTHEST_MOVE, 0) / 0.2) ** 2
    fit[:, 2:][warmth[:, 2:].max(axis=2) < _FAINTEST_PEAK] = -np.inf
    chosen = _JOINTS[:, None], _best_pair(places / trunk, fit, cells[HIPS] / trunk, trunk)
    legs = rows[LEGS].copy()
    legs[:, :2] = (places[chosen].reshape(-1, 2) + np.array([0, FIRST_ROW])) / HEAT_CELLS
    legs[:, 3] = np.minimum(warmth[chosen].max(axis=2).ravel() / _CLEAR_HEAT, 1)
    return legs


def _best_pair(places: Floats, fit: Floats, hips: Floats, trunk_cells: float) -> Indices:
    """(joint, side): the candidates that are warm, apart, and joined by bones of a fit length."""
    # (joint, joint, candidate, candidate)
    apart = np.linalg.norm(places[:, None, :, None] - places[:, None], axis=4)

    def too_long(length: Floats, longest: float) -> Floats:
        return (np.maximum(length - longest, 0) / 0.1) ** 2

    def both(joint: int, score: Floats) -> Floats:
        """(left candidate, right candidate)"""
        shared = np.exp(-((apart[joint, joint] * trunk_cells / _SHARED_CELLS) ** 2) / 2)
        return score[:, 0, None] + score[:, 1] - _SHARED_COST * shared

    thighs = np.linalg.norm(places[_KNEE][:, None] - hips, axis=2)
    knees = both(_KNEE, fit[_KNEE] - too_long(thighs, _LONGEST_BONE))
    above_hips = hips[:, 1] - places[_ANKLE, :, 1:]
    ankles, feet = both(_ANKLE, fit[_ANKLE] - too_long(above_hips, -_HIGHEST_ANKLE)), []
    for joint, longest in ((_HEEL, _LONGEST_HEEL), (_TOE, _LONGEST_FOOT)):
        far = too_long(apart[_ANKLE, joint], longest) + 0.2 * apart[_ANKLE, joint] / longest
        options = both(joint, fit[joint]) - far[:, None, :, None] - far[None, :, None, :]
        options = options.reshape(*ankles.shape, -1)
        ankles = ankles + options.max(axis=2) / 2
        feet.append(options.argmax(axis=2))
    # The axes are now left knee, right knee, left ankle and right ankle.
    shanks = apart[_KNEE, _ANKLE]
    left, right = shanks[:, None, :, None], shanks[None, :, None, :]
    total = knees[:, :, None, None] + ankles
    total -= too_long(left, _LONGEST_BONE) + too_long(right, _LONGEST_BONE)
    total -= np.log1p((np.log((left + 0.07) / (right + 0.07)) / _UNLIKE_SHANKS) ** 2) / 2
    best = np.unravel_index(total.argmax(), total.shape)
    return np.array([best[:2], best[2:], *(divmod(foot[best[2:]], len(shanks)) for foot in feet)])


def _peaks(heat: Floats) -> Floats:
    """(joint, peak, xy): the strongest local maxima, each moved to its centre of heat."""
    # OpenCV could dilate this, but importing it would add 30 MB to each worker.
    around = np.zeros((len(heat) + 2, HEAT_CELLS + 2, len(_JOINTS)), heat.dtype)
    around[1:-1, 1:-1] = heat
    around = np.maximum(np.maximum(around[:-2], around[1:-1]), around[2:])
    around = np.maximum(np.maximum(around[:, :-2], around[:, 1:-1]), around[:, 2:])
    tops = (heat * (heat >= around)).reshape(-1, len(_JOINTS))
    y, x = np.divmod(np.argpartition(-tops.T, _PEAKS)[:, :_PEAKS, None], HEAT_CELLS)
    y, x = (y + _DOWN).clip(0, len(heat) - 1), (x + _ACROSS).clip(0, HEAT_CELLS - 1)
    weights = heat[y, x, _JOINTS[:, None, None]] ** 2 + 1e-12
    return np.moveaxis((weights * [x, y]).sum(axis=3) / weights.sum(axis=2), 0, 2)


def _heat_at(heat: Floats, places: Floats) -> Floats:
    places = places.clip(0, [HEAT_CELLS - 1.001, len(heat) - 1.001])
    x, y = np.moveaxis(places.astype(int), 2, 0)
    across, down = np.moveaxis(places % 1, 2, 0)[..., None]
    upper, lower = (
        heat[row, x, _JOINTS[:, None]] * (1 - across) + heat[row, x + 1, _JOINTS[:, None]] * across
        for row in (y, y + 1)
    )
    return upper * (1 - down) + lower * down
