"""What one scoring method made of a recording. Only readings by the same method are comparable."""

import dataclasses
from typing import Any, Self

from analysis.mobility_test import MobilityTest
from analysis.result import Result, to_json


@dataclasses.dataclass(frozen=True)
class Reading:
    """Without a score, the method could make nothing of it. The first method gave no range."""

    method: int
    score: float | None = None
    score_low: float | None = None
    score_high: float | None = None
    measures: dict[str, float | None] = dataclasses.field(default_factory=dict)

    @classmethod
    def of(cls, test: MobilityTest[Any], result: Result) -> Self:
        low, high = test.score_range(result) or (None, None)
        return cls(test.method, *to_json([test.headline(result), low, high, test.measure(result)]))

    @property
    def ends(self) -> tuple[float, float]:
        assert self.score is not None
        if self.score_low is None or self.score_high is None:
            return self.score, self.score
        return self.score_low, self.score_high

    def is_wide(self, test: MobilityTest[Any]) -> bool:
        return self.score is not None and test.is_wide(*self.ends)

    def words(self, test: MobilityTest[Any]) -> str | None:
        """The score as people are told it, without its unit."""
        if self.is_wide(test):
            return "between {} and {}".format(*map(test.format, self.ends))
        return None if self.score is None else test.format(self.score)
