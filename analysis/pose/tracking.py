"""Pictures in, one person's landmarks out."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from analysis.landmarks import PoseFrame, PoseSeries
from analysis.pose import _base_pass
from analysis.pose._base_pass import BasePass
from analysis.pose.workers import PoseWorkers
from analysis.recordings.video import Frame, Video
from analysis.result import Progress

FRAMES_IN_FLIGHT = _base_pass.FRAMES_IN_FLIGHT
POSE_RATE_HZ = 20.0  # For somebody who walks about. A march needs fewer: see `_reader`.


def track_person(
    frames: Iterable[Frame],
    workers: PoseWorkers,
    *,
    in_place: bool = True,
    at_a_chair: bool = False,
) -> Iterator[PoseFrame]:
    """Landmarks for every frame, in order. A frame without the person is a gap.

    `in_place` says that the person stands on one spot, as in the step test or on a treadmill.
    Otherwise they start seated, and may go anywhere, unless they stay `at_a_chair`.
    """
    base = BasePass(workers, in_place, at_a_chair)
    for frame in frames:
        base.read(frame)
        while base.is_full:
            yield base.settle().pose
    while base.waiting:
        yield base.settle().pose


def track_video(
    path: Path,
    progress: Progress | None = None,
    *,
    in_place: bool = True,
    at_a_chair: bool = False,
    max_rate_hz: float | None = POSE_RATE_HZ,
) -> PoseSeries:
    """The landmarks of a video file, which is read as a stream."""

    def every_frame(frames: Iterable[Frame], workers: PoseWorkers) -> PoseSeries:
        poses = track_person(frames, workers, in_place=in_place, at_a_chair=at_a_chair)
        return PoseSeries.from_frames(list(poses))

    return _read_file(path, every_frame, max_rate_hz, progress)


def _read_file(
    path: Path,
    read: Callable[[Iterable[Frame], PoseWorkers], PoseSeries],
    max_rate_hz: float | None,
    progress: Progress | None,
) -> PoseSeries:
    video = Video.open(path)
    with PoseWorkers() as workers:
        pose = read(video.frames(progress, max_rate_hz=max_rate_hz), workers)
    return dataclasses.replace(pose.with_damage(video.damaged_s), warnings=video.warnings)
