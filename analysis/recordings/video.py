"""Video files as a stream of upright frames, each with its own time."""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Self

import av
import av.container
import cv2
import numpy as np
from av.video.reformatter import VideoReformatter

from analysis.arrays import Image
from analysis.errors import BadInput
from analysis.recordings.files import MB, check_file, looks_like_text
from analysis.result import Progress

MAX_VIDEO_BYTES = 8000 * MB
MAX_DURATION_S = 60 * 60
MAX_SIDE_PX = 8192
POSE_SIDE_PX = 1280  # The pose model sees 256 px of a person, so more would only cost time.
MAX_MISSING_S = 1.0  # Containers round their length, and sound may outlast the pictures.

# Containers that hold their own pictures. Playlists could make FFmpeg open other files or hosts.
_CONTAINERS = "mov,matroska,avi,mpegts,mpeg,asf,flv,ogg,gif,yuv4mpegpipe"
_TURNS = {90: cv2.ROTATE_90_COUNTERCLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_CLOCKWISE}


@dataclasses.dataclass(frozen=True)
class Frame:
    """An upright RGB picture, and when it was taken."""

    time_s: float
    image: Image

    @property
    def size(self) -> tuple[int, int]:
        return self.image.shape[1], self.image.shape[0]


class Thinner:
    """Keeps the first frame of each tick of a clock, and none that goes back in time."""

    def __init__(self, max_rate_hz: float | None) -> None:
        self._ticks_per_s = max_rate_hz or 10_000.0
        self._last_tick = -math.inf

    def keeps(self, time_s: float) -> bool:
        tick = math.floor(time_s * self._ticks_per_s + 0.1)  # Containers round their times.
        keep, self._last_tick = tick > self._last_tick, max(tick, self._last_tick)
        return keep


@dataclasses.dataclass(frozen=True)
class Video:
    """A video file that is whole and within the limits. Its length comes from its packets."""

    path: Path
    duration_s: float
    frame_count: int

    @classmethod
    def open(cls, path: Path) -> Self:
        check_file(path, MAX_VIDEO_BYTES)
        with _opened(path) as container:
            stream = container.streams.video[0]
            if max(stream.width, stream.height) > MAX_SIDE_PX:
                raise BadInput(
                    f"{path} is {stream.width}×{stream.height} pixels; "
                    f"the limit is {MAX_SIDE_PX} a side."
                )
            promised_s = (container.duration or 0) / av.time_base
            _check_length(path, promised_s)
            times_s, end_s, broken = _scan_packets(container)
            if broken or len(times_s) < stream.frames - 1 or end_s < promised_s - MAX_MISSING_S:
                raise _cut_off(path)
        if len(times_s) < 2:
            raise BadInput(f"{path} holds no moving pictures.")
        _check_length(path, max(times_s) - min(times_s))
        return cls(path, max(times_s) - min(times_s), len(times_s))

    def frames(
        self,
        progress: Progress | None = None,
        max_side_px: int | None = POSE_SIDE_PX,
        max_rate_hz: float | None = None,
    ) -> Iterator[Frame]:
        """The frames, timed from the first. One whose time does not move forward is dropped."""
        converter, thinner = VideoReformatter(), Thinner(max_rate_hz)
        size: tuple[int, int] | None = None
        first_s = None
        with _opened(self.path) as container:
            stream = container.streams.video[0]
            stream.thread_type = "AUTO"
            for packet in container.demux(stream):
                for frame in _decode(packet):
                    first_s = frame.time if first_s is None else first_s
                    time_s = frame.time - first_s
                    if not thinner.keeps(time_s):
                        continue
                    # Browsers change the size in mid-recording; the first frame's size holds.
                    size = size or _shown_size(frame, stream.sample_aspect_ratio, max_side_px)
                    rgb = converter.reformat(frame, *size, format="rgb24", interpolation="AREA")
                    yield Frame(time_s, turn_upright(rgb.to_ndarray(), frame.rotation))
                    if progress:
                        progress(min(1.0, time_s / max(self.duration_s, 1e-9)))
        if first_s is None:
            raise BadInput(f"{self.path} is damaged: none of its pictures can be decoded.")


def write_video(path: Path, frames: Iterable[Frame]) -> None:
    """Save frames as H.264, each at its own time. Both sides must be even."""
    with av.open(str(path), "w") as container:
        stream = container.add_stream("libx264", options={"preset": "ultrafast", "crf": "20"})
        stream.time_base = stream.codec_context.time_base = tick_s = Fraction(1, 90000)
        for index, frame in enumerate(frames):
            if index == 0:
                stream.width, stream.height = frame.size
            picture = av.VideoFrame.from_ndarray(frame.image, format="rgb24")
            picture.pts, picture.time_base = round(frame.time_s / tick_s), tick_s
            container.mux(stream.encode(picture))
        container.mux(stream.encode())


@contextmanager
def _opened(path: Path) -> Iterator[av.container.InputContainer]:
    options = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "file"}
    try:
        container = av.open(str(path.resolve()), options=options, metadata_errors="ignore")
    except av.FFmpegError as error:
        with path.open("rb") as file:
            head = file.read(12)
        if not looks_like_text(path) and (b"ftyp" in head or head.startswith(b"\x1aE\xdf\xa3")):
            raise _cut_off(path) from error
        raise BadInput(f"{path} is not a video that can be read. Use MP4, MOV or WebM.") from error
    with container:
        if not container.streams.video or container.streams.video[0].codec_context is None:
            raise BadInput(f"{path} holds no pictures that can be read.")
        try:
            yield container
        except av.FFmpegError as error:
            raise _cut_off(path) from error


def _scan_packets(container: av.container.InputContainer) -> tuple[list[float], float, bool]:
    """Without decoding: the pictures' times, where any stream ends, and if the last is broken."""
    times_s, end_s, broken = [], 0.0, False
    for packet in container.demux():
        ticks = packet.dts if packet.pts is None else packet.pts
        if ticks is None or packet.time_base is None:
            continue
        broken = packet.is_corrupt
        end_s = max(end_s, float((ticks + (packet.duration or 0)) * packet.time_base))
        if packet.stream is container.streams.video[0]:
            times_s.append(float(ticks * packet.time_base))
    return times_s, end_s, broken


def _decode(packet: av.Packet) -> list[av.VideoFrame]:
    """A damaged packet gives no frame, which leaves a gap for the scorer to judge."""
    try:
        frames = packet.decode()
    except av.InvalidDataError:
        return []
    return [one for one in frames if isinstance(one, av.VideoFrame) and one.pts is not None]


def _shown_size(
    frame: av.VideoFrame, pixel_aspect: Fraction | None, max_side_px: int | None
) -> tuple[int, int]:
    width = frame.width * float(pixel_aspect or 1)
    scale = min(1.0, max_side_px / max(width, frame.height)) if max_side_px else 1.0
    return max(1, round(width * scale)), max(1, round(frame.height * scale))


def turn_upright(image: np.ndarray, rotation_deg: int) -> Image:
    """Turn a picture anticlockwise."""
    turn = _TURNS.get(round(rotation_deg / 90) * 90 % 360)
    return image if turn is None else np.asarray(cv2.rotate(image, turn))


def _check_length(path: Path, duration_s: float) -> None:
    if duration_s > MAX_DURATION_S:
        raise BadInput(
            f"{path} is {duration_s / 60:.0f} minutes long; the limit is {MAX_DURATION_S // 60}."
        )


def _cut_off(path: Path) -> BadInput:
    return BadInput(f"{path} is cut off or damaged. Copy it from the camera again.")
