"""Dated notes that belong to no test, such as a fall or a new medicine."""

import dataclasses
from datetime import date

from analysis.messages import phrase
from analysis.result import from_json
from device.store.damage import check_types
from device.store.database import Database, new_uuid

KINDS = {
    "fall": phrase("A fall"),
    "medicine": phrase("A change of medicine"),
    "illness": phrase("Illness or hospital"),
    "other": phrase("Something else"),
}
_LETTERS = {
    "fall": phrase("F", context="a chart's letter for a fall"),
    "medicine": phrase("M", context="a chart's letter for a change of medicine"),
    "illness": phrase("I", context="a chart's letter for illness or hospital"),
    "other": phrase("N", context="a chart's letter for a note"),
}


@dataclasses.dataclass(frozen=True)
class Event:
    person_id: int
    day: date
    kind: str = "other"
    note: str = ""
    id: int | None = None
    uuid: str = dataclasses.field(default_factory=new_uuid)

    @property
    def title(self) -> str:
        return phrase("A note") if self.kind == "other" else KINDS[self.kind]

    @property
    def letter(self) -> str:
        """Its flag on a chart."""
        return _LETTERS[self.kind]


class Events:
    def __init__(self, database: Database, only: int | None = None) -> None:
        self._database, self._only = database, only

    def all(self) -> list[Event]:
        """Oldest first."""
        return self._of(self._only)

    def of(self, person_id: int | None) -> list[Event]:
        return self._of(person_id) if person_id and self._only in (None, person_id) else []

    def get(self, event_id: int) -> Event | None:
        return next((event for event in self.all() if event.id == event_id), None)

    def save(self, event: Event) -> None:
        """Add a note, unless its UUID is known, or change the one with this id."""
        with self._database.transaction() as db:
            if event.id or not self._database.id_of("events", event.uuid):
                db.table("events").insert(dataclasses.asdict(event), replace=True)

    def _of(self, person_id: int | None) -> list[Event]:
        """With None, everybody's."""
        sql = "SELECT * FROM events WHERE person_id = coalesce(?, person_id) ORDER BY day, id"
        events = []
        for row in self._database.query(sql, [person_id]):
            with self._database.damage.passed_over("events", row["id"]):
                check_types(row)
                if row["kind"] not in KINDS:
                    raise ValueError("No such kind.")
                events.append(from_json(row, Event))
        return events
