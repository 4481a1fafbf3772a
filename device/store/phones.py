"""The phones that are signed in, and one-time invitations. Only hashes of tokens are stored."""

import dataclasses
import hashlib
import secrets
import time
from datetime import datetime

from analysis.result import from_json
from device.store.database import Database
from device.system import clock

INVITE_LIFE_S = 15 * 60
_AGAIN_WITHIN_S = 5 * 60


@dataclasses.dataclass(frozen=True)
class Phone:
    id: int
    name: str
    connected_at: datetime


class Phones:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._just_used: dict[tuple[str, str], float] = {}  # Until when, by token and address.

    def all(self) -> list[Phone]:
        return self._where("1")

    def recognise(self, token: str) -> Phone | None:
        return next(iter(self._where("token_hash = ?", _hash(token))), None)

    def connect(self, name: str) -> str:
        """Remember a phone, and return the secret for its cookie."""
        token = secrets.token_urlsafe(32)
        row = {"token_hash": _hash(token), "name": name, "connected_at": clock.now().isoformat()}
        with self._database.transaction() as db:
            db.table("phones").insert(row)
        return token

    def remove(self, phone_id: int) -> None:
        """Open invitations go too, since that phone may have made one."""
        with self._database.transaction() as db:
            db.execute("DELETE FROM phones WHERE id = ?", [phone_id])
            db.execute("DELETE FROM invites")
            self._just_used.clear()

    def invite(self) -> str:
        token = secrets.token_urlsafe(18)
        with self._database.transaction() as db:
            db.table("invites").insert({"token_hash": _hash(token), "made_at": time.time()})
        return token

    def use_invite(self, token: str, address: str | None = None) -> bool:
        """Once, and for a few minutes again from the same address.

        A phone's scanner can open the link in a window that shares no cookies with its browser.
        """
        use, now_s = (_hash(token), address or ""), time.monotonic()
        with self._database.transaction() as db:
            if now_s < self._just_used.get(use, 0):
                return True
            # By distance, so that a clock that jumps back cannot prolong an invitation.
            db.execute(
                "DELETE FROM invites WHERE abs(? - made_at) > ?", [time.time(), INVITE_LIFE_S]
            )
            fresh = db.execute("DELETE FROM invites WHERE token_hash = ?", [use[0]]).rowcount > 0
            if fresh and address:
                self._just_used[use] = now_s + _AGAIN_WITHIN_S
            return fresh

    def _where(self, condition: str, *parameters: str) -> list[Phone]:
        rows = self._database.query(
            f"SELECT * FROM phones WHERE {condition} ORDER BY id", parameters
        )
        return [from_json(row, Phone) for row in rows]


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
