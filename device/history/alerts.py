"""Warnings for a caregiver: falls, decline, and unfinished tests, which can outweigh any score."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from enum import IntEnum
from itertools import takewhile

from analysis.messages import join
from analysis.messages.history import Advice, Warn
from analysis.messages.reasons import Reason
from analysis.messages.routine import Plan
from device.history import words
from device.history.comparison import newest_reading
from device.history.plans import Progress
from device.history.trends import LONG_GAP, Trend
from device.history.words import day
from device.store.entries import STOP_REASONS, Entry
from device.store.events import Event

STOPPED_EARLY = 2  # In a row.
_OFTEN_STOPPED, _OF_THE_LAST = 3, 6
_CHANGE_IS_NEWS = timedelta(days=90)
_FRESH = timedelta(days=7)
_HALF_A_YEAR, _A_YEAR = timedelta(days=183), timedelta(days=365)
_FALLS_NAMED = 4
_MINOR = {"footwear", "seat_cm"}
_BEYOND_ANY_TESTER = 1.5  # Detectable changes. A tester's mark and count differ from ours.


class Urgency(IntEnum):
    TODAY = 1
    THIS_WEEK = 2
    QUESTION = 3  # About the record, and not about their health.


@dataclasses.dataclass(frozen=True)
class Alert:
    """One warning. The report gives a doctor the `fact`; the household also gets the `advice`.

    Old news stays in the history and the report, and leaves the pages that are seen every day.
    Its words change from day to day, so `occasion` tells it from a later one with the same advice.
    A state with no clear beginning, such as a decline, has none.
    """

    fact: str
    advice: Advice
    urgency: Urgency = Urgency.THIS_WEEK
    is_old: bool = False
    trend: Trend | None = None  # Whose direction it gives.
    entry: Entry | None = None  # The result that it asks about.
    occasion: object = None

    def __str__(self) -> str:
        return join(self.fact, self.advice)


def of_scores(
    trends: Sequence[Trend],
    entries: Sequence[Entry],
    mark_thighs: float | None,
    today: datetime,
) -> list[Alert]:
    """Of one test at home. `entries` are newest first, and `mark_thighs` is the next test's."""
    tests = _at_home(entries)
    return [
        *_decline(trends, today),
        *(alert for trend in _in_use(trends) for alert in _unusual(trend, today)),
        *(_more_help(trends[0], today) if trends else ()),
        *_worse_since_a_change(trends, today),
        *_lowered_mark(tests, mark_thighs, today - _CHANGE_IS_NEWS),
        *_new_variant(tests, today - _CHANGE_IS_NEWS),
        *_unfinished(tests, today - _CHANGE_IS_NEWS),
    ]


def falls(events: Sequence[Event], today: datetime) -> Alert | None:
    """Those in dated notes. Two in a year are what the guidelines on falls call recurrent."""
    here = today.date()
    noted = [one for one in events if one.kind == "fall" and here - one.day <= _A_YEAR]
    if not noted:
        return None
    days, latest = sorted(one.day for one in noted), max(noted, key=lambda one: one.id or 0).uuid
    since, urgency = here - days[-1], _urgency(days[-1], today)
    if len(days) == 1:
        fact = Warn.A_FALL(day=day(days[0]))
        return Alert(fact, Advice.A_FALL, urgency, since > LONG_GAP, occasion=latest)
    kind = Warn.FALLS if len(days) <= _FALLS_NAMED else Warn.MANY_FALLS
    fact = kind(falls=len(days), days=list(dict.fromkeys(map(day, days[-_FALLS_NAMED:]))))
    return Alert(fact, Advice.FALLS, Urgency.TODAY, since > _HALF_A_YEAR, occasion=latest)


def trouble(entries: Sequence[Entry], today: datetime) -> Iterator[Alert]:
    """It stands for a month, and beyond that until a test is finished. A guest may take none."""
    tests = _at_home(entries)
    since_full = {e.id for e in takewhile(lambda entry: not entry.in_trend, tests) if e.person_id}
    found: dict[tuple[Warn, str], list[Entry]] = defaultdict(list)
    for entry in tests:
        if entry.id in since_full or today - entry.taken_at < LONG_GAP:
            if entry.fell and not entry.excluded:
                ended = entry.reason_code is Reason.FELL
                kind = Warn.FALL_IN_A_TEST if ended else Warn.FALL_BESIDE_A_TEST
                found[kind, ""].append(entry)
            elif entry.stopped_for and entry.stopped_unwell:
                found[Warn.STOPPED_FOR, entry.stopped_for].append(entry)
    for (kind, why), own in found.items():
        days = list(dict.fromkeys(day(entry.taken_at) for entry in own))
        fact = kind(why=STOP_REASONS.get(why), days=days)
        urgency = _urgency(own[0].taken_at.date(), today)
        yield Alert(fact, Advice.BEFORE_THE_NEXT_TEST, urgency, occasion=f"{own[0].uuid} {why}")


def of_a_clinic(clinic: Trend, trends: Sequence[Trend], today: datetime) -> Iterator[Alert]:
    is_old = today - clinic.latest.taken_at > _CHANGE_IS_NEWS
    home = next((one for one in trends[:1] if one.latest.order < clinic.latest.order), None)
    latest = clinic.latest.uuid
    if clinic.direction == "worse":
        fact = words.direction(clinic)
        yield Alert(fact, Advice.DECLINE, is_old=is_old, trend=clinic, occasion=latest)
    elif home and home.latest.is_standard and _is_far_worse(clinic, home, _BEYOND_ANY_TESTER):
        fact = words.far_worse_than(clinic, home)
        yield Alert(fact, Advice.TEST_AGAIN, is_old=is_old, occasion=latest)
    yield from _more_help(clinic, today)


def missed(progress: Progress) -> Alert:
    if not progress.done:
        fact = Plan.NOT_BEGUN(every=progress.every, day=day(progress.planned.since))
    elif (days := (progress.today - progress.done[-1]).days) < 2 * 7:
        fact = Plan.NO_TEST_FOR_DAYS(days=days, every=progress.every)
    else:
        fact = Plan.NO_TEST_FOR_WEEKS(weeks=days // 7, every=progress.every)
    return Alert(fact, Advice.MISSED, occasion=progress.due_on)


def misdated(entries: Sequence[Entry]) -> Iterator[Alert]:
    for entry in entries:
        if entry.original_id is None and not entry.excluded:
            fact = Warn.MISDATED(day=day(entry.placed_at))
            yield Alert(fact, Advice.MISDATED, Urgency.QUESTION, entry=entry, occasion=entry.uuid)


def _at_home(entries: Sequence[Entry]) -> list[Entry]:
    """A rescoring is no second test."""
    return [entry for entry in entries if entry.original_id is None and not entry.at_clinic]


def _urgency(happened: date, today: datetime) -> Urgency:
    return Urgency.TODAY if today.date() - happened <= _FRESH else Urgency.THIS_WEEK


def _in_use(trends: Sequence[Trend]) -> list[Trend]:
    return [one for one in trends if trends[0].latest.taken_at - one.latest.taken_at < LONG_GAP]


def _decline(trends: Sequence[Trend], today: datetime) -> Iterator[Alert]:
    """Tests of another kind must not hide a decline. Half a year at the new level is old news."""
    for trend in trends:
        found, taken_at = trend.assessment, trend.latest.taken_at
        if found.direction != "worse" or not _still_stands(trend, trends):
            continue
        which = None if trend is trends[0] else Warn.DECLINE_UP_TO(day=day(taken_at))
        fact = join(words.direction(trend), which)
        if trend.has_just_dropped:
            urgency = _urgency(taken_at.date(), today)
            yield Alert(fact, Advice.SUDDEN, urgency, trend=trend, occasion=trend.latest.uuid)
        else:
            settled = trend.moment_of(found.since_day) if found.since_day else taken_at
            is_old = today - (taken_at if found.gradual else settled) > _HALF_A_YEAR
            yield Alert(fact, Advice.DECLINE, is_old=is_old, trend=trend)
        return


def _still_stands(decline: Trend, trends: Sequence[Trend]) -> bool:
    """For a month; and under new conditions alone, for as long as the scores stay as poor."""
    if any(decline is one for one in _in_use(trends)):
        return True
    found, newest = decline.assessment, trends[0].latest
    if found.earlier is None or found.now is None or not _differ_in_conditions(trends[0], decline):
        return False
    score = newest_reading(newest).score or 0
    return (score - found.earlier) / (found.now - found.earlier) > 1 / 2


def _differ_in_conditions(trend: Trend, other: Trend) -> bool:
    """Only in such as should make little difference: not the help, the medicine or the course."""
    own, theirs = trend.latest, other.latest
    differences = set(own.conditions.differences(theirs.conditions))
    as_theirs = dataclasses.replace(own, conditions=theirs.conditions)
    return bool(differences) and differences <= _MINOR and as_theirs.is_like(theirs)


def _worse_since_a_change(trends: Sequence[Trend], today: datetime) -> Iterator[Alert]:
    """Slippers do not halve a score, so new conditions must not hide a collapse."""
    if not trends or (shift := trends[0].shift) is None:
        return
    for other in trends[1:]:
        is_the_last = other.latest.id == shift.before.id and _differ_in_conditions(trends[0], other)
        if is_the_last and _is_far_worse(trends[0], other, 1):
            since = shift.after.taken_at
            fact, urgency = words.far_worse_than(trends[0], other), _urgency(since.date(), today)
            is_old = today - since > _CHANGE_IS_NEWS
            yield Alert(fact, Advice.TEST_AGAIN, urgency, is_old, occasion=since)


def _is_far_worse(trend: Trend, other: Trend, detectable_changes: float) -> bool:
    """The latest result of one than that of the other, over both ranges."""
    test, gain = trend.test, 1 if trend.test.higher_is_better else -1
    own, theirs = (newest_reading(one.latest).ends for one in (trend, other))
    lost = min((before - now) * gain for before in theirs for now in own)
    return lost > detectable_changes * test.detectable_change(theirs[0])


def _unusual(trend: Trend, today: datetime) -> Iterator[Alert]:
    latest = trend.latest
    asked = latest if latest in trend.held else None
    urgency = _urgency(latest.taken_at.date(), today)
    is_old = today - latest.taken_at > _CHANGE_IS_NEWS
    if fact := words.setback(trend):
        yield Alert(fact, Advice.TEST_AGAIN, urgency, is_old, entry=asked, occasion=latest.uuid)
    elif fact := words.surprise(trend):
        yield Alert(
            fact, Advice.SAY_WHOSE, Urgency.QUESTION, is_old, entry=asked, occasion=latest.uuid
        )


def _more_help(trend: Trend, today: datetime) -> Iterator[Alert]:
    if shift := trend.more_help:
        is_old = today - (since := shift.after.taken_at) > _CHANGE_IS_NEWS
        yield Alert(words.shift(shift), Advice.MORE_HELP, is_old=is_old, occasion=since)


def _lowered_mark(
    tests: Sequence[Entry], mark_thighs: float | None, since: datetime
) -> Iterator[Alert]:
    """Once the history is reviewed at the new mark, its trend shows any decline."""
    marked = [(one, one.compared_mark) for one in tests if one.compared_mark and one.in_trend]
    if not marked:
        return
    now = min(mark_thighs or marked[0][1], marked[0][1])
    lower = list(takewhile(lambda pair: pair[1] <= now, marked))
    if len(lower) == len(marked):
        return
    last, before = marked[len(lower)]
    fact = Warn.MARK_LOWERED(before=before, now=now, **_of(last))
    is_old = bool(lower) and lower[-1][0].taken_at < since
    yield Alert(fact, Advice.MARK_LOWERED, is_old=is_old, occasion=now)


def _new_variant(tests: Sequence[Entry], since: datetime) -> Iterator[Alert]:
    """Its scores start a trend of their own, which would hide that the test has become too hard."""
    full = [entry for entry in tests if entry.in_trend]
    changed = list(takewhile(lambda entry: entry.variant, full))
    if changed and len(changed) < len(full):
        fact = Warn.NEW_VARIANT(how=str(changed[0].variant).lower(), **_of(full[len(changed)]))
        first = changed[-1].taken_at
        yield Alert(fact, Advice.NEW_VARIANT, is_old=first < since, occasion=first)


def _of(entry: Entry) -> dict[str, str | None]:
    return {"day": day(entry.taken_at), "score": newest_reading(entry).words(entry.kind)}


def _unfinished(tests: Sequence[Entry], since: datetime) -> Iterator[Alert]:
    def gave_up(entry: Entry) -> bool:
        return entry.was_stopped and not entry.excluded and entry.stopped_for != "interrupted"

    tries = [entry for entry in tests if entry.in_trend or gave_up(entry)]
    in_a_row, lately = list(takewhile(gave_up, tries)), tries[:_OF_THE_LAST]
    stopped = [entry for entry in lately if gave_up(entry) and entry.taken_at > since]
    if len(in_a_row) >= STOPPED_EARLY:
        fact = Warn.UNFINISHED(tests=len(in_a_row), day=day(in_a_row[-1].taken_at))
        yield Alert(fact, Advice.UNFINISHED, occasion=in_a_row[-1].taken_at)
    elif len(stopped) >= _OFTEN_STOPPED:
        first = day(stopped[-1].taken_at)
        fact = Warn.OFTEN_UNFINISHED(stopped=len(stopped), tests=len(lately), day=first)
        yield Alert(fact, Advice.UNFINISHED)
