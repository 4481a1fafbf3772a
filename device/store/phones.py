"""The phones that are signed in, and one-time invitations. Only hashes of tokens are stored."""

import dataclasses
import hashlib
import secrets
import time
from datetime import datetime

from device import clock
from device.store.database import Database

INVITE_LIFE_S = 15 * 60


@dataclasses.dataclass(frozen=True)
class Phone:
    id: int
    name: str
    connected_at: datetime


class Phones:
    def __init__(self, database: Database) -> None:
        self._database = database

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

    def invite(self) -> str:
        token = secrets.token_urlsafe(18)
        with self._database.transaction() as db:
            db.table("invites").insert({"token_hash": _hash(token), "made_at": time.time()})
        return token

    def use_invite(self, token: str) -> bool:
        with self._database.transaction() as db:
            # By distance, so that a clock that jumps back cannot prolong an invitation.
            db.execute(
                "DELETE FROM invites WHERE abs(? - made_at) > ?", [time.time(), INVITE_LIFE_S]
            )
            return (
                db.execute("DELETE FROM invites WHERE token_hash = ?", [_hash(token)]).rowcount > 0
            )

    def _where(self, condition: str, *parameters: str) -> list[Phone]:
        rows = self._database.query(
            f"SELECT * FROM phones WHERE {condition} ORDER BY id", parameters
        )
        return [Phone(r["id"], r["name"], datetime.fromisoformat(r["connected_at"])) for r in rows]


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
