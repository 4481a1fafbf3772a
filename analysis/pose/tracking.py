"""Pictures in, one person's landmarks out."""

import dataclasses
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from pathlib import Path

from analysis.pose._lookout import Lookout, Plan
from analysis.pose.series import PoseFrame, PoseSeries
from analysis.pose.sighting import Sighting
from analysis.pose.workers import MAX_WORKERS, PoseWorkers
from analysis.recordings.video import Frame, Video
from analysis.result import Progress

# Enough to keep every worker busy. It is fixed, so the landmarks do not depend on the machine.
FRAMES_IN_FLIGHT = MAX_WORKERS + 1
# Six frames to each lift of the fastest march. More cost time and change no count.
POSE_RATE_HZ = 20.0


def track_person(
    frames: Iterable[Frame], workers: PoseWorkers, *, in_place: bool = True
) -> Iterator[PoseFrame]:
    """Landmarks for every frame, in order. A frame without the person is a gap.

    `in_place` says that the person stands on one spot, as in the step test or on a treadmill.
    Otherwise they start seated, and may go anywhere.
    """
    lookout = Lookout(in_place)
    pending: deque[tuple[Frame, Plan, Future[tuple[list[Sighting], ...]]]] = deque()

    def settle() -> PoseFrame:
        frame, plan, sightings = pending.popleft()
        return lookout.take(frame, plan, sightings.result())

    for frame in frames:
        plan = lookout.plan(frame)
        pending.append((frame, plan, workers.submit(plan.carry_out, frame.image)))
        # Until somebody is found, the next frame has nowhere to look without this answer.
        while pending and (len(pending) >= FRAMES_IN_FLIGHT or not lookout.found_somebody):
            yield settle()
    while pending:
        yield settle()


def track_video(
    path: Path,
    progress: Progress | None = None,
    *,
    in_place: bool = True,
    max_rate_hz: float | None = POSE_RATE_HZ,
) -> PoseSeries:
    """The landmarks of a video file, which is read as a stream."""
    video = Video.open(path)
    with PoseWorkers() as workers:
        frames = video.frames(progress, max_rate_hz=max_rate_hz)
        pose = PoseSeries.from_frames(list(track_person(frames, workers, in_place=in_place)))
    return dataclasses.replace(pose, warnings=video.warnings)
