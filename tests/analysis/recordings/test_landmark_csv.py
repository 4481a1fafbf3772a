import csv

import numpy as np
import pytest

from analysis.errors import BadInput
from analysis.recordings.landmark_csv import read_landmarks, write_landmarks
from analysis.step_test.files import score_file
from analysis.step_test.score import score_step_test
from tests.support import SAVED_AS, as_saved, filmed, short_march

POSE = filmed(short_march(4), rate_hz=15, gaps_s=((0.5, 0.7),))


@pytest.fixture
def path(tmp_path):
    write_landmarks(POSE, tmp_path / "landmarks.csv")
    return tmp_path / "landmarks.csv"


def rewrite(path, change):
    rows = [change(row) for row in csv.DictReader(path.read_text().splitlines())]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def heights(result):
    return [lift.height_thighs for lift in result.lifts]


def test_the_columns_are_stracks(path):
    header, first, *rest = csv.reader(path.read_text().splitlines())
    assert header[:3] == ["nose_x", "nose_y", "nose_z"]
    assert header[98:] == ["right_foot_index_z", "timestamp_seconds", "fps", "frame_number"]
    row = dict(zip(header, map(float, first), strict=True))
    assert 1 > row["nose_y"] > row["left_knee_y"] > row["left_heel_y"] > 0
    assert (row["fps"], len(rest) + 1) == (15, len(POSE))
    assert rest[8][:99] == [""] * 99


@pytest.mark.parametrize("form", SAVED_AS)
def test_as_people_save_it(path, form):
    path.write_bytes(as_saved(path.read_text())[form])
    result, _ = score_file(path)
    assert (result.source, result.steps) == ("landmarks", 4)
    assert heights(result) == pytest.approx(heights(score_step_test(POSE)), abs=1e-3)


@pytest.mark.parametrize(
    "change",
    [
        lambda row: {k: 1 - float(v) if k.endswith("_y") and v else v for k, v in row.items()},
        lambda row: {
            k: 900 * float(v) if k[-2:] in ("_x", "_y") and v else v for k, v in row.items()
        },
        lambda row: {k: v for k, v in row.items() if k != "timestamp_seconds" and "_z" not in k},
        lambda row: {k: v or "0" for k, v in reversed(row.items())},
    ],
    ids=[
        "y pointing down",
        "pixels",
        "no times and no depth",
        "zeros for nobody, columns reversed",
    ],
)
def test_other_conventions(path, change):
    rewrite(path, change)
    assert heights(score_file(path)[0]) == pytest.approx(heights(score_step_test(POSE)), abs=2e-3)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            lambda row: {k: v for k, v in row.items() if k != "right_knee_y"},
            "no column 'right_knee_y'",
        ),
        (lambda row: row | {"left_hip_y": "high"}, "line 2: 'high' in column 'left_hip_y'"),
        (lambda row: row | {"nose_x": "5.123.456"}, "spreadsheet"),
        (
            lambda row: {k: v.replace("0.", "") if "_y" in k else v for k, v in row.items()},
            "lost the",
        ),
        (
            lambda row: row | {"timestamp_seconds": round(float(row["timestamp_seconds"]))},
            "rounded",
        ),
        (
            lambda row: row | {"timestamp_seconds": 1000 * float(row["timestamp_seconds"])},
            "in seconds",
        ),
    ],
)
def test_a_broken_file_names_its_cause(path, change, cause):
    rewrite(path, change)
    with pytest.raises(BadInput, match=cause):
        read_landmarks(path)


def test_a_file_cut_off_in_its_last_row_loses_only_that_row(path):
    path.write_bytes(path.read_bytes()[:-400])
    assert np.array_equal(read_landmarks(path).times_s, POSE.times_s[:-1].round(6))
