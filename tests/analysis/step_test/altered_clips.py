"""Real marching clips, altered in ways that must change no count."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from analysis.arrays import Image
from analysis.pose.reader import KEPT_RATE_HZ
from analysis.pose.workers import PoseWorkers
from analysis.recordings.video import Frame, Video, write_video
from analysis.step_test.files import read_march
from analysis.step_test.result import StepResult
from analysis.step_test.score import score_step_test
from stepwell.validation.step_cohort import AT_STRACKS_MARK

CLIPS = (
    "march_livingroom_front.mp4",
    "march_wide_low_front.mp4",
    "highknees_wall_front.mp4",
    "highknees_sportshall_side.mp4",
    "kneetap_side_slow.mp4",
    "knee_lifts_on_tiptoe.mp4",
)


def _slowed(video: Video, times: float) -> Iterator[Frame]:
    frames = video.frames(max_rate_hz=KEPT_RATE_HZ * times)
    return (Frame(frame.time_s * times, frame.image) for frame in frames)


def _repainted(video: Video, change: Callable[[Image], Image]) -> Iterator[Frame]:
    frames = video.frames(max_rate_hz=KEPT_RATE_HZ)
    return (Frame(frame.time_s, change(frame.image)) for frame in frames)


def _saved_again(
    video: Video, rate_hz: float = 30, side_px: int | None = None, crf: int = 20
) -> Iterator[Frame]:
    """As a converter would save it, dropping or repeating frames. `side_px` is the longer side."""

    def converted() -> Iterator[Frame]:
        tick = 0
        for frame in video.frames():
            scale = (side_px or max(frame.size)) / max(frame.size)
            size = [2 * round(scale * side / 2) for side in frame.size]
            picture = cv2.resize(frame.image, size, interpolation=cv2.INTER_AREA)
            while tick <= frame.time_s * rate_hz + 0.5:
                yield Frame(tick / rate_hz, np.asarray(picture, np.uint8))
                tick += 1

    with tempfile.TemporaryDirectory() as folder:
        write_video(path := Path(folder) / "again.mp4", converted(), crf)
        yield from Video.open(path).frames(max_rate_hz=KEPT_RATE_HZ)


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
    "poor quality": partial(_saved_again, crf=34),
    **{f"{rate_hz} a second": partial(_saved_again, rate_hz=rate_hz) for rate_hz in (12, 24, 60)},
    **{f"{side_px} px": partial(_saved_again, side_px=side_px) for side_px in (360, 1920)},
}


def score(path: Path, alteration: str, workers: PoseWorkers) -> StepResult:
    pose = read_march(ALTERATIONS[alteration](Video.open(path)), workers, AT_STRACKS_MARK)
    return score_step_test(pose, AT_STRACKS_MARK)
