"""The figure rises from a chair and sits again. Its feet are at the origin, and it faces +y."""

import dataclasses
import math
from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import numpy as np

from analysis.arrays import Floats
from analysis.landmarks import ELBOWS, HIPS, KNEES, SHOULDERS, WRISTS
from analysis.simulator.body import FINGERS, OUTWARD, UP, Body, Posture, ease, ease_through
from analysis.simulator.scene import Scene

Hands = Literal["crossed", "hanging", "reaching", "on_thighs", "on_armrests"]

_HIP_OVER_SEAT_M = 0.085
_ARMREST_M = 0.22  # Over the seat.
_FULL = 0.9
_AHEAD = np.array([0.0, 1.0, 0.0])


@dataclasses.dataclass(frozen=True)
class Attempt:
    """One rise. `height` and `ends_at` are the hips' share of the way from seat to upright.

    The trunk sets off at `leans_s`, and the hips at `leaves_s`.
    """

    leans_s: float
    leaves_s: float
    top_s: float
    sinks_s: float
    lands_s: float
    height: float = 1.0
    ends_at: float = 0.0


@dataclasses.dataclass(frozen=True)
class ChairStands(Scene):
    """A series of rises. `stoop_deg` and `knees_bent_deg` are the bends left when standing."""

    attempts: tuple[Attempt, ...]
    go_s: float = 2.0
    lasts_s: float = 34.0
    body: Body = dataclasses.field(default_factory=Body)
    seat_m: float = 0.43
    lean_deg: float = 38.0
    stoop_deg: float = 3.0
    knees_bent_deg: float = 4.0
    feet_back_deg: float = 12.0
    hands: Hands = "crossed"

    @property
    def end_s(self) -> float:
        return self.lasts_s

    @property
    def furniture(self) -> Floats:
        return chair(self._pelvis(np.zeros(1))[0], self.hands == "on_armrests")

    @cached_property
    def first_movement_s(self) -> float:
        """When the shoulders have moved 2 cm."""
        times_s = self.attempts[0].leans_s + np.arange(0, 3, 0.005)
        neck = self.points(times_s)[:, SHOULDERS].mean(axis=1)
        return float(times_s[np.argmax(np.linalg.norm(neck - neck[0], axis=1) > 0.02)])

    def true_stands(self, until_s: float = math.inf) -> list[Attempt]:
        """Full rises from the seat, and one that is more than halfway up as the time ends."""
        from_seat = [True, *(one.ends_at == 0 for one in self.attempts)]
        halfway = math.isfinite(until_s) and self.risen(np.array([until_s]))[0] > 0.5
        return [
            one
            for one, seated in zip(self.attempts, from_seat, strict=False)
            if seated
            and one.leaves_s < until_s
            and (one.height >= _FULL if one.top_s <= until_s else halfway)
        ]

    def true_five_s(self) -> tuple[float, float]:
        """When the hips came within 5% of the fifth stand's top, and then of the seat."""
        fifth = self.true_stands()[4]
        times_s = np.arange(fifth.leaves_s, self.end_s, 0.005)
        risen = self.risen(times_s) / fifth.height
        seated = (risen < 0.05) & (times_s > fifth.top_s)
        return float(times_s[risen > 0.95][0]), float(times_s[seated][0])

    def risen(self, times_s: Floats) -> Floats:
        keys = [(0.0, 0.0)]
        for one in self.attempts:
            keys += [(one.leaves_s, keys[-1][1]), (one.top_s, one.height)]
            keys += [(one.sinks_s, one.height), (one.lands_s, one.ends_at)]
        return ease_through(keys, times_s)

    def points(self, times_s: Floats) -> Floats:
        body, flat = self.body, np.zeros((len(times_s), 2))
        feet = OUTWARD * [1.3 * body.hip_offset_m, 0, 0] + [0, 0, body.ankle_height_m]
        lean = np.radians(ease_through(self._lean_keys(), times_s))
        pelvis, ankles = self._pelvis(self.risen(times_s)), np.tile(feet, (len(times_s), 1, 1))
        points = body.landmarks(Posture(pelvis, flat[:, 0], ankles, flat, flat, lean))
        if self.hands != "hanging":
            _reach(points, self._handholds(points, lean), body.height_m)
        return points

    def _pelvis(self, risen: Floats) -> Floats:
        body, bent = self.body, math.radians(self.knees_bent_deg)
        shank = (1 - risen) * math.radians(self.feet_back_deg) + risen * 0.7 * bent
        shank += 0.15 * np.sin(np.pi * risen)
        up_m = body.ankle_height_m + body.shank_m * math.cos(0.7 * bent)
        up_m += body.thigh_m * math.cos(bent)
        height_m = (1 - risen) * (self.seat_m + _HIP_OVER_SEAT_M) + risen * up_m
        over_knee_m = height_m - body.ankle_height_m - body.shank_m * np.cos(shank)
        behind_knee_m = np.sqrt((body.thigh_m**2 - over_knee_m**2).clip(0))
        ahead_m = body.shank_m * np.sin(shank) - behind_knee_m
        return np.column_stack([np.zeros_like(risen), ahead_m, height_m])

    def _lean_keys(self) -> Iterator[tuple[float, float]]:
        """The trunk bows to rise and to sit, and sits up in between as far as there is time."""
        resting, bow = self.stoop_deg / 2, max(self.lean_deg, self.stoop_deg + 15)
        yield 0.0, resting
        yield from ((one.leans_s, resting) for one in self.attempts[:1])
        for one, after in zip(self.attempts, [*self.attempts[1:], None], strict=False):
            at_top = bow + (self.stoop_deg - bow) * one.height**3
            yield one.leaves_s + 0.2 * (one.top_s - one.leaves_s), bow
            yield from ((one.top_s, at_top), (one.sinks_s, at_top))
            yield one.sinks_s + 0.7 * (one.lands_s - one.sinks_s), 0.95 * bow
            seated_s = after.leaves_s - one.lands_s if after else math.inf
            settled = bow + (resting - bow) * min(seated_s / 1.1, 1) * (one.ends_at == 0)
            yield min(one.lands_s + 0.6, after.leans_s if after else math.inf), settled
            if after:
                yield after.leans_s, settled

    def _handholds(self, points: Floats, lean: Floats) -> Floats:
        size, neck = self.body.height_m, points[:, SHOULDERS].mean(axis=1, keepdims=True)
        across = OUTWARD * [1, 0, 0]
        if self.hands == "crossed":
            sin, cos = np.sin(lean)[:, None, None], np.cos(lean)[:, None, None]
            ahead, up = _AHEAD * cos - UP * sin, UP * cos + _AHEAD * sin
            return neck + size * (0.085 * ahead - 0.065 * up - 0.03 * across)
        if self.hands == "reaching":
            return points[:, SHOULDERS] + size * (0.29 * _AHEAD - 0.08 * UP)
        if self.hands == "on_thighs":
            return 0.3 * points[:, HIPS] + 0.7 * points[:, KNEES] + 0.07 * (UP + _AHEAD / 2)
        seated = self._pelvis(np.zeros(1))
        rests = seated + 0.26 * across + [0, 0.2, _ARMREST_M - _HIP_OVER_SEAT_M + 0.04]
        let_go = ease((points[:, HIPS, 2:] - seated[0, 2] - 0.22) / 0.12)
        return rests + let_go * (points[:, WRISTS] - rests)


def at_a_pace(
    stands: float,
    seed: int = 0,
    *,
    from_s: float = 2.3,
    until_s: float = 32.0,
    slowing: float = 0.1,
    spread: float = 0.04,
) -> tuple[Attempt, ...]:
    """Full stands, about so many in 30 s. The slow rest between them, as well as moving slowly."""
    random = np.random.default_rng([seed, 16])
    attempts: list[Attempt] = []
    while from_s < until_s:
        cycle_s = 30 / stands * (1 + slowing * (from_s / 30 - 0.5) + random.normal(0, spread))
        moving_s = min(cycle_s, 1.0 + 0.62 * cycle_s)
        hold = np.interp(moving_s, (1.2, 3.0), (0.0, 0.12))
        shares = np.cumsum([0.08 + hold, 0.43 - hold, hold, 0.43 - hold])
        from_rest_s = 0.2 * (not attempts)  # The trunk then has further to go.
        leaves_s, top_s, sinks_s, lands_s = (from_s + from_rest_s + moving_s * shares).tolist()
        height = 1 - min(abs(random.normal(0, 0.025)), 0.07)
        attempts.append(Attempt(from_s, leaves_s, top_s, sinks_s, lands_s, height))
        from_s = lands_s + cycle_s - moving_s * shares[-1]
    return tuple(attempts)


def chair(pelvis_m: Floats, armrests: bool = False) -> Floats:
    """The rods of a chair under a seated pelvis, facing +y."""
    seat_m = pelvis_m[2] - _HIP_OVER_SEAT_M - 0.02
    rods = [[(x, -0.18, seat_m), (x, 0.24, seat_m)] for x in np.linspace(-0.2, 0.2, 11)]
    rods += [[(-0.2, -0.2, seat_m + up), (0.2, -0.2, seat_m + up)] for up in (0.28, 0.34, 0.4)]
    for x in (-0.22, 0.22):
        rods += [[(x, -0.2, 0), (x, -0.2, seat_m + 0.4)], [(x, 0.22, 0), (x, 0.22, seat_m)]]
        if armrests:
            corner = (1.15 * x, 0.24, seat_m + _ARMREST_M)
            rods += [[(x, -0.2, corner[2]), corner], [corner, (x, 0.22, seat_m)]]
    return np.array(rods) + pelvis_m * [1, 1, 0]


def _reach(points: Floats, holds: Floats, height_m: float) -> None:
    """Move the arms so that the wrists come as near to `holds` as they can."""
    upper_m, lower_m = 0.17 * height_m, 0.146 * height_m
    shoulders = points[:, SHOULDERS]
    span = np.linalg.norm(holds - shoulders, axis=2, keepdims=True)
    towards, span = (holds - shoulders) / span, span.clip(max=0.99 * (upper_m + lower_m))
    along = (span**2 + upper_m**2 - lower_m**2) / (2 * span)
    hangs = OUTWARD * [0.3, 0, 0] - UP - 0.4 * _AHEAD
    hangs = hangs - (hangs * towards).sum(axis=2, keepdims=True) * towards
    hangs /= np.linalg.norm(hangs, axis=2, keepdims=True)
    points[:, ELBOWS] = shoulders + along * towards + np.sqrt(upper_m**2 - along**2) * hangs
    points[:, WRISTS] = shoulders + span * towards
    forearms = (points[:, WRISTS] - points[:, ELBOWS]) / lower_m
    for joint, length in FINGERS.items():
        points[:, [joint, joint + 1]] = points[:, WRISTS] + length * height_m * forearms
