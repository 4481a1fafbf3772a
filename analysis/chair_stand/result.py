"""The result of either chair test. Its times count from the start of the clock."""

import dataclasses
from typing import Literal

from analysis.messages.feedback import Remark
from analysis.result import Result

THIRTY_SECONDS, FIVE_TIMES = "chair_stand", "5xsts"  # The two tests' keys.

Outcome = Literal["counted", "half_rise", "bounce", "unfinished"]
Hands = Literal["crossed", "free", "pushed"]


@dataclasses.dataclass(frozen=True)
class Rise:
    """One sit-to-stand-to-sit. Leaving, upright and seated are timed at 5% from each end.

    `height` is the share of the way to the person's own upright. `lean_deg` is how far the
    trunk is forward of the vertical as the hips leave the seat.
    """

    outcome: Outcome
    height: float
    leaves_s: float
    top_s: float
    upright_s: float | None = None
    seated_s: float | None = None
    rise_s: float | None = None
    sit_s: float | None = None
    lean_deg: float | None = None
    hands: Hands | None = None

    @property
    def why_not_counted(self) -> str | None:
        return None if self.outcome == "counted" else Remark[self.outcome.upper()]()


@dataclasses.dataclass(frozen=True)
class ChairNorms:
    """Norms for an age band: a range and a standard for 30 s, or an average for five stands."""

    age_band: tuple[int, int]
    usual_range: tuple[int, int] | None = None
    independence_standard: int | None = None
    average_up_to_s: float | None = None
    compared_with: str = "stands"  # The result's field.


@dataclasses.dataclass(frozen=True, kw_only=True)
class ChairResult(Result):
    """A scored chair test. `rise_s`, `sit_s` and `lean_deg` are medians over the stands."""

    test: str = THIRTY_SECONDS
    stands: int | None = None
    stands_low: int | None = None
    stands_high: int | None = None
    range_reason: str | None = None  # For a wide range: its cause, and what to change.
    to_fifth_stand_s: float | None = None
    to_fifth_sit_s: float | None = None  # The score of five stands, and what their norms use.
    to_fifth_sit_range_s: tuple[float, float] | None = None
    clock_start_s: float | None = None  # On the recording's own time.
    duration_s: float | None = None
    hands: Hands | None = None
    rise_s: float | None = None
    sit_s: float | None = None
    lean_deg: float | None = None
    slowing_percent: float | None = None  # Of a whole cycle, from the first third to the last.
    power_w_per_kg: float | None = None
    norms: ChairNorms | None = None
    summary: str | None = None
    to_try: tuple[str, ...] = ()
    rises: tuple[Rise, ...] | None = None

    @property
    def stood(self) -> list[Rise]:
        return [rise for rise in self.rises or () if rise.outcome == "counted"]

    @property
    def missed(self) -> list[Rise]:
        return [rise for rise in self.rises or () if rise.outcome != "counted"]

    @property
    def score_range(self) -> tuple[float, float] | None:
        """A score typed in from a clinic has no range, so it is both ends."""
        if self.test == FIVE_TIMES:
            time_s = self.to_fifth_sit_s
            return self.to_fifth_sit_range_s or (None if time_s is None else (time_s, time_s))
        if self.stands_low is None or self.stands_high is None:
            return None if self.stands is None else (self.stands, self.stands)
        return self.stands_low, self.stands_high


def is_wide(low: float, high: float) -> bool:
    """In stands or in seconds. Either way, 1 is less than half of the detectable change."""
    return high - low > 1
