"""Scoring a Timed Up and Go, from 3D landmarks or from one camera."""

import dataclasses
import re

import numpy as np

from analysis.arrays import Floats
from analysis.errors import Unscorable
from analysis.falls.detector import score_until_a_fall
from analysis.landmarks import HIPS, PoseSeries
from analysis.messages.reasons import Note, describe_damage
from analysis.recordings.trial_3d import REQUIRED_JOINTS, Spatial, Trial3D, TrialConfig
from analysis.result import GUEST, Participant
from analysis.timeline import Timeline
from analysis.tug import gait
from analysis.tug.course import Course, course_from_3d, timeline_of
from analysis.tug.kinematics import (
    JOINT_ANGLES,
    code_phases,
    deviation_from_straight,
    extrapolated_centre,
    measure_angles,
)
from analysis.tug.norms import look_up_norms, summarise
from analysis.tug.one_camera import course_from_camera
from analysis.tug.phases import find_phases
from analysis.tug.result import Phases, TugResult

SMOOTHING_3D_S = 0.03  # About a 5 Hz low-pass, as is usual for gait.


def score_tug_video(
    pose: PoseSeries, who: Participant = GUEST, *, go_s: float | None = None, source: str = "video"
) -> TugResult:
    """The total runs from `go_s`, or from the first movement, to seat contact."""
    return score_until_a_fall(pose, go_s, lambda part: time_the_walk(part, who, go_s, source))


def time_the_walk(
    pose: PoseSeries, who: Participant = GUEST, go_s: float | None = None, source: str = "video"
) -> TugResult:
    """Without looking for a fall, which the device watches for by itself."""
    blank = TugResult(source=source, status="unscorable", warnings=pose.warnings)
    try:
        result = _time(blank, course_from_camera(pose, who), Spatial(), go_s)
    except Unscorable as error:
        reason = describe_damage(pose.damaged_s) if pose.damaged_s else error.reason
        return dataclasses.replace(blank, reason=reason)
    # With no steps to count, the chair's zone need not be left out, and the parts can add up.
    phases, replace = result.phases, dataclasses.replace
    assert phases and result.seat_contact_s
    phases = replace(
        phases,
        first_gait=replace(phases.first_gait, start_s=phases.stand.end_s),
        sit=replace(phases.sit, end_s=result.seat_contact_s),
    )
    return for_participant(replace(result, phases=phases), who)


def score_tug_3d(trial: Trial3D, config: TrialConfig) -> TugResult:
    blank = TugResult(
        source="landmarks_3d",
        status="unscorable",
        warnings=trial.warnings,
        metadata=config.metadata,
    )
    try:
        timeline, points = on_grid(trial)
        result = _time(blank, course_from_3d(timeline, points), config.spatial, None)
    except Unscorable as error:
        return dataclasses.replace(blank, reason=error.reason)
    phases = result.phases
    assert phases is not None
    result = _with_gait(result, phases, timeline, points)
    if phases.pause:
        return dataclasses.replace(result, warnings=(*result.warnings, Note.HELD_A_PAUSE()))
    return for_participant(result, participant_of(config))


def participant_of(config: TrialConfig) -> Participant:
    """From the metadata. The height may be in metres or in centimetres."""
    known = {key.lower(): str(value).replace(",", ".") for key, value in config.metadata.items()}
    years, height = (re.match(r"\s*(\d+\.?\d*)", known.get(key, "")) for key in ("age", "height"))
    heights_m = [float(height[1]) / unit for unit in (1, 100)] if height else []
    return Participant(
        int(float(years[1])) if years else None,
        height_m=next((metres for metres in heights_m if 1 <= metres <= 2.3), None),
    )


def for_participant(result: TugResult, who: Participant) -> TugResult:
    if result.total_s is None:
        return result
    length = result.length
    norms = None if length and not length.is_standard else look_up_norms(result.total_s, who.age)
    summary = summarise(result.total_s, norms, length, who.is_compared)
    return dataclasses.replace(result, norms=norms, summary=summary)


def on_grid(trial: Trial3D) -> tuple[Timeline, Floats]:
    seen = np.isfinite(trial.points_m[:, REQUIRED_JOINTS]).all(axis=(1, 2))
    timeline = timeline_of(trial.times_s[seen])
    return timeline, timeline.smooth(trial.points_m[seen], SMOOTHING_3D_S)


def _time(blank: TugResult, course: Course, spatial: Spatial, go_s: float | None) -> TugResult:
    found = find_phases(course, spatial, go_s)
    return dataclasses.replace(
        blank,
        status="complete",
        warnings=blank.warnings + found.warnings,
        total_s=found.seat_contact_s - found.phases.stand.start_s,
        seat_contact_s=found.seat_contact_s,
        course_m=found.length.best,
        course_low=found.length.low,
        course_high=found.length.high,
        phases=found.phases,
        turn_direction=found.turn_direction,
    )


def _with_gait(result: TugResult, phases: Phases, timeline: Timeline, points: Floats) -> TugResult:
    gaits = {"first_gait": phases.first_gait, "second_gait": phases.second_gait}
    spans = {
        name: timeline.on_grid(phase.start_s - 1e-3, phase.end_s + 1e-3)
        for name, phase in phases.named().items()
    }
    first, second = (spans[name] for name in gaits)
    steps = gait.find_steps(timeline, points, gaits)
    counts = [
        sum(step.phase == name for step in steps) if timeline.seen[spans[name]].all() else None
        for name in gaits
    ]
    angles, xcom = measure_angles(points), extrapolated_centre(points)
    pelvis = points[:, HIPS, :2].mean(axis=1)
    walked_m = sum(np.linalg.norm(pelvis[one][-1] - pelvis[one][0]) for one in (first, second))
    return dataclasses.replace(
        result,
        warnings=result.warnings + (Note.GAIT_GAPS(),) * (None in counts),
        steps_first_gait=counts[0],
        steps_second_gait=counts[1],
        cadence_steps_per_min=gait.cadence(steps),
        speed_m_s=float(walked_m / sum(phase.duration_s for phase in gaits.values())),
        xcom_deviation_first_gait_m=deviation_from_straight(xcom[first]),
        xcom_deviation_second_gait_m=deviation_from_straight(xcom[second]),
        trunk_inclination_deg={
            name: float(angles["trunk_inclination"][span].max()) for name, span in spans.items()
        },
        joint_range_deg={
            name: float(np.ptp(angles[name][np.r_[first, second]])) for name in JOINT_ANGLES
        },
        sides=gait.summarise_sides(steps),
        gait_steps=tuple(steps),
        vector_coding=tuple(code_phases(timeline.grid_s, angles, phases)),
    )
