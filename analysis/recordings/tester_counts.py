"""A tester's counts: a table with a row for each recording, to set beside Stepwell's scores."""

import dataclasses
import math
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from analysis.errors import BadInput
from analysis.messages import phrase
from analysis.recordings.tables import Table, column_key, read_table, without_ditto

_FILE = {"file", "filename", "file_name", "recording", "video", "clip", "path"}
_LABEL = {"name", "id", "trial"}  # Taken for the file only where no column above is there.
_TESTER = {"tester", "reference", "manual", "tester_count", "manual_count"}
_SCORE = {"count", "counts", "score", "steps", "stands", "seconds", "time_s"}
_MOST_NAMED = 50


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
        phrase("the columns 'file' and 'tester'"),
    )
    naming = _column(table, "file", _FILE, _LABEL)
    counting = _column(table, "tester", _TESTER, _SCORE, set(table.columns) - {naming, ""})
    rows, unmatched = _match_rows(table, naming, recordings)
    # Only these rows need to hold counts. A total, under whatever label, is named as unmatched.
    matched = table.where(lambda row: row[0] in rows)
    matched.refuse_grouped_thousands(counting)
    counts = dict(zip(rows, matched.numbers(counting).tolist(), strict=True))
    for line, count in counts.items():
        if count < 0:
            raise BadInput(
                phrase(
                    "{name}, line {line}: a count cannot be below 0.", name=table.name, line=line
                )
            )
    known = {rows[line]: count for line, count in counts.items() if not math.isnan(count)}
    return TesterCounts(known, _other_cells(table, {naming, counting, ""}, rows), unmatched)


def _match_rows(
    table: Table, naming: str, recordings: Sequence[Path]
) -> tuple[dict[int, Path], list[str]]:
    """The recording of each line that names one, and a complaint for each of the others."""
    called = defaultdict[tuple[str, ...], list[Path]](list)
    for one in recordings:
        wholes = _parts(one.absolute()), _parts(one.absolute().with_suffix(""))
        for ending in {whole[start:] for whole in wholes for start in range(len(whole))}:
            called[ending].append(one)
    lines, unmatched, strays = dict[Path, int](), list[str](), 0
    for line, name in table.cells(naming):
        place = phrase("{name}, line {line}", name=table.name, line=line)
        found = called.get(_parts(name), [])
        if len(found) > 1:
            raise BadInput(
                phrase(
                    "{place}: '{name}' could be {one} or {other}. Say which.",
                    place=place,
                    name=name,
                    one=found[0],
                    other=found[1],
                )
            )
        if found and lines.setdefault(found[0], line) != line:
            raise BadInput(
                phrase(
                    "{place}: '{name}' has a count already. Keep one row for each.",
                    place=place,
                    name=name,
                )
            )
        if not found and (strays := strays + 1) <= _MOST_NAMED:
            unmatched.append(
                phrase("{place}: no recording is called '{name}'.", place=place, name=name)
            )
    if not lines:
        raise BadInput(
            phrase(
                "{name} names none of the recordings, such as {example}.",
                name=table.name,
                example=recordings[0].name,
            )
        )
    if strays > _MOST_NAMED:
        unmatched.append(
            phrase(
                "{name}: {rows:,} more rows name no recording.",
                name=table.name,
                rows=strays - _MOST_NAMED,
            )
        )
    return {line: one for one, line in lines.items()}, unmatched


def _other_cells(table: Table, used: set[str], rows: dict[int, Path]) -> dict[str, dict[Path, str]]:
    """Ditto marks are written out, since the scores come in another order."""
    headings = [one for one in table.headings if column_key(one) not in used]
    indices, above = [table.index(heading) for heading in headings], [""] * len(headings)
    others: dict[str, dict[Path, str]] = {heading: {} for heading in headings}
    for line, row in table.rows:
        cells = (row[n].strip() if n < len(row) else "" for n in indices)
        above = list(map(without_ditto, cells, above))
        for heading, cell in zip(headings, above, strict=True) if line in rows else ():
            others[heading][rows[line]] = cell
    return others


def _column(table: Table, usual: str, *choices: set[str]) -> str:
    """The only column with a heading of the first choice that the table has any of."""
    for headings in ({usual}, *choices):
        if found := [column for column in table.columns if column in headings]:
            if len(found) > 1:
                break
            return found[0]
    raise BadInput(
        phrase(
            "{name} needs one column called '{usual}'. It has: {headings}.",
            name=table.name,
            usual=usual,
            headings=", ".join(table.headings),
        )
    )


def _parts(path: object) -> tuple[str, ...]:
    return PureWindowsPath(unicodedata.normalize("NFKC", str(path)).casefold()).parts
