"""The messages that wait to be sent, and those that were sent lately."""

import dataclasses
import json
from collections.abc import Sequence
from datetime import datetime, timedelta

from analysis.result import from_json
from device.store.damage import check_types
from device.store.database import Database
from device.store.recipients import Kind, Recipient
from device.system import clock

KEPT_FOR = timedelta(days=30)  # Once it is sent.
_ONLY_THE_NEWEST = (Kind.WEEKLY, Kind.TEST)


@dataclasses.dataclass(frozen=True)
class Outgoing:
    id: int
    recipient: str  # Their UUID.
    kind: Kind
    title: str
    body: str
    keys: tuple[str, ...]  # Of the news that it gives.
    made_at: datetime
    sent_at: datetime | None
    problem: str | None  # Why the last try failed.


class Outbox:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(
        self, recipient: Recipient, kind: Kind, title: str, body: str, keys: Sequence[str]
    ) -> None:
        row = {"recipient": recipient.uuid, "kind": kind, "title": title, "body": body}
        with self._database.transaction() as db:
            if kind in _ONLY_THE_NEWEST:
                sql = "DELETE FROM outbox WHERE recipient = ? AND kind = ? AND sent_at IS NULL"
                db.execute(sql, [recipient.uuid, kind])
            db.table("outbox").insert(row | {"keys": json.dumps(keys), "made_at": clock.now()})

    def of(self, recipient: Recipient) -> list[Outgoing]:
        """Newest first."""
        return self._where("recipient = ? ORDER BY id DESC", recipient)

    def waiting(self, recipient: Recipient) -> list[Outgoing]:
        """The most urgent first, and then the oldest."""
        found = self._where("recipient = ? AND sent_at IS NULL ORDER BY id", recipient)
        return sorted(found, key=lambda one: list(Kind).index(one.kind))

    def note_sent(self, message: Outgoing) -> None:
        now = clock.now()
        with self._database.transaction() as db:
            sql = "UPDATE outbox SET sent_at = ?, problem = NULL WHERE id = ?"
            db.execute(sql, [now.isoformat(), message.id])

    def note_problem(self, message: Outgoing, problem: str) -> None:
        if problem != message.problem:
            with self._database.transaction() as db:
                db.execute("UPDATE outbox SET problem = ? WHERE id = ?", [problem, message.id])

    def withdraw(self, message: Outgoing) -> None:
        with self._database.transaction() as db:
            db.execute("DELETE FROM outbox WHERE id = ? AND sent_at IS NULL", [message.id])

    def forget_the_old(self) -> None:
        with self._database.transaction() as db:
            sql = "DELETE FROM outbox WHERE julianday(sent_at) < julianday(?)"
            db.execute(sql, [(clock.now() - KEPT_FOR).isoformat()])

    def _where(self, condition: str, recipient: Recipient) -> list[Outgoing]:
        found, sql = [], f"SELECT * FROM outbox WHERE {condition}"
        for row in self._database.query(sql, [recipient.uuid]):
            with self._database.damage.passed_over("outbox", row["id"]):
                check_types(row)
                found.append(from_json(row | {"keys": json.loads(row["keys"])}, Outgoing))
        return found
