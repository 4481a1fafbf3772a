"""What each transition of `machine.py` does to the status, the voice, the light and the alarm."""

import dataclasses
import logging
import secrets

from analysis.catalogue import BUTTON_TEST
from analysis.messages import Words, as_text, join
from analysis.messages.check_up import SayCheckUp
from analysis.messages.family import Agree
from analysis.messages.speech import Say
from device.hardware.panel import Cue, Signals
from device.messaging.consent import Proposal
from device.session.alarm import Alarm
from device.session.announcer import Announcer
from device.session.events import (
    Admitted,
    Advanced,
    Asked,
    Ended,
    Event,
    Incident,
    Press,
    SetUpWanted,
    Signal,
    Stage,
    Start,
    Status,
    TroubleSeen,
)
from device.session.idle import IdleMessages
from device.store.database import STORE_ERRORS

log = logging.getLogger(__name__)

LEFT_OFF = join(SayCheckUp.LEFT_OFF, Say.REST_IF_UNWELL)


class Actions:
    """One method for each action, given its event. `request` is for the present test."""

    _incident: Incident
    _result: Status  # Held back while the question is open.
    _next: Admitted

    def __init__(
        self, voice: Announcer, signals: Signals, alarm: Alarm, idle: IdleMessages
    ) -> None:
        self.status, self.request = Status(), Start(BUTTON_TEST)
        # Each is new for each session or question, so that a page can say which one it shows.
        self.run_id = self.question_id = ""
        self.said_yes = self.is_listening = False
        self._voice, self._signals, self._alarm, self._idle = voice, signals, alarm, idle
        self._farewell: Words = Say.CANCELLED
        self.proposal: Proposal | None = None  # The latest.

    @property
    def is_talking(self) -> bool:
        return self._voice.busy

    def begin(self, event: Start) -> None:
        if isinstance(event, Press):  # A phone that starts a test may never have shown the notice.
            self._alarm.note_an_answer()
        self.run_id, self._farewell = secrets.token_hex(4), Say.CANCELLED
        self.admit(event)

    def admit(self, event: Start) -> None:
        self.request = event
        self.status = Status(Stage.POSITION, as_text(event.test.instructions), event.test.key)

    def put_question(self, event: Asked) -> None:
        self._voice.say(event.status.message, interrupt=True)
        self.status, self.question_id, self.is_listening = event.status, secrets.token_hex(4), False

    def listen(self, _: Event) -> None:
        if not self.is_listening:
            self._signals.show(Cue.QUESTION)
        self.is_listening = True

    def take_answer(self, event: Event) -> None:
        self.said_yes, self.question_id = event is not Signal.NO, ""
        self.status = dataclasses.replace(self.status, answers=None)

    def propose(self, _: Event) -> None:
        assert self.proposal
        self.is_listening = False
        self._voice.turn_to(self.proposal.person)
        self._voice.say(self.proposal.words, interrupt=True)

    def take_consent(self, event: Event) -> None:
        assert self.proposal
        try:
            self._voice.say(self.proposal.agree(), interrupt=True)
            self._signals.show(Cue.RESULT)
        except STORE_ERRORS as error:
            log.error("Consent to messages could not be stored: %s", error)
            self.drop_the_proposal(event)

    def drop_the_proposal(self, _: Event) -> None:
        self._voice.say(Agree.NOT_AGREED, interrupt=True)

    def begin_a_rest(self, event: Ended) -> None:
        assert event.rest
        words, self._next = join(event.status.message, event.rest.words), event.rest.then
        status = dataclasses.replace(event.status, state=Stage.RESTING, message=words)
        self.conclude(Ended(status, event.cue))

    def begin_the_next(self, _: Event) -> None:
        self._farewell = LEFT_OFF
        self.admit(self._next)

    def leave_off(self, _: Event) -> None:
        self._voice.say(LEFT_OFF, interrupt=True)
        self.status = dataclasses.replace(self.status, state=Stage.RESULT, message=LEFT_OFF)

    def set_up(self, event: SetUpWanted) -> None:
        self.request = Start(event.test, event.person_id)

    def show(self, event: Advanced) -> None:
        self.status = event.status

    def cancel_quietly(self, _: Event) -> None:
        """A hold begins with a press, which started a test that nobody wanted."""
        self._farewell = ""

    def call_off(self, _: Event) -> None:
        unwell = self._farewell is Say.CANCELLED and self.status.state is Stage.PRACTICE
        self._voice.say(
            join(self._farewell, Say.REST_IF_UNWELL if unwell else None), interrupt=True
        )
        self._signals.show(Cue.IDLE)
        self.status = Status()

    def conclude(self, event: Ended) -> None:
        self._voice.say(event.status.message, interrupt=event.cue is not Cue.RESULT)
        self._signals.show(event.cue)
        self.status = event.status

    def rest(self, _: Event) -> None:
        self._idle.rest()
        self.status = Status()

    def ask(self, event: TroubleSeen) -> None:
        self._incident, self.status = event.incident, event.status
        self.ask_again(event)

    def ask_again(self, _: Event) -> None:
        self._incident.ask()
        self._signals.show(Cue.CHECKING)

    def await_the_answer(self, event: Ended) -> None:
        """It is stored as unanswered at once, in case the power goes before the answer."""
        self._result = event.status
        self._alarm.expect(self._incident.concern)
        self._incident.record(answered=False)

    def stand_down(self, event: Event) -> None:
        result = event.status if isinstance(event, Ended) else self._result
        self._voice.say(Say.GLAD, interrupt=True)  # First, since the card may be slow.
        self._signals.show(Cue.IDLE)
        self._incident.record(answered=True)
        self._alarm.stand_down()
        self.status = dataclasses.replace(result, message=Say.GLAD())

    def sound_alarm(self, event: Event) -> None:
        self._alarm.sound()
        self._incident.record(answered=False)
        self.status = dataclasses.replace(self._result, message=Say.CALL_FOR_HELP())

    def keep_calling(self, _: Event) -> None:
        self._alarm.keep_calling()

    def hush(self, _: Event) -> None:
        self._voice.say(Say.ALARM_OFF, interrupt=True)
        self._alarm.note_an_answer()
        self._idle.rest()
