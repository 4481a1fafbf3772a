"""The phones that are signed in, and one-time invitations. Only hashes of tokens are stored."""

import contextlib
import dataclasses
import hashlib
import json
import secrets
import sqlite3
import time
from datetime import datetime, timedelta

from analysis.errors import BadInput
from analysis.messages import phrase
from analysis.result import from_json
from device.store.damage import check_types
from device.store.database import Database
from device.store.people import Person
from device.store.vault import Vault
from device.system import clock

INVITE_LIFE_S = 15 * 60
_OWNERS_CODE = "owners-code"
_AGAIN_WITHIN_S = 5 * 60
_USE_NOTED_EVERY = timedelta(minutes=5)  # Not at every tap, to spare the card.


@dataclasses.dataclass(frozen=True)
class Phone:
    """One browser. Those of earlier releases have no record of how they were connected."""

    id: int
    name: str
    connected_at: datetime
    connected_by: str | None = None  # The "button", or an invitation of a "phone" or the "command".
    invited_by: int | None = None
    address: str | None = None  # From which it was last used.
    last_used_at: datetime | None = None
    person: str | None = None  # The UUID of the only person whom it sees.
    seen: str | None = None  # What it has been shown, as JSON.


class Phones:
    def __init__(self, database: Database, vault: Vault) -> None:
        self._database, self._vault = database, vault
        # By invitation and address: the phone that it connected, and until when it works again.
        self._just_used: dict[tuple[str, str | None], tuple[int, float]] = {}

    def all(self) -> list[Phone]:
        return self._where("1")

    def recognise(self, token: str) -> Phone | None:
        """Not one whose only person a restore has removed, until that is undone."""
        has_somebody = "(person IS NULL OR person IN (SELECT uuid FROM people))"
        return next(iter(self._where(f"token_hash = ? AND {has_somebody}", _hash(token))), None)

    @property
    def owners_code(self) -> str:
        """It lets the button connect a phone that sees everybody, where it would else not."""
        with self._database.lock:
            if (code := self._vault.get(_OWNERS_CODE)) is None:
                self._vault.put(_OWNERS_CODE, code := f"{secrets.randbelow(10**8):08d}")
            return code

    def connect(
        self, name: str, address: str | None = None, by: str = "button", **columns: object
    ) -> str:
        """Remember a phone, and return the secret for its cookie."""
        token, now = secrets.token_urlsafe(32), clock.now().isoformat()
        row = {"token_hash": _hash(token), "name": name, "address": address, "connected_by": by}
        with self._database.transaction() as db:
            times = {"connected_at": now, "last_used_at": now}
            db.table("phones").insert(row | times | columns, replace=True)
        return token

    def note_use(self, phone: Phone, address: str | None) -> None:
        now, last = clock.now(), phone.last_used_at
        if last is None or abs(now - last) > _USE_NOTED_EVERY:
            sql = "UPDATE phones SET last_used_at = ?, address = ? WHERE id = ?"
            with contextlib.suppress(sqlite3.Error), self._database.transaction() as db:
                db.execute(sql, [now.isoformat(), address, phone.id])

    def note_seen(self, phone: Phone, seen: object) -> None:
        if (stored := json.dumps(seen, default=str)) != phone.seen:
            with contextlib.suppress(sqlite3.Error), self._database.transaction() as db:
                db.execute("UPDATE phones SET seen = ? WHERE id = ?", [stored, phone.id])

    def remove(self, phone_id: int) -> None:
        """Open invitations go too, since that phone may have made one."""
        with self._database.transaction() as db:
            db.execute("DELETE FROM phones WHERE id = ?", [phone_id])
            db.execute("DELETE FROM invites")
            self._just_used.clear()

    def remove_those_of(self, person: Person) -> None:
        with self._database.transaction() as db:
            for table in ("phones", "invites"):
                db.execute(f"DELETE FROM {table} WHERE person = ?", [person.uuid])

    def is_unused(self, invitation: str) -> bool:
        sql = "SELECT 1 FROM invites WHERE token_hash = ? AND abs(? - made_at) <= ?"
        return bool(self._database.query(sql, [_hash(invitation), time.time(), INVITE_LIFE_S]))

    def invite(self, by: Phone | None = None, only: Person | None = None) -> str:
        if only and only.archived:
            raise BadInput(
                phrase(
                    "{name} is archived. Bring them back first, under More → People.",
                    name=only.name,
                )
            )
        token = secrets.token_urlsafe(18)
        row = {"token_hash": _hash(token), "made_at": time.time(), "made_by": by and by.id}
        with self._database.transaction() as db:
            db.table("invites").insert(row | {"person": only and only.uuid})
        return token

    def accept_invite(self, invitation: str, name: str, address: str | None) -> str | None:
        """Connect one browser, and return the secret for its cookie.

        A phone's scanner can open the link in a window that shares no cookies with its browser. So
        for a few minutes it works again from the same address, and the first window is signed out.
        """
        use, now_s = (_hash(invitation), address), time.monotonic()
        with self._database.transaction() as db:
            phone_id, until_s = self._just_used.get(use, (0, 0.0))
            for first in self._where("id = ?", phone_id) if now_s < until_s else ():
                kept = {"id": first.id, "invited_by": first.invited_by, "person": first.person}
                return self.connect(name, address, str(first.connected_by), **kept)
            # By distance, so that a clock that jumps back cannot prolong an invitation.
            db.execute(
                "DELETE FROM invites WHERE abs(? - made_at) > ?", [time.time(), INVITE_LIFE_S]
            )
            sql = "DELETE FROM invites WHERE token_hash = ? RETURNING made_by, person"
            for maker, person in db.execute(sql, [use[0]]).fetchall():
                how = "phone" if maker else "command"
                token = self.connect(name, address, how, invited_by=maker, person=person)
                self._just_used[use] = self.all()[-1].id, now_s + _AGAIN_WITHIN_S
                return token
        return None

    def _where(self, condition: str, *parameters: object) -> list[Phone]:
        phones, sql = [], f"SELECT * FROM phones WHERE {condition} ORDER BY id"
        for row in self._database.query(sql, parameters):
            with self._database.damage.passed_over("phones", row["id"]):
                check_types(row)
                phones.append(from_json(row, Phone))
        return phones


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
