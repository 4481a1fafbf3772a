"""What has changed since a phone last looked. It goes by what was shown, and not by the clock."""

import dataclasses
import json
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from analysis.result import from_json
from device.history.news import News, news_of
from device.history.standing import Summary
from device.store import Store
from device.store.contents import fingerprint
from device.store.entries import Entry
from device.store.events import Event
from device.store.phones import Phone
from device.system import clock

_A_VISIT = timedelta(minutes=30)  # The list stays for this long, to come back to.
_LATELY, _MOST_LATELY = timedelta(days=30), 200


@dataclasses.dataclass(frozen=True)
class Changes:
    """Newest first. `noted` are results with a new note."""

    since: datetime
    is_new: bool  # Some of it has not been listed before.
    warnings: list[News]
    tests: list[Entry]
    noted: list[Entry]
    events: list[Event]


@dataclasses.dataclass(frozen=True)
class _Seen:
    """Every result up to `last_id` has been seen, and whatever has its mark in `marks`."""

    at: datetime
    last_id: int
    marks: tuple[int, ...]


@dataclasses.dataclass(frozen=True)
class _Looks:
    latest: _Seen
    before: _Seen  # The changes that are listed are since this one.


def look(store: Store, phone: Phone, summaries: Sequence[Summary]) -> Changes | None:
    """For a page that lists them. A phone's first look has none."""
    now, last_id, looks = clock.now(), store.results.last_id, _read(store, phone)
    warnings = [news for summary in summaries for news in news_of(summary)]
    noted, events = store.results.with_notes(), store.events.all()[::-1]
    # A result that is given to this phone's one person keeps its id, and is new to it all the same.
    own = store.results.of(store.only.id, limit=_MOST_LATELY) if store.only else []
    lately = [entry for entry in own if now - entry.placed_at < _LATELY]
    marks = {*map(_mark, warnings), *map(_mark, events), *map(_mark, lately)}
    marks |= set(map(_mark_of_its_note, noted))
    seen = _Seen(now, last_id, tuple(sorted(marks)))

    def since(then: _Seen, is_new: bool) -> Changes | None:
        known = set(then.marks)
        tests = [*store.results.since(then.last_id), *(x for x in lately if x.id <= then.last_id)]
        found = (
            [one for one in warnings if _mark(one) not in known],
            [x for x in tests if not (x.original_id or x.part_of) and _mark(x) not in known],
            [one for one in noted if _mark_of_its_note(one) not in known],
            [one for one in events if _mark(one) not in known],
        )
        return Changes(then.at, is_new, *found) if any(found) else None

    if looks is None:
        _write(store, phone, _Looks(seen, seen))
        return None
    is_over = abs(now - looks.latest.at) > _A_VISIT
    is_new = since(looks.latest, True) is not None
    before = looks.latest if is_over else looks.before
    if is_new or is_over or (last_id, seen.marks) != (looks.latest.last_id, looks.latest.marks):
        _write(store, phone, _Looks(seen, before))
    return since(before, is_new)


def note_shown(store: Store, phone: Phone, shown: Iterable[Entry | Event | News]) -> None:
    """For any other page. What a phone has been shown there, or has added itself, is no news."""
    if looks := _read(store, phone):
        marks = set[int]()
        for one in shown:
            if not isinstance(one, Entry) or one.id > looks.latest.last_id or store.only:
                marks.add(_mark(one))
            if isinstance(one, Entry) and one.note:
                marks.add(_mark_of_its_note(one))
        new = marks - set(looks.latest.marks)
        latest, before = (
            dataclasses.replace(seen, marks=tuple(sorted({*seen.marks, *new})))
            for seen in (looks.latest, looks.before)
        )
        _write(store, phone, _Looks(latest, before))


def _mark(one: Entry | Event | News) -> int:
    if isinstance(one, News):
        return fingerprint([one.person and one.person.uuid, one.key])
    return fingerprint(one.uuid if isinstance(one, Entry) else [one.uuid, one.kind, one.note])


def _mark_of_its_note(entry: Entry) -> int:
    return fingerprint([entry.uuid, entry.note])


def _read(store: Store, phone: Phone) -> _Looks | None:
    with store.database.damage.passed_over("looks", phone.id):
        return from_json(json.loads(phone.seen), _Looks) if phone.seen else None
    return None


def _write(store: Store, phone: Phone, looks: _Looks) -> None:
    store.phones.note_seen(phone, dataclasses.asdict(looks))
