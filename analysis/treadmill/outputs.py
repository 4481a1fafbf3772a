"""Writing a treadmill count's files, and the gridded frame for reading off marker positions."""

from pathlib import Path

import cv2

from analysis.charts import Chart, padded, wrap_svg
from analysis.landmarks import LEFT, RIGHT, SIDES
from analysis.recordings.tables import write_json, write_table
from analysis.recordings.video import Video
from analysis.treadmill.score import Count

_SIZE = (1400, 300)


def write_outputs(count: Count, folder: Path, stem: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    result, strikes = count.result, count.strikes
    write_json(folder / f"{stem}_treadmill.json", result)
    if strikes is None or not result.cadence_over_time:
        return
    sides = [SIDES[side] for side in strikes.sides]
    rows = list(zip(strikes.times_s, sides, strict=True))
    write_table(folder / f"{stem}_strikes.csv", ["time_s", "side"], rows)
    span_s = (0.0, result.duration_s)
    what = "Foot ahead of the reference, px" if result.method == "markers" else "Feet apart, legs"
    label = f"{what}. Dots are left strikes, crosses right."
    travel = Chart("Heel strikes", span_s, padded(strikes.travel), ("Seconds", label), _SIZE)
    travel.line(strikes.timeline.grid_s, strikes.travel)
    left, right = (strikes.peaks[strikes.sides == side] for side in (LEFT, RIGHT))
    travel.marks(strikes.timeline.grid_s[left], strikes.travel[left])
    travel.marks(strikes.timeline.grid_s[right], strikes.travel[right], "cross", "second")
    times_s = [one.time_s for one in result.cadence_over_time]
    rates = [one.steps_per_min for one in result.cadence_over_time]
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


def write_grid(video: Video, path: Path) -> None:
    """Write the first frame as a PNG, under a grid labelled in pixels."""
    picture = cv2.cvtColor(next(video.frames(max_side_px=None)).image, cv2.COLOR_RGB2BGR)
    height, width = picture.shape[:2]
    step = 50 * max(1, round(max(width, height) / 1000))
    lined = picture.copy()
    lined[::step], lined[:, ::step] = 255, 255
    lined[1::step], lined[:, 1::step] = 0, 0  # One of the two lines shows on any background.
    picture = cv2.addWeighted(picture, 0.5, lined, 0.5, 0)
    labels = [(x, (x + 3, step // 3)) for x in range(step, width, step)]
    labels += [(y, (3, y - 3)) for y in range(step, height, step)]
    for value, place in labels:
        for colour, thickness in (((0, 0, 0), 3), ((255, 255, 255), 1)):
            font = cv2.FONT_HERSHEY_SIMPLEX
            cv2.putText(
                picture, str(value), place, font, step / 120, colour, thickness, cv2.LINE_AA
            )
    path.write_bytes(cv2.imencode(".png", picture)[1].tobytes())
