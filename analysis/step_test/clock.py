"""The test's clock: where the timed two minutes start and end in a recording."""

import dataclasses
from collections.abc import Iterable, Sequence
from itertools import pairwise

from analysis.errors import BadInput
from analysis.messages import phrase
from analysis.messages.reasons import Note
from analysis.step_test.result import Lift, Period
from analysis.step_test.settings import TEST_S, StepSettings
from analysis.step_test.uncertainty import usual_beat_s

STARTING_LIFT_THIGHS = 0.3
BOUT_PAUSE_S = 2.5
COMPLETE_WITHIN_S = 1.0  # People stop the recording as they stop marching.
PRACTICE_LIFTS = 6


@dataclasses.dataclass(frozen=True)
class Clock:
    start_s: float
    duration_s: float

    @property
    def complete(self) -> bool:
        return self.duration_s >= TEST_S - COMPLETE_WITHIN_S

    def timed(self, lifts: Iterable[Lift]) -> list[Lift]:
        """The lifts that peak while the clock runs, with their times counted from its start."""
        if self.start_s == 0:
            return self.within(lifts)
        return [
            dataclasses.replace(
                lift,
                start_s=lift.start_s - self.start_s,
                peak_s=lift.peak_s - self.start_s,
                end_s=lift.end_s - self.start_s,
            )
            for lift in self.within(lifts)
        ]

    def within(self, lifts: Iterable[Lift]) -> list[Lift]:
        return [lift for lift in lifts if 0 <= lift.peak_s - self.start_s <= self.duration_s]

    def periods(self, spans_s: Iterable[tuple[float, float]]) -> tuple[Period, ...]:
        """The parts of these spans that fall while the clock runs."""
        cut = (
            Period(max(start_s - self.start_s, 0.0), min(end_s - self.start_s, self.duration_s))
            for start_s, end_s in spans_s
        )
        return tuple(period for period in cut if period.end_s > period.start_s)


def set_clock(
    lifts: Sequence[Lift],
    recorded_s: tuple[float, float],
    gaps_s: Iterable[tuple[float, float]],
    start_s: float | None,
    settings: StepSettings,
) -> Clock:
    """Run from `start_s`, or else from the start of the first real lift."""
    first_s, last_s = recorded_s
    if start_s is None:
        start_s = max(_opening_s(lifts, gaps_s, settings), first_s) if lifts else first_s
    elif start_s >= last_s:
        raise BadInput(
            phrase(
                "The start, {start_s:g} s, is after the recording ends at {last_s:.1f} s.",
                start_s=start_s,
                last_s=last_s,
            )
        )
    return Clock(start_s, min(TEST_S, last_s - start_s))


def _opening_s(
    lifts: Sequence[Lift], gaps_s: Iterable[tuple[float, float]], settings: StepSettings
) -> float:
    """A beat sooner if a gap could hide the true first lift, so that the range allows for it."""
    first = _first_lift(lifts, settings)
    beat_s = usual_beat_s(lifts) if len(lifts) > 2 else 0.0
    hidden = any(start_s < first.peak_s - beat_s < end_s for start_s, end_s in gaps_s)
    return first.start_s - beat_s * hidden


def _first_lift(lifts: Sequence[Lift], settings: StepSettings) -> Lift:
    """The opening of the first bout that holds a high lift. Walking into place holds none."""
    height = min(STARTING_LIFT_THIGHS, settings.target_thighs)
    index = next((n for n, lift in enumerate(lifts) if lift.height_thighs >= height), 0)
    while index and lifts[index].start_s - lifts[index - 1].end_s < BOUT_PAUSE_S:
        index -= 1
    return lifts[index]


def practice_warning(lifts: Sequence[Lift], clock: Clock, last_s: float) -> list[str]:
    """A few lifts, a pause, and marching past the two minutes suggest that those were practice."""
    inside = [lift for lift in lifts if lift.start_s >= clock.start_s][: PRACTICE_LIFTS + 1]
    overran = lifts and min(lifts[-1].peak_s, last_s) > clock.start_s + TEST_S + 2
    for before, after in pairwise(inside):
        if overran and after.start_s - before.end_s > BOUT_PAUSE_S:
            return [Note.PERHAPS_PRACTICE(start_s=after.start_s)]
    return []
