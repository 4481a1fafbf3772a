"""What the device is doing, as the pages see it."""

import dataclasses
from enum import StrEnum


class State(StrEnum):
    IDLE = "idle"
    SET_UP = "set_up"
    POSITION = "position"
    PRACTICE = "practice"
    COUNTDOWN = "countdown"
    TESTING = "testing"
    SCORING = "scoring"
    CHECKING = "checking"  # Whether the person is all right.
    RESULT = "result"

    @property
    def in_test(self) -> bool:
        return self not in (State.IDLE, State.SET_UP, State.RESULT)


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
