"""Strack's landmark CSV: x, y and z of each landmark as shares of the picture, with y up."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from analysis.arrays import Floats, Indices
from analysis.errors import BadInput
from analysis.landmarks import ANKLES, HIPS, KNEES, NOMINAL_SIZE, SHOULDERS, Joint, PoseSeries
from analysis.messages import phrase
from analysis.recordings.tables import MISSING, IsHeader, Table, has_header, read_table, write_table
from analysis.recordings.times import STRACKS_TIME, read_frame_times
from analysis.recordings.video import MAX_DURATION_S, MAX_SIDE_PX

POINT_COLUMNS = [f"{joint.name.lower()}_{axis}" for joint in Joint for axis in "xyz"]
TIME_COLUMNS = [STRACKS_TIME, "fps", "frame_number"]
MAX_FRAME_LINES = 500_000  # An hour at 120 frames a second is 432,000.
_HEADINGS = phrase("landmarks such as right_knee_y")
_REQUIRED = SHOULDERS + HIPS + KNEES + ANKLES
_SAMPLED_FRAMES = 4000  # Enough to tell which way is up, and the unit.
_FRAMES_AT_ONCE = 2000
_LARGEST = 1e30  # Nonsense already, and it fits 32 bits.


def is_landmark_header(columns: list[str]) -> bool:
    return sum(column in POINT_COLUMNS for column in columns) >= 6


def is_of_one_camera(path: Path) -> bool:
    """Landmarks of a room have the same headings. One camera's z, if any, counts from the hips."""
    if not has_header(path, is_landmark_header):
        return False
    table = read_frames(path, is_landmark_header, _HEADINGS)
    if not {"left_hip_z", "right_hip_z"} <= set(table.columns):
        return True
    excess = 0.0
    for block in table.blocks():
        points = block.numbers("left_hip_z", "right_hip_z", "left_shoulder_y", "left_hip_y").T
        excess += np.nansum(abs(points[0] + points[1])) - np.nansum(abs(points[2] - points[3]))
    return bool(excess <= 0)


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


def read_landmarks(path: Path, fps: float | None = None) -> PoseSeries:
    """Also reads points in pixels, y pointing down, and rows in any order."""
    table = read_frames(path, is_landmark_header, _HEADINGS)
    timed = read_frame_times(table, fps)
    if timed is None:
        raise BadInput(
            phrase(
                "{path} has no column '{column}', and no 'fps' either.",
                path=path,
                column=STRACKS_TIME,
            )
        )
    (times_s, places), warnings = in_order(timed[0]), timed[1]
    if len(times_s) < max(len(places) / 2, 1):
        raise BadInput(
            phrase(
                "{path}: most rows have no time of their own. A spreadsheet may have rounded "
                "timestamp_seconds; use the file as it was first exported.",
                path=path,
            )
        )
    if np.ptp(times_s) > MAX_DURATION_S:
        raise BadInput(
            phrase(
                "{path} spans {minutes:,.0f} minutes; the limit is {limit}. Are its times in "
                "seconds?",
                path=path,
                minutes=np.ptp(times_s) / 60,
                limit=MAX_DURATION_S // 60,
            )
        )
    required = [POINT_COLUMNS[3 * joint + axis] for joint in _REQUIRED for axis in (0, 1)]
    points, too_large = read_points(table, POINT_COLUMNS, required, places), 0
    for part in in_parts(points):
        part[(part[:, _REQUIRED, :2] == 0).all(axis=(1, 2))] = np.nan  # Some tools' "nobody".
        too_large += np.count_nonzero(np.abs(part[..., :2]) > 4 * MAX_SIDE_PX)
    if too_large > 0.01 * points[..., :2].size:
        raise BadInput(
            phrase(
                "{path} holds impossibly large positions. A spreadsheet has probably lost the "
                "decimal points: use the file as it was first exported.",
                path=path,
            )
        )
    frame_size = _make_pixels(points)
    visibility = np.isfinite(points[..., 1], out=np.empty(points.shape[:2], np.float32))
    return PoseSeries(times_s, points, visibility, frame_size, warnings=warnings)


def read_frames(path: Path, is_header: IsHeader, wanted: str) -> Table:
    """A table with a row for each frame. A row of units under its header is none."""
    table = read_table(path, is_header, wanted, MAX_FRAME_LINES)
    line, cells = next(iter(table.rows))
    words = "".join(cell for cell in cells if cell.strip().casefold() not in MISSING)
    if words and not any(map(str.isdigit, words)):
        return table.where(lambda row: row[0] != line)
    return table


def in_order(times_s: Floats) -> tuple[Floats, Indices]:
    """The distinct times, and each row's place among them: -1 with no time, or a repeated one."""
    distinct_s, first_rows = np.unique(times_s, return_index=True)
    count, places = np.count_nonzero(np.isfinite(distinct_s)), np.full(len(times_s), -1, np.int32)
    places[first_rows[:count]] = np.arange(count)
    return distinct_s[:count], places


def read_points(
    table: Table, names: Sequence[str], required: Sequence[str], places: Indices
) -> Floats:
    """(n, 33, 3), with each row at its place. A column that is not `required` may be absent."""
    read = [n for n, name in enumerate(names) if name in table.columns or name in required]
    points, start = np.full((places.max() + 1, len(names)), np.nan, np.float32), 0
    for block in table.blocks():
        values = block.numbers(*(names[n] for n in read)).clip(-_LARGEST, _LARGEST)
        own = places[start : (start := start + len(values))]
        points[own[own >= 0, None], read] = values[own >= 0]
    return points.reshape(-1, len(Joint), 3)


def in_parts(points: Floats) -> Iterator[Floats]:
    """Views to work on in turn, so that no copy is as large as the whole."""
    return (points[n : n + _FRAMES_AT_ONCE] for n in range(0, len(points), _FRAMES_AT_ONCE))


def sample_of_seen(points: Floats, joints: Sequence[int], axes: int) -> Floats:
    """Frames from all through the recording that have all of these joints."""
    parts = (np.isfinite(part[:, joints, :axes]).all(axis=(1, 2)) for part in in_parts(points))
    seen = np.flatnonzero(np.concatenate(list(parts)))
    return points[seen[:: len(seen) // _SAMPLED_FRAMES + 1]]


def _make_pixels(points: Floats) -> tuple[int, int]:
    """Change the points in place, and return the size of their picture."""
    seen = sample_of_seen(points, _REQUIRED, 2)
    if len(seen) == 0:
        return NOMINAL_SIZE
    body = seen[:, _REQUIRED, :2].astype(float)
    if np.median(seen[:, SHOULDERS, 1] - seen[:, ANKLES, 1]) > 0:
        for flipped in (points, body):
            np.subtract(1, flipped[..., 1], out=flipped[..., 1])
    if np.abs(np.median(body, axis=0)).max() < 3:
        points *= NOMINAL_SIZE[0]
        return NOMINAL_SIZE
    # Pixels or millimetres: the picture's edges are unknown, so leave room all round. People keep
    # near its middle, which hints at its size.
    low, high = body.min(axis=(0, 1)), body.max(axis=(0, 1))
    span, middle = (high - low).max(), (low + high) / 2
    side = 2 * int(np.clip(4 / 3 * np.abs(middle).min(), span, 2 * span)) + 1  # Never the nominal.
    points -= [*(middle - side / 2), 0]
    return side, side
