"""The chair tests' settings. Heights are shares of the way from seat to the person's upright."""

import dataclasses

from analysis.errors import BadInput
from analysis.messages import phrase

TEST_S = 30.0
FIVE = 5
FIVE_LIMIT_S = 60.0
SEAT_RANGE_M = (0.3, 0.65)


@dataclasses.dataclass(frozen=True)
class ChairSettings:
    seat_height_m: float = 0.43  # The protocol's. Only the power depends on it.
    full_share: float = 0.8  # Real people who act weak legs still pass 0.9 of their best.
    seated_share: float = 0.22  # A bowed trunk moves a seated person's reading by up to 0.15.
    doubt_share: float = 0.06  # This near to either line, the range allows for both sides.

    def __post_init__(self) -> None:
        lowest, highest = SEAT_RANGE_M
        if not lowest <= self.seat_height_m <= highest:
            raise BadInput(
                phrase(
                    "The seat must be from {lowest:.0f} to {highest:.0f} cm high, not {given:g}.",
                    lowest=100 * lowest,
                    highest=100 * highest,
                    given=100 * self.seat_height_m,
                )
            )


DEFAULT_SETTINGS = ChairSettings()
