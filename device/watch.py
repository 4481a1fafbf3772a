"""One use of the camera: its frames go to the pose model, which keeps up with them."""

import contextlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Self, TypeVar

import numpy as np

from analysis._spoken import Say
from analysis.landmarks import PoseSeries
from analysis.mobility_test import Live, MobilityTest
from analysis.pose import _reader, readiness
from analysis.pose._base_pass import Reading
from analysis.pose._second_looks import Doubt
from analysis.pose._vigil import Vigil
from analysis.pose.readiness import STEADY_S
from analysis.pose.workers import PoseWorkers
from analysis.recordings.video import Frame, Thinner
from device._picture import Picture, with_figure
from device.hardware._queued import QueuedStream
from device.hardware.camera import Camera, CameraFailed, _Actor
from device.spool import Spool

T = TypeVar("T")

BEFORE_GO_S = _reader.BEFORE_GO_S
CAPTURE_RATE_HZ = 40.0  # Above a camera's 30, so that its jitter drops no frame.
DARK_LEVEL = 40.0  # Mean brightness, of 255.
TOO_DARK = Say.TOO_DARK
LIVE_EVERY_S = 0.25
LIVE_SHARE = _reader.REVIEW_SHARE
FRESH_S = 1.5
_RECALL_AFTER_S = 1.0  # Out of view for half of this, somebody is told so.
_RECALL_EVERY_S = 0.35
_UNWATCHED_EVERY_S = 1.0  # When the frames come as fast as they are read.


class Watch:
    """The caller's thread captures, by calling `advance`. Use it as a context manager."""

    def __init__(
        self, camera: Camera, test: MobilityTest[Any], start_workers: Callable[[], PoseWorkers]
    ) -> None:
        self.time_s = 0.0
        self.live = Live()
        self.spool = Spool(camera.real_time)  # Released, and always empty.
        self._camera, self._test, self._start_workers = camera, test, start_workers
        self._thinner = Thinner(CAPTURE_RATE_HZ)
        self._reader: _reader.Reader | None = None
        self._newest: Frame | None = None
        self._vigil = Vigil()
        self._judged: Reading | None = None
        self._verdicts: dict[object, Any] = {}
        self._recalled: tuple[float, str | None] = -np.inf, None
        self._shown: Picture | None = None
        self._may_restart = True

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as stack:
            workers = stack.enter_context(self._start_workers())
            self._reader = stack.enter_context(
                _reader.Reader(
                    workers,
                    in_place=self._test._stands_in_place,
                    at_a_chair=self._test._stays_at_a_chair,
                    real_time=self._camera.real_time,
                    tell=self._vigil.see,
                )
            )
            self._stream = self._camera.open(self._test)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        with self._stack:
            self._stream.close()

    def advance(self) -> bool:
        """Capture the next frame. False is the end of a recording."""
        assert self._reader
        frame = self._read()
        if frame is not None and self._thinner.keeps(frame.time_s):
            self.time_s, self._newest = frame.time_s, frame
            if isinstance(self._stream, QueuedStream):
                self._reader.make_room()
            self._reader.offer(frame)
        return frame is not None

    def advice(self) -> str | None:
        """What to change before the test can start, or None."""
        advice = self._judge(self._test.check_position)
        return TOO_DARK if advice and self.dark else advice

    def _faults(self) -> list[str]:
        """That, or else all that would make the score surer."""
        advice = self.advice()
        return [advice] if advice else self._suggestions()

    def _suggestions(self) -> list[str]:
        return [TOO_DARK] * self.dark + self._judge(self._test._suggest)

    def _could_do(self) -> bool:
        return self._judge(readiness._could_do)

    def _recall(self) -> str | None:
        if self.time_s - self._recalled[0] >= _RECALL_EVERY_S:
            self._recalled = self.time_s, self._judge(readiness._recall, _RECALL_AFTER_S)
        return self._recalled[1]

    # A little more than is needed, since on a slow machine the frames are far apart.
    def _judge(self, judge: Callable[[PoseSeries], T], last_s: float = 1.25 * STEADY_S) -> T:
        """Once for each reading."""
        if self._judged is not self._latest:
            self._judged, self._verdicts = self._latest, {}
        if judge not in self._verdicts:
            recent = self._reader.pose(last_s) if self._reader else PoseSeries.from_frames([])
            self._verdicts[judge] = judge(recent)
        return self._verdicts[judge]

    @property
    def dark(self) -> bool:
        frame = self._newest
        return frame is not None and bool(frame.image[::16, ::16].mean() < DARK_LEVEL)

    @property
    def focal_px(self) -> float | None:
        return self._newest.focal_px if self._newest else None

    @property
    def started(self) -> bool:
        return self._latest is not None

    @property
    def lag_s(self) -> float:
        return self.time_s - self._latest.frame.time_s if self._latest else np.inf

    @property
    def fresh(self) -> bool:
        """Whether `live` speaks of the present, as it does unless pose has stalled."""
        return self.lag_s < FRESH_S

    def go(self, follow: Callable[[PoseSeries], Live]) -> None:
        """Keep every landmark from now on, and keep `live` up to date with `follow`."""
        self._follow(follow)
        self._may_restart = False
        self._stream.go()

    def _follow(self, follow: Callable[[PoseSeries], Live]) -> None:
        def review(pose: PoseSeries) -> Sequence[Doubt]:
            self.live = follow(pose)
            return self.live._doubts

        assert self._reader
        self._reader.go(review, LIVE_EVERY_S if self._camera.real_time else _UNWATCHED_EVERY_S)

    def _stand_by(self) -> None:
        assert self._reader
        self._reader.stand_by()
        self.live = Live()

    def _ask_for_practice(self) -> None:
        if isinstance(self._stream, _Actor):
            self._stream.practise()

    def _film_the_last_lift(self, until_s: float) -> None:
        assert self._reader
        self._reader.hurry()
        with contextlib.suppress(CameraFailed):  # The test itself is already whole.
            while self.time_s < until_s and not self.live.finished and self.advance():
                pass

    def finish(self, waiting: Callable[[], None]) -> PoseSeries:
        """Switch the camera off and take the last second looks, calling `waiting` meanwhile."""
        assert self._reader
        self._stream.close()
        self._newest = None
        with ThreadPoolExecutor(1) as thread:
            pose = thread.submit(self._reader.finish, cut_short=not self.live.finished)
            while wait([pose], timeout=0.2).not_done:
                waiting()
        return pose.result()

    def _finish_and_watch_on(self) -> PoseSeries:
        """As `finish`, but the camera stays on, and `advance` takes up from where it left off."""
        assert self._reader
        if self._camera.real_time:
            self._stream = QueuedStream(self._stream)
        pose = self._reader.finish(cut_short=not self.live.finished)
        self._reader.stand_by()
        return pose

    def picture(self) -> bytes | None:
        """A JPEG of now, with the stick figure. It is made when asked for, and phones share it."""
        frame, latest, shown = self._newest, self._latest if self.fresh else None, self._shown
        if frame is None:
            return None
        if shown is None or (latest.frame if latest else frame).time_s - shown.time_s > 0.09:
            shown = Picture.of(with_figure(latest.frame, latest.pose) if latest else frame)
        self._shown = shown
        return shown.jpeg

    @property
    def _latest(self) -> Reading | None:
        return self._reader.latest if self._reader else None

    def _read(self) -> Frame | None:
        """Before the test, a failed camera gets one fresh start without troubling anybody."""
        try:
            return self._stream.read()
        except CameraFailed:
            if not self._may_restart:
                raise
        self._may_restart = False
        self._stream.close()
        self._stream = self._camera.open(self._test)
        return self._stream.read()
