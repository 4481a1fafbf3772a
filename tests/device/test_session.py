"""The session's table, with no thread, camera or sleep."""

import dataclasses

import pytest

from analysis.catalogue import TESTS
from analysis.messages.speech import Say
from device.hardware.panel import Cue
from device.hardware.voice import SilentVoice
from device.messaging.consent import Proposal
from device.session.actions import Actions
from device.session.alarm import Alarm, Concern
from device.session.announcer import Announcer
from device.session.events import (
    Admitted,
    Advanced,
    Asked,
    Ended,
    Press,
    Rest,
    SetUpAdvanced,
    SetUpWanted,
    Signal,
    Stage,
    Start,
    Status,
    TroubleSeen,
)
from device.session.idle import IdleMessages
from device.session.machine import QUESTIONS, TIME_LIMITS_S, TRANSITIONS, Session, State
from device.store.people import Person
from device.store.recipients import CHOICES, Kind, Recipient
from tests.servers import agreed

STEPS, WALK = TESTS["2mst"], TESTS["tug"]
PRESS = Press(STEPS)
SCORED = Ended(Status(Stage.RESULT, "You did 70 steps.", result_id=1), Cue.RESULT)
PART = Ended(SCORED.status, Cue.RESULT, Rest("Rest.", 10, Admitted(WALK)))
QUESTION = Asked(Status(Stage.QUESTION, "Is it so?", answers=("Yes", "No")))
FAILED = Ended(Status(Stage.RESULT, "Sorry.", result_id=1), Cue.TROUBLE)
FALL, PROPOSAL = "a fall", "a proposal"
TESTING = [PRESS, Signal.WENT]
ASKING = [*TESTING, FALL, FAILED]
TO_REACH = {
    State.IDLE: [],
    State.SET_UP: [SetUpWanted(STEPS)],
    State.OFFERING: [PRESS, QUESTION, Signal.LISTENING],
    State.PREPARING: [PRESS],
    State.CANCELLING: [PRESS, Signal.STOP],
    State.TESTING: TESTING,
    State.STOPPING: [*TESTING, Signal.STOP],
    State.CONFIRMING: [*TESTING, QUESTION, Signal.LISTENING],
    State.RESTING: [*TESTING, PART],
    State.RESULT: [*TESTING, SCORED],
    State.ALERTED: [*TESTING, FALL],
    State.REASSURED: [*TESTING, FALL, Signal.ALL_RIGHT],
    State.ASKING: ASKING,
    State.ASKING_AGAIN: [*ASKING, 16],
    State.CALLING: [*ASKING, 16, 16],
    State.PROPOSING: [PROPOSAL],
    State.AWAITING_CONSENT: [PROPOSAL, 5],
    State.DECIDED: [PROPOSAL, 5, 61],
}
UNANSWERED = [State.ALERTED, State.ASKING, State.ASKING_AGAIN, State.CALLING]


class Home:
    """It is also the light, and the incident that is asked about."""

    concern = Concern(None, "2mst", True, "2026-06-01T10:00:00+00:00")

    def __init__(self, store):
        self.now_s, self.cues, self.asked, self.answers = 0.0, [], 0, []
        self.store, self.voice = store, SilentVoice()
        voice = Announcer(self.voice)
        self.alarm = Alarm(store, voice, self, lambda: self.now_s)
        self.actions = Actions(voice, self, self.alarm, IdleMessages(voice, self, self.alarm))
        self.session = Session(self.actions, lambda: self.now_s)

    def show(self, cue):
        self.cues.append(cue)

    def ask(self):
        self.asked += 1

    def record(self, *, answered):
        self.answers.append(answered)

    def after(self, *events):
        """A number is so many seconds passing."""
        for event in events:
            if isinstance(event, int):
                self.now_s, event = self.now_s + event, Signal.TICK
            if event == PROPOSAL:
                person = self.store.people.save(Person("Ann"))
                recipient = Recipient(person.uuid, "Kin", "Ann", "ntfy", None, CHOICES)
                self.actions.proposal = Proposal(self.store, person, recipient, "ntfy://a-token")
                event = Signal.CONSENT_WANTED
            self.session.handle(
                TroubleSeen(self, Status(Stage.CHECKING)) if event == FALL else event
            )
        return self.session.state


@pytest.fixture
def home(store):
    return Home(store)


def test_no_two_rows_claim_one_event_in_one_state():
    claims = [(one, kind) for states, kinds, *_ in TRANSITIONS for one in states for kind in kinds]
    assert len(claims) == len(set(claims))


@pytest.mark.parametrize(
    ("state", "then"),
    {
        State.IDLE: State.PREPARING,
        State.SET_UP: State.PREPARING,
        State.OFFERING: State.PREPARING,
        State.CONFIRMING: State.TESTING,
        State.PREPARING: State.CANCELLING,
        State.CANCELLING: State.CANCELLING,
        State.TESTING: State.STOPPING,
        State.STOPPING: State.STOPPING,
        State.RESTING: State.RESULT,
        State.RESULT: State.PREPARING,
        State.ALERTED: State.REASSURED,
        State.REASSURED: State.REASSURED,
        State.ASKING: State.RESULT,
        State.ASKING_AGAIN: State.RESULT,
        State.CALLING: State.RESULT,
        State.PROPOSING: State.PROPOSING,
        State.AWAITING_CONSENT: State.DECIDED,
        State.DECIDED: State.DECIDED,
    }.items(),
)
def test_what_a_press_does(home, state, then):
    assert home.after(*TO_REACH[state]) is state
    assert home.after(3, PRESS) is then


def test_tapping_twice_starts_once_but_still_answers(home):
    assert home.after(PRESS, 1, PRESS, 2, PRESS) is State.PREPARING
    assert home.after(Signal.WENT, FALL, FAILED, 1, PRESS, 2, PRESS) is State.RESULT
    assert (home.answers, home.voice.said[-1]) == ([False, True], Say.GLAD())


@pytest.mark.parametrize("taps", [[FALL, PRESS, 1, PRESS], [PRESS, FALL, 1, PRESS, 1, PRESS]])
def test_a_press_that_was_meant_as_a_stop_is_no_answer(home, taps):
    assert home.after(*TESTING, 30, *taps) is State.ALERTED
    assert home.after(1, 1, PRESS) is State.REASSURED


@pytest.mark.parametrize("state", UNANSWERED)
@pytest.mark.parametrize(
    "event", [Signal.STOP, Signal.HOLD, Start(STEPS), SetUpWanted(STEPS), Advanced(Status())]
)
def test_a_late_stop_is_no_answer_and_nor_is_anything_else_that_was_not_meant(home, state, event):
    assert home.after(*TO_REACH[state], event) is state
    assert home.after(FAILED, 16, 16) is State.CALLING
    assert True not in home.answers
    assert home.alarm.notice().startswith("Somebody may have fallen")


@pytest.mark.parametrize("state", [one for one in State if one not in UNANSWERED])
def test_all_right_means_nothing_without_the_question(home, state):
    assert home.after(*TO_REACH[state], Signal.ALL_RIGHT) is state


def test_an_answer_before_the_result_is_stored_counts(home, store):
    assert home.after(*TO_REACH[State.REASSURED], FAILED) is State.RESULT
    assert (home.answers, home.actions.status.result_id) == ([True], 1)
    assert (home.alarm.notice(), store.database.recall("concerns")) == (None, [])


def test_with_no_answer_it_asks_twice_calls_for_five_minutes_and_leaves_a_notice(home, store):
    home.after(*ASKING)
    assert len(store.database.recall("concerns")) == 1  # As a power cut would find it.
    assert (home.after(15), home.after(1), home.asked) == (State.ASKING, State.ASKING_AGAIN, 2)
    assert home.after(16, *[1] * 300) is State.CALLING
    assert home.after(1) is State.IDLE
    assert home.voice.said == [Say.CALL_FOR_HELP()] * 11
    assert (home.cues[-1], bool(home.alarm.notice())) == (Cue.NOTICE, True)


def test_a_press_ends_the_calling_and_the_notice_stays(home):
    home.after(*TO_REACH[State.CALLING], PRESS, 40)
    assert home.voice.said == [Say.CALL_FOR_HELP(), Say.ALARM_OFF()]
    assert (home.cues[-1], bool(home.alarm.notice())) == (Cue.IDLE, True)


def test_clearing_an_old_notice_leaves_an_open_question_open(home):
    home.after(*TO_REACH[State.CALLING], PRESS, 3, *ASKING)
    home.alarm.clear()
    assert (home.after(Signal.NOTICE_CLEARED), home.alarm.notice()) == (State.ASKING, None)
    home.after(16, 16)
    assert home.alarm.notice().count("may have fallen") == 1


@pytest.mark.parametrize("state", [State.ASKING, State.ASKING_AGAIN])
def test_being_switched_off_is_no_answer(home, state):
    assert home.after(*TO_REACH[state], Signal.CLOSING) is State.CALLING


@pytest.mark.parametrize(
    "state", [State.RESULT, State.SET_UP, State.PREPARING, State.RESTING, *QUESTIONS]
)
def test_a_fall_after_the_test_is_asked_about_whatever_has_begun_since(home, state):
    assert home.after(*TO_REACH[state], FALL) is State.ALERTED
    assert (home.asked, home.actions.status.state) == (1, Stage.CHECKING)


@pytest.mark.parametrize(("event", "said"), [(Signal.STOP, Say.CANCELLED()), (Signal.HOLD, "")])
def test_only_a_hold_calls_a_test_off_in_silence(home, event, said):
    assert home.after(PRESS, event, Signal.CALLED_OFF) is State.IDLE
    assert home.voice.said == [said]


def test_a_stop_that_meets_go_still_stops(home):
    assert home.after(PRESS, Signal.STOP, Signal.WENT) is State.STOPPING


def test_set_up_lasts_while_a_phone_asks_and_never_shows_over_a_test(home):
    assert home.after(SetUpWanted(STEPS), 5, SetUpWanted(STEPS), 5) is State.SET_UP
    assert home.after(2) is State.IDLE
    home.after(SetUpWanted(STEPS), PRESS, SetUpAdvanced(Status(Stage.SET_UP)))
    assert home.actions.status.state is Stage.POSITION


def test_activities_follow_one_another_after_a_rest(home):
    assert home.after(*TO_REACH[State.RESTING], Signal.WATCH_ENDED) is State.PREPARING
    assert home.actions.status.test == "tug"
    assert home.after(Signal.WENT, SCORED, Signal.WATCH_ENDED) is State.RESULT


@pytest.mark.parametrize(
    "events",
    [[FAILED], [Signal.STOP, PART], [PART, Signal.STOP], [PART, FALL, PART, 3, PRESS]],
)
def test_a_failure_a_stop_or_a_fall_ends_the_whole_session(home, events):
    assert home.after(*TESTING, *events, Signal.WATCH_ENDED) is State.RESULT
    assert not home.actions.status.state.in_test


@pytest.mark.parametrize("state", TIME_LIMITS_S)
def test_a_state_with_a_time_limit_ends_by_itself(home, state):
    assert home.after(*TO_REACH[state], 301) is not state


def test_a_second_tap_that_waits_for_a_slow_card_starts_nothing(home):
    home.after(*ASKING, 3)
    home.record = lambda answered: setattr(home, "now_s", home.now_s + 10)
    assert home.after(PRESS, PRESS) is State.RESULT


@pytest.mark.parametrize("state", QUESTIONS)
@pytest.mark.parametrize(
    ("events", "is_yes"),
    [([3, PRESS], True), ([Signal.YES], True), ([Signal.NO, Signal.YES], False)],
)
def test_a_press_or_a_phone_answers_a_question_once(home, state, events, is_yes):
    assert home.after(*TO_REACH[state], *events) not in QUESTIONS
    assert (home.actions.said_yes, home.actions.status.answers) == (is_yes, None)


def test_the_second_tap_of_a_press_answers_no_question(home):
    assert home.after(PRESS, QUESTION, Signal.LISTENING, 1, PRESS) is State.OFFERING


def test_a_press_during_the_words_of_a_question_is_no_answer_and_nor_is_its_second_tap(home):
    assert home.after(PRESS, QUESTION, 3, PRESS) is State.OFFERING
    assert home.after(Signal.LISTENING, 1, PRESS) is State.OFFERING
    assert home.after(3, PRESS, QUESTION, 3, PRESS) is State.OFFERING


@pytest.mark.parametrize("state", QUESTIONS)
def test_a_stop_during_a_question_is_a_stop(home, state):
    home.after(*TO_REACH[state], Signal.STOP)
    assert (home.session.is_stopping, home.actions.said_yes) == (True, False)


def test_only_a_press_after_the_whole_question_is_consent(home, store):
    home.voice.busy = True
    assert home.after(PROPOSAL, 20, PRESS, 5) is State.PROPOSING
    home.voice.busy = False
    assert home.after(1, Signal.YES, Signal.ALL_RIGHT) is State.AWAITING_CONSENT
    assert (store.recipients.all(), home.cues) == ([], [Cue.QUESTION])
    assert home.after(3, PRESS, 1, PRESS, 4, PRESS, 6) is State.IDLE  # No later tap starts a test.
    (recipient,) = store.recipients.all()
    assert store.recipients.address(recipient) == "ntfy://a-token"
    assert home.voice.said[0].startswith("Ann, may I send messages about you to Kin, by ntfy?")
    assert home.voice.said[1].startswith("Thank you. Kin will be told.")


@pytest.mark.parametrize("event", [61, Signal.WITHDRAWN, Signal.HOLD, Start(STEPS)])
def test_without_consent_nothing_is_kept(home, store, event):
    home.after(*TO_REACH[State.AWAITING_CONSENT], event, 3, PRESS)
    assert (store.recipients.all(), list(store.folder.glob("secrets/*"))) == ([], [])


def test_consent_for_somebody_who_was_deleted_meanwhile_keeps_nothing(home, store):
    home.after(*TO_REACH[State.AWAITING_CONSENT])
    store.deletions.of_person(1)
    home.after(3, PRESS)
    assert (store.recipients.all(), home.voice.said[-1]) == ([], "Nothing has changed.")


@pytest.fixture
def posted(home, store):
    """Gives the titles in the outbox, where the fall is that of somebody who has agreed."""
    person = store.people.save(Person("Ann Surname"))
    recipient = agreed(store, person)
    agreed(store, person, kinds=(Kind.SAME_DAY, Kind.WEEKLY))
    home.concern = dataclasses.replace(home.concern, person_id=1, at="2099-06-01T10:00:00+00:00")

    def titles():
        rows = store.database.query("SELECT * FROM outbox")
        assert all(x["recipient"] == recipient.uuid and "Surname" not in x["body"] for x in rows)
        return [row["title"].removeprefix("Stepwell: ") for row in rows]

    return titles


NO_ANSWER, ANSWERED = "Ann did not answer", "somebody has answered at Ann's"


def test_a_question_that_is_answered_sends_nothing(home, posted):
    home.after(*TO_REACH[State.ASKING_AGAIN], 3, PRESS, 61, PRESS)
    assert posted() == []


@pytest.mark.parametrize("answer", [[3, PRESS], [Signal.ALL_RIGHT], [301, PRESS], []])
def test_no_answer_is_told_at_once_and_the_first_answer_too(home, store, posted, answer):
    home.after(*TO_REACH[State.CALLING])
    assert posted() == [NO_ANSWER]
    home.after(*answer)
    assert posted() == [NO_ANSWER, *[ANSWERED] * bool(answer)]
    Home(store).alarm.clear()  # After a restart, too.
    assert posted() == [NO_ANSWER, ANSWERED]


def test_a_power_cut_before_the_answer_is_told_at_the_next_start(home, store, posted):
    home.after(*ASKING)
    assert posted() == []
    Home(store), Home(store)
    assert posted() == [NO_ANSWER]


def test_a_guests_fall_or_one_from_before_the_consent_is_not_told(home, store):
    home.after(*TO_REACH[State.CALLING], 3, PRESS)
    home.concern = dataclasses.replace(home.concern, person_id=1)
    person = store.people.save(Person("Ann"))
    home.after(3, *TO_REACH[State.CALLING])
    recipient = agreed(store, person)
    Home(store).alarm.clear()
    assert store.outbox.of(recipient) == []


def test_a_start_on_a_phone_answers_no_call(home, posted):
    home.after(*TO_REACH[State.CALLING], 301, Start(STEPS, 2))
    assert (posted(), home.alarm.is_flashing) == ([NO_ANSWER], True)
