"""Seeded chair stands by older people, drawn and read through the real pose model."""

import dataclasses
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from analysis.chair_stand.result import ChairResult
from analysis.chair_stand.score import score_chair_stand
from analysis.chair_stand.settings import FIVE, TEST_S
from analysis.falls.detector import find_fall
from analysis.landmarks import HIPS, SHOULDERS, PoseSeries
from analysis.pose.reader import Reader
from analysis.pose.workers import PoseWorkers
from analysis.recordings.video import Frame
from analysis.simulator.body import Body
from analysis.simulator.chair_stands import Attempt, ChairStands, Hands, at_a_pace
from analysis.simulator.drawing import Outfit
from analysis.simulator.scene import Scene
from analysis.simulator.view import View
from stepwell.validation.step_cohort import PI_4_RATE_HZ, random_outfit
from stepwell.validation.tables import Rows, out_of, percent

UNTUNED_SEEDS = range(2000, 2120)  # Tune on seeds under 2000 only.

_WAITING_S = 4.0
_HANDS: list[Hands] = ["crossed", "hanging", "reaching", "on_thighs", "on_armrests"]


@dataclasses.dataclass(frozen=True)
class OlderRiser:
    scene: ChairStands
    view: View
    outfit: Outfit

    def film(self, workers: PoseWorkers) -> PoseSeries:
        return film(self.scene, self.view, workers, self.outfit)


_GROUPS: dict[str, Callable[[OlderRiser], bool]] = {
    "**All**": lambda one: True,
    "Up to 8 stands": lambda one: _true_count(one.scene, one.scene.go_s) <= 8,
    "17 or more": lambda one: _true_count(one.scene, one.scene.go_s) >= 17,
    "Stooped": lambda one: one.scene.stoop_deg > 10,
    "With failed or half rises, or bounces": lambda one: (
        len(one.scene.true_stands()) < len(one.scene.attempts)
    ),
    "In a skirt or gown": lambda one: one.outfit.skirt is not None,
    "More than 35° from side-on": lambda one: abs(one.view.angle_deg) < 55,
}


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


def counts_table() -> Rows:
    trials = [(one, score_chair_stand(pose, go_s=one.scene.go_s)) for one, pose in _filmed()]
    rows: Rows = [["Tests", "Number", "Refused", "Exact", "Truth in range", "Wide range"]]
    for name, belongs in _GROUPS.items():
        own = [(_true_count(one.scene, one.scene.go_s), r) for one, r in trials if belongs(one)]
        rows.append([name, *_counts(own)])
    as_files = [
        (_true_count(one.scene, one.scene.first_movement_s), score_chair_stand(pose))
        for one, pose in _filmed()
    ]
    return [*rows, ["**All, timed from the first movement**", *_counts(as_files)]]


def measures_table() -> Rows:
    trials = [(one, score_chair_stand(pose, go_s=one.scene.go_s)) for one, pose in _filmed()]
    errors_s = [
        _five_stands_error_s(one.scene, pose)
        for one, pose in _filmed()
        if _true_count(one.scene, one.scene.go_s) > FIVE
    ]
    pushes: dict[bool, list[bool]] = {True: [], False: []}
    for one, result in trials:
        pushes[one.scene.hands.startswith("on_")].append(result.hands == "pushed")
    errors = [r.lean_deg - _true_lean_deg(one.scene) for one, r in trials if r.lean_deg is not None]
    return [
        ["Measure", "Result"],
        ["Five stands, timed within 0.4 s", out_of([abs(error) <= 0.4 for error in errors_s])],
        ["Five stands, given no time", str(np.isnan(errors_s).sum())],
        ["Pushes with the hands that were seen", out_of(pushes[True])],
        ["Pushes seen where there was none", out_of(pushes[False])],
        ["Error of the lean", f"{np.mean(errors):+.0f}° ± {np.std(errors):.0f}°"],
        ["Taken for a fall", out_of([find_fall(pose) is not None for _, pose in _filmed()])],
    ]


@cache
def _filmed() -> list[tuple[OlderRiser, PoseSeries]]:
    with PoseWorkers() as workers:
        return [(one, one.film(workers)) for one in map(older_riser, UNTUNED_SEEDS)]


def _true_count(scene: ChairStands, start_s: float) -> int:
    return len(scene.true_stands(start_s + TEST_S))


def _counts(trials: Sequence[tuple[int, ChairResult]]) -> list[object]:
    """A refused test counts as neither exact nor in range."""
    ranges = [(truth, result.score_range or (np.nan, np.nan)) for truth, result in trials]
    return [
        len(trials),
        sum(result.stands is None for _, result in trials),
        percent(result.stands == truth for truth, result in trials),
        percent(low <= truth <= high for truth, (low, high) in ranges),
        sum(result.range_reason is not None for _, result in trials),
    ]


def _five_stands_error_s(scene: ChairStands, pose: PoseSeries) -> float:
    """NaN where no time was given."""
    result = score_chair_stand(pose, five=True, go_s=scene.go_s)
    return (result.to_fifth_sit_s or np.nan) - (scene.true_five_s()[1] - scene.go_s)


def _true_lean_deg(scene: ChairStands) -> float:
    """As the hips pass 5% of the way up."""
    moments_s = [one.leaves_s + 0.14 * (one.top_s - one.leaves_s) for one in scene.true_stands()]
    points = scene.points(np.array(moments_s))
    _, ahead, up = (points[:, SHOULDERS] - points[:, HIPS]).mean(axis=1).T
    return float(np.median(np.degrees(np.arctan2(ahead, up))))
