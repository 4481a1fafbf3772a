"""The four 30-second segments, and how alike they are."""

from collections.abc import Sequence

import numpy as np

from analysis.step_test.pace import cycle_durations
from analysis.step_test.result import Consistency, KneeSummary, Lift, Segment, Spread, Step
from analysis.step_test.settings import SEGMENT_S, TEST_S, FeedbackSettings

SEGMENTS = round(TEST_S / SEGMENT_S)
_ORDINALS = ("first", "second", "third", "last")


def split_into_segments(
    steps: Sequence[Step], lifts: Sequence[Lift], duration_s: float, arms_seen: bool
) -> tuple[Segment, ...]:
    """Steps are paired first and then sorted by time, so Strack's border buffer is not needed."""
    segments = []
    for number in range(SEGMENTS):
        own_steps = [step for step in steps if _segment_of(step.time_s) == number]
        own_lifts = [lift for lift in lifts if _segment_of(lift.peak_s) == number]
        coordinated = sum(bool(step.coordinated) for step in own_steps)
        start_s = number * SEGMENT_S
        segments.append(
            Segment(
                start_s=start_s,
                end_s=start_s + SEGMENT_S,
                recorded_s=min(max(duration_s - start_s, 0.0), SEGMENT_S),
                steps=len(own_steps),
                coordinated_steps=coordinated if arms_seen else None,
                coordination_ratio=coordinated / len(own_steps)
                if arms_seen and own_steps
                else None,
                left=summarise_knee(own_lifts, "left"),
                right=summarise_knee(own_lifts, "right"),
            )
        )
    return tuple(segments)


def summarise_knee(lifts: Sequence[Lift], side: str) -> KneeSummary | None:
    own = [lift for lift in lifts if lift.side == side and lift.outcome != "unseen"]
    if not own:
        return None
    heights = np.array([lift.height_thighs for lift in own])
    cycles_s = cycle_durations(np.array([lift.peak_s for lift in own]))
    return KneeSummary(
        height_thighs=float(heights.mean()),
        height_sd_thighs=float(heights.std(ddof=1)) if len(heights) > 1 else None,
        time_between_peaks_s=float(cycles_s.mean()) if len(cycles_s) else None,
        time_between_peaks_sd_s=float(cycles_s.std(ddof=1)) if len(cycles_s) > 1 else None,
        lifts=sum(lift.side == side for lift in lifts),
    )


def measure_consistency(segments: Sequence[Segment], settings: FeedbackSettings) -> Consistency:
    steps = _spread([segment.steps for segment in segments])
    assert steps is not None
    coordinated = _spread([segment.coordinated_steps for segment in segments])
    allowed = max(settings.segment_steps_off_mean, settings.segment_share_off_mean * steps.mean)
    uneven = [n for n, one in enumerate(segments) if abs(one.steps - steps.mean) > allowed]
    correlation = None
    if coordinated and coordinated.sd and steps.sd:
        correlation = float(np.mean(np.multiply(steps.z_scores, coordinated.z_scores)))
    knees = [segment.right or segment.left for segment in segments]
    return Consistency(
        steps=steps,
        coordinated_steps=coordinated,
        left_height_thighs=_spread([s.left.height_thighs if s.left else None for s in segments]),
        right_height_thighs=_spread([s.right.height_thighs if s.right else None for s in segments]),
        time_between_peaks_s=_spread([k.time_between_peaks_s if k else None for k in knees]),
        steps_coordination_correlation=correlation,
        uneven_segments=tuple(number + 1 for number in uneven),
        summary=_summary(uneven, steps),
    )


def _segment_of(time_s: float) -> int:
    return min(int(time_s // SEGMENT_S), SEGMENTS - 1)


def _spread(values: Sequence[float | None]) -> Spread | None:
    if None in values:
        return None
    array = np.array(values, float)
    sd = float(array.std())  # Of the four themselves, as Strack has it.
    z_scores = (array - array.mean()) / sd if sd > 1e-9 else np.zeros(len(array))
    return Spread(float(array.mean()), sd, tuple(z_scores.tolist()))


def _summary(uneven: list[int], steps: Spread) -> str:
    if not uneven:
        return "The four half-minutes were much alike."
    furthest = max(uneven, key=lambda number: abs(steps.z_scores[number]))
    compared = "more" if steps.z_scores[furthest] > 0 else "fewer"
    return f"The {_ORDINALS[furthest]} half-minute had clearly {compared} steps than the others."
