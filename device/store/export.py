"""Stored results as JSON and CSV, oldest first."""

import dataclasses
import json
from collections.abc import Iterator, Sequence
from typing import Any

from analysis.recordings.tables import format_table
from device.store import Store
from device.store.results import Entry

_COLUMNS = [
    *("id", "taken_at", "date_doubtful", "person", "test", "source", "status", "score", "unit"),
    *("mark_thighs", "reason", "excluded", "simulated", "original_id", "effort", "tester_count"),
    *("note", "software_version"),
]


def as_json(store: Store, entries: Sequence[Entry]) -> Iterator[str]:
    """A JSON list, in pieces: years of results would not fit in a Pi's memory at once."""
    yield "["
    for number, record in enumerate(_records(store, entries)):
        yield ("," if number else "") + "\n" + json.dumps(record)
    yield "\n]\n"


def as_csv(store: Store, entries: Sequence[Entry]) -> str:
    measures = list(dict.fromkeys(name for entry in entries for name in entry.measures))
    rows = [
        [*(record[name] for name in _COLUMNS), *map(record["measures"].get, measures)]
        for record in _records(store, entries)
    ]
    return format_table(_COLUMNS + measures, rows)


def tester_pairs(entries: Sequence[Entry]) -> str:
    """The table that `stepwell agreement --reference tester --device stepwell` reads."""
    rows = [
        [entry.id, entry.taken_at.isoformat(), entry.source, entry.tester_count, round(entry.score)]
        for entry in entries
        if entry.tester_count is not None and entry.score is not None and not entry.excluded
    ]
    return format_table(["id", "taken_at", "condition", "tester", "stepwell"], rows)


def _records(store: Store, entries: Sequence[Entry]) -> Iterator[dict[str, Any]]:
    names = {person.id: person.name for person in store.people.all()}
    for entry in entries:
        stored = store.results.stored_json(entry)
        whole = entry.score is not None and entry.kind.decimals == 0
        yield (
            dataclasses.asdict(entry)
            | {"taken_at": entry.taken_at.isoformat(), "person": names.get(entry.person_id)}
            | {"score": round(entry.score or 0) if whole else entry.score, "unit": entry.kind.unit}
            | {"settings": stored["settings"], **stored["result"]}
        )
