"""Results as a few lines for a terminal."""

from analysis.agreement import Agreement
from analysis.step_test.feedback import is_below_mark
from analysis.step_test.result import StepResult, is_wide


def describe_step_test(result: StepResult) -> list[str]:
    assert result.feedback and result.segments is not None
    assert result.steps_range
    steps = str(result.steps)
    if is_wide(*result.steps_range):
        steps = "Between {} and {}".format(*result.steps_range)
    lines = [f"{steps} steps. {result.feedback.summary}"]
    if is_below_mark(result):
        lines = [result.feedback.summary, f"{steps} steps at the mark."]
    if result.own_mark_thighs:
        lines.append(f"A mark that they can reach: --target {result.own_mark_thighs:g}")
    if result.range_reason:
        lines.append(result.range_reason)
    if result.left_knee_count is None:
        lines.append(f"Lifts of the thigh: {result.cycles}")
    else:
        lines.append(
            f"Knees at the mark: right {result.right_knee_count}, left {result.left_knee_count}"
        )
    counts = [str(segment.steps) for segment in result.segments if segment.recorded_s]
    lines.append(f"Half-minutes: {', '.join(counts)}. Rests: {len(result.breaks or ())}")
    if result.cycle_duration_s and result.peak_thigh_velocity_deg_s:
        lines.append(
            f"Cycle {result.cycle_duration_s:.2f} s, peak thigh velocity "
            f"{result.peak_thigh_velocity_deg_s:.0f} °/s, pacing {result.pacing or 'not measured'}"
        )
    if norms := result.norms:
        low, high = norms.usual_range
        estimate = " (estimates: this age was not measured)" if norms.estimated else ""
        percentile = " to ".join(
            map(str, sorted({*(norms.percentile_range or [norms.percentile])}))
        )
        lines.append(f"Usual range {low} to {high}, percentile {percentile}{estimate}")
    lines += [f"Went well: {words}" for words in result.feedback.went_well]
    return lines + [f"To try: {words}" for words in result.feedback.to_try]


def describe_agreement(result: Agreement) -> list[str]:
    def span(interval: tuple[float, float] | None, digits: int = 2) -> str:
        return f"{interval[0]:.{digits}f} to {interval[1]:.{digits}f}" if interval else "undefined"

    if result.status == "unscorable":
        return [f"{result.device}: {result.reason}"]
    lines = [
        f"{result.device}, {result.pairs} pairs, less the reference:",
        f"  Bias {result.bias:.2f} (95% bootstrap interval {span(result.bias_interval)})",
        f"  Limits of agreement {span(result.limits_of_agreement)} by SD, "
        f"{span(result.limits_of_agreement_percentile)} by percentiles",
    ]
    if result.icc_2_1 is not None:
        lines.append(f"  ICC(2,1) {result.icc_2_1:.4f} ({span(result.icc_interval, 4)})")
    if error := result.relative_error_percent:
        lines.append(f"  Relative error: median {error.median:.2f}%, largest {error.max:.2f}%")
    for other in result.other_devices:
        lines += describe_agreement(other)
    if test := result.friedman:
        lines.append(
            f"Friedman test over {test.blocks} blocks: χ² {test.chi_squared:.2f}, "
            f"{test.degrees_of_freedom} df, p = {test.p_value:.3f}"
        )
    return lines
