"""A session's life, as one table: what each event does in each state.

An event that has no row for the present state does nothing. The machine has no thread, and reads
time only from the clock that it is given. `Actions` is its edge to the voice, light and alarm.
"""

import math
from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from device.session.actions import Actions
from device.session.events import (
    Admitted,
    Advanced,
    Asked,
    Ended,
    Event,
    Press,
    SetUpAdvanced,
    SetUpWanted,
    Signal,
    Start,
    TroubleSeen,
)


class State(Enum):
    IDLE = auto()
    SET_UP = auto()  # A phone shows the camera's picture.
    OFFERING = auto()  # A question comes first: whose test it is, or whether a helper is there.
    PREPARING = auto()  # Into position, the practice and the countdown.
    CANCELLING = auto()  # Until the activity has noticed.
    TESTING = auto()  # From "go" until the result is stored.
    STOPPING = auto()  # The same, once it is to stop early.
    CONFIRMING = auto()  # The helper is asked about a stance.
    RESTING = auto()  # Between two parts of a check-up.
    RESULT = auto()  # The camera watches over the minute after "stop".
    ALERTED = auto()  # "Are you all right?" has been asked, and the result is being stored.
    REASSURED = auto()  # The same, once it has been answered.
    ASKING = auto()
    ASKING_AGAIN = auto()
    CALLING = auto()  # To the house, since nobody answered.
    PROPOSING = auto()  # The device says who would be sent which messages.
    AWAITING_CONSENT = auto()  # Which only the button can give.
    DECIDED = auto()  # A second press, or one too late, must start no test.


S = State
FREE = (S.IDLE, S.SET_UP, S.RESULT)
RUNNING = (S.PREPARING, S.CANCELLING, S.TESTING, S.STOPPING)
QUESTIONS = (S.OFFERING, S.CONFIRMING)
ASKED = (S.ASKING, S.ASKING_AGAIN)
CONSENT = (S.PROPOSING, S.AWAITING_CONSENT)
STOP = (Signal.STOP, Signal.CLOSING)
PRESS_OR_STOP = (Press, *STOP)
ANSWERS = (Press, Signal.YES, Signal.NO)
# A phone's Stop is no answer: it may have been tapped before the question.
PRESS_OR_YES = (Press, Signal.REPEATED_PRESS, Signal.ALL_RIGHT)

# In these states, these events lead to this state (None stays), by this action.
TRANSITIONS: list[tuple[tuple[State, ...], tuple[Any, ...], State | None, Any]] = [
    # The button and the phones
    (FREE, (Press, Start), S.PREPARING, Actions.begin),
    (FREE, (SetUpWanted,), S.SET_UP, Actions.set_up),
    ((S.PREPARING,), PRESS_OR_STOP, S.CANCELLING, None),
    ((S.OFFERING, S.PREPARING, S.CANCELLING), (Signal.HOLD,), S.CANCELLING, Actions.cancel_quietly),
    ((S.TESTING,), PRESS_OR_STOP, S.STOPPING, None),
    ((S.RESTING,), PRESS_OR_STOP, S.RESULT, Actions.leave_off),
    ((S.ALERTED,), PRESS_OR_YES, S.REASSURED, None),
    (ASKED, PRESS_OR_YES, S.RESULT, Actions.stand_down),
    (ASKED, (Signal.CLOSING,), S.CALLING, Actions.sound_alarm),
    ((S.CALLING,), (*PRESS_OR_YES, Signal.NOTICE_CLEARED), S.RESULT, Actions.hush),
    # Questions
    ((S.PREPARING,), (Asked,), S.OFFERING, Actions.put_question),
    ((S.OFFERING,), ANSWERS, S.PREPARING, Actions.take_answer),
    ((S.OFFERING,), STOP, S.CANCELLING, None),
    ((S.TESTING,), (Asked,), S.CONFIRMING, Actions.put_question),
    ((S.CONFIRMING,), ANSWERS, S.TESTING, Actions.take_answer),
    ((S.CONFIRMING,), STOP, S.STOPPING, None),
    (QUESTIONS, (Signal.LISTENING,), None, Actions.listen),
    # Consent to messages
    ((S.IDLE, *CONSENT, S.DECIDED), (Signal.CONSENT_WANTED,), S.PROPOSING, Actions.propose),
    ((S.PROPOSING,), (Signal.LISTENING,), S.AWAITING_CONSENT, Actions.listen),
    ((S.AWAITING_CONSENT,), (Press,), S.DECIDED, Actions.take_consent),
    (
        CONSENT,
        (Signal.WITHDRAWN, Signal.HOLD, Signal.TIME_UP),
        S.DECIDED,
        Actions.drop_the_proposal,
    ),
    ((*CONSENT, S.DECIDED), (Start,), S.PREPARING, Actions.begin),
    # The activity and the camera
    (RUNNING, (Admitted,), None, Actions.admit),
    (RUNNING, (Advanced,), None, Actions.show),
    ((S.SET_UP,), (SetUpAdvanced,), None, Actions.show),
    ((S.PREPARING,), (Signal.WENT,), S.TESTING, None),
    ((S.CANCELLING,), (Signal.WENT,), S.STOPPING, None),
    (RUNNING, (Signal.CALLED_OFF,), S.IDLE, Actions.call_off),
    (RUNNING, (Ended,), S.RESULT, Actions.conclude),
    ((S.TESTING,), (Signal.PART_ENDED,), S.RESTING, Actions.begin_a_rest),
    ((S.RESTING,), (Signal.WATCH_ENDED,), S.PREPARING, Actions.begin_the_next),
    ((*FREE, *RUNNING, *QUESTIONS, S.RESTING), (TroubleSeen,), S.ALERTED, Actions.ask),
    ((S.ALERTED,), (Ended,), S.ASKING, Actions.await_the_answer),
    ((S.REASSURED,), (Ended,), S.RESULT, Actions.stand_down),
    # Time
    ((S.SET_UP, S.RESULT, S.CALLING, S.DECIDED), (Signal.TIME_UP,), S.IDLE, Actions.rest),
    ((S.ASKING,), (Signal.TIME_UP,), S.ASKING_AGAIN, Actions.ask_again),
    ((S.ASKING_AGAIN,), (Signal.TIME_UP,), S.CALLING, Actions.sound_alarm),
    ((S.CALLING,), (Signal.TICK,), None, Actions.keep_calling),
]
TIME_LIMITS_S = {
    S.SET_UP: 6.0,  # After the phone last asked for it.
    S.RESULT: 60.0,
    S.ASKING: 15.0,  # Time to get up, and cross a room.
    S.ASKING_AGAIN: 15.0,
    S.CALLING: 300.0,
    S.PROPOSING: 120.0,  # The voice is stuck.
    S.AWAITING_CONSENT: 60.0,
    S.DECIDED: 10.0,
}
PROPOSAL_S = 4.0  # At least, as with no speaker.
SAME_PRESS_S = 2.5
REACTION_S = 0.5  # A press that lands sooner after the question was on its way before it.


class Session:
    def __init__(self, actions: Actions, clock: Callable[[], float]) -> None:
        self.state, self._actions, self._clock = S.IDLE, actions, clock
        self._entered_s = self._pressed_s = self._asked_s = -math.inf

    @property
    def is_busy(self) -> bool:
        return self.state not in (*FREE, *CONSENT, S.DECIDED, S.CALLING)

    @property
    def is_stopping(self) -> bool:
        return self.state in (S.CANCELLING, S.STOPPING)

    @property
    def is_overdue(self) -> bool:
        return self._clock() - self._entered_s > TIME_LIMITS_S.get(self.state, math.inf)

    def handle(self, event: Event) -> None:
        kind = self._kind(event)
        for states, kinds, next_state, action in TRANSITIONS:
            if self.state in states and kind in kinds:
                if action:
                    action(self._actions, event)
                if next_state:
                    self.state, self._entered_s = next_state, self._clock()
                if next_state is S.ALERTED:
                    self._asked_s = self._entered_s
                break
        if isinstance(event, Press):  # After its action, since a second tap waits for that.
            self._pressed_s = self._clock()

    def _kind(self, event: Event) -> object:
        if isinstance(event, Press):
            is_new = self._clock() - self._pressed_s > SAME_PRESS_S
            if self.state in QUESTIONS and not self._actions.is_listening:
                return Signal.EARLY_PRESS
            if self._clock() - self._asked_s < (REACTION_S if is_new else SAME_PRESS_S):
                return Signal.EARLY_PRESS
            return Press if is_new else Signal.REPEATED_PRESS
        if isinstance(event, Ended) and event.rest and self.state is S.TESTING:
            return Signal.PART_ENDED
        if event is Signal.TICK and self.is_overdue:
            return Signal.TIME_UP
        if event is Signal.TICK and self.state is S.PROPOSING and not self._actions.is_talking:
            return Signal.LISTENING if self._clock() - self._entered_s >= PROPOSAL_S else event
        return event if isinstance(event, Signal) else type(event)
