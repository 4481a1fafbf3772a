"""A session's events, and the status that the pages are shown."""

import dataclasses
from enum import Enum, StrEnum, auto
from typing import Any, Protocol

from analysis.messages import Words
from analysis.mobility_test import MobilityTest
from device.hardware.panel import Cue
from device.session.alarm import Concern


class Stage(StrEnum):
    """A session's progress as the pages see it. It is `state` in `/api/status`."""

    IDLE = "idle"
    SET_UP = "set_up"
    QUESTION = "question"  # Whose test it is, or something for a helper.
    POSITION = "position"
    PRACTICE = "practice"
    COUNTDOWN = "countdown"
    TESTING = "testing"
    SCORING = "scoring"
    RESTING = "resting"  # Between two parts of a check-up.
    CHECKING = "checking"  # Whether the person is all right.
    RESULT = "result"

    @property
    def in_test(self) -> bool:
        return self not in (Stage.IDLE, Stage.SET_UP, Stage.RESULT)


@dataclasses.dataclass(frozen=True)
class Status:
    state: Stage = Stage.IDLE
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
    answers: tuple[str, str] | None = None  # To a question: yes, and no.


class Incident(Protocol):
    """A fall, or vanishing from view, which the device asks about."""

    @property
    def concern(self) -> Concern: ...

    def ask(self) -> None: ...

    def record(self, *, answered: bool) -> None: ...


@dataclasses.dataclass(frozen=True)
class Start:
    """A phone's request for a test."""

    test: MobilityTest[Any]
    person_id: int | None = None  # Fixed by the tap, whoever is chosen afterwards.


class Press(Start):
    """A press of the button. It may turn out to be for another person, or another test."""


@dataclasses.dataclass(frozen=True)
class Admitted(Start):
    """A test that may be given now. For a part of a check-up, the rest say where it stands."""

    check_up: str | None = None  # Its UUID.
    following: tuple[MobilityTest[Any], ...] = ()
    opening: Words | None = None  # Only the first part has one.

    @property
    def follows_a_part(self) -> bool:
        return self.check_up is not None and self.opening is None


@dataclasses.dataclass(frozen=True)
class Rest:
    """Between two parts of a check-up."""

    words: Words
    lasts_s: float
    then: Admitted


@dataclasses.dataclass(frozen=True)
class SetUpWanted:
    test: MobilityTest[Any]
    person_id: int | None = None


@dataclasses.dataclass(frozen=True)
class Advanced:
    status: Status


class SetUpAdvanced(Advanced):
    pass


class Asked(Advanced):
    pass


@dataclasses.dataclass(frozen=True)
class Ended:
    """An activity is over, and what came of it is stored."""

    status: Status
    cue: Cue
    rest: Rest | None = None  # If another part is to come.


@dataclasses.dataclass(frozen=True)
class TroubleSeen:
    incident: Incident
    status: Status


class Signal(Enum):
    """The events that carry nothing."""

    REPEATED_PRESS = auto()  # Too soon after the last: a bounce, a tremor, or doubt.
    EARLY_PRESS = auto()  # Too soon after a question to be its answer.
    HOLD = auto()  # Of the button.
    STOP = auto()  # On a phone.
    ALL_RIGHT = auto()  # On a phone.
    LISTENING = auto()  # A question has been heard to its end.
    YES = auto()  # On a phone, to a question.
    NO = auto()  # The same, or by silence.
    CONSENT_WANTED = auto()  # On a phone, to the latest proposal.
    WITHDRAWN = auto()  # On a phone: that request.
    NOTICE_CLEARED = auto()  # On a phone.
    CLOSING = auto()  # The service is shutting down.
    WENT = auto()  # "Go" has been said.
    CALLED_OFF = auto()  # An activity ended before "go", and leaves no result.
    PART_ENDED = auto()  # An `Ended` with a rest, and another part to come.
    WATCH_ENDED = auto()  # The camera has watched over the rest, or the minute after "stop".
    TICK = auto()
    TIME_UP = auto()  # A tick beyond the state's time limit.


Event = Start | SetUpWanted | Advanced | Ended | TroubleSeen | Signal
