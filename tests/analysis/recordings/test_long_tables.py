"""Recordings as tables: their memory, and the rows that a spreadsheet adds to them."""

import tracemalloc
import zipfile

import numpy as np
import pytest

from analysis.agreement import read_counts
from analysis.errors import BadInput
from analysis.recordings.gyro import read_gyro
from analysis.recordings.landmark_csv import POINT_COLUMNS, read_landmarks
from analysis.recordings.trial_3d import read_trial
from analysis.simulator.tug import UpAndGo
from tests.support import slow

POSE = ",".join(f"{x:.2f}" for x in UpAndGo(12.0).points(np.zeros(1)).ravel())
POINTS = ",".join(POINT_COLUMNS)
# The reader, the header, and a row for each number.
KINDS = {
    "landmarks": (read_landmarks, f"timestamp_seconds,{POINTS}", lambda n: f"{n / 50},{POSE}"),
    "trial": (lambda path: read_trial(path, 50), f"frame,{POINTS}", lambda n: f"{n},{POSE}"),
    "gyro": (read_gyro, "t,x (°/s),y (°/s),z (°/s)", lambda n: f"{n / 50},1.25,-2.5,{n % 9}.125"),
    "counts": (
        lambda path: read_counts(path, "tester", ["device"]),
        "id,tester,device,note",
        lambda n: f"P{n},{60 + n % 9},61,{'all went well ' * 6}",
    ),
}


@pytest.mark.parametrize(
    ("kind", "rows", "suffix"),
    [
        ("landmarks", 800, "csv"),
        ("gyro", 12_000, "zip"),
        slow("trial", 800, "csv"),
        slow("counts", 4000, "csv"),
    ],
)
def test_memory_grows_by_under_three_times_the_table(tmp_path, kind, rows, suffix):
    read, header, row = KINDS[kind]
    costs = []
    for count in (rows, 2 * rows):
        text = "\n".join(["👣", header, *map(row, range(count))]).encode()
        (path := tmp_path / f"a.{suffix}").write_bytes(text)
        if suffix == "zip":
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("a.csv", text)
        tracemalloc.start()
        read(path)
        costs.append((len(text), tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    larger, more_memory = np.diff(costs, axis=0)[0]
    assert more_memory < 3 * larger
    assert costs[1][1] < 10e6


@pytest.mark.parametrize("kind", ["landmarks", "trial", "gyro"])
@pytest.mark.parametrize("summaries", [[np.sum], [np.mean, np.std], [np.min, np.max, np.median]])
def test_closing_rows_of_sums_and_means_are_no_part_of_a_recording(tmp_path, kind, summaries):
    read, header, row = KINDS[kind]
    rows = [row(n) for n in range(120)]
    values = np.array([one.split(",") for one in rows], float)
    rows += [",".join(f"{x:.3f}" for x in summary(values, axis=0)) for summary in summaries]
    (tmp_path / "a.csv").write_text("\n".join([header, *rows]), "utf-8")
    assert read(tmp_path / "a.csv").times_s == pytest.approx(np.arange(120) / 50)


def test_a_frame_that_is_only_out_of_order_is_kept(tmp_path):
    read, header, row = KINDS["landmarks"]
    for order in ([*range(119, -1, -1)], [*range(117), 119, 117, 118]):
        (tmp_path / "a.csv").write_text("\n".join([header, *map(row, order)]))
        assert len(read(tmp_path / "a.csv")) == 120


@pytest.mark.parametrize("kind", ["landmarks", "trial", "gyro"])
def test_a_row_of_units_is_no_frame_and_no_recording(tmp_path, kind):
    read, header, row = KINDS[kind]
    (path := tmp_path / "a.csv").write_text(f"{header}\ns,m,m,m", "utf-8")
    with pytest.raises(BadInput):
        read(path)
    path.write_text("\n".join([header, "s,m,m,m", *map(row, range(120))]), "utf-8")
    assert read(path).times_s == pytest.approx(np.arange(120) / 50)
