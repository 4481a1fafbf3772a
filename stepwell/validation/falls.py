"""Seeded falls, and things that are no fall, drawn and watched through the real pose model."""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from analysis.catalogue import BUTTON_TEST
from analysis.falls.monitor import GONE_S, SafetyMonitor, Trouble
from analysis.mobility_test import MobilityTest
from analysis.pose.reader import KEPT_RATE_HZ, Reader
from analysis.pose.workers import PoseWorkers
from analysis.recordings.video import Frame
from analysis.simulator.drawing import Capsule, Outfit, Painter
from analysis.simulator.march import MarchScript
from analysis.simulator.mishaps import Sequel, Stance, Travelling
from analysis.simulator.scene import Scene
from analysis.simulator.view import View
from stepwell.validation.step_cohort import PI_4_RATE_HZ, older_marcher
from stepwell.validation.tables import Rows

FALLS = ("Forwards", "Backwards", "Sideways", "A slow slump", "Partly out of the picture")
_PASSERS = ("A helper passes", "A pet passes")
HARMLESS = ("Standing still", "Sitting down", "Bending over", *_PASSERS, "Crouching to the floor")
UNTUNED_SEEDS = range(2400, 2416)  # For each kind. Tune on lower seeds only.
IN_TIME_S = 5.0

_STAYS_S = 9.0
_HELPER = Outfit((70, 128, 96), (40, 40, 46))
_FUR = (110, 80, 50)


@dataclasses.dataclass(frozen=True)
class Episode:
    """One drawn video. `falls_s` is when a fall starts, or a slow slump reaches the floor."""

    scene: Scene
    view: View
    outfit: Outfit
    falls_s: float | None = None
    helper: Scene | None = None
    pet: Travelling | None = None

    def frames(self) -> Iterator[Frame]:
        painter, times_s = Painter(self.view, self.scene.furniture), self.scene.times(KEPT_RATE_HZ)
        cast = [(self.scene, self.outfit), *([(self.helper, _HELPER)] if self.helper else [])]
        moves = [(scene.points(times_s), outfit) for scene, outfit in cast]
        for n, time_s in enumerate(times_s):
            picture = painter.paint([(points[n], outfit) for points, outfit in moves])
            for _, draw in painter.placed(_dog(self.pet, time_s)) if self.pet else ():
                draw(picture)
            yield Frame(float(time_s), picture)

    def watch(self, workers: PoseWorkers) -> tuple[Trouble, float] | None:
        return watch_as_a_pi_4(self.frames(), BUTTON_TEST, workers)


def watch_as_a_pi_4(
    frames: Iterable[Frame], test: MobilityTest[Any], workers: PoseWorkers, gone_s: float = GONE_S
) -> tuple[Trouble, float] | None:
    """The trouble that the safety monitor finds at a Pi 4's rate, and when."""
    monitor = SafetyMonitor()
    with Reader(
        workers,
        in_place=test.stands_in_place,
        at_a_chair=test.stays_at_a_chair,
        max_rate_hz=PI_4_RATE_HZ,
        monitor=monitor,
    ) as reader:
        for frame in frames:
            reader.offer(frame)
            if trouble := monitor.trouble(gone_s):
                return trouble, frame.time_s
    return None


def episode(kind: str, seed: int) -> Episode:
    random = np.random.default_rng([seed, (FALLS + HARMLESS).index(kind)])
    person = older_marcher(int(random.integers(1000)) + 1000 * seed)
    lifts = person.march.lifts[:3]
    march = dataclasses.replace(person.march, lifts=lifts, length_s=lifts[-1].end_s, arm_swings=())
    view = dataclasses.replace(person.view, frame_size=(640, 480), vertical_view_deg=48)
    if kind == "Partly out of the picture":
        view, kind = dataclasses.replace(view, frame_size=(360, 640)), random.choice(FALLS[:3])
    stances = _stances(kind, random)
    scene = Sequel(march, (*stances, (stances[-1][0] + _STAYS_S, stances[-1][1])))
    one = Episode(scene, view, person.outfit)
    if kind in FALLS:
        down_s = stances[-1][0] if kind == "A slow slump" else 0.0
        return dataclasses.replace(one, falls_s=march.end_s + down_s)
    if kind == "Sitting down":
        return dataclasses.replace(one, scene=dataclasses.replace(scene, seat_behind=True))
    passer = _passer(view, march.end_s - 2, random)
    helper, pet = (passer if kind == name else None for name in _PASSERS)
    return dataclasses.replace(one, helper=helper, pet=pet)


def _stances(kind: str, random: np.random.Generator) -> list[tuple[float, Stance]]:
    vary = random.uniform
    quick_s, side = vary(0.8, 1.5), random.choice([-1, 1])
    seated = Stance(-0.24, vary(0.29, 0.33), vary(0, 55), arms_deg=25)
    return {
        "Forwards": [(quick_s, Stance(vary(0.35, 0.47), 0.08, 88, arms_deg=vary(20, 110)))],
        "Backwards": [(quick_s, Stance(-vary(0.3, 0.47), 0.07, -vary(60, 88), 0, vary(-40, 40)))],
        "Sideways": [(quick_s, Stance(-0.08, vary(0.38, 0.52), vary(0, 35), side * 88, 40))],
        "A slow slump": [
            (vary(2, 4), Stance(-0.12, 0.3, vary(15, 40), arms_deg=20)),
            (vary(5, 7), Stance(-vary(0.2, 0.4), 0.08, vary(-30, 45), side * vary(0, 20), 15)),
        ],
        "Sitting down": [(1.5, Stance(-0.15, 0.42, 40, arms_deg=10)), (vary(2.5, 4), seated)],
        "Bending over": [
            (vary(1.5, 3), Stance(-vary(0.06, 0.14), vary(0.4, 0.51), vary(55, 100), arms_deg=10))
        ],
        "Crouching to the floor": [
            (vary(1.5, 3), Stance(-vary(0.06, 0.14), vary(0.32, 0.4), vary(55, 85), arms_deg=10))
        ],
    }.get(kind, [(1.0, Stance(0, 0.53, vary(0, 25)))])


def _passer(view: View, leaves_s: float, random: np.random.Generator) -> Travelling:
    """Across the picture, between the person and the camera."""
    walk = MarchScript(100, (0.15, 0.15), standing_s=0, height_m=random.uniform(1.6, 1.85))
    heading_deg = -view.angle_deg + random.choice([-90, 90])
    heading = math.radians(heading_deg)
    nearer_m = view.position[:2] / view.distance_m * random.uniform(0.6, 1.4)
    x_m, y_m = nearer_m - 2.2 * np.array([-math.sin(heading), math.cos(heading)])
    return Travelling(walk.perform(), leaves_s, heading_deg, random.uniform(0.4, 1.0), (x_m, y_m))


def _dog(path: Travelling, time_s: float) -> list[Capsule]:
    (points,) = path.points(np.array([time_s]))
    middle, heading = points[23:25].mean(axis=0) * [1, 1, 0], math.radians(path.heading_deg)
    ahead, up = np.array([-math.sin(heading), math.cos(heading), 0]), np.array([0, 0, 1])
    front, back = middle + 0.25 * ahead + 0.45 * up, middle - 0.25 * ahead + 0.45 * up
    legs = [(top, top * [1, 1, 0], (0.06, 0.03), _FUR) for top in (front, back)]
    head = (front + 0.15 * (ahead + up), front + 0.3 * ahead + 0.12 * up, (0.09, 0.05), _FUR)
    return [(front, back, (0.14, 0.12), _FUR), head, *legs]


def table() -> Rows:
    rows: Rows = [
        ["What happens", "Videos", "The clock stops", "Within 5 s", "Called a fall", "Usual wait"]
    ]
    with PoseWorkers() as workers:
        for group, kinds in (("**All falls**", FALLS), ("**All that is no fall**", HARMLESS)):
            found = {
                kind: [_wait(episode(kind, n), workers) for n in UNTUNED_SEEDS] for kind in kinds
            }
            found[group] = [one for own in found.values() for one in own]
            rows += [[name, *_counts(own)] for name, own in found.items()]
    return rows


def _wait(one: Episode, workers: PoseWorkers) -> tuple[bool, float] | None:
    found = one.watch(workers)
    return found and (found[0].fell, found[1] - (one.falls_s or 0))


def _counts(found: list[tuple[bool, float] | None]) -> list[object]:
    waits_s = np.array([one[1] for one in found if one])
    falls = sum(one[0] for one in found if one)
    usual = f"{np.median(waits_s):.1f} s" if len(waits_s) else "–"
    return [len(found), len(waits_s), int(np.sum(waits_s <= IN_TIME_S)), falls, usual]
