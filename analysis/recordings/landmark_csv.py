"""Strack's landmark CSV: x, y and z of each landmark as shares of the picture, with y up."""

from pathlib import Path

import numpy as np

from analysis.arrays import Floats
from analysis.errors import BadInput
from analysis.landmarks import ANKLES, HIPS, KNEES, NOMINAL_SIZE, SHOULDERS, Joint, PoseSeries
from analysis.recordings.tables import Table, has_header, read_table, write_table
from analysis.recordings.video import MAX_DURATION_S, MAX_SIDE_PX

POINT_COLUMNS = [f"{joint.name.lower()}_{axis}" for joint in Joint for axis in "xyz"]
TIME_COLUMNS = ["timestamp_seconds", "fps", "frame_number"]
_HEADINGS = "landmarks such as right_knee_y"
_REQUIRED = SHOULDERS + HIPS + KNEES + ANKLES


def is_landmark_header(columns: list[str]) -> bool:
    return sum(column in POINT_COLUMNS for column in columns) >= 6


def is_of_one_camera(path: Path) -> bool:
    """Landmarks of a room have the same headings. One camera's z, if any, counts from the hips."""
    if not has_header(path, is_landmark_header):
        return False
    table = read_table(path, is_landmark_header, _HEADINGS)
    if not {"left_hip_z", "right_hip_z"} <= set(table.columns):
        return True
    hips_z = table.numbers("left_hip_z") + table.numbers("right_hip_z")
    trunk_y = table.numbers("left_shoulder_y") - table.numbers("left_hip_y")
    return bool(np.nansum(np.abs(hips_z)) <= np.nansum(np.abs(trunk_y)))


def write_landmarks(pose: PoseSeries, path: Path) -> None:
    """One row a frame. A frame without the person has its time and no points."""
    width, height = pose.frame_size
    shares = pose.points / [width, height, width]
    shares[..., 1] = (1 - shares[..., 1]).clip(0, 1)
    fps = (len(pose) - 1) / np.ptp(pose.times_s) if len(pose) > 1 else None
    rows = [
        [*points.ravel().tolist(), time_s, fps, number]
        for number, (points, time_s) in enumerate(zip(shares, pose.times_s, strict=True))
    ]
    write_table(path, POINT_COLUMNS + TIME_COLUMNS, rows)


def read_landmarks(path: Path) -> PoseSeries:
    """Also reads points in pixels, y pointing down, and rows in any order."""
    table = read_table(path, is_landmark_header, _HEADINGS)
    points = np.full((len(table.rows), len(Joint), 3), np.nan)
    columns = table.columns
    for index, column in enumerate(POINT_COLUMNS):
        joint, axis = divmod(index, 3)
        if column in columns or (joint in _REQUIRED and axis < 2):
            points[:, joint, axis] = table.numbers(column)
    points[(points[:, _REQUIRED, :2] == 0).all(axis=(1, 2))] = np.nan  # Some tools' "nobody".
    times_s = _read_times(table)
    # Sorted by time, with the first of any rows that share one.
    times_s, order = np.unique(np.where(np.isnan(times_s), np.inf, times_s), return_index=True)
    times_s, order = times_s[np.isfinite(times_s)], order[np.isfinite(times_s)]
    if len(order) < len(points) / 2:
        raise BadInput(
            f"{path}: most rows have no time of their own. A spreadsheet may have rounded "
            "timestamp_seconds; use the file as it was first exported."
        )
    if np.ptp(times_s) > MAX_DURATION_S:
        raise BadInput(
            f"{path} spans {np.ptp(times_s) / 60:,.0f} minutes; the limit is "
            f"{MAX_DURATION_S // 60}. Are its times in seconds?"
        )
    if (np.abs(points[..., :2]) > 4 * MAX_SIDE_PX).mean() > 0.01:
        raise BadInput(
            f"{path} holds impossibly large positions. A spreadsheet has probably lost the "
            "decimal points: use the file as it was first exported."
        )
    points, frame_size = _to_pixels(points[order])
    visibility = np.isfinite(points[..., 1]).astype(np.float32)
    return PoseSeries(times_s, points, visibility, frame_size)


def _read_times(table: Table) -> Floats:
    if "timestamp_seconds" in table.columns:
        return table.numbers("timestamp_seconds")
    if "fps" not in table.columns:
        raise BadInput(f"{table.name} has no column 'timestamp_seconds', and no 'fps' either.")
    fps = table.numbers("fps")
    if not (fps > 0).any():
        raise BadInput(f"{table.name}: the column 'fps' holds no frame rate.")
    numbered = "frame_number" in table.columns
    frames = table.numbers("frame_number") if numbered else np.arange(len(fps))
    return frames / np.median(fps[fps > 0])


def _to_pixels(points: Floats) -> tuple[Floats, tuple[int, int]]:
    seen = points[np.isfinite(points[:, _REQUIRED, :2]).all(axis=(1, 2))]
    if len(seen) == 0:
        return points, NOMINAL_SIZE
    body = seen[:, _REQUIRED, :2]
    if np.median(seen[:, SHOULDERS, 1] - seen[:, ANKLES, 1]) > 0:
        points = points * [1, -1, 1] + [0, 1, 0]
        body = body * [1, -1] + [0, 1]
    if np.abs(np.median(body, axis=0)).max() < 3:
        return points * NOMINAL_SIZE[0], NOMINAL_SIZE
    # Pixels or millimetres: the picture's edges are unknown, so leave room all round. People keep
    # near its middle, which hints at its size.
    low, high = body.min(axis=(0, 1)), body.max(axis=(0, 1))
    span, middle = (high - low).max(), (low + high) / 2
    side = 2 * int(np.clip(4 / 3 * np.abs(middle).min(), span, 2 * span)) + 1  # Never the nominal.
    return points - [*(middle - side / 2), 0], (side, side)
