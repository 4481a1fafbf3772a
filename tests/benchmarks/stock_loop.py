"""The baseline: MediaPipe's stock pose on every frame, as Strack's method runs it."""

import sys
from pathlib import Path

import cv2
import mediapipe
import numpy as np

if __name__ == "__main__":
    video, model, rows = cv2.VideoCapture(sys.argv[1]), mediapipe.solutions.pose.Pose(), []
    while (frame := video.read()[1]) is not None:
        found = model.process(cv2.cvtColor(frame, cv2.COLOR_BGR2RGB)).pose_landmarks
        rows.append(
            [(p.x, p.y, p.z) for p in found.landmark] if found else np.full((33, 3), np.nan)
        )
    np.save(Path(sys.argv[2]), np.array(rows))
