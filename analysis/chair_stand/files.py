"""A chair test from a video or a landmark CSV, with its outputs."""

from pathlib import Path

from analysis.chair_stand._plots import rises_chart
from analysis.chair_stand.result import ChairResult, Rise
from analysis.chair_stand.score import score_chair_stand
from analysis.chair_stand.settings import DEFAULT_SETTINGS, ChairSettings
from analysis.landmarks import PoseSeries
from analysis.participant import GUEST, Participant
from analysis.pose._files import read_pose
from analysis.recordings._outputs import write_json, write_records
from analysis.result import Progress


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
