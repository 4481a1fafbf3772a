"""Why a result is no full test, why its score is unsure, and what else it warns of."""

from collections.abc import Sequence

from analysis.messages import Code, Message


class Reason(Code):
    """A result's `reason`. The name, in lower case, is its `reason_code`."""

    OTHER = "{words}"
    FELL = "The person seems to have fallen, so the test ends there. If so, tell a doctor."
    VANISHED = "The person went out of view and stayed away, so the test ends there."
    TOO_SHORT = "The recording is too short to score."
    DAMAGED = (
        "The file is damaged: {lost_s:.1f} s of its pictures cannot be read, from {from_s:.1f} s "
        "on. Copy it from the camera again."
    )
    NOT_SEEN = (
        "Nobody was seen clearly for long enough. Place the camera so that it sees the chair and "
        "the whole person, in good light."
    )
    TOO_FEW_PAIRS = "Agreement needs at least {least} complete pairs, and there are {pairs}."

    # On the device
    STOPPED = "The test was stopped before there was enough to score."
    NOT_IN_POSITION = "The test did not start, because nobody was in position. {advice}"
    INTERRUPTED = "The device lost power or restarted during this test."
    CAMERA_FAILED = (
        "{problem} Check its cable. If this happens again, unplug the device for a moment."
    )
    INTERNAL_ERROR = "Something went wrong inside Stepwell. Please try again."

    # The step test
    UNDER_TWO_MINUTES = "The recording is shorter than the two-minute test."
    LEGS_UNSEEN = "The legs could not be measured, because {cause}"
    STEPS_UNCOUNTED = "The steps could not be counted, because {cause}"
    TOO_FEW_FRAMES = (
        "The legs were seen only {rate_hz:.1f} times a second, which misses lifts. Record at 15 "
        "frames a second or more, in good light."
    )
    NOT_STANDING = (
        "The person did not seem to be standing. Stand for the test, with the camera level and at "
        "about hip height."
    )
    WRONG_PERSON = (
        "Two people were in view, and the one who was followed did not march. Start with only the "
        "person being tested in the picture."
    )
    IS_A_CHAIR_STAND = (
        "This looks like a chair stand, and not a step test: the person rose, as from a seat, and "
        "did not march. If so, score it as a chair stand."
    )
    IS_AN_UP_AND_GO = (
        "This looks like an Up and Go, and not a step test: the person got up from a seat, walked "
        "and came back. Score it as an Up and Go."
    )
    PHONE_STILL = (
        "The phone felt no marching. Hold it flat against the front of your thigh as you march."
    )
    PHONE_UNSTEADY = (
        "The phone moved too unevenly to measure the lifts. Hold it flat against the front of your "
        "thigh as you march."
    )

    # The chair tests
    NOT_SEATED = (
        "Nobody was seen sitting on a chair. Begin seated, side-on to the camera, and in view from "
        "head to feet."
    )
    SQUATS = (
        "The person's weight stayed over their feet, as in a squat, so no chair seems to bear "
        "them. Start sitting upright on a chair, and sit right down after each stand."
    )
    CHAIR_FROM_THE_FRONT = (
        "From the front, sitting on a chair looks like a squat. Film from the side, and begin "
        "seated."
    )
    WALKED_AWAY = (
        "The person got up and walked away, so this is no chair stand. Stay at the chair, and sit "
        "down again after each stand."
    )
    NEVER_ROSE = (
        "The person was not seen to rise from the chair. Begin seated, and film the whole test."
    )
    STOOD_AT_GO = "The person was not seated when the clock started. Sit down, and wait for “go”."
    ENDS_BEFORE_THE_TEST = "The recording ends before the test has begun."
    STANDS_HIDDEN = (
        "The person was not seen clearly all the time. Keep the view of the chair clear and well "
        "lit."
    )
    STANDS_ONLY_JUST = (
        "Some stands only just came up, or only just came down. Stand tall, and sit right down."
    )

    # The Up and Go
    NO_SEAT_SEEN = (
        "Nobody was seen sitting on a chair. Begin seated, with the chair and legs in view."
    )
    DID_NOT_STAND = "The person was not seen to stand up from the chair and walk."
    DID_NOT_WALK = (
        "The person stood up and sat down without walking away and back. The walk is 3 metres."
    )
    DID_NOT_SIT = (
        "The person stood up but was not seen to sit down on the same chair. Keep recording until "
        "they are seated again."
    )
    ENDS_BEFORE_SEATED = "The recording ends before the person is seated. Record a little longer."
    RISE_HIDDEN = (
        "The person was hidden just as they began to rise. Keep the view of the chair clear."
    )
    SIT_HIDDEN = "The person was hidden just as they sat down. Keep the view of the chair clear."
    ROSE_BEFORE_GO = "The person rose before “go”. Wait for the signal, then stand up."
    TURNED_SHORT = (
        "The person turned back at {turn_m:.2f} m, short of y_turn ({y_turn:g} ± {y_tol:g} m)."
    )
    CHAIR_MISPLACED = (
        "The chair is at y = {seat_m:.2f} m and the walk reaches {far_m:.2f} m, which does not fit "
        "y_chair = {y_chair:g} m. Correct [spatial], or leave it out."
    )

    # The walk
    NO_LENGTH = (
        "The speed needs a length. Give the measured length of the course, or the person's height."
    )
    WALKER_NOT_SEEN = (
        "Nobody was seen on their feet for long enough. Place the camera so that it sees the whole "
        "person at both ends of the walk, in good light."
    )
    NO_WALK = (
        "The person was not seen to walk far enough. Walk in a straight line for 3 or 4 metres, in "
        "view of a camera that stands still."
    )
    TOO_QUICK_FOR_A_WALK = (
        "That is too quick for a walk. Check the course and the height, and that the recording "
        "plays at its true speed."
    )
    WALKER_LOST = (
        "The person was hidden for too much of the walk. Keep the view of the whole course clear "
        "and well lit."
    )

    # A balance stance
    STANCE_UNSEEN = "The stance could not be timed, because {cause}"
    NO_STANCE = (
        "The person was not seen to stand still on both feet. Film from when their feet are in "
        "place."
    )
    FEET_SELDOM_SEEN = (
        "The feet were seen only {rate_hz:.1f} times a second, which misses steps. Good light "
        "helps, and so does a helper who stands to one side."
    )
    UNDER_TEN_SECONDS = "The recording ends before 10 seconds, with the feet still in place."

    # The check-up
    NO_TOTAL = "There is no total without {parts:list=standard}."
    BY_PARTS = "A check-up is scored a part at a time. Choose which part this recording is of."
    UNABLE = "Somebody at home said that this part could not be done."

    # The treadmill
    MARKER_GAPS = (
        "The foot's marker was lost for {lost_s:.1f} s, longest from {from_s:.1f} s. Keep it in "
        "view, in even light."
    )
    LEG_GAPS = (
        "The legs were hidden for {lost_s:.1f} s, longest from {from_s:.1f} s. Film from the side, "
        "with nothing such as a rail in front of the knees and feet."
    )
    PICTURE_GAPS = (
        "The pictures are missing for {lost_s:.1f} s, longest from {from_s:.1f} s, since the file "
        "is damaged."
    )
    MARKER_LOST = "The foot's marker was lost almost at once. Use a brighter, larger one."
    MARKER_STILL = (
        "The marker hardly moved against the reference. --marker must be the one on the foot."
    )
    LEGS_HIDDEN = (
        "The legs were hidden or out of the picture for too long. Film from the side, with nothing "
        "such as a rail in front of the knees and feet."
    )
    FEET_UNSTEADY = (
        "The feet could not be followed steadily. Film from the side, with nothing such as a rail "
        "in front of the knees and feet."
    )
    NO_WALKING = "No walking was seen. Film from the side of the treadmill."
    TOO_FEW_STEPS = "Too few steps were seen to count."


class Because(Code):
    """What follows "because", and then what to change. Each `Framing` fault has one by its name.

    A translation makes whole sentences of each of these, and of the words that lead up to them.
    """

    TOO_SMALL = "the person was too far away. Come closer to the camera."
    BACK_TURNED = (
        "the person's back was to the camera. Turn so that the camera sees your front or side."
    )
    NOT_UPRIGHT = (
        "the person was hidden, or not upright in the picture. Stand up in clear view, and check "
        "that the camera is the right way up."
    )
    LEGS_HIDDEN = (
        "something hid the legs. Move anything that hides your knees and feet from the camera."
    )
    AT_EDGE = "the person was at the edge of the picture. Move to the middle of the picture."
    FEET_CUT = (
        "the legs or feet were out of the picture. Step back until the camera can see your feet."
    )
    NOBODY = (
        "nobody was seen. Stand alone in good light, where the camera sees you from head to feet."
    )
    DAMAGED = "the file was damaged. Copy it from the camera again."
    FOR_A_TIME = "for {lost_s:.0f} of {duration_s:.0f} seconds {cause}"
    NEAR_MARK = "many lifts came close to the mark. Lift a little higher next time."
    PHONE_GAPS = "the phone recorded nothing. Keep its screen on, with the recording app in front."
    FROM_THE_FRONT = (
        "the height of a knee is hard to judge from the front. Stand side-on to the camera."
    )
    KNEES_HIDDEN = (
        "the knees were hidden or unclear. Stand side-on, with any chair on the side away from the "
        "camera. Trousers and good light help."
    )
    TOO_QUICK = (
        "the march was too quick for the number of pictures that were read. Good light helps, and "
        "so does a faster camera or device."
    )
    SIDES_MIXED_UP = (
        "the camera could not always tell left from right. Trousers and good light help."
    )
    NO_COURSE = "the length was judged from the person's height. Measure a course of 3 or 4 metres."
    OFF_THE_COURSE = (
        "the picture could not confirm that the walk ran from line to line. Start with the toes at "
        "one, and stop just past the other, with both in view."
    )
    ENDS_UNCLEAR = (
        "the start or the end of the walk was not seen clearly. Keep both in view and well lit."
    )


class Note(Code):
    """A result's `warnings`, and the reason for a wide range of steps."""

    FELL_BEFORE = "The person seems to have fallen before the test. If so, tell a doctor."
    FELL_AFTER = "The person seems to have fallen after the test. If so, tell a doctor."
    ANSWERED = "The device asked whether they were all right, and somebody answered yes."
    UNANSWERED = "The device asked whether they were all right, and nobody answered."
    SEVERAL_TRIALS = "The recording holds {trials} trials. This is the first."
    SLOW_MOTION = (
        "This is a slow-motion video. Its times were put right from its {rate_hz:.0f} frames a "
        "second, which holds only if it was not edited. Record at normal speed."
    )
    PERHAPS_SLOW_MOTION = (
        "The file says that it was filmed at {rate_hz:.0f} frames a second, but it plays at fewer. "
        "If it is in slow motion, its times are too long."
    )
    OWN_TIMES = (
        "The frame rate is stated as {stated_hz:.4g}, but the recording's own times give "
        "{own_hz:.4g} frames a second. Its own times were used."
    )
    TIMES_UNREAD = (
        "Column '{column}' holds no usable times, so {stated_hz:.4g} frames a second were used."
    )
    STRIKES_UNCOUNTED = "A strike in that time is not counted."
    ROWS_LEFT_OUT = "Rows left out for a missing value: {rows}."
    SUMMARIES_LEFT_OUT = "Left out as a total, a mean or the like: line {lines:,}."
    PERHAPS_SUMMARIES = (
        "Counted as a trial, but it may be a total, a mean or the like: line {lines:,}. If it is, "
        "delete it."
    )
    NO_ICC = "The ICC is undefined, because all rows have the same mean."
    FEW_PEOPLE = "{people} people are too few for a model that holds for others."

    # The step test
    COUNT_UNSURE = "The count is unsure, because {cause}"
    RUNNING = "Both feet often left the floor. The test allows no running or jumping."
    TWO_PEOPLE = "Two people were in view. The one nearer the middle was scored."
    SIDES_PUT_RIGHT = (
        "The camera mixed up left and right in {lifts} lifts, which were put right from the "
        "rhythm. Better light helps."
    )
    LOW_FRAME_RATE = (
        "At {rate_hz:.0f} frames a second, the top of a quick lift can be missed, so the score may "
        "be low."
    )
    CLOCK_LATE = "The marching had begun before the legs were seen, so the clock starts late."
    PERHAPS_PRACTICE = (
        "The first lifts may have been practice. If so, score again from {start_s:.1f} s (--start)."
    )
    LEGS_LOST = (
        "The legs could not be followed for {lost_s:.1f} s in all. Steps in that time are not "
        "counted, but the score's range allows for them."
    )
    NEAR_MARK = (
        "{lifts} lifts were too close to the mark to be sure of. A tester might count them "
        "differently."
    )
    LOW_MARK = "The knee mark was set lower than usual, so this is not compared with other people."
    HIGH_MARK = (
        "The knee mark was set higher than usual, so this is not compared with other people."
    )
    ONE_LEG = (
        "Only one leg was seen, taken to be the right. The other knee and the feet were not "
        "checked."
    )
    NO_UNIT = "The file names no unit; its values were read as {unit}."
    PHONE_PLACED = "A first movement, before a pause, was taken for putting the phone in place."
    TRAINED_MODEL = "Peak velocities are a trained model's estimates."
    PAUSED = (
        "The recording was paused, so only the unbroken stretch from {from_s:.0f} to {to_s:.0f} s "
        "was scored. Let it run for the whole test."
    )

    # The chair tests
    SET_OFF_EARLY = "The person set off before “go”, so the clock runs from their first movement."
    MORE_STANDS = "More stands follow the end of the test, and are not counted."
    SETTLING = "A slight rise, well before the first stand, was taken for settling on the seat."
    START_UNSEEN = (
        "The very start was not seen, so a first stand may be missing. Begin filming earlier."
    )
    DOUBTFUL_STAND = (
        "One of the five stands only just came up, or only just came down. A strict tester might "
        "have asked for another."
    )
    PRACTICE_LEFT_OUT = "What came before a long rest was taken for a practice, and left out."
    LONG_REST = "A long rest follows the first stand, and is part of the score."
    ONLY_FIVE = (
        "Five stands are followed by a long rest. If this was the five-times test, score it so."
    )

    # The Up and Go
    ROUGH_TURN = "The turn was not seen clearly, so its time is rough. The total is not affected."
    ALREADY_MOVING = "The person was moving as the recording began, so the total may be short."
    HELD_A_PAUSE = "The trial held a pause, unlike the standard 3 m test, so no norms are given."
    GAIT_GAPS = "Landmarks are missing during the walk, so its steps are not all counted."

    # The walk
    SPEED_UNSURE = "The speed is unsure, because {cause}"
    FLYING_START = (
        "The person was not seen to start from standing. That makes the speed higher than in the "
        "usual test, so it is not compared with other people's."
    )
    NOT_THE_COURSE = (
        "About {seen_m:.1f} m of walking was seen, and not the whole course of {course_m:g} m. So "
        "its length was judged from the person's height."
    )
    BEYOND_THE_COURSE = (
        "About {seen_m:.1f} m of walking was seen, which is more than the course. So the first "
        "{course_m:g} m were timed, as judged from the person's height."
    )
    USUAL_HEIGHT = "No height was given, so a usual one was taken. Give it for a surer speed."
    PAUSED_ON_THE_WAY = "The person stood still on the way, and that is part of the time."
    ANOTHER_STOOD_BY = "Two people were in view. The one who walked was timed."
    SEVERAL_WALKS = "The recording holds {walks} walks. The one from {start_s:.1f} s was timed."


def describe_damage(spans_s: Sequence[tuple[float, float]]) -> Message:
    """For a video with pictures that do not decode."""
    return Reason.DAMAGED(lost_s=sum(end - start for start, end in spans_s), from_s=spans_s[0][0])
