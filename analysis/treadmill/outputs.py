"""The files of one treadmill count."""

from pathlib import Path

from analysis.charts import Chart, padded, wrap_svg
from analysis.landmarks import LEFT, RIGHT, SIDES
from analysis.recordings._outputs import write_json
from analysis.recordings.tables import write_table
from analysis.treadmill.score import Count

_SIZE = (1400, 300)


def write_outputs(count: Count, folder: Path, stem: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    result, strikes = count.result, count.strikes
    write_json(folder / f"{stem}_treadmill.json", result)
    if strikes is None or not result.cadence_over_time:
        return
    rows = [
        (time_s, SIDES[side]) for time_s, side in zip(strikes.times_s, strikes.sides, strict=True)
    ]
    write_table(folder / f"{stem}_strikes.csv", ["time_s", "side"], rows)
    span_s = (0.0, result.duration_s)
    what = "Foot ahead of the reference, px" if result.method == "markers" else "Feet apart, legs"
    label = f"{what}. Dots are left strikes, crosses right."
    travel = Chart("Heel strikes", span_s, padded(strikes.travel), ("Seconds", label), _SIZE)
    travel.line(strikes.timeline.grid_s, strikes.travel)
    left, right = (strikes.peaks[strikes.sides == side] for side in (LEFT, RIGHT))
    travel.marks(strikes.timeline.grid_s[left], strikes.travel[left])
    travel.marks(strikes.timeline.grid_s[right], strikes.travel[right], "cross", "second")
    times_s, rates = zip(
        *((c.time_s, c.steps_per_min) for c in result.cadence_over_time), strict=True
    )
    limits = (min(rates) - 10, max(rates) + 10)
    cadence = Chart("Cadence", span_s, limits, ("Seconds", "Steps a minute"), _SIZE)
    cadence.line(times_s, rates)
    cadence.marks(times_s, rates)
    panels = [
        f'<svg y="{n * _SIZE[1]}" height="{_SIZE[1]}">{chart.svg()}</svg>'
        for n, chart in enumerate((travel, cadence))
    ]
    picture = wrap_svg(
        "Heel strikes and cadence", (_SIZE[0], 2 * _SIZE[1]), panels, standalone=True
    )
    (folder / f"{stem}_treadmill.svg").write_text(picture, encoding="utf-8")
