"""Results as a few lines for a terminal."""

from collections.abc import Iterable, Iterator

from analysis.agreement import Agreement
from analysis.messages import figure, join, phrase
from analysis.messages.family import Send
from analysis.messages.history import Part
from analysis.messages.speech import Tell
from analysis.messages.units import Amount, Between
from analysis.step_test.feedback import is_below_mark
from analysis.step_test.result import Norms, StepResult, is_wide
from stepwell.output import worded

NORMS_NEED_BOTH = phrase("Note: the norms need both --age and --sex.")
_PACING = {
    "steady": phrase("steady", context="pacing"),
    "ascending": phrase("ascending", context="pacing"),
    "descending": phrase("descending", context="pacing"),
    None: phrase("not measured", context="pacing"),
}


def to_try(tips: Iterable[str]) -> list[str]:
    return [phrase("To try: {words}", words=words) for words in tips]


def describe_step_test(result: StepResult) -> list[str]:
    return list(filter(None, _step_test_lines(result)))


def _step_test_lines(result: StepResult) -> Iterator[str | None]:
    assert result.feedback and result.segments is not None and result.steps_range
    (low, high), summary = result.steps_range, result.feedback.summary
    steps = (
        Between.STEPS(low=low, count=high)
        if is_wide(low, high)
        else Amount.STEPS(count=result.steps)
    )
    if is_below_mark(result):
        yield from (summary, phrase("{steps:case=capital} at the mark.", steps=steps))
    else:
        yield join(Tell.AMOUNT(amount=steps), summary)
    if mark := result.own_mark_thighs:
        yield phrase("A mark that they can reach: {option}", option=f"--target {mark:g}")
    yield result.range_reason
    if result.left_knee_count is None:
        yield phrase("Lifts of the thigh: {lifts}", lifts=result.cycles)
    else:
        right, left = result.right_knee_count, result.left_knee_count
        yield phrase("Knees at the mark: right {right}, left {left}", right=right, left=left)
    counts = [segment.steps for segment in result.segments if segment.recorded_s]
    yield phrase(
        "Half-minutes: {counts:,}. Rests: {rests}", counts=counts, rests=len(result.breaks or ())
    )
    if result.cycle_duration_s and result.peak_thigh_velocity_deg_s:
        yield phrase(
            "Cycle {cycle_s:.2f} s, peak thigh velocity {velocity:.0f} °/s, pacing {pacing}",
            cycle_s=result.cycle_duration_s,
            velocity=result.peak_thigh_velocity_deg_s,
            pacing=_PACING[result.pacing],
        )
    yield _norms(result.norms) if result.norms else None
    yield from (phrase("Went well: {words}", words=words) for words in result.feedback.went_well)
    yield from to_try(result.feedback.to_try)


def _norms(norms: Norms) -> str:
    ends = norms.percentile_range or (norms.percentile, norms.percentile)
    low, high = norms.usual_range
    percentile = Part.SPAN(low=ends[0], high=ends[1]) if ends[0] != ends[1] else ends[0]
    words = phrase(
        "Usual range {low} to {high}, percentile {percentile}",
        low=low,
        high=high,
        percentile=percentile,
    )
    return join(
        words, phrase("(estimates: this age was not measured)") if norms.estimated else None
    )


def describe_agreement(result: Agreement) -> list[str]:
    def span(interval: tuple[float, float] | None, layout: str = ".2f") -> str:
        if interval is None:
            return phrase("undefined")
        return Part.SPAN(low=figure(interval[0], layout), high=figure(interval[1], layout))

    if result.status == "unscorable":
        return [Send.OF_A_TEST(test=result.device, words=result.reason)]
    found = [
        phrase(
            "Bias {bias:.2f} (95% bootstrap interval {interval})",
            bias=result.bias,
            interval=span(result.bias_interval),
        ),
        phrase(
            "Limits of agreement {by_sd} by SD, {by_percentiles} by percentiles",
            by_sd=span(result.limits_of_agreement),
            by_percentiles=span(result.limits_of_agreement_percentile),
        ),
    ]
    if result.icc_2_1 is not None:
        found.append(
            phrase(
                "ICC(2,1) {icc:.4f} ({interval})",
                icc=result.icc_2_1,
                interval=span(result.icc_interval, ".4f"),
            )
        )
    if error := result.relative_error_percent:
        found.append(
            phrase(
                "Relative error: median {median:.2f}%, largest {largest:.2f}%",
                median=error.median,
                largest=error.max,
            )
        )
    lines: list[str] = [
        phrase(
            "{device}, {pairs} pairs, less the reference:", device=result.device, pairs=result.pairs
        ),
        *(f"  {worded(line)}" for line in found),
    ]
    for other in result.other_devices:
        lines += describe_agreement(other)
    if test := result.friedman:
        lines.append(
            phrase(
                "Friedman test over {blocks} blocks: χ² {chi_squared:.2f}, {degrees_of_freedom} "
                "df, p = {p_value:.3f}",
                **vars(test),
            )
        )
    return lines
