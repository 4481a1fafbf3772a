"""Seeded histories of scores, judged again after each test as the pages do."""

import dataclasses

import numpy as np

from analysis.arrays import Floats
from analysis.catalogue import TESTS
from analysis.trend import assess
from stepwell.validation.tables import Rows, percent

UNTUNED_SEEDS = range(1000, 2000)  # Tune on seeds under 1000 only.
_DROP_WEEK = 12  # Counted from 0, so it is the 13th.


@dataclasses.dataclass(frozen=True)
class Habit:
    """A testing schedule and its scores. A slide or a drop takes place in the last 26 weeks."""

    sd: float
    drop_within: int  # Tests.
    every_days: int = 7
    weeks: int = 26
    uneven: bool = False  # As many tests, but on any days of those weeks.
    test: str = "2mst"
    level: float = 80
    slide: float = -1  # A week.
    drop: float = -15
    practice: float = 0  # Gained over the first few tests.
    bad_day: float = 0
    histories: int = 1000

    def warnings(self, seed: int) -> tuple[bool, bool, bool]:
        """Whether the trend warns with no change, during the slide, and soon after the drop."""
        random = np.random.default_rng([seed, 15])
        days = np.arange(0, 7 * self.weeks, self.every_days, dtype=float)
        if self.uneven:
            days = np.sort(random.choice(7 * self.weeks, len(days), replace=False)).astype(float)
        weeks = (days - max(days[-1] - 7 * 26 + 1, 0) // 7 * 7) / 7
        scores = self.level + random.normal(0, self.sd, len(days))
        scores -= self.practice * 0.5 ** np.arange(len(days))
        scores[random.integers(len(days))] += self.bad_day
        began, dropped = np.searchsorted(weeks, [0, _DROP_WEEK])
        return (
            self._warns(days, scores, 0, len(days)),
            self._warns(days, scores + self.slide * weeks.clip(0), began, len(days)),
            self._warns(
                days, scores + self.drop * (weeks >= _DROP_WEEK), dropped, self.drop_within
            ),
        )

    def _warns(self, days: Floats, scores: Floats, first: int, looks: int) -> bool:
        test = TESTS[self.test]
        scores = scores.round(test.decimals).clip(0)
        return any(
            assess(test, days[:end].tolist(), scores[:end].tolist()).direction == "worse"
            for end in range(min(first + looks, len(days)), first, -1)
        )


HABITS = {
    "**Weekly, SD 4**": Habit(4, 4),
    "**Weekly, SD 8**": Habit(8, 8),
    "Daily, SD 8": Habit(8, 8, every_days=1, histories=200),
    "On uneven days, SD 8": Habit(8, 8, uneven=True),
    "Weekly for two years, SD 4": Habit(4, 4, weeks=104, histories=200),
    "Weekly for two years, SD 8": Habit(8, 8, weeks=104, histories=200),
    "Gaining 10 steps from practice, SD 4": Habit(4, 4, practice=10),
    "One day 30 steps lower, SD 4": Habit(4, 4, bad_day=-30),
    "One day 30 steps lower, SD 8": Habit(8, 8, bad_day=-30),
    "Scoring 40, SD 4, sliding to 19 or dropping by 10": Habit(
        4, 4, level=40, slide=-21 / 25, drop=-10
    ),
    "Up and Go of 11 s, SD 0.8, slowing by 3 s either way": Habit(
        0.8, 4, test="tug", level=11, slide=3 / 25, drop=3
    ),
}


def table() -> Rows:
    rows: Rows = [
        ["Testing", "Histories", "Any false warning", "A slide is found", "A drop is found"]
    ]
    for name, habit in HABITS.items():
        seeds = UNTUNED_SEEDS[: habit.histories]
        false, slide, drop = map(percent, zip(*map(habit.warnings, seeds), strict=True))
        rows.append([name, len(seeds), false, slide, f"{drop} within {habit.drop_within} tests"])
    return rows
