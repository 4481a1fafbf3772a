"""The phones that are signed in, and one-time invitations. Only hashes of tokens are stored."""

import contextlib
import dataclasses
import hashlib
import secrets
import sqlite3
import time
from datetime import datetime, timedelta

from analysis.result import from_json
from device.store.damage import check_types
from device.store.database import Database
from device.system import clock

INVITE_LIFE_S = 15 * 60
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


class Phones:
    def __init__(self, database: Database) -> None:
        self._database = database
        # By invitation and address: the phone that it connected, and until when it works again.
        self._just_used: dict[tuple[str, str | None], tuple[int, float]] = {}

    def all(self) -> list[Phone]:
        return self._where("1")

    def recognise(self, token: str) -> Phone | None:
        return next(iter(self._where("token_hash = ?", _hash(token))), None)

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

    def remove(self, phone_id: int) -> None:
        """Open invitations go too, since that phone may have made one."""
        with self._database.transaction() as db:
            db.execute("DELETE FROM phones WHERE id = ?", [phone_id])
            db.execute("DELETE FROM invites")
            self._just_used.clear()

    def invite(self, by: Phone | None = None) -> str:
        token = secrets.token_urlsafe(18)
        row = {"token_hash": _hash(token), "made_at": time.time(), "made_by": by and by.id}
        with self._database.transaction() as db:
            db.table("invites").insert(row)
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
                how = str(first.connected_by)
                return self.connect(name, address, how, id=first.id, invited_by=first.invited_by)
            # By distance, so that a clock that jumps back cannot prolong an invitation.
            db.execute(
                "DELETE FROM invites WHERE abs(? - made_at) > ?", [time.time(), INVITE_LIFE_S]
            )
            sql = "DELETE FROM invites WHERE token_hash = ? RETURNING made_by"
            for (maker,) in db.execute(sql, [use[0]]).fetchall():
                token = self.connect(
                    name, address, "phone" if maker else "command", invited_by=maker
                )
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
