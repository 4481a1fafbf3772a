"""Lending the device to one person, and handing over their record at the end."""

import dataclasses
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from analysis.errors import BadInput
from analysis.messages import phrase
from device.appliance import Appliance
from device.store import Store, export
from device.store.contents import Contents, fingerprint
from device.store.people import Person
from device.store.records import NOT_A_RECORD, Imported, import_record, write_record
from device.system.disk import require_room

RECORD = "record.db"
_FILES_REMEMBERED = 50


def lend(store: Store, person: Person) -> None:
    """The walking course was that of another home, and so were other people's messages."""
    with store.database.transaction():
        for recipient in store.recipients.all():
            if recipient.person != person.uuid:
                store.recipients.remove(recipient)
        store.people.lend(person)
        store.people.choose(person.id)
        store.results.set_walking_course(None)


def take_back(store: Store, person: Person) -> None:
    """Their messages end, or their family would be warned of tests that nobody could take."""
    with store.database.transaction():
        store.recipients.remove_those_of(person)
        store.people.lend(None)
        store.results.set_walking_course(None)


def archive(store: Store, person: Person) -> None:
    """Nobody looks after an archived person here, so their phones and messages end."""
    with store.database.transaction():
        store.recipients.remove_those_of(person)
        store.phones.remove_those_of(person)
        if store.people.borrower() == person:
            take_back(store, person)
        if store.people.current() == person:
            store.people.choose(None)
        store.people.save(dataclasses.replace(person, archived=True))


def hand_over(store: Store, person: Person, report: str, file: IO[bytes]) -> None:
    """Write the ZIP file of their record, and remember what it held."""
    with tempfile.TemporaryDirectory() as folder:
        held = _fingerprint(store, person)  # First, so that it is never newer than the file.
        write_record(store, person, record := Path(folder) / RECORD)
        entries, events = export.select(store, person)
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bundle:
            bundle.writestr("report.html", report)
            bundle.writestr("results.csv", export.as_csv(store, entries).encode("utf-8-sig"))
            bundle.writestr("notes.csv", export.events_as_csv(store, events).encode("utf-8-sig"))
            bundle.write(record, RECORD)
    store.database.remember("handed_over", [*_handed_over(store)[-_FILES_REMEMBERED:], held])


def count_unreadable(store: Store, person: Person) -> int:
    """Their damaged results and notes, which no file can hold."""
    sql = " UNION ALL ".join(
        f"SELECT id FROM {x} WHERE person_id = ?1" for x in ("results", "events")
    )
    stored = store.database.query(sql, [person.id])
    return len(stored) - len(Contents(store.database, person.id).owned_by(person))


def end(appliance: Appliance, person: Person) -> None:
    store = appliance.store
    if _fingerprint(store, person) not in _handed_over(store):
        raise BadInput(
            phrase("Download their record first. A file from before its last change will not do.")
        )
    store.recipients.remove_those_of(person)  # First, or they would hear of an answer.
    appliance.clear_notice(person)
    if store.people.current() == person:
        take_back(store, person)
    store.deletions.of_person(person.id or 0)
    appliance.note_the_people()


def take_in(store: Store, sent: IO[bytes], *, with_the_deleted: bool) -> Imported:
    """From the ZIP file, or from the database in it, since some browsers unpack a download."""
    with tempfile.TemporaryDirectory() as folder:
        with (record := Path(folder) / RECORD).open("wb") as file:
            _unpack(sent, file, store.folder)
        return import_record(store, record, with_the_deleted=with_the_deleted)


def _unpack(sent: IO[bytes], file: IO[bytes], folder: Path) -> None:
    is_packed = sent.read(2) == b"PK"  # By its end, a database passes too: landmarks are zipped.
    sent.seek(0)
    if not is_packed:
        return shutil.copyfileobj(sent, file)
    try:
        with zipfile.ZipFile(sent) as bundle:
            found = [x for x in bundle.infolist() if PurePosixPath(x.filename).name == RECORD]
            if len(found) != 1:
                raise BadInput(
                    phrase(
                        "That ZIP file must hold one {name}, and has {found}.",
                        name=RECORD,
                        found=len(found),
                    )
                )
            require_room(folder, 3 * found[0].file_size)
            with bundle.open(found[0]) as packed:
                shutil.copyfileobj(packed, file)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise BadInput(NOT_A_RECORD) from error


def _handed_over(store: Store) -> list[int]:
    """The fingerprint of what each of the latest files held."""
    return store.database.recall("handed_over", list) or []


def _fingerprint(store: Store, person: Person) -> int:
    return fingerprint(Contents(store.database, person.id).prints())
