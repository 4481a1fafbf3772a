"""The table that a study returns, and the cells that several studies use."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

Rows = list[list[Any]]
"""A table, with its headings first."""


def percent(cases: Iterable[bool]) -> str:
    listed = list(cases)
    return f"{np.mean(listed):.1%}" if listed else "–"


def out_of(cases: Sequence[bool]) -> str:
    return f"{sum(cases)} of {len(cases)}"
