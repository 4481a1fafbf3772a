"""The result of a Timed Up and Go. Its times are the recording's own."""

import dataclasses
from typing import Any, Literal

from analysis.messages import phrase
from analysis.result import Result
from analysis.tug.length import Length
from analysis.tug.norms import TugNorms

Direction = Literal["left", "right"]

PHASE_NAMES = {
    "stand": phrase("Standing up"),
    "first_gait": phrase("Walking out"),
    "pause": phrase("Pause", context="a part of the Up and Go"),
    "turn": phrase("Turning"),
    "second_gait": phrase("Walking back"),
    "sit": phrase("Sitting down"),
}


@dataclasses.dataclass(frozen=True)
class Phase:
    """A phase's start and end. It is `estimated` if the camera could not see one of them."""

    start_s: float
    end_s: float
    estimated: bool = False

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclasses.dataclass(frozen=True)
class Phases:
    stand: Phase
    first_gait: Phase
    pause: Phase | None
    turn: Phase
    second_gait: Phase
    sit: Phase

    def named(self) -> dict[str, Phase]:
        """The phases that took place, in order."""
        return {name: phase for name, phase in vars(self).items() if phase is not None}


@dataclasses.dataclass(frozen=True)
class GaitStep:
    """One heel strike. Stance, swing and stride are the cycle that it begins, if inside gait."""

    side: str
    phase: str
    time_s: float
    y_m: float
    toe_off_s: float | None
    stance_s: float | None
    swing_s: float | None
    step_length_m: float
    step_width_m: float
    stride_length_m: float | None


@dataclasses.dataclass(frozen=True)
class MeanSd:
    mean: float
    sd: float | None


@dataclasses.dataclass(frozen=True)
class Coupling:
    """Vector coding of two segments in one phase. The four patterns are percent of the phase."""

    phase: str
    proximal: str
    distal: str
    mean_angle_deg: float
    variability_deg: float
    in_phase_percent: float
    anti_phase_percent: float
    proximal_percent: float
    distal_percent: float
    angles_deg: tuple[float, ...]


@dataclasses.dataclass(frozen=True, kw_only=True)
class TugResult(Result):
    test: str = "tug"
    total_s: float | None = None
    seat_contact_s: float | None = None  # In 3D, the sit phase goes on until the hips settle.
    course_m: float | None = None  # From the chair to the turn.
    course_low: float | None = None
    course_high: float | None = None
    phases: Phases | None = None
    turn_direction: Direction | None = None
    steps_first_gait: int | None = None
    steps_second_gait: int | None = None
    cadence_steps_per_min: float | None = None
    speed_m_s: float | None = None
    xcom_deviation_first_gait_m: float | None = None
    xcom_deviation_second_gait_m: float | None = None
    trunk_inclination_deg: dict[str, float] | None = None  # The greatest in each phase.
    joint_range_deg: dict[str, float] | None = None  # While walking.
    sides: dict[str, dict[str, MeanSd | None]] | None = None
    gait_steps: tuple[GaitStep, ...] | None = None
    vector_coding: tuple[Coupling, ...] | None = None
    norms: TugNorms | None = None
    summary: str | None = None
    metadata: dict[str, Any] = dataclasses.field(default_factory=dict)

    @property
    def length(self) -> Length | None:
        if self.course_m is None or self.course_low is None or self.course_high is None:
            return None
        return Length(self.course_m, self.course_low, self.course_high)
