"""The count and the tips during a test.

Scoring takes time for each lift, so lifts are settled as they age and not measured again. The
count then comes as promptly in the second minute as in the first. The score is made afresh.
"""

import math

from analysis.errors import Unscorable
from analysis.mobility_test import Live
from analysis.pose.readiness import check_view
from analysis.pose.series import SIDES, PoseSeries
from analysis.step_test.clock import Clock
from analysis.step_test.movement import follow_movement
from analysis.step_test.result import Lift
from analysis.step_test.score import pair_lifts
from analysis.step_test.settings import TEST_S, StepSettings

TIP_AFTER_LIFTS = 6
_SETTLED_AFTER_S = 10.0
_CONTEXT_S = 20.0  # Before the first open lift: enough to find the stance, the view and the rhythm.


class LiveCount:
    """Call it with all the landmarks so far, as often as there is time."""

    def __init__(self, go_s: float, settings: StepSettings) -> None:
        self._clock, self._settings = Clock(go_s, TEST_S), settings
        self._settled: list[Lift] = []
        self._open_from_s = -math.inf

    def __call__(self, pose: PoseSeries) -> Live:
        unseen = check_view(pose.select(pose.times_s > pose.times_s[-1] - 1.5))
        lifts, steps = pair_lifts(self._clock.timed(self._lifts(pose)))
        last = {lift.side: lift.height_thighs / self._settings.target_thighs for lift in lifts}
        low = sum(lift.outcome == "too_low" for lift in lifts[-TIP_AFTER_LIFTS:])
        tip = "Knees a little higher." if low >= TIP_AFTER_LIFTS / 2 else None
        return Live(len(steps), (last.get(SIDES[0]), last.get(SIDES[1])), unseen or tip)

    def _lifts(self, pose: PoseSeries) -> list[Lift]:
        recent = pose.select(pose.times_s > self._open_from_s - _CONTEXT_S)
        try:
            found = follow_movement(recent, self._settings).lifts
        except Unscorable:
            return self._settled
        fresh = [lift for lift in found if lift.peak_s > self._open_from_s]
        lifts = self._settled + fresh
        aged = sum(lift.peak_s < pose.times_s[-1] - _SETTLED_AFTER_S for lift in fresh[:-1])
        if aged:
            self._settled += fresh[:aged]
            # A peak moves a little when it is measured again, so the border lies between two.
            self._open_from_s = (fresh[aged - 1].peak_s + fresh[aged].peak_s) / 2
        return lifts
