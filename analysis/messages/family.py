"""Messages to somebody outside the house: agreeing to them, what they say, and why one is stuck."""

from analysis.messages import Code


class Agree(Code):
    """Spoken at the device."""

    MAY_I = "{name}, may I send messages about you to {recipient}, by {service}?"
    MAILBOX = "The address is {mailbox}."
    AT_ONCE = "I would say at once if I ask whether you are all right, and you do not answer."
    SAME_DAY = (
        "I would send any warning on the same day, such as worse scores, pain, a fall, "
        "or missed tests."
    )
    WEEKLY = "I would send your scores and any warnings once a week."
    HOW = "If you do not agree, just wait. If you agree, press the button now."
    AGREED = "Thank you. {recipient} will be told. You can end this on a phone, at any time."
    NOT_AGREED = "Nothing has changed."


class Subject(Code):
    NO_ANSWER = "Stepwell: {name} did not answer"
    ANSWERED = "Stepwell: somebody has answered at {name}'s"
    WARNING = ("Stepwell: a warning about {name}", "Stepwell: {count} warnings about {name}")
    WEEK = "Stepwell: {name}'s week"
    WELCOME = "Stepwell: messages about {name}"
    TEST = "Stepwell: a test"


class Send(Code):
    """Beside the pages' own words."""

    CHECK_NOW = "Check on them now. Stepwell has not called the emergency services."
    ANSWERED = (
        "At {at:Hm} on {at:MMMMd}, somebody in the home answered, with the button or on a "
        "phone. Stepwell cannot tell who, or whether {name} is hurt."
    )
    CLOCK_IN_DOUBT = "The device was not sure of the time."
    OF_A_TEST = "{test}: {words}"
    SCORE = "{score} on {day}."
    NOT_FINISHED = "Not finished on {day}."
    NOT_MEASURED = "Could not measure on {day}."
    NO_TEST = "No test in the last 7 days."
    NO_WARNING = "No warning."
    PLAN = "{tally} in the last {weeks} weeks."
    EACH_WEEK = "This comes each week. If it does not, the device may be off or offline."
    WELCOME = "{name} has agreed that Stepwell, a mobility test at home, sends you:"
    AT_ONCE = "At once: when “Are you all right?” gets no answer, and when somebody answers."
    SAME_DAY = "The same day: a warning, such as a decline, a fall, a pause or missed tests."
    WEEKLY = "Weekly: a short summary, also when all is well."
    NO_FALL_ALARM = "Stepwell is not a fall alarm. It watches only around a test."
    TEST = "This is a test, and nothing is wrong. Stepwell's messages reach you."
    LATE = "This message is late. It was written at {at:Hm} on {at:MMMMd}."
    DEMO = "This is from Stepwell's demo, and about nobody real."


class Stuck(Code):
    """Why a message has not gone. Those of the sender have the names that it gives."""

    NOT_UNDERSTOOD = "Apprise cannot use that address. Check it against Apprise's list of services."
    UNREACHABLE = "The server could not be reached. Check the internet, and the server's name."
    NOT_SECURE = "No secure connection could be made. Check the server, and the device's date."
    WRONG_PASSWORD = "The server refused the password. Most e-mail accounts need an app password."
    REFUSED = "The server did not take the message. Check the address."
    NO_SENDER = "The part of Stepwell that sends did not answer. Restart the device."
    NO_ADDRESS = "The address is no longer on this device. End these messages, and add them again."
