"""Warnings for a caregiver: falls, decline, and unfinished tests, which can outweigh any score."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import takewhile

from analysis.messages import join
from analysis.messages.history import Advice, Warn
from analysis.messages.reasons import Reason
from device.history.trends import LONG_GAP, Trend
from device.history.words import day, direction
from device.store.entries import STOP_REASONS, Entry
from device.system import clock

STOPPED_EARLY = 2
_MARK_IS_NEWS = timedelta(days=90)


@dataclasses.dataclass(frozen=True)
class Alert:
    """One warning. The report gives a doctor the `fact`; the household also gets the `advice`.

    Old news stays in the history and the report, and leaves the pages that are seen every day.
    """

    fact: str
    advice: Advice
    is_old: bool = False
    trend: Trend | None = None  # Whose direction it gives.

    def __str__(self) -> str:
        return join(self.fact, self.advice)


def alerts(
    trends: Sequence[Trend],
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
    days: dict[tuple[Warn, str], list[str]] = defaultdict(list)
    for entry in tests:
        if entry in since_full or today - entry.taken_at < LONG_GAP:
            if entry.fell and not entry.excluded:
                ended = entry.reason_code is Reason.FELL
                kind = Warn.FALL_IN_A_TEST if ended else Warn.FALL_BESIDE_A_TEST
                days[kind, ""].append(day(entry.taken_at))
            elif entry.stopped_for and entry.stopped_for != "interrupted":
                days[Warn.STOPPED_FOR, entry.stopped_for].append(day(entry.taken_at))
    for (kind, why), own in days.items():
        fact = kind(why=STOP_REASONS.get(why), days=list(dict.fromkeys(own)))
        yield Alert(fact, Advice.BEFORE_THE_NEXT_TEST)


def _decline(trends: Sequence[Trend]) -> Iterator[Alert]:
    """One test with another mark or sensor must not hide a decline, but an old one has passed."""
    for trend in trends:
        newest = trends[0]
        recent = newest.latest.taken_at - trend.latest.taken_at < LONG_GAP
        if trend.assessment.direction == "worse" and recent:
            which = None if trend is newest else Warn.DECLINE_UP_TO(day=day(trend.latest.taken_at))
            yield Alert(
                join(direction(trend.test, trend.assessment), which), Advice.DECLINE, trend=trend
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
    fact = Warn.MARK_LOWERED(before=before, now=now, **_of(last))
    yield Alert(fact, Advice.MARK_LOWERED, is_old=bool(lower) and lower[-1][0].taken_at < since)


def _new_variant(tests: Sequence[Entry], since: datetime) -> Iterator[Alert]:
    """Its scores start a trend of their own, which would hide that the test has become too hard."""
    full = [entry for entry in tests if entry.in_trend]
    changed = list(takewhile(lambda entry: entry.variant, full))
    if changed and len(changed) < len(full):
        fact = Warn.NEW_VARIANT(how=str(changed[0].variant).lower(), **_of(full[len(changed)]))
        yield Alert(fact, Advice.NEW_VARIANT, is_old=changed[-1].taken_at < since)


def _of(entry: Entry) -> dict[str, str | None]:
    return {"day": day(entry.taken_at), "score": entry.reading.words(entry.kind)}


def _unfinished(tests: Sequence[Entry]) -> Iterator[Alert]:
    since_full = takewhile(lambda entry: not entry.in_trend, tests)
    count = sum(
        e.was_stopped and not e.excluded and e.stopped_for != "interrupted" for e in since_full
    )
    if count >= STOPPED_EARLY:
        yield Alert(Warn.UNFINISHED(tests=count), Advice.UNFINISHED)


def _gap(latest: Entry, today: datetime) -> Iterator[Alert]:
    gap = today - latest.taken_at
    if gap > LONG_GAP and not (latest.date_doubtful or clock.is_doubtful(clock.now())):
        yield Alert(Warn.LONG_GAP(weeks=gap.days // 7), Advice.LONG_GAP)
