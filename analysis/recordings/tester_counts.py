"""A tester's counts: a table with a row for each recording, to set beside Stepwell's scores."""

import dataclasses
import math
import unicodedata
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from analysis.errors import BadInput
from analysis.recordings.tables import Table, read_table

_FILE = {"file", "filename", "file_name", "recording", "video", "clip", "path"}
_LABEL = {"name", "id", "trial"}  # Taken for the file only where no column above is there.
_TESTER = {"tester", "reference", "manual", "tester_count", "manual_count"}
_SCORE = {"count", "counts", "score", "steps", "stands", "seconds", "time_s"}


@dataclasses.dataclass(frozen=True)
class TesterCounts:
    """`others` holds the table's further columns, such as a condition, under their headings."""

    counts: dict[Path, float]
    others: dict[str, dict[Path, str]]
    unmatched: list[str]  # The rows that name none of the recordings.


def read_tester_counts(path: Path, recordings: Sequence[Path]) -> TesterCounts:
    """A row may name its recording in any letter case, and without its folder or its ending."""
    table = read_table(
        path,
        lambda row: len(row) > 1 and not (_FILE | _LABEL).isdisjoint(row),
        "the columns 'file' and 'tester'",
    )
    naming = _column(table, "file", _FILE, _LABEL)
    counting = _column(table, "tester", _TESTER, _SCORE, set(table.columns) - {naming, ""})
    table.refuse_grouped_thousands(counting)
    counts, rows, unmatched = table.numbers(counting).tolist(), dict[Path, int](), []
    for row, name in enumerate(table.texts(naming)):
        place = f"{table.name}, line {table.line_numbers[row]}"
        found = [one for one in recordings if _is_named(one, name)]
        if len(found) > 1:
            raise BadInput(f"{place}: '{name}' could be {found[0]} or {found[1]}. Say which.")
        if not found:
            unmatched.append(f"{place}: no recording is called '{name}'.")
        elif rows.setdefault(found[0], row) != row:
            raise BadInput(f"{place}: '{name}' has a count already. Keep one row for each.")
        elif counts[row] < 0:
            raise BadInput(f"{place}: a count cannot be below 0.")
    if not rows:
        raise BadInput(f"{table.name} names none of the recordings, such as {recordings[0].name}.")
    others = {
        heading: {one: table.texts(column)[row] for one, row in rows.items()}
        for heading, column in zip(table.headings, table.columns, strict=True)
        if column not in (naming, counting, "")
    }
    known = {one: counts[row] for one, row in rows.items() if not math.isnan(counts[row])}
    return TesterCounts(known, others, unmatched)


def _column(table: Table, usual: str, *choices: set[str]) -> str:
    """The only column with a heading of the first choice that the table has any of."""
    for headings in ({usual}, *choices):
        if found := [column for column in table.columns if column in headings]:
            if len(found) > 1:
                break
            return found[0]
    raise BadInput(
        f"{table.name} needs one column called '{usual}'. It has: {', '.join(table.headings)}."
    )


def _is_named(recording: Path, name: str) -> bool:
    def parts(path: object) -> tuple[str, ...]:
        return PureWindowsPath(unicodedata.normalize("NFKC", str(path)).casefold()).parts

    given, whole = parts(name), recording.absolute()
    known = [parts(whole), parts(whole.with_suffix(""))]
    return bool(given) and any(own[-len(given) :] == given for own in known)
