"""Scoring the step test from a thigh's gyroscope.

Beyond the paper, the flexion axis comes from the data, and each lift is integrated to an angle so
that only those that reach the mark are steps. The default mark, 0.55 thighs, is 63°.
"""

import dataclasses
import math
from itertools import pairwise

import numpy as np

from analysis.errors import Unscorable
from analysis.gyro.cycles import Cycle, find_cycles
from analysis.gyro.model import VelocityModel, describe_peaks
from analysis.gyro.thigh import remove_bias, resample_evenly, to_thigh_axes
from analysis.messages.reasons import Note, Reason
from analysis.recordings.gyro_table import GyroRecording
from analysis.result import GUEST, Participant
from analysis.step_test import uncertainty
from analysis.step_test.clock import Clock, practice_warning, set_clock
from analysis.step_test.result import Lift, Outcome, Step, StepResult
from analysis.step_test.score import unscorable
from analysis.step_test.settings import DEFAULT_SETTINGS, StepSettings
from analysis.step_test.summary import summarise
from analysis.timeline import Timeline

MIN_LENGTH_S = 1.5
MAX_PLACING = 3
MIN_STILL_S = 1.5
# Of the angle. Flesh makes a phone read all of one person's lifts high, or all low: on two real
# thighs it read 6° and 7° above markers, which is as far as this takes the range at the mark.
_GAIN_SD = 0.06
_UNSTEADY_SD_THIGHS = 0.15  # Six times that of a phone held still on the thigh.


def score_gyro(
    recording: GyroRecording,
    settings: StepSettings = DEFAULT_SETTINGS,
    who: Participant = GUEST,
    *,
    start_s: float | None = None,
    model: VelocityModel | None = None,
) -> StepResult:
    """With `model`, peak velocities are its estimates. The counts stay the same."""
    try:
        recording = _unpaused_stretch(recording, start_s)
        timeline = Timeline(recording.times_s)
        every_lift = _find_lifts(timeline, recording, settings, model)
        recorded_s = float(timeline.times_s[0]), float(timeline.times_s[-1])
        placing = _placing_movements(every_lift, recorded_s[1]) if start_s is None else 0
        every_lift = every_lift[placing:]
        clock = set_clock(every_lift, recorded_s, timeline.gaps_s, start_s, settings)
        unseen = clock.periods(timeline.gaps_s)
        lifts = clock.timed(every_lift)
        if lifts and np.median([lift.own_sd_thighs for lift in lifts]) > _UNSTEADY_SD_THIGHS:
            raise Unscorable(Reason.PHONE_UNSTEADY)
        steps = [Step(lift.peak_s) for lift in lifts if lift.outcome == "counted"]
        evidence = uncertainty.Evidence(lifts, clock.duration_s, unseen, uncertainty.PHONE_GAPS)
        allowed = uncertainty.judge(evidence, len(steps), settings.target_thighs)
    except Unscorable as error:
        return unscorable(error.reason, "gyroscope", settings)
    warnings = [Note.ONE_LEG(), *recording.warnings]
    if start_s is None:
        warnings += practice_warning(every_lift, clock, recorded_s[1])
    if placing:
        warnings.append(Note.PHONE_PLACED())
    if model:
        warnings.append(Note.TRAINED_MODEL())
    counts = StepResult(
        source="gyroscope",
        status="partial",
        target_thighs=settings.target_thighs,
        steps_low=allowed.low,
        steps_high=allowed.high,
        range_reason=allowed.reason,
        cycles=len(lifts),
        right_knee_count=len(steps),
        unseen=unseen,
        warnings=tuple(warnings),
    )
    return summarise(counts, lifts, steps, clock, who, settings, rough_velocity=False)


def recount(result: StepResult, settings: StepSettings) -> StepResult:
    """The counts at another mark. Each lift's height is stored, though the recording is not."""
    mark_thighs, lifts = settings.target_thighs, []
    for lift in result.lifts or ():
        outcome: Outcome = "counted" if lift.height_thighs >= mark_thighs else "too_low"
        lifts.append(
            lift if lift.outcome == "unseen" else dataclasses.replace(lift, outcome=outcome)
        )
    steps = sum(lift.outcome == "counted" for lift in lifts)
    evidence = uncertainty.Evidence(
        lifts, result.duration_s or 0, result.unseen or (), uncertainty.PHONE_GAPS
    )
    allowed = uncertainty.judge(evidence, steps, mark_thighs)
    return dataclasses.replace(
        result, steps=steps, steps_low=allowed.low, steps_high=allowed.high, right_knee_count=steps
    )


def _unpaused_stretch(recording: GyroRecording, start_s: float | None) -> GyroRecording:
    """The test's clock never stops, so stretches that a pause divides cannot be joined."""
    times_s = recording.times_s
    stretches = list(pairwise([0.0, *recording.pauses_s, times_s[-1] + 1e-6]))
    chosen = [one for one in stretches if start_s is not None and one[0] <= start_s < one[1]]
    first_s, last_s = max(chosen or stretches, key=lambda one: one[1] - one[0])
    inside = (times_s >= first_s) & (times_s < last_s)
    if last_s - first_s < MIN_LENGTH_S or inside.sum() < 10:
        raise Unscorable(Reason.TOO_SHORT)
    warnings = recording.warnings
    if recording.pauses_s:
        warnings += (Note.PAUSED(from_s=first_s, to_s=last_s),)
    return GyroRecording(times_s[inside], recording.rates_deg_s[inside], (), warnings)


def _find_lifts(
    timeline: Timeline,
    recording: GyroRecording,
    settings: StepSettings,
    model: VelocityModel | None,
) -> list[Lift]:
    rates = to_thigh_axes(remove_bias(resample_evenly(timeline, recording.rates_deg_s)))
    cycles = find_cycles(rates)
    if len(cycles) < 2:
        # A camera can see that somebody stood still. A phone may just have lain on the table.
        raise Unscorable(Reason.PHONE_STILL)
    if model:
        estimates = model.predict(describe_peaks(rates, np.array([c.fastest for c in cycles])))
        cycles = [
            dataclasses.replace(cycle, peak_velocity_deg_s=float(estimate))
            for cycle, estimate in zip(cycles, estimates, strict=True)
        ]
    return [_as_lift(cycle, timeline, settings) for cycle in cycles]


def _placing_movements(lifts: list[Lift], last_s: float) -> int:
    """How many of the first "lifts" were the phone on its way to the thigh.

    Those are few, and are followed by a stillness and then by time for a whole test.
    """
    pauses_s = [after.start_s - before.end_s for before, after in pairwise(lifts)]
    still_s = max(MIN_STILL_S, 2 * float(np.median(pauses_s)))
    for count in range(min(MAX_PLACING, len(pauses_s)), 0, -1):
        if pauses_s[count - 1] > still_s and Clock(0, last_s - lifts[count].start_s).complete:
            return count
    return 0


def _as_lift(cycle: Cycle, timeline: Timeline, settings: StepSettings) -> Lift:
    height = 1 - math.cos(math.radians(cycle.angle_deg))
    outcome: Outcome = "counted" if height >= settings.target_thighs else "too_low"
    whole = timeline.seen[max(cycle.start - 1, 0) : cycle.end + 2].all()
    start_s, top_s, end_s = timeline.grid_s[[cycle.start, cycle.top, cycle.end]].tolist()
    if not whole:
        return Lift("right", start_s, top_s, end_s, height, None, "unseen")
    angle = math.radians(min(cycle.angle_deg, 90))
    return dataclasses.replace(
        Lift("right", start_s, top_s, end_s, height, cycle.peak_velocity_deg_s, outcome),
        own_sd_thighs=math.sin(angle) * math.radians(cycle.angle_sd_deg),
        shared_sd_thighs=math.sin(angle) * angle * _GAIN_SD,
    )
