"""Scoring a video, landmark CSV or gyroscope file, told apart by content and never by name."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from analysis.errors import BadInput
from analysis.gyro.model import VelocityModel
from analysis.landmarks import PoseSeries
from analysis.messages import phrase
from analysis.pose.reader import KEPT_RATE_HZ, Reader
from analysis.pose.tracking import read_file
from analysis.pose.workers import PoseWorkers
from analysis.recordings.files import check_file, looks_like_text
from analysis.recordings.gyro import is_zip, read_gyro
from analysis.recordings.gyro_table import is_sensor_header
from analysis.recordings.landmark_csv import is_landmark_header, read_landmarks
from analysis.recordings.tables import has_header, write_json, write_records
from analysis.recordings.video import MAX_VIDEO_BYTES, Frame
from analysis.result import GUEST, Participant, Progress
from analysis.step_test.gyroscope import score_gyro
from analysis.step_test.live import LiveCount
from analysis.step_test.plots import knee_traces
from analysis.step_test.result import Lift, StepResult
from analysis.step_test.score import score_step_test
from analysis.step_test.settings import DEFAULT_SETTINGS, TEST_S, StepSettings

_REVIEW_EVERY_S = 3.0  # Nobody is watching the count.


def score_file(
    path: Path,
    settings: StepSettings = DEFAULT_SETTINGS,
    who: Participant = GUEST,
    *,
    start_s: float | None = None,
    model: VelocityModel | None = None,
    progress: Progress | None = None,
) -> tuple[StepResult, PoseSeries | None]:
    """The result, and the landmarks behind it unless it is from a gyroscope."""
    source = identify(path)
    if source == "gyroscope":
        return score_gyro(read_gyro(path), settings, who, start_s=start_s, model=model), None
    if source == "video":
        pose = read_file(path, partial(read_march, settings=settings), KEPT_RATE_HZ, progress)
    else:
        pose = read_landmarks(path)
    return score_step_test(pose, settings, who, start_s=start_s, source=source), pose


def identify(path: Path) -> str:
    """`video`, `landmarks` or `gyroscope`."""
    if path.is_dir():
        return "gyroscope"
    check_file(path, MAX_VIDEO_BYTES)
    if is_zip(path):
        return "gyroscope"
    if has_header(path, is_landmark_header):
        return "landmarks"
    if has_header(path, is_sensor_header):
        return "gyroscope"
    if looks_like_text(path):
        raise BadInput(
            phrase(
                "{path} is text, not a video, and has no header row with landmarks (such as "
                "right_knee_y) or with a time and a gyroscope's x, y and z.",
                path=path,
            )
        )
    return "video"


def write_outputs(result: StepResult, pose: PoseSeries | None, folder: Path, stem: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_json(folder / f"{stem}.json", result)
    if result.lifts is not None:
        write_records(folder / f"{stem}_lifts.csv", Lift, result.lifts)
        span_s = min(TEST_S, (result.duration_s or 0) + 1)
        chart = knee_traces(result, pose, span_s, size=(1400, 360))[0]
        (folder / f"{stem}_knees.svg").write_text(chart.svg(standalone=True), encoding="utf-8")


def read_march(
    frames: Iterable[Frame],
    workers: PoseWorkers,
    settings: StepSettings = DEFAULT_SETTINGS,
    max_rate_hz: float | None = None,
) -> PoseSeries:
    """With `max_rate_hz`, the landmarks that a machine so slow would have had time for."""
    count = LiveCount(0.0, settings)
    with Reader(workers, max_rate_hz=max_rate_hz) as reader:
        reader.go(lambda pose: count(pose).doubts, _REVIEW_EVERY_S)
        for frame in frames:
            reader.offer(frame)
        return reader.finish()
