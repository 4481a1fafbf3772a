"""Seeded chair stands by older people, and real ones from motion capture, for drawing."""

import dataclasses
from functools import cached_property
from pathlib import Path

import numpy as np

from analysis.arrays import Floats
from analysis.landmarks import (
    ANKLES,
    ELBOWS,
    HEELS,
    HIPS,
    KNEES,
    SHOULDERS,
    TOES,
    WRISTS,
    Joint,
    PoseSeries,
)
from analysis.pose.reader import Reader
from analysis.pose.workers import PoseWorkers
from analysis.recordings.tables import read_table
from analysis.recordings.video import Frame
from analysis.simulator.body import FINGERS, Body, Posture
from analysis.simulator.chair_stands import Attempt, ChairStands, Hands, at_a_pace, chair
from analysis.simulator.drawing import Outfit
from analysis.simulator.scene import Scene
from analysis.simulator.view import View
from analysis.timeline import resample
from stepwell.validation.step_cohort import PI_4_RATE_HZ, random_outfit

UNTUNED_SEEDS = range(2000, 2120)  # Tune on seeds under 2000 only.

_WAITING_S = 4.0
_HANDS: list[Hands] = ["crossed", "hanging", "reaching", "on_thighs", "on_armrests"]
_CAPTURED = {
    **{"shoulder": SHOULDERS, "elbow": ELBOWS, "wrist": WRISTS, "hip": HIPS},
    **{"knee": KNEES, "ankle": ANKLES, "heel": HEELS, "toes": TOES},
}


@dataclasses.dataclass(frozen=True)
class OlderRiser:
    scene: ChairStands
    view: View
    outfit: Outfit

    def film(self, workers: PoseWorkers) -> PoseSeries:
        return film(self.scene, self.view, workers, self.outfit)


def film(
    scene: Scene,
    view: View,
    workers: PoseWorkers,
    outfit: Outfit | None = None,
    at_a_chair: bool = True,
) -> PoseSeries:
    """Drawn, and read as a Pi 4 would read it live, after the person has waited a while."""
    rate_hz = 2 * PI_4_RATE_HZ
    waiting = next(scene.frames(view, rate_hz, outfit)).image
    with Reader(workers, in_place=False, at_a_chair=at_a_chair, max_rate_hz=PI_4_RATE_HZ) as reader:
        for time_s in np.arange(-_WAITING_S, 0, 1 / rate_hz):
            reader.offer(Frame(float(time_s), waiting))
        reader.go(lambda _: (), every_s=scene.end_s)
        for frame in scene.frames(view, rate_hz, outfit):
            reader.offer(frame)
        pose = reader.finish()
    return pose.select(pose.times_s >= 0)


def older_riser(seed: int) -> OlderRiser:
    random = np.random.default_rng([seed, 30])
    stands, stooped = random.uniform(3, 25), random.random() < 0.4
    frail = stands < 14
    attempts = at_a_pace(
        stands, seed, from_s=random.uniform(2.15, 2.7), until_s=33, slowing=random.uniform(0, 0.3)
    )
    scene = ChairStands(
        _with_faults(attempts, random) if random.random() < 0.6 else attempts,
        body=Body(random.uniform(1.5, 1.85)),
        seat_m=random.uniform(0.41, 0.47),
        lean_deg=random.uniform(25, 60 if frail else 45),
        stoop_deg=random.uniform(12, 32) if stooped else random.uniform(0, 8),
        knees_bent_deg=random.uniform(10, 25) if stooped else random.uniform(2, 8),
        feet_back_deg=random.uniform(3, 22),
        hands=_HANDS[random.choice(5, p=[0.5, 0.1, 0.06, 0.17, 0.17])] if frail else "crossed",
    )
    view = View(
        random.uniform(35, 100) * random.choice([-1, 1]),
        distance_m=random.uniform(2.9, 3.8),
        height_m=random.uniform(0.4, 1.4),
        frame_size=[(480, 640), (640, 480)][random.integers(2)],
        aim=(0.0, -0.1, 0.9),
        roll_deg=random.choice([random.uniform(-3, 3), random.uniform(-10, 10)]),
    )
    return OlderRiser(scene, view, random_outfit(random))


def _with_faults(attempts: tuple[Attempt, ...], random: np.random.Generator) -> tuple[Attempt, ...]:
    """Some rises fail or stop halfway, and some stands do not get back to the seat."""
    faults = [
        lambda: {},
        lambda: {"height": random.uniform(0.1, 0.3)},
        lambda: {"height": random.uniform(0.4, 0.7)},
        lambda: {"ends_at": random.uniform(0.35, 0.55)},
    ]
    kinds = random.choice(4, len(attempts), p=[0.76, 0.08, 0.1, 0.06])
    kinds[1:][kinds[:-1] == 3] = 0  # A bounce goes all the way up again.
    kinds[random.choice(len(kinds), 3, replace=False)] *= np.count_nonzero(kinds == 0) > 3
    return tuple(
        dataclasses.replace(one, **faults[kind]())
        for one, kind in zip(attempts, kinds, strict=True)
    )


@dataclasses.dataclass(frozen=True)
class Captured(Scene):
    """A table of joints in metres, with x forward and y up. The figure lends its head and hands."""

    path: Path

    @property
    def end_s(self) -> float:
        return float(self._joints[0][-1])

    @property
    def furniture(self) -> Floats:
        return chair(self._joints[1][0, HIPS].mean(axis=0))

    def points(self, times_s: Floats) -> Floats:
        points, flat = resample(*self._joints, times_s), np.zeros((len(times_s), 2))
        neck, pelvis = points[:, SHOULDERS].mean(axis=1), points[:, HIPS].mean(axis=1)
        lean = np.arctan2(*(neck - pelvis)[:, 1:].T)
        figure = Body().landmarks(Posture(pelvis, flat[:, 0], points[:, ANKLES], flat, flat, lean))
        shift = neck - figure[:, SHOULDERS].mean(axis=1)
        points[:, : Joint.LEFT_SHOULDER] = figure[:, : Joint.LEFT_SHOULDER] + shift[:, None]
        for joint, length in FINGERS.items():
            forearms = points[:, WRISTS] - points[:, ELBOWS]
            points[:, [joint, joint + 1]] = points[:, WRISTS] + length / 0.146 * forearms
        return points

    @cached_property
    def _joints(self) -> tuple[Floats, Floats]:
        table = read_table(
            self.path, lambda columns: "hip_r_x" in columns, "joints such as hip_r_x"
        )
        points = np.full((len(table.rows), len(Joint), 3), np.nan)
        for name, pair in _CAPTURED.items():
            for side, joint in zip("lr", pair, strict=True):
                points[:, joint] = np.transpose(
                    [table.numbers(f"{name}_{side}_{a}") for a in "zxy"]
                )
        return table.numbers("time"), points - points[0, ANKLES].mean(axis=0) * [1, 1, 0]
