"""Sentences that only results of earlier releases hold. They are here for the catalogues."""

from analysis.messages import Code

UNSEEN_BECAUSE = (
    "nobody was seen",
    "the person was too far away",
    "the person's back was to the camera",
    "the person was not upright in the picture",
    "something hid the legs",
    "the person was at the edge of the picture",
    "the legs or feet were out of the picture",
    "the phone recorded nothing",
)
HIDDEN = ("left knee was", "right knee was", "knees were")


class Earlier(Code):
    """Those that begin in lower case follow "because"."""

    KNEE_BELOW = "Your {side} knee often stayed below the mark. Try to lift it higher."
    LIFT_HIGHER = "Try to lift your knees higher, even if it means going more slowly."
    LEGS_LOST = (
        "The legs could not be followed for {lost_s:.1f} s in all. Steps in that time are not "
        "counted, so the score may be a little low."
    )
    MORE_STANDS = (
        "More stands follow the end of the test. If the recording begins with a practice, cut that "
        "off."
    )
    LONG_REST = (
        "A long rest follows the first stand. If that was a practice, the score is too poor: cut "
        "it off the recording."
    )
    OTHER_LENGTH = (
        "The trial covered {length_m:.1f} m, unlike the standard 3 m test, so no norms are given."
    )
    NO_FALL_ALARM = "This is not a fall alarm. It cannot call anybody."

    # A cause, and then what to change
    STEPS_MISSED = "For {lost_s:.0f} of {duration_s:.0f} seconds, {why}, so steps would be missed."
    KNEE_HIDDEN = "The {which} hidden, or unclear."
    KNEE_UNCLEAR = (
        "A knee was not clear enough to tell which lifts reached the mark. Stand side-on."
    )
    NOT_UPRIGHT = "the person was not upright in the picture."
    LEGS_HIDDEN = "something hid the legs."
    STAND_ALONE = "Stand alone in good light, where the camera sees you from head to feet."
    COME_CLOSER = "Come closer to the camera."
    TURN = "Turn so that the camera sees your front or side."
    STAND_UP = "Stand up, and check that the camera is the right way up."
    UNCOVER = "Move anything that hides your knees from the camera, a long skirt too."
    TO_THE_MIDDLE = "Move to the middle of the picture."
    STEP_BACK = "Step back until the camera can see your feet."
    SCREEN_ON = "Keep its screen on, with the recording app in front."
