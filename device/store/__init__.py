"""Everything that the device remembers, in one SQLite file."""

from functools import partial
from pathlib import Path
from typing import Self

from analysis.errors import BadInput
from device.store import contents
from device.store.backups import Backups
from device.store.database import Database
from device.store.events import Events
from device.store.people import People
from device.store.phones import Phones
from device.store.results import Results
from device.system.disk import make_room


class Store:
    """One data folder. It may be used from many threads, and from several processes."""

    def __init__(self, folder: Path, *, repair: bool = False) -> None:
        """With `repair`, which only the service may ask for, a damaged database is replaced."""
        self.folder = folder
        self.database = Database(folder)
        self.backups = Backups(self.database)
        self.people = People(self.database)
        self.results = Results(self.database)
        self.events = Events(self.database)
        self.phones = Phones(self.database)
        if repair:
            make_room(folder)
            self.backups.open_or_repair()
        else:
            self.database.open()

    @classmethod
    def existing(cls, folder: Path) -> Self:
        if not Database(folder).path.exists():
            raise BadInput(f"{folder} holds no Stepwell data. Give the right folder with --data.")
        return cls(folder)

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

    def delete_person(self, person_id: int) -> None:
        """Their results go too, and so do the backups that hold them."""
        results = self._named_rows("results", "person_id", person_id)
        for person in self.database.query("SELECT * FROM people WHERE id = ?", [person_id]):
            self.backups.restores.erase(
                partial(contents.erase_person, person=person, results=results)
            )
        self.people.delete(person_id)
        self.database.erase_deleted()
        self.backups.forget_the_past()

    def delete_result(self, result_id: int) -> None:
        """Also from the copies that restores have set aside."""
        for row in self._named_rows("results", "id", result_id):
            self.backups.restores.erase(partial(contents.erase_result, row=row))
        self.results.delete(result_id)

    def delete_event(self, event_id: int) -> None:
        for row in self._named_rows("events", "id", event_id):
            self.backups.restores.erase(partial(contents.erase_event, row=row))
        self.events.delete(event_id)

    def _named_rows(self, table: str, column: str, value: int) -> list[contents.Row]:
        with self.database.lock:
            return contents.rows(self.database.open_db(), table, f"{column} = ?", [value])

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
