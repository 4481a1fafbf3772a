"""How high the knee was at the top of each lift, from the whole leg.

Thigh and shank keep their lengths, so their two angles decide where the camera should see the
knee, the ankle and the toes. Every pair of angles is tried against what it did see. A joint counts
for as much as it was clear, so the foot places a hidden knee. The spread of the angles that fit is
the lift's uncertainty. Lengths are in thighs, and the shank is taken to be one.
"""

import dataclasses

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.special import ndtr

from analysis.arrays import Floats
from analysis.step_test._view import DISTANCE, Viewpoint
from analysis.step_test.legs import Legs
from analysis.step_test.rises import Rise
from analysis.timeline import Timeline

P = dict(keep=0.4,nb=4,other=0.5,alike=0.04,odd=0.5,tuck=10, tucksd=13, wide=0.3, kp=0.3, ap=0.2, tp=0.0, ky=0.035, ay=0.05, ty=0.07, ks=0.2, as_=0.1, ts=0.05, kx=0.07, ax=0.08, tx=0.12, xp=0.2, toe=0.1, scale=0.03, roll=0.025, view=1.0, win=0.21, lost=1.2, cut=0.05, fx=0.25)
P.update(clear=.97,edge=.07,any=.2,cov=.9,maxl=.97,c0=.82,c1=.97,conf=1.2,near=.02,lost=1.6,lostf=15,kf=.04,kp=.2,ky=.04,ks=.24,ay=.045,ty=.055,ts=.03,xp=.1,fx=.15,kx=.06,ax=.07,tx=.1)

_RISES = np.arange(-0.1, 1.7, 0.02)[:, None]
_TUCKS = np.radians(np.r_[-30:45:5, 45:140:8])  # How far the shank swings back.
_STANDING = np.array([1.19, 0.17, 0.0])  # Knee, ankle and toes.


@dataclasses.dataclass(frozen=True)
class Crest:
    """`own_sd` is this lift's alone, and `view_sd` is an error that all lifts share."""

    height: float
    own_sd: float
    view_sd: float
    clarity: float  # Of the knee, from 0 to 1.
    seen_heights: tuple[float, float]  # Of the knee and the ankle, in the picture.
    dbg: object = None

    def trace(self, heights: Floats) -> Floats:
        """The knee's true height through the lift, from (n, joint) heights in the picture."""
        joint = int(self.seen_heights[0] < 0.7 * min(self.height, self.seen_heights[1]))
        return heights[:, joint] * min(self.height / max(self.seen_heights[joint], 0.05), 2.0)


def crest_of_knee(timeline: Timeline, knee: Floats, rise: Rise) -> Crest:
    """Where only the knee's height is known, it is taken as it is."""
    height = float(knee[timeline.samples(rise.start_s - 1e-3, rise.end_s + 1e-3)].max(initial=0))
    return Crest(height, 0.0, 0.0, 1.0, (height, height))


def measure_crests(legs: Legs, moved: Floats, rises: list[Rise], sides: list[int]) -> list[Crest]:
    """`moved` is (n, side, joint, xy): how far knee, ankle and toes are from where they stand."""
    if not rises:
        return []
    timeline, view, clarity = legs.timeline, legs._detail.view, legs._detail.clarity
    moments = timeline.times_s.searchsorted([rise.peak_s for rise in rises]).clip(0, len(moved) - 1)
    tops = [
        _top_of_lift(timeline, moved[:, side], clarity[:, side], rise)
        for rise, side in zip(rises, sides, strict=True)
    ]
    cover = float(np.interp(np.median(clarity[..., 0].min(axis=1)), [P["c0"], P["c1"]], [1, 0]))
    alone = np.array([_odds(view, at, side, *top, cover) for at, side, top in zip(moments, sides, tops, strict=True)])
    crests, confusion = [], P["conf"] * _confusion(legs)
    for at, (seen, scatter, clear), own, odds in zip(moments, tops, alone, _with_neighbours(alone, sides), strict=True):
        height, sd = _centre(odds)
        sd = np.hypot(sd * np.sqrt(1 - P["keep"]), _centre(own)[1] * np.sqrt(P["keep"]))
        sd = np.hypot(sd, confusion)
        reach = np.sqrt(1 - (1 - np.clip(height, 0, 1)) ** 2)
        facing, ahead = view.facing[at], view.ahead[at]
        view_sd = np.linalg.norm([P["view"] * reach * facing * view.slope_sd[at], P["roll"] * reach * ahead, P["scale"] * height])
        crests.append(Crest(height, float(sd), float(view_sd), float(clear[0]), (seen[0, 1], seen[1, 1]), (np.c_[seen, scatter, clear], facing, ahead, view.slope[at])))
    return crests


def _confusion(legs: Legs) -> float:
    """The share of frames in which a faint leg jumps and comes back, as it does behind a chair."""
    heights = np.sort(legs._joints[..., 1], axis=1) / legs.thigh_px[:, None, None]
    jumps = np.abs(heights - median_filter(heights, (3, 1, 1))).max(axis=(1, 2))
    faint = legs._detail.clarity[..., 1:].min(axis=(1, 2)) < 0.5
    return float(np.mean(faint & (jumps > 0.15 * max(1, 20 * legs.timeline.interval_s) ** 2)))


def _with_neighbours(odds: Floats, sides: list[int]) -> Floats:
    """Most lifts are much like the ones around them, which settles one that was seen badly."""
    order = np.arange(len(odds))
    weights = np.exp(-(((order[:, None] - order) / P["nb"]) ** 2) / 2) * (order[:, None] != order)
    weights *= np.where(np.equal.outer(sides, sides), 1, P["other"])
    alike = gaussian_filter1d(weights @ odds, P["alike"] / 0.02, axis=1, mode="constant")
    odds = odds * (alike + (P["odd"] * weights.sum(axis=1, keepdims=True) + 0.1) / len(_RISES))
    return odds / odds.sum(axis=1, keepdims=True)


def _centre(odds: Floats) -> tuple[float, float]:
    """The median height, and an SD that covers the longer tail."""
    low, height, high = np.interp([0.05, 0.5, 0.95], np.cumsum(odds) - odds / 2, _RISES[:, 0])
    return float(height), float(max(high - height, height - low) / 1.64)


def _odds(view: Viewpoint, at: int, side: int, seen: Floats, scatter: Floats, clarity: Floats, cover: float) -> Floats:
    """The chance of each of `_RISES`."""
    forward = np.sqrt(1 - (1 - _RISES.clip(0)) ** 2)
    ankle_up, ankle_forward = _RISES + 1 - np.cos(_TUCKS), forward - np.sin(_TUCKS)
    toes_up = ankle_up - np.minimum(P["toe"] + 0.15 * np.sin(np.minimum(_TUCKS, 1.5)).clip(0) ** 2, ankle_up.clip(0) / 2)
    ups, forwards = (_RISES, ankle_up, toes_up), (forward, ankle_forward, ankle_forward)
    facing, ahead = view.facing[at], view.ahead[at]
    unclear, larger = (1 - clarity / P["clear"]).clip(0), 1 + P["near"] * (2 * side - 1) * ahead
    odds = _bell(_TUCKS - np.radians(P["tuck"]), np.radians(P["tucksd"])) + P["wide"] * _bell(_TUCKS - 0.8, 0.8)
    odds = odds * np.gradient(_TUCKS)
    for joint, (up, out) in enumerate(zip(ups, forwards, strict=True)):
        nearer = 1 / (1 - facing * out / DISTANCE)
        y = larger * (up + nearer * out * view.seen_higher(at, _STANDING[joint] + up))
        miss_x, miss_y = seen[joint, 0] - larger * nearer * out * ahead, seen[joint, 1] - y
        u = unclear[joint]
        pitch = 0.2 * np.sin(np.minimum(_TUCKS, 1.5)).clip(0) ** 2 * joint
        sd_y = np.sqrt(([P["ky"], P["ay"], P["ty"]][joint] + [P["ks"], P["as_"], P["ts"]][joint] * u) ** 2 + scatter[joint] ** 2 + pitch**2)
        sd_x = np.hypot([P["kx"], P["ax"], P["tx"]][joint] + 0.1 * u + P["fx"] * facing**2, scatter[joint])
        found = _bell(miss_y - P["kf"] * facing**4 * (joint == 0) + [P["kp"], P["ap"], P["tp"]][joint] * u, sd_y) * _tailed(miss_x + P["xp"] * u * ahead, sd_x)
        # A joint that the model cannot find is left somewhere on the way to the standing leg.
        on_way = _between(seen[joint, 1], y, P["edge"]) * _between(seen[joint, 0], seen[joint, 0] - miss_x, sd_x + P["edge"])
        astray = (1 - P["any"]) * on_way + P["any"] * _bell(miss_y, 0.6) * _bell(miss_x, 0.6)
        lost = min([0.002, 0.02, 0.05][joint] + (P["lost"] + P["lostf"] * facing**2 * (joint == 0)) * u**2 + P["cov"] * cover * facing**2 * (joint == 0), P["maxl"])
        odds = odds * ((1 - lost) * found + lost * astray + 1e-12)
    return odds.sum(axis=1) / odds.sum()


def _top_of_lift(timeline: Timeline, moved: Floats, clarity: Floats, rise: Rise) -> tuple[Floats, Floats, Floats]:
    """Where each joint was at the top, the standard error of that, and how clear it was.

    A parabola is fitted to the crest, with a Gaussian as its weights. A plain average would take a
    third off the fastest lifts. It is fitted to the root of the height, which goes with the thigh's
    angle and has the rounder crest. The model loses a lifted leg far more often than it invents
    one, so frames far below the fit are then left out.
    """
    sigma_s = P["win"] * (rise.top_s[1] - rise.top_s[0])
    sigma_s = max(sigma_s, timeline.interval_s / 2, 0.4 * timeline.hole_at(rise.peak_s))
    near = timeline.samples(rise.peak_s - 2.1 * sigma_s, rise.peak_s + 2.1 * sigma_s)
    if near.stop - near.start < 5:
        near = timeline.samples(rise.peak_s - 3.1 * sigma_s, rise.peak_s + 3.1 * sigma_s)
    offsets, values = (timeline.times_s[near] - rise.peak_s) / sigma_s, moved[near]
    if len(values) == 0:
        return np.zeros((3, 2)), np.ones(3), np.zeros(3)
    bell = np.exp(-(offsets**2) / 2)[:, None]
    heights = values[..., 1]
    if len(values) < 4:
        top = heights.sum(axis=1).argmax()
        return values[top], np.full(3, 0.02), clarity[near][top]
    powers, roots = np.vander(offsets, 3), np.sqrt(heights.clip(0) + 0.05)
    weights = bell * np.ones(3)
    for _ in range(4):
        normal = np.einsum("nj,na,nb->jab", weights, powers, powers) + 1e-9 * np.eye(3)
        parabolas = np.linalg.solve(normal, np.einsum("nj,na->ja", weights * roots, powers)[..., None])[..., 0]
        misses = roots**2 - (powers @ parabolas.T) ** 2
        weights = bell / (1 + (misses / np.where(misses < 0, P["cut"], 0.15)) ** 2) if len(values) > 5 else weights
    tops = (np.vander(np.linspace(-0.7, 0.7, 7), 3) @ parabolas.T).max(axis=0) ** 2 - 0.05
    # Nor may the curve overshoot a flat top, or fall short of one of its few points.
    tops = np.minimum(tops, heights.max(axis=0) + (timeline.interval_s / sigma_s) ** 2 / 20) if len(values) > 4 else np.maximum(tops, heights.max(axis=0))
    weights = weights * bell**2
    weights /= weights.sum(axis=0)
    scatter = np.sqrt((weights * misses**2).sum(axis=0) / 2)
    return np.column_stack([(weights * values[..., 0]).sum(axis=0), tops]), scatter, (weights * clarity[near]).sum(axis=0)


def _bell(miss: Floats, sd: Floats | float) -> Floats:
    return np.exp(-((miss / sd) ** 2) / 2) / sd


def _between(seen: float, end: Floats, sd: Floats | float) -> Floats:
    """Like `_bell`, for a value that is equally likely anywhere from nothing to `end`."""
    end = np.where(np.abs(end) < 1e-3, 1e-3, end)
    return np.sqrt(2 * np.pi) * (ndtr(seen / sd) - ndtr((seen - end) / sd)) / end


def _tailed(miss: Floats, sd: Floats | float) -> Floats:
    return (1 + (miss / sd) ** 2 / 4) ** -2.5 / sd
