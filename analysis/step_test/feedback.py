"""Feedback on a result: what went well, then at most two things to try. Never a diagnosis."""

import math
from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from analysis.falls.detector import TROUBLE
from analysis.landmarks import SIDES
from analysis.messages import Words, as_text, join
from analysis.messages.feedback import Remark, Term, about, place_in
from analysis.step_test.result import Feedback, Lift, StepResult
from analysis.step_test.settings import MARK_RANGE_THIGHS, FeedbackSettings
from analysis.step_test.uncertainty import LEG_SHARE

MAX_TIPS = 2
MIN_LIFTS = 8  # Fewer say nothing about rhythm, arms or balance.

_Said = tuple[bool, Words]  # Whether it is praise, and the words.
_FEWEST_LIFTS = 3  # Of the busier leg.
_REACHED_PERCENT, _MARK_STEP = 85, 0.05
_SPARE_THIGHS = 0.07  # Lifts nearer than this to a mark would be scored as a wide range.
_ALIKE_THIGHS = 0.05  # A smaller difference between the legs may be the camera's, and is not told.


def give_feedback(result: StepResult, settings: FeedbackSettings) -> Feedback:
    # In order of how much each topic can change the score.
    topics = (_knee_height, _balance, _breaks, _stamina, _rhythm, _arms)
    remarks = [remark for topic in topics for remark in topic(result, settings)]
    went_well = [as_text(words) for praise, words in remarks if praise]
    tips = [as_text(words) for praise, words in remarks if not praise]
    if result.reason and result.reason_code in TROUBLE:
        return Feedback(result.reason, (), ())
    if result.running:
        tips.insert(0, Remark.DO_NOT_RUN())
    if result.norms and result.norms.meets_standard:
        goal = Remark.REACHED_ESTIMATED_GOAL if result.norms.estimated else Remark.REACHED_GOAL
        went_well.insert(0, goal())
    return Feedback(
        summary=_summary(result),
        went_well=tuple(went_well or [Remark.GAVE_IT_A_TRY()]),
        to_try=tuple(tips[:MAX_TIPS]),
    )


def _summary(result: StepResult) -> str:
    if is_below_mark(result):
        cut_short = _against_the_norms(result) if result.status == "partial" else None
        return join(what_was_done(result), cut_short)
    return _against_the_norms(result)


def _against_the_norms(result: StepResult) -> str:
    if result.status == "partial":
        return Remark.PART_OF_TWO_MINUTES(duration_s=result.duration_s)
    norms, ends = result.norms, result.steps_range
    if not (norms and ends and (place := place_in(norms.usual_range, ends))):
        return Remark.FINISHED_TWO_MINUTES()
    among = Remark.AMONG_ESTIMATED_PEERS if norms.estimated else Remark.AMONG_PEERS
    return among(place=place, peers=Term[norms.sex.upper()])


def _knee_height(result: StepResult, settings: FeedbackSettings) -> Iterator[_Said]:
    lifts = result.lifts or ()
    low = [lift.side for lift in lifts if lift.outcome == "too_low"]
    if weaker := _stayed_below(result):
        yield False, Remark.ONE_KNEE_BELOW(side=Term[weaker.upper()])
    elif not lifts or len(low) > settings.low_lift_share * len(lifts):
        yield False, Remark.LIFT_HIGHER
    elif len(lifts) >= MIN_LIFTS and not result.range_reason:
        yield True, Remark.MOSTLY_AT_THE_MARK if low else Remark.AT_THE_MARK
    spreads = [knee.height_sd_thighs or 0 for knee in (result.left, result.right) if knee]
    if len(lifts) >= MIN_LIFTS and low and max(spreads, default=0) > settings.knee_spread_thighs:
        yield False, Remark.SAME_HEIGHT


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


def _balance(result: StepResult, settings: FeedbackSettings) -> Iterator[_Said]:
    if result.left and result.right and len(result.lifts or ()) >= MIN_LIFTS:
        difference = result.right.height_thighs - result.left.height_thighs
        doubt, allowed = _view_explains(result), settings.side_difference_thighs
        if abs(difference) <= allowed and doubt < 2 * allowed:
            yield True, Remark.EVEN_KNEES
        elif abs(difference) > math.hypot(allowed, doubt) and not _stayed_below(result):
            yield False, Remark.ONE_KNEE_LOWER(side=Term.LEFT if difference > 0 else Term.RIGHT)


def _breaks(result: StepResult, _: FeedbackSettings) -> Iterator[_Said]:
    if result.breaks and result.lifts:
        yield False, Remark.START_GENTLY
    elif result.status == "complete" and result.lifts:
        yield True, Remark.KEPT_GOING


def _stamina(result: StepResult, _: FeedbackSettings) -> Iterator[_Said]:
    if result.consistency and result.steps and not result.breaks and not result.range_reason:
        if result.consistency.uneven_segments:
            yield False, join(result.consistency.summary, Remark.HOLD_A_PACE)
        else:
            yield True, Remark.HELD_PACE


def _rhythm(result: StepResult, settings: FeedbackSettings) -> Iterator[_Said]:
    if result.cycle_duration_cv_percent is not None and len(result.lifts or ()) >= MIN_LIFTS:
        if result.cycle_duration_cv_percent <= settings.rhythm_cv_percent:
            yield True, Remark.STEADY_RHYTHM
        else:
            yield False, Remark.KEEP_A_BEAT


def _arms(result: StepResult, settings: FeedbackSettings) -> Iterator[_Said]:
    if result.coordinated_steps is None or not result.steps or result.steps < MIN_LIFTS / 2:
        return
    if result.coordinated_steps >= settings.coordinated_share * result.steps:
        yield True, Remark.ARMS_IN_TIME
    elif not result.still_hands:  # Whoever holds on should keep holding on.
        yield False, Remark.SWING_ARMS


def is_below_mark(result: StepResult) -> bool:
    """Whether the score says little, since at least one knee mostly stayed under the mark."""
    legs = _legs(result)
    most = max(map(len, legs.values()))
    reached = min(sum(lift.outcome != "too_low" for lift in own) for own in legs.values())
    best = result.steps_range[1] if result.steps_range else most
    return most >= _FEWEST_LIFTS and max(reached, best) < most / 2


def reachable_mark(lifts: Sequence[Lift], sides: Sequence[str], mark_thighs: float) -> float | None:
    """The highest under `mark_thighs` that most lifts of the weaker leg clear, if there is one."""
    legs = [[lift.height_thighs for lift in lifts if lift.side == side] for side in sides]
    if 2 * min(map(len, legs)) < max(1, *map(len, legs)):
        return None
    lowest = min(float(np.percentile(own, 100 - _REACHED_PERCENT)) for own in legs)
    mark = round(math.floor((lowest - _SPARE_THIGHS) / _MARK_STEP) * _MARK_STEP, 2)
    mark = max(mark, MARK_RANGE_THIGHS[0])
    return mark if mark < min(lowest, mark_thighs) else None


def offer(result: StepResult) -> float | None:
    if not is_below_mark(result):
        return None
    return reachable_mark(result.lifts or (), list(_legs(result)), result.target_thighs)


def what_was_done(result: StepResult) -> str:
    """The stronger leg comes first."""
    legs = _legs(result)
    heights = {
        side: [lift.height_thighs for lift in own if lift.outcome != "unseen"] or [0.0]
        for side, own in legs.items()
    }
    usual = {side: median(own) for side, own in heights.items()}
    if max(usual.values()) - min(usual.values()) < _ALIKE_THIGHS:
        usual = dict.fromkeys(usual, median(usual.values()))
    words = {side: Remark.LIFTED if own else Remark.NO_LIFTS for side, own in legs.items()}
    return join(
        *(
            words[side](side=Term[side.upper()], count=len(legs[side]), height=about(usual[side]))
            for side in sorted(heights, key=lambda side: -sum(heights[side]))
        )
    )


def _legs(result: StepResult) -> dict[str, list[Lift]]:
    sides = ("right",) if result.source == "gyroscope" else ("right", "left")
    return {side: [lift for lift in result.lifts or () if lift.side == side] for side in sides}
