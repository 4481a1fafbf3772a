"""Finding the rows of a table of trials that are not trials: totals, means and the like.

No one sign is enough. A person can be called Max, and a count can equal the mean of the others.
So each row is weighed: by what it equals, what it is called, how it looks and where it stands.
"""

import contextlib
import dataclasses
import math
import zlib
from collections.abc import Iterator, Sequence

import numpy as np

from analysis.arrays import Floats, Indices, Mask
from analysis.recordings.rows import is_number
from analysis.recordings.summary_words import Statistic, Wording, read_label
from analysis.recordings.tables import MISSING, Table, parse_number

SURE, DOUBTFUL = 4, 3  # In the points of `_Sheet.points`.
FILLED_SHARE = 0.9  # A column that fewer trials fill is for notes.
USUAL_SIZES = (0.4, 1.8)  # As multiples of the column's median.
HUGE_SIZE = 4
_TEXT_COLUMNS = 4  # Those further right are notes.
_CLOSING_ROWS = 20
_LONGEST_GROUP = 2000  # But for closing rows, so that the work grows only as the table does.
_UNLIKELY_BY_CHANCE = Statistic.SUM | Statistic.MEAN | Statistic.SPREAD


@dataclasses.dataclass(frozen=True)
class Summaries:
    """The lines of the rows that are summaries, and of those that may be."""

    sure: list[int]
    doubtful: list[int]


def find_summaries(table: Table, columns: Sequence[str]) -> Summaries:
    """`columns` are those with the trials' numbers."""
    rows = _describe(table, columns)
    points = _weigh_both_ways(rows)
    # A label that mostly stands on trials is a name or a condition, as a pace may be "average".
    labels = np.where(rows["wording"] > Wording.NONE, rows["texts"][:, 0], 0)
    _, label_of, counts = np.unique(labels, return_inverse=True, return_counts=True)
    is_a_name = (counts > 1) & (np.bincount(label_of, points >= SURE) <= counts / 2)
    if (named := is_a_name[label_of] & (labels > 1)).any():
        rows["wording"][named] = rows["named"][named] = 0
        points = _weigh_both_ways(rows)
    lines = rows["line"]
    is_doubted = (points == DOUBTFUL) & (np.isfinite(rows["values"]).sum(axis=1) > 1)
    return Summaries(lines[points >= SURE].tolist(), lines[is_doubted].tolist())


def _weigh_both_ways(rows: np.ndarray) -> Indices:
    """A pivot table puts its totals above their rows."""
    points = _Sheet(rows).weigh()
    rest = np.flatnonzero(points < SURE)[::-1]
    points[rest] = np.maximum(points[rest], _Sheet(rows[rest]).weigh(upside_down=True))
    return points


def _describe(table: Table, columns: Sequence[str]) -> np.ndarray:
    """A few numbers for each row, in place of its text."""
    counted = [table.index(column) for column in columns]
    others = [n for n in range(len(table.columns)) if n not in counted][:_TEXT_COLUMNS]
    layout = [
        ("line", np.int32),
        ("values", float, (len(counted),)),
        ("decimals", np.int8, (len(counted),)),
        ("texts", np.uint32, (_TEXT_COLUMNS,)),  # 0 for none, 1 for a number, or else a checksum.
        ("is_numbered", bool),
        ("named", np.uint8),
        ("wording", np.uint8),
    ]

    def described() -> Iterator[tuple[object, ...]]:
        above = math.nan
        for line, row in table.rows:
            cells = [row[n].strip() if n < len(row) else "" for n in (*others, *counted)]
            texts, numbers = cells[: len(others)], cells[len(others) :]
            words = [cell for cell in cells if _checksum(cell) > 1]
            named, wording = read_label(words[0] if words else "")
            label = texts[0] if texts else ""
            # A plain number is a label only if it counts up. Otherwise it is one more value.
            is_numbered = any(map(str.isdigit, label)) and not wording and "%" not in label
            if is_number(label):
                is_numbered, above = _value(label) - above in (0, 1), _value(label)
            decimals = [min(len(n.replace(",", ".").partition(".")[2]), 9) for n in numbers]
            checksums = [*map(_checksum, texts), *[0] * (_TEXT_COLUMNS - len(texts))]
            yield line, [*map(_value, numbers)], decimals, checksums, is_numbered, named, wording

    return np.fromiter(described(), np.dtype(layout))


def _checksum(text: str) -> int:
    if text.casefold() in MISSING - {"none", "na", "nan"}:  # An aid, initials, and a name.
        return 0
    return 1 if is_number(text) else zlib.crc32(text.casefold().encode()) | 2


def _value(text: str) -> float:
    with contextlib.suppress(ValueError):
        if abs(value := parse_number(text)) < 1e100:
            return value
    return math.nan


class _Sheet:
    """The rows of `_describe`, and how each stands out from the others."""

    def __init__(self, rows: np.ndarray) -> None:
        self._rows, values, texts = rows, rows["values"], rows["texts"]
        unworded = rows["wording"] == Wording.NONE
        self._is_huge, self._is_outsize = np.ones(len(rows), bool), np.ones(len(rows), bool)
        for column in values.T:
            known = column[unworded & np.isfinite(column)]
            sizes = column / ((np.median(known) if len(known) else 0) or np.nan)
            self._is_huge &= sizes > HUGE_SIZE
            self._is_outsize &= (sizes < USUAL_SIZES[0]) | (sizes > USUAL_SIZES[1])
        plain = unworded & ~self._is_outsize

        def lacks(has: Mask, among: Mask, share: float = 0.5) -> Mask:
            """What over `share` of the other rows have."""
            return ~has & (
                np.count_nonzero(has & among) > share * np.maximum(among.sum() - among, 1)
            )

        self._has_fractions = lacks(~(values % 1 > 0).any(axis=1), plain)
        labels = texts[:, 0]
        self._lacks_label = lacks(labels > 0, plain) | lacks(
            rows["is_numbered"] | (labels == 1), plain
        )
        plain &= ~(self._has_fractions | self._lacks_label)
        self._lacks_text = np.any(
            [lacks(own > 0, plain, FILLED_SHARE) for own in texts.T[1:]], axis=0
        )
        # A text that trials share, such as their condition.
        self._shares = np.zeros(texts.shape, bool)
        for column, shares in zip(texts.T, self._shares.T, strict=True):
            shared, counts = np.unique(column[plain & (column > 1)], return_counts=True)
            shares[:] = np.isin(column, shared[counts > 1]) | (np.isin(column, shared) & ~plain)
        labels, counts = np.unique(texts[~unworded, 0], return_counts=True)
        self._is_repeated = np.isin(texts[:, 0], labels[(counts > 1) & (labels > 1)])
        self._stands_out = ~plain | self._lacks_text

    def weigh(self, upside_down: bool = False) -> Indices:
        """Each row's points as a summary of those before it."""
        count = len(self._rows)
        points, group_start = np.zeros(count, np.int8), 0
        last_plain = np.flatnonzero(np.append(True, ~self._stands_out))[-1] - 1
        closing_from = max(last_plain, count - _CLOSING_ROWS)
        for row in range(count):
            above = (points[max(row - 2, 0) : row] >= SURE).tolist()
            is_closing, follows = row >= closing_from or above == [True, True], any(above[-1:])
            is_near_the_end = row >= count - _CLOSING_ROWS
            if not (self._stands_out[row] or is_near_the_end or follows):
                continue
            first = 0 if is_near_the_end else max(row - _LONGEST_GROUP, 0)
            before = first + np.flatnonzero(points[first:row] < SURE)
            equal = self._equalled(row, before, group_start)
            doubted = before[points[before] == DOUBTFUL]
            if not equal and len(doubted):
                equal = self._equalled(row, np.setdiff1d(before, doubted), group_start)
                # A spread that holds only without the row above shows that it was a mean.
                if equal & Statistic.SPREAD and doubted[-1] == row - 1:
                    points[row - 1], follows = SURE, True
            # Summaries are seldom on top, so there it takes more than the place.
            if equal or not upside_down:
                at_the_end = is_closing and (self._stands_out[row] or not upside_down)
                points[row] = self.points(row, equal, at_the_end, follows)
                # One that looks like any trial may equal a mean by chance, unless it is in a block.
                if not self._stands_out[row] and above != [True, True]:
                    points[row] = min(points[row], DOUBTFUL)
            if follows and points[row] < SURE:
                group_start = row
        return points

    def points(self, row: int, equal: Statistic, is_closing: bool, follows_a_summary: bool) -> int:
        own = self._rows[row]
        wording = Wording(own["wording"])
        if wording == Wording.ALONE and self._is_repeated[row]:
            wording = Wording.AMONG_OTHERS
        is_a_large_sum = bool(equal & Statistic.SUM and self._is_outsize[row])
        is_computed = is_a_large_sum or bool(equal and self._has_fractions[row])
        is_exact = equal & _UNLIKELY_BY_CHANCE and own["decimals"].all()
        texts = own["texts"]
        if texts[0] > 1 and np.array_equal(texts, self._rows["texts"][row - 1]):
            follows_a_summary = False  # Each summary in a block has a label of its own.
        at_the_end = is_closing or follows_a_summary
        signs = [
            (2, equal & _UNLIKELY_BY_CHANCE),
            (1, equal and not equal & _UNLIKELY_BY_CHANCE),
            (1 + (at_the_end or wording > Wording.SHORT), equal & int(own["named"])),
            (3, wording == Wording.ALONE),
            (1, wording == Wording.AMONG_OTHERS),
            (1, self._lacks_label[row]),
            (1, self._lacks_text[row]),
            (1, self._is_outsize[row] or self._has_fractions[row] or is_exact),
            (1, self._is_huge[row] or is_a_large_sum),
            (1, is_closing),
            (1 + bool(equal or self._has_fractions[row]), follows_a_summary),
            (-2, own["is_numbered"] and not is_computed),
            (-2, self._has_a_trials_texts(row) and not is_computed),
        ]
        total = sum(weight for weight, holds in signs if holds)
        # Looks alone never take a row out.
        has_cause = equal or wording > Wording.SHORT or follows_a_summary
        return total if has_cause else min(total, DOUBTFUL)

    def _has_a_trials_texts(self, row: int) -> bool:
        is_labelled = self._rows["texts"][row, 0] > 0
        return bool(self._shares[row].any() and is_labelled and not self._lacks_text[row])

    def _equalled(self, row: int, before: Indices, group_start: int) -> Statistic:
        """Of the trials before it: all, those since the last summary, or those of its condition."""
        rows, own = self._rows, self._rows[row]
        known = np.isfinite(own["values"])
        groups = [before] if group_start == 0 else [before, before[before >= group_start]]
        for column in np.flatnonzero(self._shares[row]):
            groups.append(before[rows["texts"][before, column] == own["texts"][column]])
        equal = Statistic(0)
        rounding = 0.5001 * 0.1 ** own["decimals"][known].astype(float)
        for group in groups if known.sum() > 1 else ():
            columns = [column[np.isfinite(column)] for column in rows["values"][group].T[known]]
            if min(map(len, columns)) > 1:
                found = np.array([_statistics(column) for column in columns]).T
                holds = (np.abs(found - own["values"][known]) <= rounding).all(axis=1)
                equal |= sum({kind for kind, ok in zip(_KINDS, holds, strict=True) if ok})
        # A count of the usual size is no spread, though it may equal one.
        is_usual = not (self._is_outsize[row] or self._has_fractions[row] or own["decimals"].any())
        return equal & ~(Statistic.SPREAD | Statistic.COUNT) if is_usual else equal


_KINDS = [Statistic.SUM, Statistic.MEAN, Statistic.MEDIAN, Statistic.LEAST, Statistic.MOST]
_KINDS += [Statistic.COUNT, *[Statistic.SPREAD] * 5]


def _statistics(values: Floats) -> list[float]:
    """In the order of `_KINDS`."""
    ordered, count, total = np.sort(values), len(values), values.sum()
    median, least, most = (ordered[count // 2] + ordered[~(count // 2)]) / 2, *ordered[[0, -1]]
    squares = ((values - total / count) ** 2).sum()
    variance = squares / (count - 1)
    spreads = [variance**0.5, (squares / count) ** 0.5, (variance / count) ** 0.5, variance]
    return [total, total / count, median, least, most, count, *spreads, most - least]
