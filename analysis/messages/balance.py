"""The words of a balance stance."""

from analysis.messages import Code


class SayBalance(Code):
    """What the device says. Each stance has its sentence by its own name."""

    PLACES = (
        "Face the camera, in the middle of its view, with no stick or frame. "
        "Helper, stand at their side, a little behind."
    )
    TOGETHER = "Put your feet together, side by side."
    SEMI_TANDEM = "Put the side of one heel against the big toe of the other foot."
    TANDEM = "Put one foot straight in front of the other, heel touching toes."
    SKIP = "If it feels unsafe, skip it."
    ON_GO = "Hold on to your helper until I say go. Then let go, and keep your feet still."
    TO_THE_MIDDLE = "The person being tested stands in the middle, and the helper to one side."
    FULL_TIME = "You held it for 10 seconds."


class TellBalance(Code):
    """What it says with values."""

    HELD = "You held it for {seconds:.1f unit=second}."
    HELD_BETWEEN = "You held it for between {low:.1f} and {high:.1f unit=second}."
    HELD_AT_LEAST = "You held it for at least {seconds:.1f unit=second}."


class BalanceName(Code):
    TITLE = "Balance"
    ABOUT = "standing still"
    TOGETHER = "feet together"
    SEMI_TANDEM = "a heel beside the big toe (semi-tandem)"
    TANDEM = "heel to toe (tandem)"


class BalanceSummary(Code):
    """Each way that a stance ends has one by its name."""

    TIME = "The feet stayed in place for the full time."
    STEP = "A foot moved, which stops the clock."
    GRAB = "The person seems to have taken hold of something, which stops the clock."
    SAT = "The person sank as if to sit down, which stops the clock."
    UNFINISHED = "The feet were in place for as long as they were seen."
    FELL = "The stance ended in a fall."
    HELPER_SAW_IT_END = "By the helper's answer, it was not held for the full time."


class BalanceDoubt(Code):
    """Why a range is wide, and a result's warnings."""

    HAND = (
        "From {at_s:.1f} s a hand was out and still. The camera cannot tell whether it held on to "
        "something, so ask the helper."
    )
    FOOT = "A foot may have moved at {at_s:.1f} s. The camera cannot be sure, so ask the helper."
    FEET_UNSEEN = (
        "From {at_s:.1f} s the feet were not seen clearly, so a step could have been missed. Good "
        "light and a clear floor help."
    )
    SEAT = "At {at_s:.1f} s the person sat, or bent their knees deeply. Ask the helper which."
    HANDS_UNSEEN = "The hands were not seen, so taking hold of something would have been missed."
    WHO = "Two people were in view, and the camera may have followed the helper. Ask the helper."
    WHEN = "The camera could not tell just when it ended."
    HELPER_SAW_IT_HELD = "The helper confirmed that it was held for the full time."
    TWO_PEOPLE = "Two people were in view. The one nearer the middle was timed."
    FEET_APART = "The feet seem to have been apart, which is none of the test's stances."
    LATE_START = "The clock starts at {start_s:.1f} s, when the feet were first seen in place."
    LATER_STANCE = (
        "The feet were in place for longer from {start_s:.1f} s. If that was the test, score again "
        "from there (--start)."
    )
