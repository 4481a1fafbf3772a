"""Whether today is a day for testing, whose turn it is, and what their plan asks for."""

from analysis.messages import Code


class Hold(Code):
    """Why a test is not given. It is spoken at the press, and shown on the pages."""

    PAUSED = "Tests are paused for {name}."
    IS_PAUSED = "Tests are paused."
    PAUSED_FOR_GUESTS = "Tests are paused for guests, for a day."
    FALL = "There seems to have been a fall at a test on {day:MMMMd}."
    CHEST_PAIN = "Chest pain stopped a test on {day:MMMMd}."
    DIZZINESS = "Dizziness or faintness stopped a test on {day:MMMMd}."
    PAIN = "Pain stopped a test on {day:MMMMd}, and it is not recorded whether it was chest pain."
    ANSWERS = "An answer to the safety questions needs a doctor or nurse to agree first."
    TELL_A_DOCTOR = "Please tell your doctor or nurse, and somebody who looks after you."
    EMERGENCY = "If you have chest pain now, call for emergency help."
    LIFTED_ON_A_PHONE = "The pause can be lifted on a phone."
    BLOCKED = "A clinician has asked you not to do the {test}."
    NO_HELPER = "The {test} needs a helper beside you. Try again when somebody is with you."
    NEVER_ALONE = "Balance is never tested alone. Try again when somebody is with you."
    NO_COURSE = (
        "The walk needs the length of its course, or your height. "
        "Ask your helper to give one of them on a phone."
    )
    LIFTED = "The pause on testing was lifted."
    AGREED = "A doctor or nurse agrees to testing, after the safety questions."


class Ask(Code):
    """Questions that the button answers with yes. Silence is no."""

    THIS_IS_FOR = "This test is for {name}."
    THIS_IS_FOR_A_GUEST = "This test is for a guest."
    SOMEBODY_ELSE = "For {name} instead, press the button now."
    HELPER_FOR = "The {test} needs a helper right beside you."
    HELPER_FOR_BALANCE = "Balance needs a helper right beside you."
    HELPER_PRESSES = "If you are alone, just wait. If a helper is there, they press the button now."
    STAND_AT_EASE = "Stand as you like, and hold on to something."
    WAS_IT_HELD = (
        "Helper, if they stood as I asked for all ten seconds, with no step and no holding on, "
        "press the button."
    )
    WAS_IT_THE_STANCE = "Helper, if the feet were placed as I asked at the start, press the button."
    WERE_THEY_UNABLE = "Helper, if they cannot stand that way, press the button."


class Answer(Code):
    """A phone's buttons for those."""

    FOR = "It is for {name}"
    FOR_A_GUEST = "It is for a guest"
    HELPER_HERE = "A helper is here"
    NO_HELPER = "There is no helper"
    THEY_DID = "Yes, they did"
    THEY_DID_NOT = "No, they did not"
    THEY_WERE = "Yes, they were"
    THEY_WERE_NOT = "No, or not sure"
    UNABLE = "They cannot"
    NOT_UNABLE = "They can, or not sure"


class Every(Code):
    """How often a planned test is taken."""

    DAY = "every day"
    THIRD_DAY = "every 3 days"
    WEEK = "every week"
    FORTNIGHT = "every 2 weeks"
    MONTH = "every 4 weeks"
    QUARTER = "every 3 months"


class Plan(Code):
    DONE = ("{done} of {count} planned test done", "{done} of {count} planned tests done")
    NO_TEST_FOR_DAYS = "There has been no full test for {days} days. The plan is one {every}."
    NO_TEST_FOR_WEEKS = "There has been no full test for {weeks} weeks. The plan is one {every}."
    NOT_BEGUN = "It has been planned {every} since {day}, and has not been done."
    REMINDER = "{name}, your {test} is due today. If you feel well, press the button when it suits."
    ALSO_DUE = "Your {test} is due too. Press the button when you have rested, or another day."
    IN_A_CALENDAR = "Stepwell: {test}"
    HOW_TO_START = "If you feel well, press Stepwell's button."


EVERY_DAYS = dict(zip((1, 3, 7, 14, 28, 91), Every, strict=True))
