"""What a person's history shows. `device.history` decides when each of these is true."""

from analysis.messages import Code


class Warn(Code):
    """A fact that a caregiver should not miss. The report gives it without its `Advice`."""

    FALL_IN_A_TEST = "A fall seems to have ended the test on {days:,}."
    FALL_BESIDE_A_TEST = (
        "There seems to have been a fall just before or after the test on {days:,}."
    )
    STOPPED_FOR = "{why} stopped the test on {days:,}."
    DECLINE_UP_TO = "That is up to {day}."
    MARK_LOWERED = (
        "The knee mark was lowered from {before:.0%} to {now:.0%} of the thigh after the test of "
        "{day}, which scored {score}. That makes the test easier, so later scores cannot be "
        "compared with it."
    )
    NEW_VARIANT = (
        "It has been done {how} since the test of {day}, which scored {score}. Later scores cannot "
        "be compared with that one."
    )
    UNFINISHED = "The last {tests} tests were stopped early."
    LONG_GAP = "There has been no full test for {weeks} weeks."
    NO_ANSWER_AFTER_A_FALL = (
        "{name} may have fallen at the {test}, at {at:HH:mm} on {at:d MMMM}, and did not answer "
        "the device."
    )
    NO_ANSWER_OUT_OF_VIEW = (
        "{name} went out of view during the {test}, at {at:HH:mm} on {at:d MMMM}, and did not "
        "answer the device."
    )


class Advice(Code):
    BEFORE_THE_NEXT_TEST = "Tell a doctor before the next test."
    DECLINE = "It would be wise to talk this over with a doctor."
    IF_IT_STAYS = "If it stays so, tell a doctor."
    MARK_LOWERED = "If lifting the knees has become harder, it is worth telling a doctor."
    NEW_VARIANT = "If the standard way has become too hard, it is worth telling a doctor."
    UNFINISHED = "If finishing has become harder, it is worth telling a doctor."
    LONG_GAP = "If that is because it has become harder, it is worth telling a doctor."


class Finding(Code):
    """Which way the scores are going, and how the last compares. A decline is also a warning."""

    TOO_FEW = "Too few tests yet to show a direction."
    STEADY = "No lasting change shows."
    GRADUAL_DECLINE = (
        "About {change} than {when}: a gradual decline, from about {earlier} to {now}."
    )
    LASTING_DECLINE = (
        "About {change} than {when}: a lasting decline, from about {earlier} to {now}."
    )
    GRADUAL_GAIN = "About {change} than {when}: a gradual gain, from about {earlier} to {now}."
    LASTING_GAIN = "About {change} than {when}: a lasting gain, from about {earlier} to {now}."
    UNSURE = "It is hard to tell whether this differs from recent tests (about {usual} {unit})."
    SAME = "No clear change from recent tests (about {usual} {unit})."
    BETTER = "Clearly better than recent tests (about {usual} {unit})."
    LOWER = "Clearly lower than recent tests (about {usual} {unit})."
    SLOWER = "Clearly slower than recent tests (about {usual} {unit})."


class Part(Code):
    """What fills a place in those."""

    FEWER = "{amount} fewer {unit}"
    MORE = "{amount} more {unit}"
    SLOWER = "{amount} {unit} slower"
    QUICKER = "{amount} {unit} quicker"
    BETWEEN = "between {low} and {high}"
    ON_A_DAY = "on {then:d MMMM}"
    IN_A_MONTH = "in {then:MMMM}"
    IN_A_YEAR = "in {then:MMMM y}"
    DAY = "{day:d MMM y}"
    DAY_AND_TIME = "{day:d MMM y}, {day:HH:mm}"
    SOMEBODY = "Somebody"


class StoppedFor(Code):
    """The answers to why a test was stopped early."""

    PAIN = "Pain"
    DIZZINESS = "Dizziness"
    BREATH = "Shortness of breath"
    BALANCE = "Poor balance"
    INTERRUPTED = "Interrupted"
