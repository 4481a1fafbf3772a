"""Landmarks from a video or a landmark CSV, told apart by content and never by name."""

from pathlib import Path

from analysis.errors import BadInput
from analysis.landmarks import PoseSeries
from analysis.pose.tracking import track_video
from analysis.recordings.files import check_file, looks_like_text
from analysis.recordings.landmark_csv import is_landmark_header, read_landmarks
from analysis.recordings.tables import has_header
from analysis.recordings.video import MAX_VIDEO_BYTES
from analysis.result import Progress


def read_pose(
    path: Path, progress: Progress | None, *, in_place: bool, at_a_chair: bool
) -> tuple[PoseSeries, str]:
    """The landmarks, and their source as a result names it."""
    check_file(path, MAX_VIDEO_BYTES)
    if has_header(path, is_landmark_header):
        return read_landmarks(path), "landmarks"
    if looks_like_text(path):
        raise BadInput(
            f"{path} is text, not a video, and has no header row with landmarks such as "
            "right_knee_y. This test needs a video or a landmark CSV."
        )
    return track_video(path, progress, in_place=in_place, at_a_chair=at_a_chair), "video"
