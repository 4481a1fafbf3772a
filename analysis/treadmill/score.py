"""Counting a treadmill video's steps, with markers or without."""

import dataclasses
from collections.abc import Callable
from functools import partial

import numpy as np

from analysis.arrays import Floats
from analysis.errors import Unscorable
from analysis.falls.detector import find_fall
from analysis.landmarks import LEFT, RIGHT, PoseSeries
from analysis.result import Result
from analysis.treadmill.markers import MarkerTrack
from analysis.treadmill.strikes import LEGS_HIDDEN, Strikes, marker_strikes, pose_strikes

RUNNING_POSE_RATE_HZ = 30.0  # A runner's step is a third of a second.
MAX_GAP_S = 2.0
MAX_LOST_SHARE = 0.1
CADENCE_WINDOW_S = 10.0


@dataclasses.dataclass(frozen=True)
class Cadence:
    time_s: float
    steps_per_min: float


@dataclasses.dataclass(frozen=True, kw_only=True)
class TreadmillResult(Result):
    """A marker is on the left foot only, so with markers the right foot's fields are None."""

    test: str = "treadmill"
    source: str = "video"
    method: str
    left_strikes: int | None = None
    right_strikes: int | None = None
    cadence_steps_per_min: float | None = None
    duration_s: float
    lost_s: float | None = None
    left_strike_times_s: tuple[float, ...] | None = None
    right_strike_times_s: tuple[float, ...] | None = None
    cadence_over_time: tuple[Cadence, ...] | None = None


@dataclasses.dataclass(frozen=True)
class Count:
    """A result, and the signal behind it for the plot."""

    result: TreadmillResult
    strikes: Strikes | None


def count_with_markers(track: MarkerTrack) -> Count:
    explain = "The foot's marker was lost for %s. Keep it in view, in even light."
    count = _count("markers", partial(marker_strikes, track), track.times_s, explain)
    return _warned(count, track.warnings)


def count_from_pose(pose: PoseSeries) -> Count:
    explain = f"The legs were hidden for %s. {LEGS_HIDDEN}"
    if pose.damaged_s:
        explain = "The pictures are missing for %s, since the file is damaged."
    count = _count("pose", partial(pose_strikes, pose), pose.times_s, explain)
    result = dataclasses.replace(count.result, fall_s=find_fall(pose))
    return _warned(Count(result, count.strikes), pose.warnings)


def _warned(count: Count, warnings: tuple[str, ...]) -> Count:
    """What is said of the recording comes before what is said of the count."""
    result = dataclasses.replace(count.result, warnings=warnings + count.result.warnings)
    return Count(result, count.strikes)


def _count(method: str, find: Callable[[], Strikes], frames_s: Floats, explain: str) -> Count:
    duration_s = float(np.ptp(frames_s))
    blank = TreadmillResult(status="unscorable", method=method, duration_s=duration_s)
    try:
        strikes = find()
        seen_s = strikes.timeline.times_s
        ends = [(frames_s[0], seen_s[0]), (seen_s[-1], frames_s[-1])]
        gaps = [*strikes.timeline.gaps_s, *((a, b) for a, b in ends if b - a > 0.2)]
        lost_s = float(sum(b - a for a, b in gaps))
        start_s, end_s = max(gaps, key=lambda gap: gap[1] - gap[0], default=(0, 0))
        where = f"{lost_s:.1f} s, longest from {start_s:.1f} s"
        if end_s - start_s > MAX_GAP_S or lost_s > MAX_LOST_SHARE * duration_s:
            raise Unscorable(explain % where)
        if len(strikes.peaks) < 3:
            raise Unscorable("Too few steps were seen to count.")
    except Unscorable as error:
        return Count(dataclasses.replace(blank, reason=str(error)), None)
    left, right = (tuple(strikes.times_s[strikes.sides == s].tolist()) for s in (LEFT, RIGHT))
    both_feet = method == "pose"
    times_s, steps_s = _step_times(strikes, 1 if both_feet else 2)
    windows = (times_s // CADENCE_WINDOW_S).astype(int)
    result = dataclasses.replace(
        blank,
        status="complete",
        warnings=(f"{explain % where} A strike in that time is not counted.",) if gaps else (),
        left_strikes=len(left),
        right_strikes=len(right) if both_feet else None,
        cadence_steps_per_min=60 / float(steps_s.mean()),
        lost_s=lost_s,
        left_strike_times_s=left,
        right_strike_times_s=right if both_feet else None,
        cadence_over_time=tuple(
            Cadence(float(times_s[windows == n].mean()), 60 / float(steps_s[windows == n].mean()))
            for n in np.unique(windows)
        ),
    )
    return Count(result, strikes)


def _step_times(strikes: Strikes, steps_between: int) -> tuple[Floats, Floats]:
    """When each step was and how long it took, without those that hold a stop or a lost strike."""
    intervals_s = np.diff(strikes.times_s)
    usual = intervals_s < 1.7 * np.median(intervals_s)
    return strikes.times_s[1:][usual], intervals_s[usual] / steps_between
