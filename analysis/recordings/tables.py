"""Reading and writing CSV, and writing results as JSON. Every CSV reader goes through here.

Reading copes with any usual encoding, separator and decimal mark, letter case, stray spaces, title
rows, comments, empty rows and repeated headers. What stays ambiguous is refused with its line.
"""

import csv
import dataclasses
import io
import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress, islice
from pathlib import Path
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.errors import BadInput
from analysis.recordings.files import MB, check_file, decode_text
from analysis.result import Result, to_json

MAX_TABLE_BYTES = 300 * MB
HEADER_WITHIN_LINES = 40

IsHeader = Callable[[list[str]], bool]
"""Given a row's cells as `column_key` spells them, says whether it is the header."""

MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "–", "—"}
_SEPARATORS = (",", ";", "\t", "|", " ")
# A spreadsheet that expects another separator starts a cell after it, or after a line's end,
# whatever the quotes say. Some read full-width and small signs as the plain ones.
_FORMULA = re.compile(r"""(?:^|(?<=[;\t\r\n|]))(?=[\s"\ufeff\u200b]*[-=+@－＝＋＠﹣﹦﹢﹫])""")


def column_key(name: str) -> str:
    """A heading in lower case, with underscores for its spaces and hyphens."""
    plain = unicodedata.normalize("NFKC", name.replace("º", "°"))
    return re.sub(r"[\s_-]+", "_", plain.strip(" \t\"'#\ufeff\u200b").casefold())


@dataclasses.dataclass(frozen=True)
class Table:
    name: str
    headings: list[str]  # As written.
    rows: list[tuple[str, ...]]
    line_numbers: list[int]

    @property
    def columns(self) -> list[str]:
        return [column_key(heading) for heading in self.headings]

    def where(self, keep: Sequence[bool]) -> "Table":
        rows, line_numbers = compress(self.rows, keep), compress(self.line_numbers, keep)
        return Table(self.name, self.headings, list(rows), list(line_numbers))

    def texts(self, column: str) -> list[str]:
        key, columns = column_key(column), self.columns
        if columns.count(key) != 1:
            problem = "has more than one" if key in columns else "has no"
            listed = f" It has: {', '.join(self.headings)}." if len(columns) < 20 else ""
            raise BadInput(f"{self.name} {problem} column '{column}'.{listed}")
        index = columns.index(key)
        return [row[index].strip() if index < len(row) else "" for row in self.rows]

    def numbers(self, column: str) -> Floats:
        """A column's values, with NaN for empty cells."""
        texts = self.texts(column)
        try:
            values = np.array([text.replace(",", ".") or "nan" for text in texts], float)
        except ValueError:
            lines = zip(texts, self.line_numbers, strict=True)
            values = np.array([self._number(text, column, line) for text, line in lines])
        return np.where(np.isfinite(values), values, np.nan)

    def refuse_grouped_thousands(self, column: str) -> None:
        """In a column of whole numbers, 1,234 or 1.234 could be a thousand or about one."""
        texts = self.texts(column)
        marked = [n for n, text in enumerate(texts) if re.search(r"[.,]", text)]
        grouped = all(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", texts[n]) for n in marked)
        if marked and grouped and (len(marked) < sum(map(bool, texts)) or "," in texts[marked[0]]):
            raise BadInput(
                f"{self.name}, line {self.line_numbers[marked[0]]}: '{texts[marked[0]]}' could be "
                "thousands or decimals. Save the numbers without a thousands separator."
            )

    def _number(self, text: str, column: str, line: int) -> float:
        if text.casefold() in MISSING:
            return np.nan
        try:
            return float(text.lstrip("'").replace(",", ".").replace("\u2212", "-"))
        except ValueError:
            problem = "is not a number"
            if re.fullmatch(r"-?\d{1,3}([.,' \u00a0]\d{3})+([.,]\d+)?([eE][+-]?\d+)?", text):
                problem = (
                    "has thousands separators: a spreadsheet has probably lost the decimal "
                    "points. Use the file as it was first exported"
                )
            raise BadInput(
                f"{self.name}, line {line}: '{text[:40]}' in column '{column}' {problem}."
            ) from None


def read_table(path: Path, is_header: IsHeader, wanted: str) -> Table:
    """Read a file. `wanted` describes the header, for the error when there is none."""
    check_file(path, MAX_TABLE_BYTES)
    return parse_table(path.read_bytes(), str(path), is_header, wanted)


def parse_table(data: bytes, name: str, is_header: IsHeader, wanted: str) -> Table:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise BadInput(f"{name} is a spreadsheet or an archive. Save the table as CSV.")
    text = decode_text(data)
    header = find_header(text, is_header)
    if header is None:
        raise BadInput(f"{name} has no header row with {wanted}.")
    skipped, separator, headings = header
    rows, line_numbers = [], []
    try:
        for line, row in split_rows(text, separator, skipped + 1):
            if not "".join(row).strip() or row == headings or row[0].startswith("# "):
                continue
            if "".join(row[len(headings) :]).strip():
                raise BadInput(
                    f"{name}, line {line}: there are {len(row)} values for {len(headings)} "
                    "columns. If commas are its decimal marks, save it with semicolons."
                )
            rows.append(tuple(row))  # The garbage collector need not revisit tuples of text.
            line_numbers.append(line)
    except csv.Error as error:
        raise BadInput(f"{name} is not a readable table: {error}.") from error
    if not rows:
        raise BadInput(f"{name} has a header but no rows.")
    return Table(name, [heading.strip() for heading in headings], rows, line_numbers)


def has_header(path: Path, is_header: IsHeader) -> bool:
    with path.open("rb") as file:
        return find_header(decode_text(file.read(256_000)), is_header) is not None


def find_header(text: str, is_header: IsHeader) -> tuple[int, str, list[str]] | None:
    """How many lines precede the header, the separator, and the headings."""
    for skipped, line in enumerate(text[:256_000].split("\n")[:HEADER_WITHIN_LINES]):
        # The commonest separator first, since a heading may hold another, as in "Time (s)".
        for separator in sorted(_SEPARATORS, key=lambda mark: (mark == " ", -line.count(mark))):
            _, cells = next(split_rows(line[:100_000].replace("\0", ""), separator, 0), (0, []))
            if cells and is_header([column_key(cell) for cell in cells]):
                return skipped, separator, cells
    return None


def split_rows(text: str, separator: str, skip: int) -> Iterator[tuple[int, list[str]]]:
    lines = islice(io.StringIO(text), skip, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    for row in reader:
        yield skip + reader.line_num, row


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
