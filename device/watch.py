"""One use of the camera: frames go through the spool to the pose model, in another thread."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, Self

import cv2
import numpy as np

from analysis.mobility_test import Live, MobilityTest
from analysis.pose.readiness import STEADY_S
from analysis.pose.series import HIPS, SHOULDERS, PoseFrame, PoseSeries
from analysis.pose.tracking import track_person
from analysis.pose.workers import PoseWorkers
from analysis.recordings.video import Frame, Thinner
from analysis.skeleton import LEFT_LIMBS, RIGHT_LIMBS
from device.hardware.camera import Camera, CameraFailed
from device.spool import Picture, Spool

BEFORE_GO_S = 3.0  # Kept for the opening stance.
CAPTURE_RATE_HZ = 40.0  # Above a camera's 30, so that its jitter drops no frame.
DARK_LEVEL = 40.0  # Mean brightness, of 255.
TOO_DARK = "It is too dark. Turn on a light."
LIVE_EVERY_S = 0.3
LIVE_SHARE = 0.08  # Of the pose thread's time, at most.
FRESH_S = 1.5


class Watch:
    """The caller's thread captures, by calling `advance`. Use it as a context manager."""

    def __init__(
        self, camera: Camera, test: MobilityTest[Any], start_workers: Callable[[], PoseWorkers]
    ) -> None:
        self.time_s = 0.0
        self.live = Live()
        self.spool = Spool(camera.real_time)
        self._camera, self._test, self._start_workers = camera, test, start_workers
        self._thinner = Thinner(CAPTURE_RATE_HZ)
        self._poses: deque[PoseFrame] = deque()
        self._lock = threading.Lock()
        self._follow: Callable[[PoseSeries], Live] | None = None
        self._failure: Exception | None = None
        self.dark = False
        self._newest: Picture | None = None
        self._in_flight: deque[Picture] = deque()
        self._tracked: tuple[Picture, PoseFrame] | None = None
        self._shown: Picture | None = None
        self._may_restart = True
        self._thread = threading.Thread(target=self._track, name="tracking", daemon=True)

    def __enter__(self) -> Self:
        self._stream = self._camera.open(self._test)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stream.close()
        self.spool.close(discard=True)
        self._thread.join()

    def advance(self) -> bool:
        """Capture the next frame. False is the end of a recording."""
        if self._failure:
            raise self._failure
        frame = self._read()
        if frame is not None and self._thinner.keeps(frame.time_s):
            self.time_s, self.dark = frame.time_s, frame.image[::16, ::16].mean() < DARK_LEVEL
            self._newest = Picture.of(frame)
            self.spool.put(self._newest)
        return frame is not None

    def advice(self) -> str | None:
        """What to change before the test can start, or None."""
        recent = self._pose(last_s=STEADY_S)
        advice = self._test.check_position(recent)
        return TOO_DARK if advice and self.dark else advice

    @property
    def started(self) -> bool:
        return self._tracked is not None

    @property
    def lag_s(self) -> float:
        return self.time_s - self._tracked[1].time_s if self._tracked else np.inf

    @property
    def fresh(self) -> bool:
        """Whether pose is keeping up, so that `live` speaks of the present."""
        return self.lag_s < FRESH_S

    def go(self, follow: Callable[[PoseSeries], Live]) -> None:
        """Keep every landmark from now on, and keep `live` up to date with `follow`."""
        self.spool.keep_until(self.time_s + self._test.limit_s, self._test.limit_s)
        self._follow, self._may_restart = follow, False
        self._stream.go()

    def finish(self, waiting: Callable[[], None]) -> PoseSeries:
        """Switch the camera off and work through the backlog, calling `waiting` meanwhile."""
        self._stream.close()
        self._newest = None
        self.spool.close()
        while self._thread.is_alive():
            self._thread.join(0.2)
            waiting()
        if self._failure:
            raise self._failure
        return self._pose()

    def picture(self) -> bytes | None:
        """A JPEG of now, with the stick figure if pose is keeping up. Phones share one drawing."""
        newest, tracked = self._newest, self._tracked
        if newest is None or tracked is None or not self.fresh:
            return newest.jpeg if newest else None
        shown = self._shown
        if shown is None or tracked[0].time_s - shown.time_s > 0.09:
            self._shown = shown = Picture.of(_with_figure(tracked[0].frame(), tracked[1]))
        return shown.jpeg

    def _read(self) -> Frame | None:
        """Before the test, a failed camera gets one fresh start without troubling anybody."""
        try:
            return self._stream.read()
        except CameraFailed:
            if not self._may_restart or self._newest is None:
                raise
        self._may_restart = False
        self._stream.close()
        self._stream = self._camera.open(self._test)
        return self._stream.read()

    def _pose(self, last_s: float = np.inf) -> PoseSeries:
        with self._lock:
            poses = list(self._poses)
        return PoseSeries.from_frames([p for p in poses if poses[-1].time_s - p.time_s <= last_s])

    def _frames(self) -> Iterator[Frame]:
        for picture in self.spool:
            self._in_flight.append(picture)
            yield picture.frame()

    def _track(self) -> None:
        next_live_s = 0.0
        try:
            with self._start_workers() as workers:
                for pose in track_person(self._frames(), workers, in_place=self._test.in_place):
                    self._tracked = (self._in_flight.popleft(), pose)
                    with self._lock:
                        self._poses.append(pose)
                        while (
                            not self._follow and pose.time_s - self._poses[0].time_s > BEFORE_GO_S
                        ):
                            self._poses.popleft()
                    if self._follow and (began_s := time.monotonic()) >= next_live_s:
                        self.live = self._follow(self._pose())
                        took_s = time.monotonic() - began_s
                        next_live_s = began_s + max(LIVE_EVERY_S, took_s / LIVE_SHARE)
        except Exception as error:  # Raised again in the thread that runs the test.
            self._failure = error
            self.spool.close(discard=True)


def _with_figure(frame: Frame, pose: PoseFrame) -> Frame:
    if pose.seen:
        joints = (LEFT_LIMBS, RIGHT_LIMBS, SHOULDERS, HIPS)
        lines = [pose.points[line, :2].astype(np.int32) for line in joints]
        width = max(2, max(frame.size) // 200)
        for colour, thickness in (((20, 40, 36), 2 * width + 1), ((255, 255, 255), width)):
            cv2.polylines(frame.image, lines, False, colour, thickness, cv2.LINE_AA)
    return frame
