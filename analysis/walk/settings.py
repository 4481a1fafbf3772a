"""The walk's settings."""

import dataclasses

from analysis.errors import BadInput
from analysis.messages import phrase

COURSE_LIMITS_M = (2.0, 10.0)  # Published courses run from 8 feet to 10 metres.


@dataclasses.dataclass(frozen=True)
class WalkSettings:
    course_m: float | None = None  # From line to line, as measured.

    def __post_init__(self) -> None:
        shortest, longest = COURSE_LIMITS_M
        if self.course_m is not None and not shortest <= self.course_m <= longest:
            raise BadInput(
                phrase(
                    "The course must be from {shortest:g} to {longest:g} metres long, not "
                    "{given:g}.",
                    shortest=shortest,
                    longest=longest,
                    given=self.course_m,
                )
            )


DEFAULT_SETTINGS = WalkSettings()
