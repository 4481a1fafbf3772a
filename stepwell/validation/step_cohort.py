"""Seeded older marchers in ordinary rooms, drawn and read through the real pose model."""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from analysis.landmarks import LEFT, RIGHT
from analysis.pose.reader import KEPT_RATE_HZ
from analysis.pose.workers import PoseWorkers
from analysis.simulator.drawing import Colour, Outfit
from analysis.simulator.march import March, MarchScript
from analysis.simulator.view import View
from analysis.step_test.files import read_march
from analysis.step_test.result import StepResult
from analysis.step_test.score import score_step_test
from analysis.step_test.settings import StepSettings
from stepwell.validation.tables import Rows, percent

AT_STRACKS_MARK = StepSettings(target_thighs=0.5)  # The labels and the cohorts are made for it.
UNTUNED_SEEDS = range(2450, 2600)  # Tune on any others.
PI_4_RATE_HZ = 8.0

_COUNT_HEADINGS = ["Number", "Refused", "Truth in range", "Exact", "Range at most 2 wide"]
_CLOTHS: list[Colour] = [
    *((196, 84, 62), (62, 84, 128), (120, 48, 110), (40, 40, 46), (70, 128, 96)),
    *((214, 170, 180), (150, 150, 156), (170, 196, 220), (128, 96, 66), (236, 232, 224)),
]
_SKINS: list[Colour] = [(226, 178, 148), (236, 200, 176), (176, 124, 92), (120, 82, 60)]


@dataclasses.dataclass(frozen=True)
class Trial:
    march: March
    view: View
    rate_hz: float
    result: StepResult

    @property
    def truth(self) -> int:
        return self.march.true_steps(self.result.target_thighs)

    @property
    def error(self) -> float:
        """Steps too many; NaN when the scorer refused."""
        return np.nan if self.result.steps is None else self.result.steps - self.truth

    @property
    def in_range(self) -> bool:
        ends = self.result.steps_range
        return ends is not None and ends[0] <= self.truth <= ends[1]

    def height_errors(self) -> list[float]:
        """Measured less true height, for each lift that was found."""
        errors = []
        for lift in self.result.lifts or ():
            peak_s = lift.peak_s + (self.result.clock_start_s or 0)
            true = min(self.march.lifts, key=lambda one: abs(one.peak_s + one.hold_s / 2 - peak_s))
            if true.start_s < peak_s < true.end_s and lift.outcome != "unseen":
                errors.append(lift.height_thighs - true.size)
        return errors


@dataclasses.dataclass(frozen=True)
class OlderMarcher:
    march: March
    view: View
    outfit: Outfit

    def trial(self, workers: PoseWorkers, max_rate_hz: float | None = None) -> Trial:
        """With `max_rate_hz`, as a device that makes so few runs a second would read it live."""
        frames = self.march.frames(self.view, KEPT_RATE_HZ, self.outfit)
        pose = read_march(frames, workers, AT_STRACKS_MARK, max_rate_hz)
        return Trial(self.march, self.view, KEPT_RATE_HZ, score_step_test(pose, AT_STRACKS_MARK))

    @property
    def behind_chair(self) -> bool:
        return self.march.chair_side == (RIGHT if self.view.angle_deg > 0 else LEFT)

    @property
    def off_side_deg(self) -> float:
        return abs(90 - abs(self.view.angle_deg))

    @property
    def is_clear_cut(self) -> bool:
        clear_of_mark = all(abs(lift.size - 0.5) >= 0.1 for lift in self.march.lifts)
        return clear_of_mark and self.off_side_deg <= 50


_GROUPS: dict[str, Callable[[OlderMarcher], bool]] = {
    "**All**": lambda one: True,
    "Within 50° of side-on": lambda one: one.off_side_deg <= 50,
    "The same, every lift 0.10 or more from the mark": lambda one: one.is_clear_cut,
    "**No chair in front of the legs**": lambda one: not one.behind_chair,
    "No chair in front, within 50°": lambda one: one.off_side_deg <= 50 and not one.behind_chair,
    "The same, 0.10 or more from the mark": lambda one: one.is_clear_cut and not one.behind_chair,
    "**A chair in front of the legs**": lambda one: one.behind_chair,
    "More than 50° from side-on": lambda one: one.off_side_deg > 50,
    "In trousers": lambda one: one.outfit.skirt is None,
    "In a skirt or gown": lambda one: one.outfit.skirt is not None,
}


def older_marcher(seed: int) -> OlderMarcher:
    random = np.random.default_rng([seed, 8])
    view = _view(random)
    far_side = LEFT if view.angle_deg > 0 else RIGHT
    script = MarchScript(
        steps_per_2_min=random.uniform(15, 70),
        slowing=random.uniform(0, 0.15),
        timing_spread=random.uniform(0.03, 0.1),
        arm_swing_deg=(random.uniform(0, 25), random.uniform(0, 25)),
        drift_m=(random.uniform(-0.1, 0.1), random.uniform(-0.1, 0.1)),
        marching_s=random.uniform(17, 27),
        height_m=random.uniform(1.5, 1.8),
        longest_lift_s=random.uniform(1.0, 2.2),
        hold_s=random.choice([0, random.uniform(0.2, 1.0)]),
        stoop_deg=random.choice([0, random.uniform(5, 25)]),
        tuck=random.uniform(-0.05, 0.4),
        sway_m=random.uniform(0, 0.04),
        # The set-up page asks for the support on the far side, and not everybody obeys.
        chair_side=[None, far_side, 1 - far_side][random.choice(3, p=[0.45, 0.45, 0.1])],
        seed=seed,
    )
    return OlderMarcher(_with_heights(script.perform(), random), view, random_outfit(random))


def _with_heights(march: March, random: np.random.Generator) -> March:
    """Half stay above the mark, and the rest stay below it, miss some lifts, or fade through it."""
    count, kind = len(march.lifts), random.choice(4, p=[0.45, 0.1, 0.15, 0.3])
    first, last = (0.32, 0.4) if kind == 1 else (0.62, 0.75) if kind < 3 else (0.35, 0.75)
    lower, higher = np.sort(random.uniform(first, last, 2))
    heights = np.linspace(higher, lower, count)
    heights += random.normal(0, 0.015, count)
    heights += random.normal(0, 0.02) * np.array([2 * lift.side - 1 for lift in march.lifts])
    heights = heights.clip(first - 0.02, last)
    if kind == 2:
        heights = np.where(random.random(count) < 0.25, random.uniform(0.3, 0.4, count), heights)
    lifts = zip(march.lifts, heights.tolist(), strict=True)
    return dataclasses.replace(march, lifts=tuple(dataclasses.replace(x, size=h) for x, h in lifts))


def _view(random: np.random.Generator) -> View:
    """Four in five are within 50° of side-on, as people are asked to stand that way."""
    angle_deg = random.uniform(40, 100) if random.random() < 0.8 else random.uniform(0, 40)
    return View(
        angle_deg * random.choice([-1, 1]),
        distance_m=random.uniform(2.8, 3.8),
        height_m=random.uniform(0.4, 1.4),
        frame_size=[(480, 640), (640, 480)][random.integers(2)],
        roll_deg=random.choice([random.uniform(-3, 3), random.uniform(-12, 12)]),
    )


def random_outfit(random: np.random.Generator) -> Outfit:
    shirt, trousers, skirt, shoes = (_CLOTHS[n] for n in random.choice(len(_CLOTHS), 4, False))
    plain = Outfit(shirt, trousers, _SKINS[random.integers(4)], (140, 138, 136), shoes)
    stockings = [None, (70, 60, 60)][random.integers(2)]
    in_trousers = dataclasses.replace(plain, shins=trousers)
    in_a_skirt = dataclasses.replace(plain, skirt=skirt, shins=stockings)
    return [
        in_trousers,
        in_trousers,
        dataclasses.replace(in_a_skirt, hem_thighs=random.uniform(0.9, 1.3)),
        dataclasses.replace(in_a_skirt, hem_thighs=random.uniform(1.1, 1.6)),
        dataclasses.replace(plain, skirt=shirt, hem_thighs=random.uniform(1.3, 1.7)),
    ][random.integers(5)]


def table(max_rate_hz: float | None = None) -> Rows:
    with PoseWorkers() as workers:
        cohort = map(older_marcher, UNTUNED_SEEDS)
        trials = [(one, one.trial(workers, max_rate_hz)) for one in cohort]
    rows: Rows = [["Videos", *_COUNT_HEADINGS, "Knee height error, thighs"]]
    for name, belongs in _GROUPS.items():
        own = [trial for one, trial in trials if belongs(one)]
        errors = [error for trial in own for error in trial.height_errors()] or [np.nan]
        rows.append([name, *_counts(own), f"{np.mean(errors):+.3f} ± {np.std(errors):.3f}"])
    return rows


def _counts(trials: Sequence[Trial]) -> list[object]:
    """A refused test is left out of "in range", and counts as neither exact nor narrow."""
    ranges = [trial.result.steps_range for trial in trials]
    return [
        len(trials),
        ranges.count(None),
        percent(trial.in_range for trial in trials if trial.result.steps is not None),
        percent(trial.error == 0 for trial in trials),
        percent(ends is not None and ends[1] - ends[0] <= 2 for ends in ranges),
    ]
