"""Marching on the spot: a script, the lifts it gives, and the figure that performs them."""

import dataclasses
import math
from itertools import pairwise

import numpy as np

from analysis.arrays import Floats
from analysis.landmarks import LEFT, RIGHT
from analysis.simulator.body import OUTWARD, UP, Body, Posture, ease
from analysis.simulator.scene import Scene

MARK_THIGHS = 0.55  # The standard one.
TEST_S = 120.0
HEEL_RISE_THIGHS = 0.1  # The toes stay down until the knee has risen this far.
MAX_LIFT_S = 1.2  # Slower marchers wait between lifts; they do not lift more slowly.
_HIPS_BACK_M_PER_RAD = 0.07  # A stooped person's hips move back, to balance the trunk.
_CHAIR_BACK_M, _CHAIR_SEAT_M, _CHAIR_SIDE_M = 0.9, 0.45, 0.42


@dataclasses.dataclass(frozen=True)
class Swing:
    """One rise and fall of a limb. `size` is a knee's rise in thighs, or an arm's in radians."""

    side: int
    start_s: float
    peak_s: float
    end_s: float
    size: float
    hold_s: float = 0.0

    def shape(self, times_s: Floats) -> Floats:
        top_ends_s = self.peak_s + self.hold_s
        rise = ease((times_s - self.start_s) / (self.peak_s - self.start_s))
        return rise * ease((self.end_s - times_s) / (self.end_s - top_ends_s))


@dataclasses.dataclass(frozen=True)
class March(Scene):
    """A figure that performs the given lifts. The test's clock starts at `go_s`."""

    lifts: tuple[Swing, ...]
    arm_swings: tuple[Swing, ...] = ()
    go_s: float = 2.0
    length_s: float = TEST_S + 3.0
    drift_m: tuple[float, float] = (0.0, 0.0)
    hop_m: float = 0.0  # The whole body leaves the floor by this much at each lift.
    body: Body = dataclasses.field(default_factory=Body)
    stoop_deg: float = 0.0
    tuck: float = 0.0  # The shank swings back by this share of the thigh's angle.
    sway_m: float = 0.0  # The hips move over the standing foot.
    chair_side: int | None = None  # That hand holds the back of a chair.

    @property
    def end_s(self) -> float:
        return self.length_s

    @property
    def furniture(self) -> Floats:
        if self.chair_side is None:
            return super().furniture
        return support_chair(self._grip(self.chair_side), OUTWARD[self.chair_side, 0])

    def _grip(self, side: int) -> Floats:
        return np.array([0.34 * OUTWARD[side, 0], 0.2, _CHAIR_BACK_M + 0.03])

    def true_lifts(self, side: int | None = None, mark_thighs: float = MARK_THIGHS) -> list[Swing]:
        """The lifts that reach the mark inside the clock."""
        return [
            lift
            for lift in self.lifts
            if side in (None, lift.side)
            and lift.size >= mark_thighs
            and 0 <= lift.peak_s - self.go_s <= TEST_S
        ]

    def true_steps(self, mark_thighs: float = MARK_THIGHS) -> int:
        sides = [lift.side for lift in self.true_lifts(None, mark_thighs)]
        return sum(pair == (RIGHT, LEFT) for pair in pairwise(sides))

    def thigh_angles(self, times_s: Floats) -> Floats:
        """(n, 2) radians forward from hanging."""
        return _play(self.lifts, [math.acos(1 - lift.size) for lift in self.lifts], times_s)

    def points(self, times_s: Floats) -> Floats:
        body, angle = self.body, self.thigh_angles(times_s)
        lifted = np.sin(angle)
        pelvis = np.outer(times_s / self.length_s, [*self.drift_m, 0]) + body.hip_height_m * UP
        pelvis[:, 2] += self.hop_m * lifted.max(axis=1) ** 4
        tucked, stoop = self.tuck * angle, math.radians(self.stoop_deg)
        rise = body.thigh_m * (1 - np.cos(angle)) + body.shank_m * (1 - np.cos(tucked))
        ankles = pelvis[:, None] + OUTWARD * [body.hip_offset_m, 0, 0]
        ankles[..., 1] += body.thigh_m * lifted - body.shank_m * np.sin(tucked)
        ankles[..., 2] += rise - body.thigh_m - body.shank_m
        # The hips shift, and take a lifted leg with them.
        shift = np.zeros_like(pelvis)
        shift[:, 0] = self.sway_m * (lifted[:, LEFT] - lifted[:, RIGHT])
        shift[:, 1] = -_HIPS_BACK_M_PER_RAD * stoop
        ankles += shift[:, None] * ease(angle / 0.6)[..., None]
        drop = body.ankle_height_m + np.minimum(rise, HEEL_RISE_THIGHS * body.thigh_m)
        foot = math.hypot(body.ankle_height_m, body.toe_reach_m)
        toes_down = np.arcsin(drop / foot) - math.asin(body.ankle_height_m / foot)
        arms = _play(self.arm_swings, [swing.size for swing in self.arm_swings], times_s)
        left, right = (self._grip(s) if s == self.chair_side else None for s in (LEFT, RIGHT))
        heading = np.zeros(len(times_s))
        return body.landmarks(
            Posture(pelvis + shift, heading, ankles, toes_down, arms, stoop, grips=(left, right))
        )


@dataclasses.dataclass(frozen=True)
class MarchScript:
    """How somebody marches. Pairs are left, right; times count from "go"."""

    steps_per_2_min: float = 80.0
    knee_thighs: tuple[float, float] = (0.75, 0.75)
    knee_spread_thighs: float = 0.03
    timing_spread: float = 0.03
    slowing: float = 0.0  # The share of the pace that is lost by the end.
    sinking: float = 0.0  # The share of the knee height that is lost by the end.
    rests_s: tuple[tuple[float, float], ...] = ()
    low_share: float = 0.0  # Of the lifts, which then reach only 0.2 to 0.4 thighs.
    arm_swing_deg: tuple[float, float] = (30.0, 30.0)
    arm_lag_s: float = 0.0
    drift_m: tuple[float, float] = (0.0, 0.0)
    standing_s: float = 2.0
    marching_s: float = TEST_S
    height_m: float = 1.68
    seed: int = 0
    longest_lift_s: float = MAX_LIFT_S
    hold_s: float = 0.0  # At the top of each lift, as far as the pace leaves time for it.
    stoop_deg: float = 0.0
    tuck: float = 0.0
    sway_m: float = 0.0
    chair_side: int | None = None

    def perform(self) -> March:
        lifts = self._lifts()
        arms = [
            Swing(
                1 - lift.side,
                lift.start_s + self.arm_lag_s,
                lift.peak_s + self.arm_lag_s,
                lift.end_s + self.arm_lag_s,
                size=math.radians(self.arm_swing_deg[1 - lift.side]),
                hold_s=lift.hold_s,
            )
            for lift in lifts
        ]
        return March(
            tuple(lifts),
            tuple(arms),
            go_s=self.standing_s,
            length_s=self.standing_s + self.marching_s + 1.0,
            drift_m=self.drift_m,
            body=Body(self.height_m),
            stoop_deg=self.stoop_deg,
            tuck=self.tuck,
            sway_m=self.sway_m,
            chair_side=self.chair_side,
        )

    def _lifts(self) -> list[Swing]:
        random = np.random.default_rng(self.seed)
        lifts: list[Swing] = []
        time_s, side = 0.0, RIGHT
        while True:
            time_s = next((end for start, end in self.rests_s if start <= time_s < end), time_s)
            done = time_s / self.marching_s
            beat_s = TEST_S / 2 / self.steps_per_2_min / (1 - self.slowing * done)
            beat_s *= 1 + self.timing_spread * random.normal()
            if time_s + beat_s / 2 > self.marching_s - 0.1:
                return lifts
            height = self.knee_thighs[side] * (1 - self.sinking * done)
            height += self.knee_spread_thighs * random.normal()
            if random.random() < self.low_share:
                height = random.uniform(0.2, 0.4)
            # One heel begins to rise while the other is still settling.
            start_s, hold_s = self.standing_s + time_s, min(self.hold_s, beat_s / 3)
            span_s = min(1.3 * (beat_s - hold_s), self.longest_lift_s)
            if height > 0.05 and time_s + span_s / 2 + hold_s < self.marching_s - 0.1:
                peak_s, end_s = start_s + span_s / 2, start_s + span_s + hold_s
                lifts.append(Swing(side, start_s, peak_s, end_s, height, hold_s))
            time_s, side = time_s + beat_s, 1 - side


def support_chair(grip: Floats, outward: float) -> Floats:
    """A chair beside the figure, with its back under the hand and its seat facing away."""

    def corner(out: int, along: int, height_m: float) -> list[float]:
        x_m, y_m = outward * out * _CHAIR_SIDE_M, (along - 0.5) * _CHAIR_SIDE_M
        return [grip[0] + x_m, grip[1] + y_m, height_m]

    rods = []
    for n in (0, 1):
        rods += [
            (corner(0, n, 0), corner(0, n, _CHAIR_BACK_M)),
            (corner(1, n, 0), corner(1, n, _CHAIR_SEAT_M)),
            (corner(0, n, _CHAIR_SEAT_M), corner(1, n, _CHAIR_SEAT_M)),
            (corner(n, 0, _CHAIR_SEAT_M), corner(n, 1, _CHAIR_SEAT_M)),
            (corner(0, 0, _CHAIR_BACK_M - 0.18 * n), corner(0, 1, _CHAIR_BACK_M - 0.18 * n)),
        ]
    return np.array(rods)


def _play(swings: tuple[Swing, ...], sizes: list[float], times_s: Floats) -> Floats:
    angles = np.zeros((len(times_s), 2))
    bounds = np.searchsorted(times_s, [(swing.start_s, swing.end_s) for swing in swings])
    for swing, size, (first, last) in zip(swings, sizes, bounds, strict=True):
        if last > first:
            during = angles[first:last, swing.side]
            np.maximum(during, size * swing.shape(times_s[first:last]), out=during)
    return angles
