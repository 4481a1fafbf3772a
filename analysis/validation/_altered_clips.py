"""Real marching clips, altered in ways that must change no count."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from analysis.arrays import Image
from analysis.landmarks import PoseSeries
from analysis.pose._reader import KEPT_RATE_HZ
from analysis.pose.workers import PoseWorkers
from analysis.recordings.video import Frame, Video
from analysis.step_test._filming import read_march

CLIPS = (
    "march_livingroom_front.mp4",
    "march_wide_low_front.mp4",
    "highknees_wall_front.mp4",
    "highknees_sportshall_side.mp4",
    "kneetap_side_slow.mp4",
)


def _slowed(video: Video, times: float) -> Iterator[Frame]:
    frames = video.frames(max_rate_hz=KEPT_RATE_HZ * times)
    return (Frame(frame.time_s * times, frame.image) for frame in frames)


def _repainted(video: Video, change: Callable[[Image], Image]) -> Iterator[Frame]:
    frames = video.frames(max_rate_hz=KEPT_RATE_HZ)
    return (Frame(frame.time_s, change(frame.image)) for frame in frames)


def _roll(image: Image, degrees: float) -> Image:
    """With a margin, so that the feet stay in the picture."""
    margin = round(0.09 * max(image.shape))
    image = np.pad(image, ((margin, margin), (margin, margin), (0, 0)))
    size = image.shape[1], image.shape[0]
    turn = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), degrees, 1)
    return np.asarray(cv2.warpAffine(image, turn, size))


ALTERATIONS: dict[str, Callable[[Video], Iterable[Frame]]] = {
    "as filmed": partial(_slowed, times=1),
    **{f"slowed {times}×": partial(_slowed, times=times) for times in (2, 3, 5)},
    "dimmed": partial(_repainted, change=lambda image: (image // 3).astype(np.uint8)),
    "rolled left": partial(_repainted, change=partial(_roll, degrees=10)),
    "rolled right": partial(_repainted, change=partial(_roll, degrees=-10)),
    "mirrored": partial(_repainted, change=lambda image: image[:, ::-1].copy()),
}


def film(path: Path, alteration: str, workers: PoseWorkers) -> PoseSeries:
    return read_march(ALTERATIONS[alteration](Video.open(path)), workers)
