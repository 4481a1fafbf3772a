"""The camera's picture, as a phone is shown it."""

import dataclasses

import cv2
import numpy as np

from analysis.landmarks import HIPS, SHOULDERS, PoseFrame
from analysis.recordings.video import Frame
from analysis.skeleton import LEFT_LIMBS, RIGHT_LIMBS

JPEG_QUALITY = 88


@dataclasses.dataclass(frozen=True)
class Picture:
    time_s: float
    jpeg: bytes

    @classmethod
    def of(cls, frame: Frame) -> "Picture":
        bgr = cv2.cvtColor(frame.image, cv2.COLOR_RGB2BGR)
        _, jpeg = cv2.imencode(".jpg", bgr, [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY])
        return cls(frame.time_s, jpeg.tobytes())

    def frame(self) -> Frame:
        image = cv2.imdecode(np.frombuffer(self.jpeg, np.uint8), cv2.IMREAD_COLOR_RGB)
        return Frame(self.time_s, np.asarray(image, np.uint8))


def with_figure(frame: Frame, pose: PoseFrame) -> Frame:
    image = frame.image.copy()
    if pose.seen:
        joints = (LEFT_LIMBS, RIGHT_LIMBS, SHOULDERS, HIPS)
        lines = [pose.points[line, :2].astype(np.int32) for line in joints]
        width = max(2, max(frame.size) // 200)
        for colour, thickness in (((20, 40, 36), 2 * width + 1), ((255, 255, 255), width)):
            cv2.polylines(image, lines, False, colour, thickness, cv2.LINE_AA)
    return Frame(frame.time_s, image)
