"""Reading and writing CSV, and writing results as JSON. Every CSV reader goes through here.

Reading copes with any usual encoding, separator and decimal mark, letter case, stray spaces, title
rows, comments, empty rows and repeated headers. What stays ambiguous is refused with its line.

As Python's strings, a table is up to 20 times its size. So it is read a `Block` at a time, and a
reader keeps only the numbers that it needs.
"""

import array
import contextlib
import csv
import dataclasses
import io
import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import compress, islice
from pathlib import Path
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.errors import BadInput
from analysis.messages import join, phrase
from analysis.recordings.files import HEAD_BYTES, MB, check_file, open_text
from analysis.recordings.rows import MAX_LINE_CHARACTERS, Opener, Row, Rows, Splitter
from analysis.result import Result, to_json

MAX_TABLE_BYTES = 300 * MB
MAX_COUNT_LINES = 100_000  # Of a table that people keep, as against a recording.
HEADER_WITHIN_LINES = 40
_BLOCK_ROWS, _BLOCK_CHARACTERS = 1000, 64_000

IsHeader = Callable[[list[str]], bool]
"""Given a row's cells as `column_key` spells them, says whether it is the header."""

MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "–", "—"}
_DITTO = re.compile(r"""[-– ]*(["“”„″〃]+|''|’’|,,)[-– ]*|ditto|dito|idem|do\.""", re.IGNORECASE)
_SEPARATORS = (",", ";", "\t", "|", " ")
# A spreadsheet that expects another separator starts a cell after it, or after a line's end,
# whatever the quotes say. Some read full-width and small signs as the plain ones.
_FORMULA = re.compile(r"""(?:^|(?<=[;\t\r\n|]))(?=[\s"\ufeff\u200b]*[-=+@－＝＋＠﹣﹦﹢﹫])""")


def column_key(name: str) -> str:
    """A heading in lower case, with underscores for its spaces and hyphens."""
    plain = unicodedata.normalize("NFKC", name.replace("º", "°"))
    return re.sub(r"[\s_-]+", "_", plain.strip(" \t\"'#\ufeff\u200b").casefold())


def without_ditto(text: str, above: str) -> str:
    return above if _DITTO.fullmatch(text) else text


@dataclasses.dataclass(frozen=True)
class Table:
    name: str
    headings: list[str]  # As written.
    rows: Rows
    is_wanted: Callable[[Row], bool] = bool

    @cached_property
    def columns(self) -> list[str]:
        return [column_key(heading) for heading in self.headings]

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {}

    def index(self, column: str) -> int:
        if column not in self._indices:
            key, columns = column_key(column), self.columns
            if columns.count(key) != 1:
                problem = (
                    phrase(
                        "{name} has more than one column '{column}'.", name=self.name, column=column
                    )
                    if key in columns
                    else phrase("{name} has no column '{column}'.", name=self.name, column=column)
                )
                listed = phrase("It has: {headings:,}.", headings=self.headings)
                raise BadInput(join(problem, listed if len(columns) < 20 else None))
            self._indices[column] = columns.index(key)
        return self._indices[column]

    def where(self, is_wanted: Callable[[Row], bool]) -> "Table":
        return dataclasses.replace(self, is_wanted=is_wanted)

    def blocks(self) -> Iterator["Block"]:
        rows, characters = [], 0
        for row in filter(self.is_wanted, self.rows):
            rows.append(row)
            characters += len(",".join(row[1]))
            if len(rows) == _BLOCK_ROWS or characters > _BLOCK_CHARACTERS:
                yield Block(self, rows)
                rows, characters = [], 0
        if rows:
            yield Block(self, rows)

    def cells(self, column: str) -> Iterator[tuple[int, str]]:
        """A column's texts, each with its line."""
        for block in self.blocks():
            yield from zip((line for line, _ in block.rows), block.texts(column), strict=True)

    def numbers(self, column: str) -> Floats:
        """A column's values, with NaN for empty cells. For several, go through `blocks` once."""
        return gather(block.numbers(column) for block in self.blocks())

    def refuse_grouped_thousands(self, column: str) -> None:
        """In a column of whole numbers, 1,234 or 1.234 could be a thousand or about one."""
        first, has_plain = None, False
        for line, text in self.cells(column):
            if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
                first = first or (line, text)
            elif "." in text or "," in text:
                return
            else:
                has_plain |= bool(text)
        if first and (has_plain or "," in first[1]):
            raise BadInput(
                phrase(
                    "{name}, line {line}: '{text}' could be thousands or decimals. Save the "
                    "numbers without a thousands separator.",
                    name=self.name,
                    line=first[0],
                    text=first[1],
                )
            )


@dataclasses.dataclass(frozen=True)
class Block:
    """Some rows of a table, few enough to hold as text."""

    table: Table
    rows: list[Row]

    def where(self, keep: Iterable[object]) -> "Block":
        return Block(self.table, list(compress(self.rows, keep)))

    def texts(self, *columns: str) -> list[str]:
        """Row by row."""
        indices = [self.table.index(column) for column in columns]
        return [row[n].strip() if n < len(row) else "" for _, row in self.rows for n in indices]

    def numbers(self, *columns: str) -> Floats:
        """(rows, columns), with NaN for empty cells."""
        texts = self.texts(*columns)
        try:
            values = np.array([float(text.replace(",", ".") or "nan") for text in texts])
        except ValueError:
            places = ((line, column) for line, _ in self.rows for column in columns)
            values = np.array(list(map(self._number, texts, places)))
        return np.where(np.isfinite(values), values, np.nan).reshape(-1, len(columns))

    def _number(self, text: str, place: tuple[int, str]) -> float:
        try:
            return parse_number(text)
        except ValueError:
            cell: dict[str, Any] = {
                "name": self.table.name,
                "line": place[0],
                "column": place[1],
                "text": text[:40],
            }
            problem = phrase(
                "{name}, line {line}: '{text}' in column '{column}' is not a number.", **cell
            )
            if re.fullmatch(r"-?\d{1,3}([.,' \u00a0]\d{3})+([.,]\d+)?([eE][+-]?\d+)?", text):
                problem = phrase(
                    "{name}, line {line}: '{text}' in column '{column}' has thousands separators: "
                    "a spreadsheet has probably lost the decimal points. Use the file as it was "
                    "first exported.",
                    **cell,
                )
            elif _DITTO.fullmatch(text):
                problem = phrase(
                    "{name}, line {line}: '{text}' in column '{column}' is a ditto mark. Write "
                    "the number out.",
                    **cell,
                )
            raise BadInput(problem) from None


def parse_number(text: str) -> float:
    if text.casefold() in MISSING:
        return np.nan
    return float(text.lstrip("'").replace(",", ".").replace("\u2212", "-"))


def gather(parts: Iterable[Floats]) -> Floats:
    """All their values in one flat array, without the second copy that `np.concatenate` needs."""
    values = array.array("d")
    for part in parts:
        values.frombytes(part.tobytes())
    return np.frombuffer(values)


def read_table(
    path: Path, is_header: IsHeader, wanted: str, max_lines: int = MAX_COUNT_LINES
) -> Table:
    """`wanted` describes the header, for the error when there is none."""
    return open_table(partial(open_file, path), str(path), is_header, wanted, max_lines)


def open_file(path: Path) -> io.BufferedReader:
    check_file(path, MAX_TABLE_BYTES)
    return path.open("rb")


def open_table(
    opener: Opener, name: str, is_header: IsHeader, wanted: str, max_lines: int = MAX_COUNT_LINES
) -> Table:
    with opener() as file:
        if file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
            raise BadInput(
                phrase("{name} is a spreadsheet or an archive. Save the table as CSV.", name=name)
            )
    rows = find_rows(opener, name, is_header)
    if rows is None:
        raise BadInput(phrase("{name} has no header row with {wanted}.", name=name, wanted=wanted))
    with opener() as file, open_text(file) as text:
        lines = 0
        while part := text.read(HEAD_BYTES):
            if (lines := lines + part.count("\n")) > max_lines:
                raise BadInput(
                    phrase(
                        "{name} has too many lines; the limit is {limit:,}.",
                        name=name,
                        limit=max_lines,
                    )
                )
    if next(iter(rows), None) is None:
        raise BadInput(phrase("{name} has a header but no rows.", name=name))
    return Table(name, [heading.strip() for heading in rows.header[1]], rows)


def has_header(path: Path, is_header: IsHeader) -> bool:
    return find_rows(lambda: path.open("rb"), str(path), is_header) is not None


def find_rows(opener: Opener, name: str, is_header: IsHeader) -> Rows | None:
    """The rows under the first header near the top of a file."""
    with opener() as file, open_text(file) as text:
        head = text.read(HEAD_BYTES).lstrip("\ufeff").replace("\0", "")
    top = islice(head.split("\n", HEADER_WITHIN_LINES), HEADER_WITHIN_LINES)
    lines = [(number, line[:MAX_LINE_CHARACTERS]) for number, line in enumerate(top, 1)]
    for number, line in lines:
        # The commonest separator first, since a heading may hold another, as in "Time (s)".
        for separator in sorted(_SEPARATORS, key=lambda mark: (mark == " ", -line.count(mark))):
            with contextlib.suppress(BadInput):
                _, cells = next(Splitter(name, separator).rows(lines[number - 1 :]))
                if cells and is_header([column_key(cell) for cell in cells]):
                    return Rows(opener, Splitter(name, separator, len(cells)), (number, cells))
    return None


def write_table(path: Path, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        file.write(format_table(headings, rows))


def format_table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """CSV in which no text can run as a spreadsheet formula, and None and NaN are empty."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in [headings, *rows])
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return _FORMULA.sub("'", value)
    if isinstance(value, float | np.floating):
        return round(float(value), 6) if np.isfinite(value) else None
    return value


def write_json(path: Path, result: Result) -> None:
    path.write_text(json.dumps(to_json(result), indent=2))


def write_records(path: Path, kind: type[Any], records: Iterable[Any]) -> None:
    """A table with a column for each field of the dataclass `kind`."""
    headings = [field.name for field in dataclasses.fields(kind)]
    write_table(path, headings, [dataclasses.astuple(record) for record in records])
