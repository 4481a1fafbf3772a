"""A folder of recordings as one table, beside a tester's counts."""

import csv
import io
import shutil

import pytest

from analysis.catalogue import TESTS
from analysis.recordings.landmark_csv import write_landmarks
from analysis.recordings.tester_counts import read_tester_counts
from tests.support import SAVED_AS, as_saved, filmed, real, short_march

STEPS = {"Ann 1.csv": 4, "b.csv": 6, "later/c.csv": 8}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "clinic" / "later").mkdir(parents=True)
    for name, steps in STEPS.items():
        write_landmarks(filmed(short_march(steps), rate_hz=15), tmp_path / "clinic" / name)
    return tmp_path / "clinic"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_folder_and_a_testers_counts_are_ready_for_agreement(stepwell, folder, tmp_path):
    counts = "File,Steps,Aid\nann 1,4,none\nclinic\\b.csv,7,=stick\nc.csv,8,none\n"
    (folder / "counts.csv").write_text(counts)
    for name in ("notes.txt", "room.jpg", ".DS_Store", "._b.csv", "Thumbs.db"):
        (folder / name).write_bytes(b"\0\0\0\0" if name != "notes.txt" else b"Tuesday")
    (folder / "scores.csv").touch()  # As the shell leaves it, for the output.
    status, table, said = stepwell("analyze", folder, "--csv", "--counts", folder / "counts.csv")
    assert status == 0
    assert [(r["file"], r["tester"], r["stepwell"], r["Aid"]) for r in rows_of(table)] == [
        (str(folder / "Ann 1.csv"), "4", "4", "none"),
        (str(folder / "b.csv"), "7", "6", "'=stick"),
        (str(folder / "later/c.csv"), "8", "8", "none"),
    ]
    assert "passed over: notes.txt, room.jpg, scores.csv." in said
    (tmp_path / "scores.csv").write_text(table)
    compared = ("--reference", "tester", "--device", "stepwell", "--json")
    status, agreement, _ = stepwell("agreement", tmp_path / "scores.csv", *compared)
    assert (status, agreement["bias"]) == (0, pytest.approx(-1 / 3, abs=0.001))


def test_a_broken_video_has_its_row_and_no_score(stepwell, folder):
    (folder / "broken.mp4").touch()
    status, table, _ = stepwell("analyze", folder, "--csv")
    broken = rows_of(table)[2]
    assert (status, len(rows_of(table))) == (2, 4)
    assert (broken["status"], broken["stepwell"]) == ("bad_input", "")
    assert "is empty" in broken["reason"]


def test_a_folder_is_scored_without_a_table_too(stepwell, folder):
    assert [one["steps"] for one in stepwell("analyze", folder, "--json")[1]] == [4, 6, 8]


def test_a_sensor_apps_export_is_one_recording(stepwell, folder):
    shutil.copytree(real("gyro/sensor_logger"), folder / "phone")
    files = [row["file"] for row in rows_of(stepwell("analyze", folder, "--csv")[1])]
    assert files[3:] == [str(folder / "phone")]


@pytest.mark.parametrize(("key", "flags"), [("chair_stand", []), ("5xsts", ["--five"])])
def test_chair_stands_give_the_same_table(stepwell, tmp_path, key, flags):
    show = TESTS[key].rehearse(0)
    write_landmarks(show.scene.pose(show.view, 15), tmp_path / "a.csv")
    (tmp_path / "counts.csv").write_text("file;tester\na;12,5\ngone;9\n")
    status, table, said = stepwell(
        "chair-stand", tmp_path, *flags, "--csv", "--counts", tmp_path / "counts.csv"
    )
    alone = stepwell("chair-stand", tmp_path / "a.csv", *flags, "--json")[1]
    (row,) = rows_of(table)
    assert (status, row["tester"], row["unit"]) == (0, "12.5", TESTS[key].unit)
    assert float(row["stepwell"]) == alone[TESTS[key].score_field]
    assert "line 3: no recording is called 'gone'" in said


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ("file,tester\nb,6\nB.CSV,7\n", "line 3: 'B.CSV' has a count already"),
        ("file,tester\nb,six\n", "line 2: 'six'"),
        ("file,tester\nb,-6\n", "cannot be below 0"),
        ("file,tester\nz,6\n", "names none of the recordings"),
        ("file,left,right\nb,6,7\n", "needs one column called 'tester'"),
        ("b,6\n", "no header row"),
    ],
)
def test_bad_counts_are_refused_before_anything_is_scored(stepwell, folder, counts, cause):
    (path := folder.parent / "counts.csv").write_text(counts)
    status, table, said = stepwell("analyze", folder, "--csv", "--counts", path)
    assert (status, table) == (2, "")
    assert cause in said


@pytest.mark.parametrize("saved", SAVED_AS)
def test_counts_are_read_however_they_were_saved(tmp_path, saved):
    (tmp_path / "counts.csv").write_bytes(as_saved("file,tester\na,4\nb,12.5\nc,\nd,0")[saved])
    a, b, _, d = recordings = [tmp_path / f"{name}.mp4" for name in "abcd"]
    assert read_tester_counts(tmp_path / "counts.csv", recordings).counts == {a: 4, b: 12.5, d: 0}


def test_no_count_is_lost_to_a_quotation_mark_or_a_total(tmp_path):
    rows = 'SD,4,cane,"dizzy\ntotal,5,",ok\nc,6,","\nMean,5.333,,\nAll,5 ± 1,,'
    (tmp_path / "counts.csv").write_text(f"file,tester,aid,note\n{rows}", "utf-8")
    recordings = [tmp_path / f"{name}.mp4" for name in ("c", "SD", "total")]
    tester = read_tester_counts(tmp_path / "counts.csv", recordings)
    assert [tester.counts[one] for one in recordings] == [6, 4, 5]
    assert [tester.others["aid"][one] for one in recordings] == ["cane"] * 3
    assert [words.rpartition(" ")[2] for words in tester.unmatched] == ["'Mean'.", "'All'."]
