"""Comparing results that may have been scored by different methods.

A result has a reading by the method of its day, and may have one by a later method, from its
review. Readings are only ever compared within one method, and the newest method is preferred.
"""

from collections.abc import Sequence
from datetime import timedelta

from analysis.trend import USUAL_OF, Change, change_from_usual, sustained_decline
from device.store._readings import Reading
from device.store.results import Entry


def reading_by(entry: Entry, method: int) -> Reading | None:
    if entry.method == method:
        return entry.reading
    review = entry.review
    return review if review and review.method == method and review.score is not None else None


def newest_method(entry: Entry) -> int:
    return entry.review.method if entry.review and entry.review.score is not None else entry.method


def find_change(entry: Entry, earlier: Sequence[Entry]) -> Change | None:
    """`earlier` is oldest first."""
    for method in dict.fromkeys([newest_method(entry), entry.method]):
        scores, ranges = _run([*earlier[-USUAL_OF:], entry], method)
        change = change_from_usual(
            entry.kind, scores[-1], scores[:-1], score_range=ranges[-1], earlier_ranges=ranges[:-1]
        )
        if change:
            return change
    return None


def find_decline(entries: Sequence[Entry], lapses_after: timedelta) -> float | None:
    """The earlier level, if the results have fallen from it. They are oldest first.

    A decline that only an older method can see stands for a while after its last result, since
    the results after that can neither confirm nor end it.
    """
    latest = entries[-1]
    newest = newest_method(latest)
    if (level := _decline(entries, newest)) is not None:
        return level
    for method in sorted(
        {entry.method for entry in entries if entry.method < newest}, reverse=True
    ):
        older = [entry for entry in entries if reading_by(entry, method)]
        lapsed = latest.taken_at - older[-1].taken_at >= lapses_after
        if lapsed or _decline(older, newest) is not None:  # The newest method saw it, and its end.
            continue
        if (level := _decline(older, method)) is not None:
            return level
    return None


def _decline(entries: Sequence[Entry], method: int) -> float | None:
    scores, ranges = _run(entries, method)
    return sustained_decline(entries[-1].kind, scores, ranges=ranges)


def _run(entries: Sequence[Entry], method: int) -> tuple[list[float], list[tuple[float, float]]]:
    """The scores by this method, and their ranges.

    A range is stretched over a later method's, so that a known misreading supports no claim.
    """
    scores, ranges = [], []
    for entry in entries:
        if (reading := reading_by(entry, method)) and reading.score is not None:
            later = reading_by(entry, newest_method(entry)) or reading
            ends = (*reading.ends, *later.ends)
            scores.append(reading.score)
            ranges.append((min(ends), max(ends)))
    return scores, ranges
