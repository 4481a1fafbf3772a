"""Totals and means among a table's trials, and trials that look like them."""

import numpy as np
import pytest

from analysis.agreement import compare, read_counts
from analysis.errors import BadInput
from analysis.recordings.summary_rows import find_summaries
from analysis.recordings.tables import read_table
from tests.support import real

PAIRS = [(60, 63), (71, 70), (58, 55), (90, 87), (93, 96), (78, 79), (105, 100), (117, 114)]
PACES = ["slow"] * 3 + ["usual"] * 3 + ["fast"] * 2
NAMES = ["Ann", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal"]
# Their sums are 672 and 664, their means 84 and 83, and their SDs 21.06 and 20.01.
LAYOUTS = {
    "numbered": ("id,pace,", [f"P{n + 1},{pace}," for n, pace in enumerate(PACES)]),
    "named": ("id,pace,", [f"{name},{pace}," for name, pace in zip(NAMES, PACES, strict=True)]),
    "only numbered": ("id,", [f"{n + 1}," for n in range(8)]),
    "only named": ("id,", [f"{name}," for name in NAMES]),
    "bare": ("", [""] * 8),
}


def written(tmp_path, layout, added):
    """`added` maps a place among the trials to rows such as "Total,,672,664". Also their lines."""
    heading, labels = LAYOUTS[layout]
    rows, lines = [f"{heading}tester,device"], []
    for place in range(len(PAIRS) + 1):
        for row in added.get(place, []):
            cells = row.split(",")
            rows.append(",".join(cells[: heading.count(",")] + cells[2:]))
            lines.append(len(rows))
        if place < len(PAIRS):
            rows.append("{}{},{}".format(labels[place], *PAIRS[place]))
    (tmp_path / "a.csv").write_text("\n".join(rows), "utf-8")
    return tmp_path / "a.csv", lines


def summaries(path):
    table = read_table(path, lambda row: "tester" in row, "")
    return find_summaries(table, ["tester", "device"])


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "added",
    [
        {8: ["Grand Total,,672,664"]},
        {8: [",,672,664"]},
        {8: ["Jumla,all,672,664"]},
        {8: ["P9,fast,672,664"]},
        {0: ["Everybody,,672,664"]},
        {8: ["x,,84,83", "y,,21.06,20.01"]},
        {
            8: [
                "Sum,,672,664",
                "Ø,,84.0,83.0",
                "SE,,7.4,7.1",
                "N,,8,8",
                "Min,,58,55",
                "Max,,117,114",
            ]
        },
        {3: [",,189,188"], 6: [",,261,262"], 8: [",,222,214", ",,672,664"]},
    ],
    ids=str,
)
def test_a_summary_is_known_by_its_numbers(tmp_path, layout, added):
    path, lines = written(tmp_path, layout, added)
    assert vars(summaries(path)) == {"sure": lines, "doubtful": []}


@pytest.mark.parametrize("layout", ["numbered", "named"])
@pytest.mark.parametrize(
    "added",
    [
        {8: ["Total,,555,550"]},
        {8: ["Mittelwert:,,80,79", "SD,,19.1,18.2"]},
        {8: ["Mean ± SD,,84 ± 21,83 ± 20"]},
        {8: ["Total (n=8),,672,664", "LoA,,-6.3,4.3"]},
        {8: ["Max,,117,114"]},
        {8: ["Wastani,,84,83"]},
        {8: ["Mean,slow,63,62.7", "Mean,usual,87,87.3", "Mean,fast,111,107"]},
        {0: ["slow,,189,188"], 3: ["usual,,261,262"], 6: ["fast,,222,214"], 8: ["合計,,672,664"]},
    ],
    ids=str,
)
def test_a_summary_is_known_by_its_label_and_looks(tmp_path, layout, added):
    path, lines = written(tmp_path, layout, added)
    assert vars(summaries(path)) == {"sure": lines, "doubtful": []}


@pytest.mark.parametrize("layout", ["numbered", "named", "only numbered", "only named"])
@pytest.mark.parametrize("place", [0, 4, 8])
def test_a_person_may_be_called_like_a_summary(tmp_path, layout, place):
    for name in ("SD", "S.E.", "N", "Max", "Min", "Sum", "Tot", "Ave"):
        path, _ = written(tmp_path, layout, {place: [f"{name},fast,120,99"]})
        assert vars(summaries(path)) == {"sure": [], "doubtful": []}, name


@pytest.mark.parametrize(
    ("layout", "row", "is_doubted"),
    [
        ("numbered", "P9,fast,84,83", False),
        ("numbered", "P9,,84,83", False),
        ("numbered", "P9,slow,21,20", False),
        ("named", "Ivy,fast,84,83", False),
        ("named", "Max,fast,117,114", False),
        ("named", "Mean,fast,99,98", False),
        ("only numbered", "9,,84,83", False),
        ("only named", "Ivy,,84,83", True),
        ("only named", "Jumla,,555,550", True),
        ("bare", ",,84,83", True),
    ],
)
def test_a_trial_may_equal_a_summary_and_any_doubt_is_said(tmp_path, layout, row, is_doubted):
    path, _ = written(tmp_path, layout, {8: [row]})
    result = compare(read_counts(path, "tester", ["device"]))
    assert result.pairs == 9
    assert ["line 10" in words for words in result.warnings] == [True] * is_doubted


def test_no_trial_of_an_ordinary_table_is_left_out(tmp_path):
    """Chair stands are few, so one often equals the mean or the median of the others."""
    random = np.random.default_rng(0)
    for n in range(60):
        heading, labels = list(LAYOUTS.values())[n % len(LAYOUTS)]
        counts = random.integers(6, 15, random.integers(3, 9))
        rows = [f"{label}{x},{x}" for label, x in zip(labels, counts, strict=False)]
        (tmp_path / "a.csv").write_text("\n".join([f"{heading}tester,device", *rows]))
        assert summaries(tmp_path / "a.csv").sure == [], rows


def test_a_ditto_mark_repeats_a_condition_but_never_a_count(tmp_path):
    rows = 'pace,tester,device\nslow,60,63\n",71,70\nfast,93,96\n〃,105,100\n'
    (path := tmp_path / "a.csv").write_text(rows, "utf-8")
    assert read_counts(path, "tester", ["device"], "pace").conditions == ["slow"] * 2 + ["fast"] * 2
    path.write_text(f'{rows}fast,99,"', "utf-8")
    with pytest.raises(BadInput, match=r"line 6: .* is a ditto mark"):
        read_counts(path, "tester", ["device"])


@pytest.mark.parametrize(
    ("name", "total", "notes"),
    [
        ("ditto_marks", -2, []),
        ("stray_quote", -2, []),
        ("initials_sd", -25, []),
        ("total_row", -2, ["Left out as a total, a mean or the like: line 11."]),
    ],
)
def test_counts_as_people_keep_them(name, total, notes):
    path = real(f"forms/counts_with_{name}.csv")
    result = compare(read_counts(path, "manual", ["device", "watch"], "condition"))
    assert (result.pairs, result.bias) == (9, pytest.approx(total / 9))
    assert (result.friedman.blocks, list(result.warnings)) == (3, notes)
