"""Scoring a chair test from a video or a landmark CSV, and writing its files and chart."""

from pathlib import Path

from analysis.chair_stand.motion import follow
from analysis.chair_stand.result import ChairResult, Rise
from analysis.chair_stand.rises import own_upright
from analysis.chair_stand.score import score_chair_stand
from analysis.chair_stand.settings import DEFAULT_SETTINGS, ChairSettings
from analysis.charts import Chart
from analysis.landmarks import PoseSeries
from analysis.messages import phrase
from analysis.pose.tracking import read_pose
from analysis.recordings.tables import write_json, write_records
from analysis.result import GUEST, Participant, Progress


def score_file(
    path: Path,
    settings: ChairSettings = DEFAULT_SETTINGS,
    who: Participant = GUEST,
    *,
    five: bool = False,
    start_s: float | None = None,
    progress: Progress | None = None,
) -> tuple[ChairResult, PoseSeries]:
    pose, source = read_pose(path, progress, in_place=False, at_a_chair=True)
    return score_chair_stand(pose, settings, who, five=five, go_s=start_s, source=source), pose


def write_outputs(result: ChairResult, pose: PoseSeries, folder: Path, stem: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_json(folder / f"{stem}.json", result)
    if result.rises is not None:
        write_records(folder / f"{stem}_rises.csv", Rise, result.rises)
        chart = rises_chart(result, pose, size=(1400, 360))
        (folder / f"{stem}_rises.svg").write_text(chart.svg(standalone=True), encoding="utf-8")


def rises_chart(result: ChairResult, pose: PoseSeries, size: tuple[int, int] = (340, 250)) -> Chart:
    """The trace of a scored test, with a dot over each stand and a cross over each other rise."""
    assert result.clock_start_s is not None and result.duration_s and result.rises is not None
    motion = follow(pose.select(pose.times_s <= result.clock_start_s + result.duration_s + 2))
    times_s = motion.times_s - result.clock_start_s
    percent = 100 * motion.lift / own_upright(motion)
    percent[~motion.timeline.seen] = float("nan")
    shown = (times_s >= 0) & (times_s <= result.duration_s)
    chart = Chart(
        phrase(
            "{stands} full stands in {rises} rises.", stands=result.stands, rises=len(result.rises)
        ),
        (0, result.duration_s),
        (-10, 130),
        (phrase("Seconds"), phrase("How far up, %")),
        size,
    )
    chart.line(times_s[shown][::3], percent[shown][::3])
    chart.marks([one.top_s for one in result.stood], [118] * len(result.stood))
    chart.marks([one.top_s for one in result.missed], [118] * len(result.missed), "cross", "second")
    return chart
