import shutil
from datetime import UTC, datetime

import av
import numpy as np
import pytest

from analysis.recordings.dates import recorded_at
from tests.support import SAVED_AS, as_saved, real

NOON = datetime(2025, 6, 3, 12, 0, 7, tzinfo=UTC)


def tagged(path, **tags):
    with av.open(str(path), "w", options={"movflags": "use_metadata_tags"}) as container:
        container.metadata.update(tags)
        stream = container.add_stream("libx264", 10, width=64, height=64)
        container.mux(stream.encode(av.VideoFrame.from_ndarray(np.zeros((64, 64, 3), np.uint8))))
        container.mux(stream.encode())
    return path


@pytest.mark.parametrize(
    ("name", "tags", "expected"),
    [
        ("a.mp4", {"creation_time": "2025-06-03T12:00:07Z"}, NOON),
        ("a.mkv", {"creation_time": "2025-06-03T12:00:07Z"}, NOON),
        (
            "shared_later.mov",
            {
                "com.apple.quicktime.creationdate": "2025-06-03T14:00:07+0200",
                "creation_time": "2026-01-01T00:00:00Z",
            },
            NOON,
        ),
        ("clock_never_set.mp4", {"creation_time": "2000-01-01T00:03:00Z"}, None),
        ("none.mp4", {}, None),
    ],
)
def test_a_videos_date(tmp_path, name, tags, expected):
    assert recorded_at(tagged(tmp_path / name, **tags)) == expected


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize(
    "time", ["1748952007.25", "1748952007250000000", "2025-06-03T14:00:07.250+02:00"]
)
def test_a_tables_date_as_saved(tmp_path, form, time):
    (tmp_path / "a.csv").write_bytes(as_saved("time,x,y,z\n" + f"{time},1,2,3\n" * 5)[form])
    assert recorded_at(tmp_path / "a.csv") == NOON


@pytest.mark.parametrize("time", ["0.01", "1.74895E+18", "14:00:07:250", "4379203499541", ""])
def test_what_is_no_date_or_only_a_rounded_one(tmp_path, time):
    (tmp_path / "a.csv").write_text(f"time,x,y,z\n{time},1,2,3\n")
    assert recorded_at(tmp_path / "a.csv") is None


@pytest.mark.parametrize(
    "content",
    [b"", b"PK\x03\x04 cut off", bytes(range(256)) * 9, b'time,a,b\n"' + b"1" * 200_000],
    ids=len,
)
def test_a_bad_file_has_no_date(tmp_path, content):
    (tmp_path / "a").write_bytes(content)
    assert recorded_at(tmp_path / "a") is None


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("gyro/phyphox_high_knees", "2025-06-03"),
        ("gyro/sensor_logger", "2025-10-31"),
        ("gyro/sensorlog_repeated_times.csv", "2025-05-09"),
        ("gyro/physics_toolbox.csv", "2022-12-08"),
        ("video/march_livingroom_front.mp4", "2024-12-16"),
    ],
)
def test_real_recordings(tmp_path, name, day):
    path = real(name)
    if path.is_dir():
        path = tmp_path / shutil.make_archive(tmp_path / "export", "zip", path)
    assert abs(recorded_at(path) - datetime.fromisoformat(f"{day}T12:00Z")).days < 1
