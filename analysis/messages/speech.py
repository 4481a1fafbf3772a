"""What the device says.

Each sentence is short and plain, and gives one thing to do. The voice renders all of them ahead.
After the score, it reads out the result's own summary or reason, as the page has it.
"""

from collections.abc import Iterator

from analysis.messages import Code, Message, Words, join
from analysis.messages.balance import SayBalance
from analysis.messages.feedback import Height


class Say(Code):
    # At the press
    SAFETY = "If you feel dizzy, in pain, or very short of breath, stop and sit down."
    NO_FALL_ALARM = "This is not a fall alarm. It cannot call the emergency services."
    STEP_TEST = "Stand side-on to the camera, beside something to hold."
    UP_AND_GO = (
        "Sit back in the chair. On go, stand up, and walk to the line at your normal pace. "
        "Then turn, walk back, and sit down. Use your walking aid if you have one."
    )

    LINE_TOO_NEAR = (
        "Last time, the walk seemed shorter than 3 metres. "
        "Please measure from the chair to the line."
    )
    LINE_TOO_FAR = (
        "Last time, the walk seemed longer than 3 metres. "
        "Please measure from the chair to the line."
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

    # The chair tests
    CHAIR_STAND = (
        "Sit in the middle of a firm chair that cannot slide, side-on to the camera. "
        "Cross your arms on your chest."
    )
    TURN_THE_CHAIR = "Turn the chair side-on to the camera."
    HEADROOM = "Move the chair further back, so that I can see your head when you stand."
    PRACTISE_A_STAND = "First we practise. Stand up once, and sit down again."
    PRACTISE_A_STAND_BRIEFLY = "Cross your arms. Stand up once, and sit down again."
    FULL_STAND = "That is a full stand."
    ALL_THE_WAY = "In the test, stand all the way up, if you safely can."
    WITH_HANDS = "Keep your arms crossed if you can. If you need your hands, use them."
    HANDS_UNSEEN = "I could not see your hands. If you can, cross them high on your chest."
    DO_WHAT_YOU_CAN = "Just do what you safely can. If you need your hands, use them."
    ON_GO_THIRTY = "When I say go, stand up and sit down as often as you can in thirty seconds."
    ON_GO_FIVE = "When I say go, stand up and sit down five times, as quickly as you safely can."

    # The walk
    WALK = (
        "Stand with your toes just behind one line, facing the other. "
        "On go, walk at your usual pace. Stop just past the other line, and stand still. "
        "Use your walking aid if you have one."
    )
    CHECK_THE_COURSE = (
        "Last time, the walk did not seem to match the course. Please measure between the lines."
    )
    STAND_AT_THE_LINE = (
        "Stand at the line, where the camera can see you. "
        "If you are there, it needs more light, or to be nearer."
    )
    TOO_NEAR_TO_START = (
        "You are too near the camera. Start from the other line, or ask a helper to move the "
        "camera back."
    )
    FACE_THE_WALK = "Face the other line. I must be able to see you all the way there."
    HELPER_BEHIND = "I can see two people. A helper should not come between you and the camera."
    FAR_FROM_THE_CAMERA = "I can only just see you. Ask a helper to bring the camera nearer."
    NO_ROOM_TO_WALK = (
        "I may not see all of the walk. Ask a helper to move the camera back, until it sees both "
        "lines."
    )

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
    MUCH_LOWER = (
        "That is much lower than usual for you. Test again soon, and call your doctor if you feel "
        "unwell."
    )
    MUCH_SLOWER = (
        "That is much slower than usual for you. Test again soon, and call your doctor if you feel "
        "unwell."
    )
    GOAL_REACHED = "You have reached your goal. Well done."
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


class Tell(Code):
    """What it says with values, and what it only shows."""

    WHOSE_TEST = "{test} for {name}."
    A_GUESTS_TEST = "{test} for a guest."
    THE_MARK = "March and lift each knee {height}."
    OWN_MARK = "On the phone, you can choose a lower mark. It would be {height}."
    STEPS = ("You did {count} step.", "You did {count} steps.")
    STEPS_BETWEEN = "You did between {low} and {high} steps."
    SCORE = ("Your score is {count} step.", "Your score is {count} steps.")
    SCORE_BETWEEN = "Your score is between {low} and {high} steps."
    STANDS = ("You did {count} stand.", "You did {count} stands.")
    STANDS_BETWEEN = "You did between {low} and {high} stands."
    SECONDS = "You took {seconds:.1f unit=second}."
    SECONDS_BETWEEN = "You took between {low:.1f} and {high:.1f unit=second}."
    SPEED = "You walked at {speed:.2f} metres a second."
    SPEED_BETWEEN = "You walked at between {low:.2f} and {high:.2f} metres a second."
    AMOUNT = "{amount:case=capital}."
    NOT_SAVED = "The result could not be saved: {problem}"
    ADDRESS = "My address is {parts:, dot,}."
    ADDRESS_AND_PORT = "My address is {parts:, dot,}, colon, {port}."
    STARTING_THE_CAMERA = "Starting the camera."
    JUST_RIGHT = "That is just right."
    KEEP_GOING = "Keep going."


class Mark(Code):
    """How high to lift a knee: the first of `_MARKS` that is enough."""

    QUARTER = "a quarter of the way up to your hip"
    THIRD = "a third of the way up to your hip"
    HALF = "halfway up to your hip"
    OVER_HALF = "a little more than halfway up to your hip"
    TWO_THIRDS = "two thirds of the way up to your hip"
    THREE_QUARTERS = "three quarters of the way up to your hip"
    HIP = "as high as your hip"


ON_TIME = (Say.GO, Say.STOP, Say.ALL_RIGHT, Say.READY, Say.THREE, Say.TWO, Say.ONE)
# Each is said only once. From behind, the pose model may be wrong about which way somebody faces.
FOR_A_HELPER = (
    Say.CAMERA_CROOKED,
    Say.CAMERA_HIGH,
    Say.NO_ROOM_TO_WALK,
    Say.FAR_FROM_THE_CAMERA,
    Say.FACE_THE_WALK,
    Say.HELPER_BEHIND,
)
_MARKS = dict(zip(Mark, (0.27, 0.36, 0.52, 0.58, 0.69, 0.77, 1.0), strict=True))
_MOST_STEPS, _MOST_STANDS = 200, 35  # Whose sentence is rendered ahead.


def whose_test(title: str, name: str | None) -> Message:
    return Tell.WHOSE_TEST(test=title, name=name) if name else Tell.A_GUESTS_TEST(test=title)


def the_mark(mark_thighs: float) -> Message:
    return Tell.THE_MARK(height=next(mark for mark in Mark if mark_thighs <= _MARKS[mark]))


def address(numbers: str, port: int) -> Message:
    """Digit by digit, as it is typed."""
    code = Tell.ADDRESS if port == 80 else Tell.ADDRESS_AND_PORT
    return code(parts=[" ".join(part) for part in numbers.split(".")], port=" ".join(str(port)))


def twice(score: str) -> Message:
    return join(score, Say.ONCE_MORE, score)


def stock_phrases() -> Iterator[Words]:
    yield from Say
    yield from SayBalance
    yield from (Tell.THE_MARK(height=mark) for mark in Mark)
    yield from (Tell.OWN_MARK(height=height) for height in Height)
    yield from (Tell.STEPS(count=count) for count in range(_MOST_STEPS + 1))
    yield from (Tell.STANDS(count=count) for count in range(_MOST_STANDS + 1))
