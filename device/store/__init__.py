"""Everything that the device remembers, in one SQLite file."""

import copy
from pathlib import Path
from typing import Self

from analysis.errors import BadInput
from analysis.messages.languages import ENGLISH, language_of
from device.store.backups import Backups
from device.store.check_ups import CheckUps
from device.store.database import FILE_NAME, Database
from device.store.deletions import Deletions
from device.store.events import Events
from device.store.outbox import Outbox
from device.store.people import People, Person
from device.store.phones import Phones
from device.store.recipients import Recipients
from device.store.restores import Restores
from device.store.results import Results
from device.store.vault import Vault
from device.system.disk import make_room


class Store:
    """One data folder. It may be used from many threads, and from several processes."""

    def __init__(self, folder: Path, *, repair: bool = False) -> None:
        """With `repair`, which only the service may ask for, a damaged database is replaced,
        and what a power cut left half done is finished.
        """
        self.folder, self._vault = folder, Vault(folder / "secrets")
        self.only: Person | None = None
        self.database = Database(folder / FILE_NAME)
        self.backups = Backups(self.database)
        self.restores = Restores(self.database, self.backups)
        self.people = People(self.database)
        self.results = Results(self.database)
        self.check_ups = CheckUps(self.database, self.results)
        self.recipients = Recipients(self.database, self._vault)
        self.outbox = Outbox(self.database)
        self.deletions = Deletions(self.database, self.backups, self.restores, self.recipients)
        self.events = Events(self.database)
        self.phones = Phones(self.database, self._vault)
        if repair:
            make_room(folder)
            self.backups.open_or_repair()
            self.deletions.finish()
            self.restores.recover()
        else:
            self.database.open()

    @classmethod
    def existing(cls, folder: Path) -> Self:
        if not (folder / FILE_NAME).exists():
            raise BadInput(f"{folder} holds no Stepwell data. Give the right folder with --data.")
        return cls(folder)

    def only_of(self, person: Person) -> Self:
        """The same store, as if it held nobody else, and no guests."""
        view, database = copy.copy(self), self.database
        view.only = person
        view.people = People(database, person.id)
        view.results = Results(database, person.id)
        view.events = Events(database, person.id)
        view.check_ups = CheckUps(database, view.results)
        view.recipients = Recipients(database, self._vault, person.uuid)
        return view

    def shows(self, person_id: int | None) -> bool:
        """None is a guest."""
        return self.only is None or self.only.id == person_id

    def notices(self) -> list[str]:
        """They are for whoever looks after the device."""
        return [] if self.only else self.database.notices()

    @property
    def language(self) -> str:
        """The device's own: for guests, and for all that it says to nobody in particular."""
        return self.database.recall("language", language_of) or ENGLISH

    def set_language(self, language: str) -> None:
        self.database.remember("language", language)

    @property
    def has_a_language(self) -> bool:
        """Not until it is set up."""
        return self.database.recall("language") is not None

    @property
    def is_demo(self) -> bool:
        return self.database.recall("kind") == "demo"

    def claim(self, *, demo: bool) -> None:
        """Mark a new store as real or as a demo, for good, so that the two never mix."""
        if self.database.recall("kind") is None:
            self.database.remember("kind", "demo" if demo else "real")
        elif self.is_demo != demo:
            holds = "the demo's simulated data" if self.is_demo else "real results"
            raise BadInput(f"{self.folder} holds {holds}. Give another folder with --data.")

    def damaged(self) -> dict[str, list[int]]:
        """By table, the ids of the rows that have been found unreadable, and are still there."""
        found: dict[str, list[int]] = {}
        for table in () if self.only else ("results", "events", "people"):
            for row_id in self.database.damage.ids(table):
                if self.database.query(f"SELECT 1 FROM {table} WHERE id = ?", [row_id]):
                    found.setdefault(table, []).append(row_id)
        return found

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
