"""Feet that step along under a moving pelvis, for the walk of the TUG and for the treadmill."""

import numpy as np

from analysis.arrays import Floats
from analysis.landmarks import LEFT, RIGHT
from analysis.simulator.body import UP, ease
from analysis.timeline import resample


def stepping_ankles(
    times_s: Floats, strikes_s: Floats, places: Floats, swings_s: Floats, clearance_m: float
) -> Floats:
    """(n, 2, 3) for feet that land in turn, the right first, after swings of the given lengths.

    `places` holds where the left and right ankle begin, then where each strike lands.
    """
    ankles = np.empty((len(times_s), 2, 3))
    for side, own in ((LEFT, slice(1, None, 2)), (RIGHT, slice(0, None, 2))):
        stops = np.vstack([places[side], places[2:][own]])
        lands_s, lasts_s = strikes_s[own], swings_s[own]
        swing = np.searchsorted(lands_s, times_s).clip(0, len(lands_s) - 1)
        share = (1 - (lands_s[swing] - times_s) / lasts_s[swing]).clip(0, 1)
        ankles[:, side] = resample(np.arange(len(stops), dtype=float), stops, swing + ease(share))
        ankles[:, side] += np.outer(clearance_m * np.sin(np.pi * share) ** 2, UP)
    return ankles


def counter_swing(ankles: Floats, forward: Floats) -> Floats:
    """Each arm goes forward with the opposite foot."""
    lead_m = ((ankles[:, RIGHT] - ankles[:, LEFT]) * forward).sum(axis=1)
    return 0.5 * np.column_stack([lead_m, -lead_m])
