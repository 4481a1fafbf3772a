"""Splitting a table's text into rows, one at a time, so that no quotation mark can hide a row.

In CSV, a cell that starts with a quotation mark runs to the next one, over separators and lines.
People also type the mark for "ditto", for inches, and by mistake. So it quotes a cell only if it
is closed, and what it encloses is not the table's own values.
"""

import csv
import dataclasses
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import IO

from analysis.errors import BadInput
from analysis.messages import join, phrase
from analysis.recordings.files import open_text

MAX_LINE_CHARACTERS = 100_000
MAX_LINES_IN_A_CELL = 100

Opener = Callable[[], IO[bytes]]
Line = tuple[int, str]
Row = tuple[int, list[str]]
"""The number of its first line, and its cells."""

_NUMBER = re.compile(r"\s*[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?\s*")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def read_lines(opener: Opener, name: str) -> Iterator[Line]:
    with opener() as file, open_text(file) as text:
        pieces = iter(partial(text.readline, MAX_LINE_CHARACTERS + 2), "")
        for number, piece in enumerate(pieces, 1):
            if len(line := piece.rstrip("\n\x1a\0")) > MAX_LINE_CHARACTERS:
                raise BadInput(
                    phrase(
                        "{name}, line {line} is too long; the limit is {limit:,} characters.",
                        name=name,
                        line=number,
                        limit=MAX_LINE_CHARACTERS,
                    )
                )
            yield number, line.lstrip("\ufeff")


@dataclasses.dataclass(frozen=True)
class Splitter:
    """Splits the lines of the table `name`, whose header has `width` cells."""

    name: str
    separator: str
    width: int = MAX_LINE_CHARACTERS

    def rows(self, lines: Iterable[Line]) -> Iterator[Row]:
        unread, ahead = iter(lines), deque[Line]()

        def following() -> Iterator[str]:
            yield from [line for _, line in ahead]
            for one in unread:
                ahead.append(one)
                yield one[1]

        while one := ahead.popleft() if ahead else next(unread, None):
            number, line = one
            if '"' not in line:
                yield number, self._plain(line)
                continue
            cells, further = self._quoted(number, line, following())
            for _ in range(further):
                ahead.popleft()
            yield number, cells

    def _plain(self, line: str) -> list[str]:
        cells = line.split(self.separator)
        return list(filter(None, cells)) if self.separator == " " else cells

    def _quoted(self, number: int, line: str, following: Iterator[str]) -> tuple[list[str], int]:
        """The row that starts on `line`, and how many of the following lines belong to it."""
        lines = [line]
        cells, is_open = self._as_csv(lines)
        if not is_open and len(cells) == self.width:
            return cells, 0
        while is_open:
            lines += (closing := self._until_closed(following))
            if not closing or len(cells) > self.width or len("".join(lines)) > MAX_LINE_CHARACTERS:
                return self._alone(line), 0
            cells, is_open = self._as_csv(lines)
        hides_values = self._hides_values(cells, lines)
        if any(cell.strip() == '"' for one in (line, lines[-1]) for cell in self._plain(one)):
            widths = [len(self._alone(one)) for one in lines]
            if hides_values or set(widths) == {self.width} or len(lines) == 1:
                return self._alone(line), 0
        if hides_values:
            raise BadInput(
                phrase(
                    "{name}, line {line}: a quotation mark here, and one on line {other_line}, "
                    "make one cell of the values between them. Remove the marks, or those values "
                    "if they are only a note.",
                    name=self.name,
                    line=number,
                    other_line=number + len(lines) - 1,
                )
            )
        return cells, len(lines) - 1

    def _as_csv(self, lines: list[str]) -> tuple[list[str], bool]:
        """The cells, and whether the last one's quotation mark is still open."""
        text = "\n".join(lines).rstrip(" ")
        reader = csv.reader([text, ""], delimiter=self.separator, skipinitialspace=True)
        return next(reader), reader.line_num > 1

    def _until_closed(self, following: Iterator[str]) -> list[str]:
        """The lines up to the next quotation mark, or none if that does not end a cell."""
        lines = []
        for line in islice(following, MAX_LINES_IN_A_CELL):
            lines.append(line)
            _, mark, rest = line.replace('""', "").partition('"')
            if mark:
                return [] if rest.partition(self.separator)[0].strip() else lines
        return []

    def _alone(self, line: str) -> list[str]:
        """One line's cells, in which a mark without a partner, or with no text, is itself text."""
        mark = re.escape(self.separator)
        quoted = rf'"(?! *(?:{mark}|$))((?:[^"]|"")*+)(?<!{mark})" *(?={mark}|$)'
        cells = re.findall(rf"{mark} *(?:{quoted}|([^{mark}]*))", self.separator + line.strip(" "))
        return [inside.replace('""', '"') or plain for inside, plain in cells]

    def _hides_values(self, cells: list[str], lines: list[str]) -> bool:
        """Whether quoted cells join lines that are rows by themselves, and hold their numbers."""
        numeric, line = _numeric(cells), 0
        is_a_row = [
            len(own) == self.width or not numeric or len(numeric & _numeric(own)) > len(numeric) / 2
            for own in map(self._plain, lines)
        ]
        if sum(is_a_row) < min(2, len(lines)):
            return False
        for cell in cells:
            # A piece that touches a quotation mark, as in "12,5", is no number.
            for offset, part in enumerate(f'"{cell}"'.split("\n")):
                if is_a_row[line + offset] and _numeric(self._plain(part)):
                    return True
            line += cell.count("\n")
        return False


def _numeric(cells: list[str]) -> set[int]:
    return {column for column, cell in enumerate(cells) if is_number(cell)}


@dataclasses.dataclass(frozen=True)
class Rows:
    """The rows under a header. None is kept: each walk through them reads the file again."""

    opener: Opener
    splitter: Splitter
    header: Row

    def __iter__(self) -> Iterator[Row]:
        (start, headings), name = self.header, self.splitter.name
        lines = islice(read_lines(self.opener, name), start - 1, None)
        for number, cells in islice(self.splitter.rows(lines), 1, None):
            if not "".join(cells).strip() or cells == headings or _is_comment(cells):
                continue
            if len(cells) > len(headings) and "".join(cells[len(headings) :]).strip():
                cure = phrase("If commas are its decimal marks, save it with semicolons.")
                if any(cell.lstrip().startswith('"') for cell in cells):
                    cure = phrase("A quotation mark there has no partner.")
                fault = phrase(
                    "{name}, line {line}: there are {cells} values for {columns} columns.",
                    name=name,
                    line=number,
                    cells=len(cells),
                    columns=len(headings),
                )
                raise BadInput(join(fault, cure))
            yield number, cells


def _is_comment(cells: list[str]) -> bool:
    """A first cell such as "# 3" is a label."""
    first = cells[0].lstrip()
    return first.startswith("# ") and not (len(cells) > 1 and first[2:].strip().isdigit())
