"""A recorded march, read as the device reads a live one."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from analysis.landmarks import PoseSeries
from analysis.pose._reader import KEPT_RATE_HZ, Reader
from analysis.pose.tracking import _read_file
from analysis.pose.workers import PoseWorkers
from analysis.recordings.video import Frame
from analysis.result import Progress
from analysis.step_test._live import LiveCount
from analysis.step_test.settings import DEFAULT_SETTINGS, StepSettings

_REVIEW_EVERY_S = 3.0  # Nobody is watching the count.


def read_march(
    frames: Iterable[Frame],
    workers: PoseWorkers,
    settings: StepSettings = DEFAULT_SETTINGS,
    max_rate_hz: float | None = None,
) -> PoseSeries:
    """With `max_rate_hz`, the landmarks that a machine so slow would have had time for."""
    count = LiveCount(0.0, settings)
    with Reader(workers, max_rate_hz=max_rate_hz) as reader:
        reader.go(lambda pose: count(pose)._doubts, _REVIEW_EVERY_S)
        for frame in frames:
            reader.offer(frame)
        return reader.finish()


def read_video(path: Path, settings: StepSettings, progress: Progress | None = None) -> PoseSeries:
    return _read_file(path, partial(read_march, settings=settings), KEPT_RATE_HZ, progress)
