"""One quantity over a person's tests, and how much it scatters from one test to the next."""

import dataclasses
from typing import Protocol, Self

import numpy as np

from analysis.arrays import Floats

VERY_LARGE = 1.5  # Large changes.
LARGE_CHANGES = 3  # Of the least that matter, in a large one.
# A usual scatter counts as a few more tests, or some equal scores would make the next a change.
USUAL_WEIGHT = 3
RELAPSE_CHANCE = 0.004  # Steady people have had no rise, so this adds nothing to their warnings.
_FEWEST_TO_RISE = 4
_HALF_YEAR_DAYS, _WEEKLY_LOOKS = 182, 26


class Scale(Protocol):
    """What a trend needs to know of a test's score, or of another of its measures."""

    @property
    def higher_is_better(self) -> bool: ...

    def least_change(self, usual: float) -> float:
        """It never shrinks as `usual` grows."""


@dataclasses.dataclass(frozen=True)
class Series:
    """Oldest first. `ends` has the lowest and the highest that each value could be."""

    scale: Scale
    days: Floats
    values: Floats
    ends: Floats
    confirmed: np.ndarray  # Whether somebody vouches for each.

    def __len__(self) -> int:
        return len(self.days)

    def select(self, chosen: slice | list[int]) -> Self:
        columns = (self.days, self.values, self.ends, self.confirmed)
        return type(self)(self.scale, *(column[chosen] for column in columns))

    @property
    def gain(self) -> int:
        """The sign of a change for the better."""
        return 1 if self.scale.higher_is_better else -1

    def large_change(self, usual: float) -> float:
        """The detectable change between two tests, or less for somebody whose scores are low."""
        return LARGE_CHANGES * self.scale.least_change(usual)

    @property
    def has_risen(self) -> bool:
        """Whether the last two values are a very large gain on the first two."""
        first, last = float(self.values[:2].mean()), float(self.values[-2:].mean())
        is_far = (last - first) * self.gain > VERY_LARGE * self.large_change(first)
        return len(self) >= _FEWEST_TO_RISE and is_far

    @property
    def usual_scatter(self) -> float:
        """A retest SD for somebody at this level."""
        level = float(np.median(self.values))
        least = self.scale.least_change(level)
        return float(np.clip(level / 7, 0.7 * least, least))

    def scatter(self, apart_days: float = 0) -> float:
        """The person's own SD, from pairs of tests, which a change of level hardly touches.

        Each test is paired with the last one that is at least so many days before it.
        """
        later = np.arange(len(self))
        before = np.minimum(np.searchsorted(self.days, self.days - apart_days, "right"), later) - 1
        halves = (self.values - self.values[before])[before >= 0] ** 2 / 2
        usual, variance = self.usual_scatter, np.inf
        for _ in range(5):
            own = halves.clip(max=4 * variance).sum() / 0.92  # A normal scatter loses that much.
            variance = (own + USUAL_WEIGHT * usual**2) / (len(halves) + USUAL_WEIGHT)
        return float(np.sqrt(variance))

    def scatter_in_a_rise(self) -> float:
        """Less the usual gain from one test to the next."""
        level = self.values - np.median(np.diff(self.values)) * (
            np.arange(len(self)) - len(self) / 2
        )
        return dataclasses.replace(self, values=level).scatter()

    @property
    def share_of_chance(self) -> float:
        """Each test asks the question again, so more than one a week must each be stricter.

        So must the tests of a longer history, which offers more stories.
        """
        recent = self.days[self.days > self.days[-1] - _HALF_YEAR_DAYS]
        looks = _HALF_YEAR_DAYS * (len(recent) - 1) / max(recent[-1] - recent[0], 7)
        half_years = max((self.days[-1] - self.days[0]) / _HALF_YEAR_DAYS, 1)
        return float((_WEEKLY_LOOKS / max(looks, _WEEKLY_LOOKS)) ** 1.3 / half_years)
