"""The result of a step test. Its times count from the start of the clock."""

import dataclasses
import math
from typing import Literal

from analysis.result import Result
from analysis.step_test.norms import Norms

Outcome = Literal["counted", "too_low", "other_foot_up", "unpaired", "unseen"]
Pacing = Literal["steady", "ascending", "descending"]

_NARROW_STEPS = 2
_NARROW_SHARE = 0.05  # Of the score. That is a fifth of the detectable change, at most.


def is_wide(low: float, high: float) -> bool:
    """Whether a score's range is given as "between", and not as one number."""
    return high - low > max(_NARROW_STEPS, _NARROW_SHARE * low)


@dataclasses.dataclass(frozen=True)
class Lift:
    """One rise and fall of a knee. `outcome` says whether it was part of a step, or why not.

    Its height is uncertain by `own_sd_thighs`, and by `shared_sd_thighs`, an error in the view that
    moves all lifts together.
    """

    side: str
    start_s: float
    peak_s: float
    end_s: float
    height_thighs: float
    peak_velocity_deg_s: float | None
    outcome: Outcome
    with_arm: bool | None = None
    own_sd_thighs: float = 0.0
    shared_sd_thighs: float = 0.0

    @property
    def height_sd_thighs(self) -> float:
        return math.hypot(self.own_sd_thighs, self.shared_sd_thighs)


@dataclasses.dataclass(frozen=True)
class Step:
    """One counted step. It has the time of its first lift, so it falls in exactly one segment."""

    time_s: float
    coordinated: bool | None = None


@dataclasses.dataclass(frozen=True)
class Period:
    start_s: float
    end_s: float


@dataclasses.dataclass(frozen=True)
class KneeSummary:
    """Height and timing statistics of one knee over all its lifts, the low ones too."""

    height_thighs: float
    height_sd_thighs: float | None
    time_between_peaks_s: float | None
    time_between_peaks_sd_s: float | None
    lifts: int | None = None


@dataclasses.dataclass(frozen=True)
class Segment:
    start_s: float
    end_s: float
    recorded_s: float
    steps: int
    coordinated_steps: int | None
    coordination_ratio: float | None
    left: KneeSummary | None
    right: KneeSummary | None


@dataclasses.dataclass(frozen=True)
class Spread:
    """The mean, SD and z-scores of one measure across the four segments."""

    mean: float
    sd: float
    z_scores: tuple[float, ...]


@dataclasses.dataclass(frozen=True)
class Consistency:
    steps: Spread
    coordinated_steps: Spread | None
    left_height_thighs: Spread | None
    right_height_thighs: Spread | None
    time_between_peaks_s: Spread | None
    steps_coordination_correlation: float | None
    uneven_segments: tuple[int, ...]  # Numbered from 1.
    summary: str


@dataclasses.dataclass(frozen=True)
class Feedback:
    summary: str
    went_well: tuple[str, ...]
    to_try: tuple[str, ...]


@dataclasses.dataclass(frozen=True, kw_only=True)
class StepResult(Result):
    test: str = "2mst"
    target_thighs: float
    steps: int | None = None
    steps_low: int | None = None
    steps_high: int | None = None
    range_reason: str | None = None  # For a wide range: its cause, and what to change.
    right_knee_count: int | None = None
    left_knee_count: int | None = None
    coordinated_steps: int | None = None
    own_mark_thighs: float | None = None  # One that they can reach, if they stayed below this one.
    lifts_near_mark: int | None = None
    clock_start_s: float | None = None  # On the recording's own time.
    duration_s: float | None = None
    running: bool | None = None
    still_hands: tuple[str, ...] | None = None
    breaks: tuple[Period, ...] | None = None
    unseen: tuple[Period, ...] | None = None
    left: KneeSummary | None = None
    right: KneeSummary | None = None
    segments: tuple[Segment, ...] | None = None
    consistency: Consistency | None = None
    cycles: int | None = None
    cycle_duration_s: float | None = None
    cycle_duration_cv_percent: float | None = None
    cadence_cycles_per_min: float | None = None
    peak_thigh_velocity_deg_s: float | None = None
    peak_thigh_velocity_cv_percent: float | None = None
    velocity_change_deg_s: float | None = None
    pacing: Pacing | None = None
    norms: Norms | None = None
    feedback: Feedback | None = None
    lifts: tuple[Lift, ...] | None = None

    @property
    def steps_range(self) -> tuple[int, int] | None:
        """A result that was stored without a range has its score at both ends."""
        if self.steps_low is None or self.steps_high is None:
            return None if self.steps is None else (self.steps, self.steps)
        return self.steps_low, self.steps_high
