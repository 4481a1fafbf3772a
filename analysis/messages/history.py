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
    A_FALL = "There was a fall on {day}."
    FALLS = "There have been {falls} falls within a year: on {days:,}."
    MANY_FALLS = "There have been {falls} falls within a year, the latest on {days:,}."
    MUCH_LOWER = "Much lower than usual: {score} on {day}, against about {usual}."
    MUCH_SLOWER = "Much slower than usual: {score} on {day}, against about {usual}."
    MUCH_BETTER = (
        "Was this really {name}? It is far better than usual: {score} on {day}, against "
        "about {usual}. It is held out of the trend."
    )
    WORSE_SINCE_A_CHANGE = (
        "Much worse since the conditions changed: {score} on {day}, against {usual} before. "
        "The change may not explain it."
    )
    WORSE_AT_A_CLINIC = (
        "Much worse at a clinic than in the last test at home: {score} on {day}, against {usual}."
    )
    MISDATED = "A result is dated {day}, which has not come yet. It is held out of the trend."
    UNFINISHED = "The last {tests} tests were stopped early, from {day} on."
    OFTEN_UNFINISHED = "{stopped} of the last {tests} tests were stopped early, from {day} on."
    NO_ANSWER_AFTER_A_FALL = (
        "{name} may have fallen at the {test}, at {at:Hm} on {at:MMMMd}, and did not answer "
        "the device."
    )
    NO_ANSWER_OUT_OF_VIEW = (
        "{name} went out of view during the {test}, at {at:Hm} on {at:MMMMd}, and did not "
        "answer the device."
    )


class Advice(Code):
    BEFORE_THE_NEXT_TEST = "Tell a doctor before the next test."
    DECLINE = "It would be wise to talk this over with a doctor."
    SUDDEN = "It can be a sign of illness, so talk this over with a doctor in a day or two."
    TEST_AGAIN = "Test again soon, and call the doctor if unwell."
    A_FALL = "It is worth telling a doctor about any fall."
    FALLS = "Ask a doctor to look into why."
    MORE_HELP = "It is worth telling a doctor."
    SAY_WHOSE = "Open it, and say whose it was."
    MISDATED = "Open it, and correct the date."
    IF_IT_STAYS = "If it stays so, tell a doctor."
    MARK_LOWERED = "If lifting the knees has become harder, it is worth telling a doctor."
    NEW_VARIANT = "If the standard way has become too hard, it is worth telling a doctor."
    UNFINISHED = "If finishing has become harder, it is worth telling a doctor."
    MISSED = "If that is because it has become harder, it is worth telling a doctor."


class Finding(Code):
    """Which way the scores are going, and how the last compares. A decline is also a warning.

    `change` is a clause such as "About 8 fewer steps than in March". `earlier` is a number, and
    `now`, `usual` and `target` are scores with their unit.
    """

    TOO_FEW = "Too few tests yet to show a direction."
    STEADY = "No lasting change shows."
    NOT_YET_CLEAR = "It is not yet clear whether there is a lasting change."
    NEAR_ZERO = "A score so near to zero cannot show a change."
    WORSE_BESIDE_THE_SCORE = "Worse, though the score does not show it."
    BETTER_BESIDE_THE_SCORE = "Better, though the score does not show it yet."
    SUDDEN_DECLINE = "{change}: a sudden decline since {since}, from about {earlier} to {now}."
    SUDDEN_GAIN = "{change}: a sudden gain since {since}, from about {earlier} to {now}."
    AT_A_CLINIC = "At a clinic, {change:case=lower}: from about {earlier} to {now}."
    NEW_CONDITIONS = (
        "Since {day} it has been done {after:,}, and before that {before:,}. The scores before and "
        "after are not comparable."
    )
    LESS_HELP = "Less help is needed."
    MORE_HELP = "More help is needed."
    GOAL = "The goal is {target} by {by}."
    GOAL_NOT_YET = "The goal was {target} by {by}, and has not been reached yet."
    GOAL_REACHED = "The goal of {target} by {by} was reached on {day}."
    GRADUAL_DECLINE = "{change}: a gradual decline, from about {earlier} to {now}."
    LASTING_DECLINE = "{change}: a lasting decline, from about {earlier} to {now}."
    GRADUAL_GAIN = "{change}: a gradual gain, from about {earlier} to {now}."
    LASTING_GAIN = "{change}: a lasting gain, from about {earlier} to {now}."
    UNSURE = "It is hard to tell whether this differs from recent tests (about {usual})."
    SAME = "No clear change from recent tests (about {usual})."
    BETTER = "Clearly better than recent tests (about {usual})."
    LOWER = "Clearly lower than recent tests (about {usual})."
    SLOWER = "Clearly slower than recent tests (about {usual})."


class Moved(Code):
    """A lasting change in a measure other than the score."""

    LEFT_KNEE = (
        "The left knee rises {way} than {when}: from about {earlier}% of the thigh to {now}%."
    )
    RIGHT_KNEE = (
        "The right knee rises {way} than {when}: from about {earlier}% of the thigh to {now}%."
    )
    LEFT_LIFTS = (
        "The left leg is lifted {way} often than {when}: from about {earlier} times to {now}."
    )
    RIGHT_LIFTS = (
        "The right leg is lifted {way} often than {when}: from about {earlier} times to {now}."
    )
    RESTS = "Resting is {way} common than {when}: from about {earlier} in a test to {now}."
    HANDS = "The hands are used {way} than {when}: from about {earlier}% of stands to {now}%."


class Part(Code):
    """What fills a place in those: a range, a date with its preposition, or a name."""

    BETWEEN = "between {low} and {high}"
    SPAN = "{low} to {high}"
    ON_A_DAY = "on {then:MMMMd}"
    IN_A_MONTH = "in {then:MMMM}"
    IN_A_YEAR = "in {then:yMMMM}"
    DAY = "{day:yMMMd}"
    DAY_AND_TIME = "{day:yMMMd}, {day:Hm}"
    SHORT_DAY = "{day:MMMd}"
    MONTH = "{day:yMMM}"
    CAPITAL = "{words:case=capital}"
    SOMEBODY = "Somebody"
    BEFORE = "before"


class Way(Code):
    UP = "more"
    DOWN = "less"


class Beyond(Code):
    """Whether a difference is beyond the detectable change."""

    BETTER = "Yes, better (over {detectable:g})"
    WORSE = "Yes, worse (over {detectable:g})"
    SAME = "No (within {detectable:g})"
    UNSURE = "Unsure (it may be over {detectable:g})"
    TREND_IS_BETTER = "{answer}, but the trend is better"
    TREND_IS_WORSE = "{answer}, but the trend is worse"


class Under(Code):
    """The conditions of a test, named for each choice in `device.store.conditions`."""

    AID_NONE = "with no walking aid"
    AID_STICK = "with a stick"
    AID_CRUTCHES = "with two sticks or crutches"
    AID_WHEELED_FRAME = "with a wheeled frame"
    AID_FRAME = "with a walking frame"
    SUPPORT_NONE = "holding no support"
    SUPPORT_ONE_HAND = "with one hand on a support"
    SUPPORT_BOTH_HANDS = "with both hands on a support"
    COURSE_M = "on a course of {amount:g} m"
    SEAT_CM = "from a seat of {amount} cm"
    FOOTWEAR_SHOES = "in shoes"
    FOOTWEAR_SLIPPERS = "in slippers"
    FOOTWEAR_NONE = "in socks or barefoot"
    MEDICINE_ON = "on medicine"
    MEDICINE_OFF = "off medicine"
    HANDS = "with the hands"
    NO_HANDS = "without the hands"


class StoppedFor(Code):
    """The answers to why a test was stopped early."""

    CHEST_PAIN = "Chest pain"
    PAIN = "Pain"
    DIZZINESS = "Dizziness or faintness"
    BREATH = "Shortness of breath"
    WEAK_LEGS = "Weak legs"
    BALANCE = "Poor balance"
    INTERRUPTED = "Interrupted"
