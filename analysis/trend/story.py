"""One account of a change: from which level to which, when, and how doubtful it is."""

import dataclasses
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.trend.series import Series

RUN = 3  # The fewest tests at a level. After a large change, two are enough.


@dataclasses.dataclass(frozen=True)
class Story:
    """`doubt` is its chance, as a multiple of what is allowed. The rest is as in `Assessment`."""

    doubt: float
    earlier: float
    now: float
    from_day: float
    until_day: float
    since_day: float
    gradual: bool
    sudden: bool

    def is_better(self, series: Series) -> bool:
        return (self.now - self.earlier) * series.gain > 0

    def holds_for(self, series: Series) -> bool:
        return bool(is_borne_out(series, self.earlier, self.now - self.earlier))


def is_borne_out(series: Series, levels: Floats | float, changes: Floats | float) -> Any:
    """Whether the last few tests lie a third or more of the way to the new level."""
    return (np.median(series.values[-RUN:]) - levels) * changes > changes**2 / 3
