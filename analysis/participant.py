"""Who took a test, as far as the norms and estimates need to know."""

import dataclasses
from typing import Literal

Sex = Literal["female", "male"]


@dataclasses.dataclass(frozen=True)
class Participant:
    age: int | None = None
    sex: Sex | None = None
    height_m: float | None = None


GUEST = Participant()
