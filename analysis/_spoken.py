"""What the device says, but for a test's own `_phrases`.

Each sentence is short and plain, and gives one thing to do. The voice renders all of them ahead.
After the score, it reads out the result's own summary or reason, as the page has it.
"""

from collections.abc import Iterator
from enum import StrEnum


class Say(StrEnum):
    # At the press
    SAFETY = "If you feel dizzy, in pain, or very short of breath, stop and sit down."
    NO_FALL_ALARM = "This is not a fall alarm. It cannot call anybody."
    STEP_TEST = "Stand side-on to the camera, beside something to hold."
    UP_AND_GO = (
        "Sit back in the chair. On go, stand up, and walk to the line at your normal pace. "
        "Then turn, walk back, and sit down. Use your walking aid if you have one."
    )

    # Getting in position
    COME_INTO_VIEW = "I cannot see you. Stand in front of the camera, in good light."
    FURTHER = "Move further back, until the camera can see your feet."
    FURTHER_FOR_HEAD = "Move further back, until the camera can see your head."
    NEARER = "Come a little nearer to the camera."
    TO_THE_MIDDLE = "Move to the middle, in front of the camera."
    TURN_SIDE_ON = "Turn side-on to the camera."
    UPRIGHT = "Stand up in clear view, and check that the camera is the right way up."
    LEGS_HIDDEN = "I cannot see your legs well. Stand clear of any furniture."
    FEET_HIDDEN = "I cannot see your feet well. If a chair hides them, stand in front of it."
    TOO_DARK = "It is too dark. Turn on a light."
    STAND_UP = "Stand up when you are ready."
    SIT_IN_VIEW = "Sit where the camera can see you from head to feet."
    SIT_BACK = "Sit back in the chair."
    SIT_DOWN = "Sit down on the chair."
    KEEP_STILL = "Keep still for a moment."
    CAMERA_CROOKED = "The camera is crooked. Ask a helper to set it level."
    CAMERA_HIGH = "The camera is too high. Ask a helper to put it at hip height."
    IN_POSITION = "Good. Stay there."

    # The practice
    PRACTISE = "First we practise."
    PRACTISE_BRIEFLY = "Now practise a few steps."
    HIGHER = "A little higher."
    HIGH_ENOUGH = "That is high enough."
    ONE_FOOT_DOWN = "Put one foot down before you lift the other."
    ONLY_JUST = "But only just. Do not let your knees drop."
    KNEES_UNCLEAR = "Your knees are hard to see, so lift them well."
    COUNTS_EVERY_LIFT = "I will count every lift, however high."
    DO_YOUR_BEST = "Just lift as high as you safely can."
    REST = "Stop and rest for a moment."
    ON_GO_MARCH = "When I say go, march on the spot for two minutes."

    # The test
    READY = "Ready."
    THREE = "3"
    TWO = "2"
    ONE = "1"
    GO = "Go!"
    KNEES_HIGHER = "Knees a little higher."
    OUT_OF_VIEW = "I cannot see you. Come back to your place."
    LEAVING_VIEW = "You are moving out of view. Come back to your place."
    ONE_MINUTE_LEFT = "One minute left."
    THIRTY_SECONDS_LEFT = "Thirty seconds left."
    STOP = "Stop."

    # Afterwards
    ONCE_MORE = "I will say that again."
    ONLY_AT_THE_MARK = "Only steps that reach the mark are scored."
    COOL_DOWN = "Now walk slowly for a minute, to cool down."
    REST_IF_UNWELL = "If you stopped because you felt unwell, rest now, and tell somebody."
    REST_AFTER = "Rest for a moment."
    SORRY = "Sorry, I could not measure that."
    CANCELLED = "Test cancelled."
    DISK_FULL = (
        "The memory card is full, so a result could not be saved. "
        "Ask your helper to free some space."
    )

    # Trouble
    ALL_RIGHT = "I have stopped. Are you all right? If you are, press the button."
    GLAD = "Good. Sit down and rest. If you fell, tell somebody today."
    CALL_FOR_HELP = (
        "If you are hurt, stay still, and call out for help. I cannot phone anybody. "
        "If anybody can hear this, please come."
    )
    ALARM_OFF = "The alarm is off."

    # Looking after the device
    PAIRING = "You have one minute to connect a phone."
    SOUND_CHECK = "This is how I sound. Can you hear me from where you stand?"
    READY_FOR_USE = (
        "Stepwell is ready. To connect a phone, open my address on it. "
        "Then hold my button for five seconds."
    )
    NO_PINS = "My button and light are not working. Start tests from a phone, and tell your helper."

    # Wi-Fi
    NO_NETWORK = (
        "I have no network just now. Tests still work. "
        "To set up Wi-Fi, wait two minutes, and hold the button again."
    )
    HOLD_LONG = "If no phone can reach me, hold the button for twenty seconds."
    ONE_MOMENT = "One moment."
    JOIN_SET_UP = (
        "Wi-Fi set-up is on. Open the Wi-Fi settings on a phone, and join Stepwell set-up. "
        "A page should open. If not, type my address into the browser."
    )
    TRYING = "I am trying that Wi-Fi. It can take a minute."
    JOINED = "The Wi-Fi is working."
    JOIN_AGAIN = "Join Stepwell set-up on the phone, and try again."
    SET_UP_CLOSED = "Wi-Fi set-up is off."


FOR_A_HELPER = (Say.CAMERA_CROOKED, Say.CAMERA_HIGH)

_MOST_STEPS = 200  # Whose sentence is rendered ahead.
_MARKS = {
    0.27: "a quarter of the way up to your hip",
    0.36: "a third of the way up to your hip",
    0.52: "halfway up to your hip",
    0.58: "a little more than halfway up to your hip",
    0.69: "two thirds of the way up to your hip",
    0.77: "three quarters of the way up to your hip",
    float("inf"): "as high as your hip",
}
_HEIGHTS = {
    0.15: "a little way up",
    0.25: "about a quarter of the way to your hip",
    0.33: "about a third of the way to your hip",
    0.42: "nearly halfway to your hip",
    0.5: "about halfway to your hip",
    0.67: "about two thirds of the way to your hip",
    0.8: "most of the way to your hip",
    1.0: "as high as your hip",
}


def whose_test(title: str, name: str | None) -> str:
    return f"{title} for {name or 'a guest'}."


def the_mark(mark_thighs: float) -> str:
    """Rounded up, so that doing as it says is enough."""
    height = next(words for up_to, words in _MARKS.items() if mark_thighs <= up_to)
    return f"March and lift each knee {height}."


def own_mark(mark_thighs: float) -> str:
    return f"On the phone, you can choose a lower mark. It would be {_about(mark_thighs)}."


def lifted(side: str, lifts: int, usual_thighs: float) -> str:
    if not lifts:
        return f"No clear lift of your {side} knee was seen."
    times = "once" if lifts == 1 else f"{lifts} times"
    return f"You lifted your {side} knee {times}. It usually came {_about(usual_thighs)}."


def _about(height_thighs: float) -> str:
    return _HEIGHTS[min(_HEIGHTS, key=lambda named: abs(named - height_thighs))]


def done(thing: str, low: int, high: int, opening: str = "You did") -> str:
    count = (
        f"{low} {thing}{'s' * (low != 1)}" if low == high else f"between {low} and {high} {thing}s"
    )
    return f"{opening} {count}."


def seconds_taken(seconds: float) -> str:
    return f"You took {seconds:.1f} seconds."


def address(numbers: str, port: int) -> str:
    """Digit by digit, as it is typed."""
    words = ", dot, ".join(" ".join(part) for part in numbers.split("."))
    return f"My address is {words}{'' if port == 80 else ', colon, ' + ' '.join(str(port))}."


def twice(score: str) -> str:
    return f"{score} {Say.ONCE_MORE} {score}"


def stock_phrases() -> Iterator[str]:
    """Those that must be on time come first."""
    yield from (Say.GO, Say.STOP, Say.ALL_RIGHT, Say.READY, Say.THREE, Say.TWO, Say.ONE)
    yield from Say
    yield from map(the_mark, _MARKS)
    yield from map(own_mark, _HEIGHTS)
    yield from (done("step", steps, steps) for steps in range(_MOST_STEPS + 1))
