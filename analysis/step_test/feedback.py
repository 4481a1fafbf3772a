"""Words for a result: first what went well, then at most two things to try. Never a diagnosis."""

import math
from collections.abc import Iterator
from statistics import median

from analysis.falls.scoring import FELL, VANISHED
from analysis.landmarks import SIDES
from analysis.step_test import own_mark
from analysis.step_test._range import LEG_SHARE
from analysis.step_test.result import Feedback, StepResult
from analysis.step_test.settings import FeedbackSettings

MAX_TIPS = 2
MIN_LIFTS = 8  # Fewer say nothing about rhythm, arms or balance.

Remark = tuple[bool, str]  # Whether it is praise, and the words.


def give_feedback(result: StepResult, settings: FeedbackSettings) -> Feedback:
    # In order of how much each topic can change the score.
    topics = (_knee_height, _balance, _breaks, _stamina, _rhythm, _arms)
    remarks = [remark for topic in topics for remark in topic(result, settings)]
    went_well = [words for praise, words in remarks if praise]
    tips = [words for praise, words in remarks if not praise]
    if result.reason in (FELL, VANISHED):
        return Feedback(result.reason, (), ())
    if result.running:
        tips.insert(0, "March rather than run: keep one foot on the floor all the time.")
    if result.norms and result.norms.meets_standard:
        estimated = "estimated " if result.norms.estimated else ""
        went_well.insert(0, f"You reached the {estimated}goal for staying active at your age.")
    return Feedback(
        summary=_summary(result),
        went_well=tuple(went_well or ["You gave it a try, and that is the place to start."]),
        to_try=tuple(tips[:MAX_TIPS]),
    )


def _summary(result: StepResult) -> str:
    if own_mark.is_below_mark(result):
        cut_short = [_against_the_norms(result)] * (result.status == "partial")
        return " ".join([own_mark.what_was_done(result), *cut_short])
    return _against_the_norms(result)


def _against_the_norms(result: StepResult) -> str:
    if result.status == "partial":
        return f"This covers {result.duration_s:.0f} seconds, not the full two minutes."
    if result.norms is None or result.steps_range is None:
        return "You finished the two minutes."
    low, high = result.norms.usual_range
    ends = ["below" if n < low else "above" if n > high else "within" for n in result.steps_range]
    if ends == ["below", "above"]:
        return "You finished the two minutes."
    place = " or ".join(dict.fromkeys(ends))
    peers = "women" if result.norms.sex == "female" else "men"
    usual = "estimated usual" if result.norms.estimated else "usual"
    return f"That is {place} the {usual} range for {peers} of your age."


def _knee_height(result: StepResult, settings: FeedbackSettings) -> Iterator[Remark]:
    lifts = result.lifts or ()
    low = [lift.side for lift in lifts if lift.outcome == "too_low"]
    if weaker := _stayed_below(result):
        yield False, f"Your {weaker} knee often stayed below the mark. Lift it higher if you can."
    elif not lifts or len(low) > settings.low_lift_share * len(lifts):
        yield False, "If you safely can, lift your knees higher, even if that means going slower."
    elif len(lifts) >= MIN_LIFTS and not result.range_reason:
        yield True, "Your knees reached the mark " + ("nearly " if low else "") + "every time."
    spreads = [knee.height_sd_thighs or 0 for knee in (result.left, result.right) if knee]
    if len(lifts) >= MIN_LIFTS and low and max(spreads, default=0) > settings.knee_spread_thighs:
        yield False, "Aim for the same knee height each time. Tape on the wall can help."


def _stayed_below(result: StepResult) -> str | None:
    """The knee that reached the mark far less often, even with the benefit of the doubt."""
    right, left = result.right_knee_count, result.left_knee_count
    if right is None or left is None:
        return None
    lifts, weaker = result.lifts or (), "left" if left < right else "right"
    own = [lift for lift in lifts if lift.side == weaker]
    if result.range_reason and 2 * len(own) < len(lifts) - len(own):
        return None  # That leg may just not have been seen.
    floor = result.target_thighs - _view_explains(result)
    could_be = sum(lift.height_thighs >= floor or lift.outcome == "unseen" for lift in own)
    return weaker if max(left, right) - could_be > max(2, max(left, right) / 5) else None


def _view_explains(result: StepResult) -> float:
    """How far apart the two knees can read, in thighs, when they rise alike."""
    sds = ([x.own_sd_thighs for x in result.lifts or () if x.side == side] for side in SIDES)
    return 2 * LEG_SHARE * math.hypot(*(median(own or [0]) for own in sds))


def _balance(result: StepResult, settings: FeedbackSettings) -> Iterator[Remark]:
    if result.left and result.right and len(result.lifts or ()) >= MIN_LIFTS:
        difference = result.right.height_thighs - result.left.height_thighs
        doubt, allowed = _view_explains(result), settings.side_difference_thighs
        if abs(difference) <= allowed and doubt < 2 * allowed:
            yield True, "Your left and right knees rose evenly."
        elif abs(difference) > math.hypot(allowed, doubt) and not _stayed_below(result):
            lower = "left" if difference > 0 else "right"
            yield False, f"Your {lower} knee rose less than the other. See if you can match them."


def _breaks(result: StepResult, _: FeedbackSettings) -> Iterator[Remark]:
    if result.breaks and result.lifts:
        yield False, "Resting is fine. A gentler start may let you keep going for longer."
    elif result.status == "complete" and result.lifts:
        yield True, "You kept going for the whole two minutes."


def _stamina(result: StepResult, _: FeedbackSettings) -> Iterator[Remark]:
    if result.consistency and result.steps and not result.breaks and not result.range_reason:
        if result.consistency.uneven_segments:
            yield False, f"{result.consistency.summary} Look for a pace that you can hold."
        else:
            yield True, "You held your pace from start to finish."


def _rhythm(result: StepResult, settings: FeedbackSettings) -> Iterator[Remark]:
    if result.cycle_duration_cv_percent is not None and len(result.lifts or ()) >= MIN_LIFTS:
        if result.cycle_duration_cv_percent <= settings.rhythm_cv_percent:
            yield True, "Your rhythm was steady."
        else:
            yield False, "Counting aloud, or music, can help you keep a steady beat."


def _arms(result: StepResult, settings: FeedbackSettings) -> Iterator[Remark]:
    if result.coordinated_steps is None or not result.steps or result.steps < MIN_LIFTS / 2:
        return
    if result.coordinated_steps >= settings.coordinated_share * result.steps:
        yield True, "Your arm swing kept time with your legs."
    elif not result.still_hands:  # Whoever holds on should keep holding on.
        yield False, "If you feel steady, swing each arm as the opposite knee comes up."
