"""Quotation marks, as programs write them and as people type them."""

import csv
import io

import numpy as np
import pytest

from analysis.errors import BadInput
from analysis.recordings.tables import open_table

HEADER = "id,aid,tester,device,note"


def table(data):
    data = data.encode() if isinstance(data, str) else data
    return open_table(lambda: io.BytesIO(data), "a.csv", lambda row: "tester" in row, "tester")


def cells(text):
    return [row for _, row in table(text).rows]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "rows",
    [
        'a,x,1,2,"dizzy b,x,3,4,ok c,x,5,6,ok',
        'a,x,1,2,"dizzy b,x,3,4,ok c,x,5,6,"tired',
        'a,x,1,2,ok b,x,3,4,ok c,x,5,6,"tired',
        '"a,x,1,2,ok b,x,3,4,ok',
        'a,x,1,2,cane b,x,3,4," c,x,5,6," d,x,7,8,"',
        'a,x,1,2,cane b,",3,4," c,",5,6," d,x,7,8,"',
        'a,x,1,2,cane ",",3,4,ok ",",5,6',
        'a,x,1,2," b,x,,,"',
        'a,x,1,2,"dizzy b,x,3,4 c,x,5,6,"',
        'a,"x,1,2," b,x,3,4,ok',
        'a,x,1,2," b,x,3,4,17"',
        'a,17",1,2,5\'6" b,18",3,4,5\'2"',
    ],
)
def test_a_mark_that_quotes_nothing_is_text(rows, separator):
    lines = [line.replace(",", separator) for line in [HEADER, *rows.split()]]
    assert cells("\n".join(lines)) == [line.split(separator) for line in lines[1:]]


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize(
    "note",
    [
        "dizzy, sat down",
        "dizzy\nsat down",
        "dizzy,\n\nsat, drank, rested, talked, went on",
        "\nbelow",
        "above\n",
        'said "stop",\nat 5\'6"',
        '"',
        ",",
        "rests at 30, 60,\n90",
        "# 1\n# 2",
    ],
)
def test_a_quoted_cell_is_one_cell(note, quoting):
    rows = [["a", "x", "1", "2", note], ["b", note, "3,5", "4", "ok"], ["c", "x", "5", "6", note]]
    csv.writer(text := io.StringIO(), quoting=quoting).writerows([HEADER.split(","), *rows])
    assert cells(text.getvalue()) == rows


def test_a_stray_mark_leaves_the_quoted_cells_beside_it_whole():
    rows = '"Lee, A",x,1,2,"dizzy\nb,"cane, left",3,4,ok'
    assert cells(f"{HEADER}\n{rows}") == [
        ["Lee, A", "x", "1", "2", '"dizzy'],
        ["b", "cane, left", "3", "4", "ok"],
    ]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ('a,x,1,2,"dizzy\nb,x,3,4,ok\nc,x,5,6,seat 17"', "line 2: a quotation mark .* line 4"),
        ('a,x,,,"absent\nb,x,3,4\nc,x,5,6,17"', "line 2: a quotation mark"),
        ('a,"x,1,2,17"', "line 2: a quotation mark"),
        ('a,x,1,2,"dizzy, tired', "line 2: .* quotation mark there has no partner"),
        ("a,x,1,2,ok\n" + "1," * 60_000, "line 3 is too long; the limit is 100,000"),
        ("1\n" * 100_001, "too many lines; the limit is 100,000"),
    ],
    ids=["inches", "after no values", "in one line", "before a comma", "long", "many"],
)
def test_what_is_ambiguous_or_too_large_is_named(rows, cause):
    with pytest.raises(BadInput, match=cause):
        cells(f"{HEADER}\n{rows}")


def test_a_heading_may_hold_a_line_break_and_a_title_a_stray_mark():
    own = table('"Tuesday\ntester,"device\ncount"\n1,2\n3,4')
    assert list(own.cells("device count")) == [(4, "2"), (5, "4")]


def test_a_numbered_label_is_no_comment():
    assert cells("id,tester\n# by Ann, 2024\n# 3,80") == [["# 3", "80"]]


@pytest.mark.parametrize("shift", range(3))
def test_a_long_file_keeps_its_letters(shift):
    own = table("tester,µ°\n" + " " * shift + f"1,{'€' * 200}\n" * 500)
    assert own.headings == ["tester", "µ°"]
    assert np.array_equal(own.numbers("tester"), np.ones(500))
