"""Whom a person has agreed to have told, and of what."""

import dataclasses
import json
from collections.abc import Iterable
from datetime import date, datetime
from enum import StrEnum, auto

from analysis.messages import phrase
from analysis.messages.languages import ENGLISH, language_of
from analysis.result import from_json
from device.store.damage import check_types
from device.store.database import Database, new_uuid
from device.store.people import Person
from device.store.vault import Vault
from device.system import clock

_ADDRESS = "address-"  # In the vault, before the recipient's UUID.
_E_MAIL = phrase("e-mail", context="after “by”, also spoken")
_AS_JSON = ("kinds", "told")


class Kind(StrEnum):
    """Of a message, from the most urgent. A recipient chooses among the first three."""

    AT_ONCE = auto()
    SAME_DAY = auto()
    WEEKLY = auto()
    TEST = auto()


CHOICES = (Kind.AT_ONCE, Kind.SAME_DAY, Kind.WEEKLY)


@dataclasses.dataclass(frozen=True)
class Recipient:
    """All of this may be shown. Their address, which holds a password or a token, is not here."""

    person: str  # The UUID of the one whom the messages are about.
    name: str
    first_name: str  # What the messages call that person.
    service: str  # Such as "e-mail" or "Telegram".
    mailbox: str | None
    kinds: tuple[Kind, ...]
    agreed_at: datetime = dataclasses.field(default_factory=lambda: clock.now())
    told: dict[str, date] = dataclasses.field(default_factory=dict)  # When, by the news's key.
    uuid: str = dataclasses.field(default_factory=new_uuid)
    id: int | None = None
    language: str = ENGLISH  # Of their messages.

    @property
    def service_in_words(self) -> str:
        """Any other is a product's name."""
        return _E_MAIL if self.service == _E_MAIL else self.service


class Recipients:
    def __init__(self, database: Database, vault: Vault, only: str | None = None) -> None:
        self._database, self._vault, self._only = database, vault, only

    def all(self) -> list[Recipient]:
        found, sql = [], "SELECT * FROM recipients WHERE person = coalesce(?, person) ORDER BY id"
        for row in self._database.query(sql, [self._only]):
            with self._database.damage.passed_over("recipients", row["id"]):
                check_types(row)
                parsed = {name: json.loads(row[name]) for name in _AS_JSON}
                parsed["language"] = language_of(row["language"]) or ENGLISH
                found.append(from_json(row | parsed, Recipient))
        return found

    def of(self, person: Person) -> list[Recipient]:
        return [one for one in self.all() if one.person == person.uuid]

    def get(self, uuid: str) -> Recipient | None:
        return next((one for one in self.all() if one.uuid == uuid), None)

    def address(self, recipient: Recipient) -> str | None:
        return self._vault.get(_ADDRESS + recipient.uuid)

    def add(self, recipient: Recipient, address: str) -> None:
        row = dataclasses.asdict(recipient)
        row |= {name: json.dumps(row[name], default=str) for name in _AS_JSON}
        with self._database.transaction() as db:
            db.table("recipients").insert(row)
            self._vault.put(_ADDRESS + recipient.uuid, address)

    def choose(self, recipient: Recipient, kinds: Iterable[Kind]) -> None:
        """A message that is waiting goes with its kind."""
        chosen, agreed_at = json.dumps(list(kinds)), recipient.agreed_at.isoformat()
        with self._database.transaction() as db:
            sql = "UPDATE recipients SET kinds = ?, agreed_at = ? WHERE uuid = ?"
            db.execute(sql, [chosen, agreed_at, recipient.uuid])
            db.execute(
                "DELETE FROM outbox WHERE recipient = ? AND sent_at IS NULL AND kind != ? "
                "AND kind NOT IN (SELECT value FROM json_each(?))",
                [recipient.uuid, Kind.TEST, chosen],
            )

    def set_language(self, recipient: Recipient, language: str) -> None:
        with self._database.transaction() as db:
            db.execute(
                "UPDATE recipients SET language = ? WHERE uuid = ?", [language, recipient.uuid]
            )

    def note_told(self, recipient: Recipient, keys: Iterable[str], is_told: bool = True) -> None:
        told = json.dumps(dict.fromkeys(keys, str(clock.now().date()) if is_told else None))
        with self._database.transaction() as db:
            sql = "UPDATE recipients SET told = json_patch(told, ?) WHERE uuid = ?"
            db.execute(sql, [told, recipient.uuid])

    def remove(self, recipient: Recipient) -> None:
        """The address goes first. That needs no room on the card, and ends the sending."""
        if self.address(recipient) is not None:
            self._vault.remove(_ADDRESS + recipient.uuid)
        with self._database.transaction() as db:
            db.execute("DELETE FROM recipients WHERE uuid = ?", [recipient.uuid])

    def remove_those_of(self, person: Person) -> None:
        for recipient in self.of(person):
            self.remove(recipient)

    def forget_spare_addresses(self) -> None:
        with self._database.lock:
            rows = self._database.query("SELECT uuid FROM recipients")
            for name in set(self._vault.names()) - {f"{_ADDRESS}{row['uuid']}" for row in rows}:
                if name.startswith(_ADDRESS):
                    self._vault.remove(name)
