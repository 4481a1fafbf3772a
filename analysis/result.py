"""What every result has, and how results become JSON."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np

Status = Literal["complete", "partial", "unscorable"]

Progress = Callable[[float], None]
"""Told the share of long work that is done, from 0 to 1."""

JSON_DECIMALS = 4


@dataclasses.dataclass(frozen=True)
class Utterance:
    """Something that the device said. Its time counts from "go", or from the end without one."""

    time_s: float
    words: str


@dataclasses.dataclass(frozen=True, kw_only=True)
class Result:
    """The fields common to all tests. In a subclass, what could not be measured is None."""

    test: str
    source: str
    status: Status
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    said: tuple[Utterance, ...] = ()
    fall_s: float | None = None  # When a fall began, on the recording's own time.


def to_json(value: Any) -> Any:
    """Turn dataclasses and numpy values into plain JSON data. NaN becomes None."""
    if dataclasses.is_dataclass(value):
        return {f.name: to_json(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        return to_json(value.tolist())
    if isinstance(value, dict):
        return {str(key): to_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if isinstance(value, float):
        return round(value, JSON_DECIMALS) if math.isfinite(value) else None
    return value
