"""What the device is doing, as the pages see it."""

import dataclasses
from enum import StrEnum


class State(StrEnum):
    IDLE = "idle"
    SET_UP = "set_up"
    POSITION = "position"
    COUNTDOWN = "countdown"
    TESTING = "testing"
    SCORING = "scoring"
    RESULT = "result"

    @property
    def in_test(self) -> bool:
        return self in (State.POSITION, State.COUNTDOWN, State.TESTING, State.SCORING)


@dataclasses.dataclass(frozen=True)
class Status:
    state: State = State.IDLE
    message: str = ""
    test: str | None = None
    person: str | None = None
    ready: bool = False
    advising: bool = False  # The message is a tip.
    seconds_left: float | None = None
    seconds_gone: float | None = None
    count: int | None = None
    knees: tuple[float | None, float | None] = (None, None)
    behind: bool = False  # Pose has stalled, so the count is not of the present.
    result_id: int | None = None
