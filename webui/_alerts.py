"""What a caregiver should not miss. Not finishing the test can say more than any score."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import takewhile
from typing import TYPE_CHECKING

from analysis.falls.scoring import FELL, VANISHED
from device import clock
from device.run import STOPPED
from device.store.results import STOP_REASONS, Entry
from webui._words import day, direction

if TYPE_CHECKING:
    from webui.trends import Trend

LONG_GAP = timedelta(days=30)
STOPPED_EARLY = 2
_MARK_IS_NEWS = timedelta(days=90)


@dataclasses.dataclass(frozen=True)
class Alert:
    """The report gives a doctor the `fact` alone. The household also gets the `advice`.

    Old news stays in the history and the report, and leaves the pages that are seen every day.
    """

    fact: str
    advice: str
    is_old: bool = False

    def __str__(self) -> str:
        return f"{self.fact} {self.advice}"


def was_stopped(entry: Entry) -> bool:
    return entry.status == "partial" or entry.reason in (STOPPED, FELL, VANISHED)


def alerts(
    trends: Sequence["Trend"],
    entries: Sequence[Entry],
    mark_thighs: float | None,
    today: datetime,
    regular: bool,
) -> list[Alert]:
    """The gravest first. `entries` are newest first, and `mark_thighs` is the next test's.

    Only the `regular` test, which the button starts, is missed when it is not taken.
    """
    tests = [entry for entry in entries if entry.original_id is None and not entry.at_clinic]
    return [
        *_trouble(tests, today),
        *_decline(trends),
        *_lowered_mark(tests, mark_thighs, today - _MARK_IS_NEWS),
        *_new_variant(tests, today - _MARK_IS_NEWS),
        *_unfinished(tests),
        *(_gap(trends[0].latest, today) if trends and regular else ()),
    ]


def _trouble(tests: Sequence[Entry], today: datetime) -> Iterator[Alert]:
    """It stands for a month, and beyond that until a test is finished."""
    since_full = list(takewhile(lambda entry: not entry.in_trend, tests))
    days: dict[str, list[str]] = defaultdict(list)
    for entry in tests:
        if entry in since_full or today - entry.taken_at < LONG_GAP:
            if entry.reason == FELL and not entry.excluded:
                days["A fall seems to have ended the test"].append(day(entry.taken_at))
            elif entry.fell_beside and not entry.excluded:
                days["There seems to have been a fall just before or after the test"].append(
                    day(entry.taken_at)
                )
            elif entry.stopped_for and entry.stopped_for != "interrupted":
                days[f"{STOP_REASONS[entry.stopped_for]} stopped the test"].append(
                    day(entry.taken_at)
                )
    for what, own in days.items():
        dates = ", ".join(dict.fromkeys(own))
        yield Alert(f"{what} on {dates}.", "Tell a doctor before the next test.")


def _decline(trends: Sequence["Trend"]) -> Iterator[Alert]:
    """One test with another mark or sensor must not hide a decline, but an old one has passed."""
    for trend in trends:
        newest = trends[0]
        recent = newest.latest.taken_at - trend.latest.taken_at < LONG_GAP
        if trend.assessment.direction == "worse" and recent:
            which = "" if trend is newest else f" That is up to {day(trend.latest.taken_at)}."
            yield Alert(
                direction(trend.test, trend.assessment) + which,
                "It would be wise to talk this over with a doctor.",
            )
            return


def _lowered_mark(
    tests: Sequence[Entry], mark_thighs: float | None, since: datetime
) -> Iterator[Alert]:
    marked = [(entry, entry.mark_thighs) for entry in tests if entry.mark_thighs and entry.in_trend]
    if not marked:
        return
    now = min(mark_thighs or marked[0][1], marked[0][1])
    lower = list(takewhile(lambda pair: pair[1] <= now, marked))
    if len(lower) == len(marked):
        return
    last, before = marked[len(lower)]
    yield Alert(
        f"The knee mark was lowered from {before:.0%} to {now:.0%} of the thigh after the test of "
        f"{day(last.taken_at)}, which scored {last.reading.words(last.kind)}. That makes the test "
        "easier, so later scores cannot be compared with it.",
        "If lifting the knees has become harder, it is worth telling a doctor.",
        is_old=bool(lower) and lower[-1][0].taken_at < since,
    )


def _new_variant(tests: Sequence[Entry], since: datetime) -> Iterator[Alert]:
    """Its scores start a trend of their own, which would hide that the test has become too hard."""
    full = [entry for entry in tests if entry.in_trend]
    changed = list(takewhile(lambda entry: entry.variant, full))
    if changed and len(changed) < len(full):
        last, how = full[len(changed)], (changed[0].variant or "").lower()
        yield Alert(
            f"It has been done {how} since the test of {day(last.taken_at)}, which scored "
            f"{last.reading.words(last.kind)}. Later scores cannot be compared with that one.",
            "If the standard way has become too hard, it is worth telling a doctor.",
            is_old=changed[-1].taken_at < since,
        )


def _unfinished(tests: Sequence[Entry]) -> Iterator[Alert]:
    since_full = takewhile(lambda entry: not entry.in_trend, tests)
    count = sum(
        was_stopped(e) and not e.excluded and e.stopped_for != "interrupted" for e in since_full
    )
    if count >= STOPPED_EARLY:
        yield Alert(
            f"The last {count} tests were stopped early.",
            "If finishing has become harder, it is worth telling a doctor.",
        )


def _gap(latest: Entry, today: datetime) -> Iterator[Alert]:
    gap = today - latest.taken_at
    if gap > LONG_GAP and not (latest.date_doubtful or clock.is_doubtful(clock.now())):
        yield Alert(
            f"There has been no full test for {gap.days // 7} weeks.",
            "If that is because it has become harder, it is worth telling a doctor.",
        )
