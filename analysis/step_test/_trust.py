"""How far a recording of the test can be trusted: the score's range, its cause, and refusals.

Doubt widens the range. A test is refused only when there are no legs to measure, or when a fault
in the recording leaves a range that says nothing.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np

from analysis._spoken import Say
from analysis.arrays import Floats, Indices
from analysis.errors import Unscorable
from analysis.landmarks import ANKLES, HIPS, KNEES, SIDES, PoseSeries
from analysis.pose.framing import Framing, main_fault
from analysis.step_test import _range
from analysis.step_test.result import Lift, Period, is_wide
from analysis.step_test.settings import StepSettings
from analysis.timeline import Timeline

MIN_FRAMES = 8
STANDING_THIGH_SHANKS = (0.6, 1.9)  # Seen upright; a seated thigh has almost no height.
FEW_LIFTS = 6  # A bystander shifts their feet this often.
# None is published for healthy elders. 2.77 × SD × √(1 − ICC), with the norms' SD of about 24
# and a test-retest ICC of 0.90, gives 21.
DETECTABLE_STEPS = 21.0
_BLIND_SD_THIGHS = 0.23  # Beyond what a skirt explains: the model cannot find the legs.
_MOST_CONFUSION = 0.1  # Of the frames. A real clip in plain view has about 0.06 at most.
_SEARCH_SHARE = 0.16  # Of a slow machine's runs, at most.
_STANDING_SHARE = 0.3  # Of the time. Anybody may sit down to rest.
_CLEAR_KNEE = 0.75
_PLAIN_SHARE = 0.8  # Of the lifts. When so many are far above the mark, a faint leg spoils nothing.
FACING = 0.8  # The cosine of 37° from the front.


@dataclasses.dataclass(frozen=True)
class Cause:
    what: str
    advice: str
    spoils: bool = True  # A fault of the recording, and not the way that the person marched.
    at_once: Say | None = None  # Said when a practice that reaches the mark shows it.


NEAR_MARK = Cause(
    "many lifts came close to the mark", "Lift a little higher next time.", False, Say.ONLY_JUST
)
PHONE_GAPS = Cause(
    "the phone recorded nothing", "Keep its screen on, with the recording app in front."
)
_FROM_FRONT = Cause(
    "the height of a knee is hard to judge from the front",
    "Stand side-on to the camera.",
    False,
    Say.TURN_SIDE_ON,
)
_HIDDEN = Cause(
    "the knees were hidden or unclear",
    "Stand side-on, with any chair on the side away from the camera. Trousers and good light help.",
    at_once=Say.KNEES_UNCLEAR,
)
_TOO_QUICK = Cause(
    "the march was too quick for the number of pictures that were read",
    "Good light helps, and so does a faster camera or device.",
    False,
)
_MIXED_UP = Cause(
    "the camera could not always tell left from right", "Trousers and good light help."
)


@dataclasses.dataclass(frozen=True)
class Evidence:
    """The timed lifts, and all that is known of how well they were seen."""

    lifts: Sequence[Lift]
    duration_s: float
    unseen: Sequence[Period]
    why_unseen: Cause
    why_unsure: Cause = NEAR_MARK
    sides: Indices | None = None  # (draws, lifts). None when only one leg was followed.
    leg_lost: Sequence[Period] = ()  # One leg could have been lifted unseen.
    confusion: float = 0.0  # The share of frames in which the model lost its hold on a leg.
    glimpsed: Sequence[Period] = ()  # A quick lift could have fallen between the frames.


@dataclasses.dataclass(frozen=True)
class Range:
    """`reason` and `cause` are given for a wide range only."""

    low: int
    high: int
    reason: str | None
    cause: Cause | None = None


def judge(evidence: Evidence, steps: int, mark_thighs: float) -> Range:
    """Raises `Unscorable` when the range is of no use."""
    lifts, sides = evidence.lifts, evidence.sides
    reached = _range.draw_reached(lifts, mark_thighs)
    unseen = np.array([lift.outcome == "unseen" for lift in lifts], bool)
    in_gaps, under_cover, between_frames = hidden = [
        _range.hidden_lifts(lifts, periods, evidence.duration_s)
        for periods in (evidence.unseen, evidence.leg_lost, evidence.glimpsed)
    ]
    as_seen = _range.count_steps(reached, sides)
    most = _range.count_steps(reached | unseen, sides, np.max(hidden, axis=0))
    low, high = _range.ends(as_seen, most)
    low, high = min(low, steps), max(high, steps)

    lost_s = sum(period.end_s - period.start_s for period in evidence.unseen)
    gaps = dataclasses.replace(
        evidence.why_unseen,
        what=f"for {lost_s:.0f} of {evidence.duration_s:.0f} seconds {evidence.why_unseen.what}",
    )
    usual_sd = np.median([lift.own_sd_thighs for lift in lifts] or [0])
    plain = lifts and np.mean(reached.all(axis=0)) >= _PLAIN_SHARE
    if not plain and (usual_sd > _BLIND_SD_THIGHS or evidence.confusion > _MOST_CONFUSION):
        raise _refusal(_HIDDEN)
    if lost_s > evidence.duration_s / 2:
        raise _refusal(gaps)
    if not is_wide(low, high):
        return Range(low, high, None)

    def width(fewest: Indices, most: Indices) -> int:
        return int(np.ptp(_range.ends(fewest, most)))

    at_gap = np.array([_touches(lift, evidence.unseen) for lift in lifts], bool)
    seen_width = width(as_seen, as_seen)
    shares = {
        cause: width(as_seen, _range.count_steps(reached | also, sides, more)) - seen_width
        for cause, also, more in (
            (gaps, unseen & at_gap, in_gaps),
            (_HIDDEN, np.zeros_like(unseen), under_cover),
            (_TOO_QUICK, unseen & ~at_gap, between_frames),
        )
    }
    if sides is not None:
        likeliest = np.broadcast_to([SIDES.index(lift.side) for lift in lifts], sides.shape)
        by_height = _range.count_steps(reached, likeliest)
        shares[_MIXED_UP] = seen_width - width(by_height, by_height)
    unsure = evidence.why_unsure
    shares[unsure] = shares.get(unsure, 0) + seen_width - shares.get(_MIXED_UP, 0)
    cause = max(shares, key=shares.__getitem__)
    if cause.spoils and high - low > DETECTABLE_STEPS and low < high / 2:
        raise _refusal(cause)
    return Range(low, high, f"The count is unsure, because {cause.what}. {cause.advice}", cause)


def why_unseen(framing: Indices) -> Cause:
    fault = main_fault(framing)
    return Cause(fault.cause, fault.advice)


def why_unsure(knee_clarities: Sequence[float], facing: Floats) -> Cause:
    """The likeliest reason why the height of a lift would be in doubt."""
    if np.percentile(knee_clarities or [1], 25) < _CLEAR_KNEE:
        # A skirt is how people dress. It earns a wide range, and never a refusal.
        return dataclasses.replace(_HIDDEN, spoils=False)
    return _FROM_FRONT if np.median(facing) > FACING else NEAR_MARK


def require_legs_seen(pose: PoseSeries, framing: Indices, settings: StepSettings) -> None:
    if np.count_nonzero(framing == Framing.GOOD) < MIN_FRAMES:
        if len(framing) and (framing == Framing.GOOD).all():
            raise Unscorable("The recording is too short to score.")
        raise _legs_unseen(framing)
    filmed_s, pose = pose.times_s, pose.select(framing == Framing.GOOD)
    rate_hz = 1 / Timeline(pose.times_s).interval_s
    apart = np.abs(np.diff(pose.points[:, KNEES, 1], axis=1)[:, 0])
    slow_enough = np.percentile(np.abs(np.diff(apart)), 90) < np.ptp(apart) / 3
    least_hz = settings.min_rate_hz * (1 - _SEARCH_SHARE)
    if rate_hz < least_hz and not slow_enough:
        if 1 / Timeline(filmed_s).interval_s >= least_hz:
            raise _legs_unseen(framing)
        raise Unscorable(
            f"The legs were seen only {rate_hz:.1f} times a second, which misses "
            "lifts. Record at 15 frames a second or more, in good light."
        )
    hip, knee, ankle = (pose.points[:, pair, 1].max(axis=1) for pair in (HIPS, KNEES, ANKLES))
    if np.mean(knee - hip > STANDING_THIGH_SHANKS[0] * (ankle - knee)) < _STANDING_SHARE:
        raise Unscorable(
            "The person did not seem to be standing. Stand for the test, with the camera level "
            "and at about hip height."
        )


def require_the_marcher(pose: PoseSeries, lifts: Sequence[Lift]) -> None:
    if pose.had_rival and len(lifts) < FEW_LIFTS and all(x.outcome != "counted" for x in lifts):
        raise Unscorable(
            "Two people were in view, and the one who was followed did not march. Start with "
            "only the person being tested in the picture."
        )


def _touches(lift: Lift, periods: Sequence[Period]) -> bool:
    margin_s = (lift.end_s - lift.start_s) / 2
    return any(
        x.start_s - margin_s < lift.end_s and lift.start_s < x.end_s + margin_s for x in periods
    )


def _legs_unseen(framing: Indices) -> Unscorable:
    fault = main_fault(framing)
    return Unscorable(f"The legs could not be measured, because {fault.cause}. {fault.advice}")


def _refusal(cause: Cause) -> Unscorable:
    return Unscorable(f"The steps could not be counted, because {cause.what}. {cause.advice}")
