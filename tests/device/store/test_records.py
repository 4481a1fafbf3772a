"""One person's record, out of one store and into another."""

import dataclasses
import json
import shutil
from datetime import timedelta

import pytest

from analysis.errors import BadInput
from device.history import corrections
from device.store import Store, export
from device.store.events import Event
from device.store.people import Goal, Person
from device.store.records import import_record, write_record
from device.system import clock
from tests.check_ups import check_up, stood, whole
from tests.device.store.samples import ranged, restore_from, review_all
from tests.servers import agreed
from tests.support import real
from tests.webui.household import add, ago, fill

IDS = ("id", "person_id", "original_id")
NOTHING = (0, 0, False, 0, [], [])


@pytest.fixture
def laptop(tmp_path):
    with Store(tmp_path / "laptop") as store:
        store.claim(demo=False)
        add(store, store.people.save(Person("Another patient")).id, ranged(50), days=3)
        yield store


@pytest.fixture
def record(tmp_path, monkeypatch):
    """Each is made a minute after the last."""

    def write(store, person_id=1):
        moment = clock.now() + timedelta(minutes=1)
        monkeypatch.setattr(clock, "now", lambda: moment)
        write_record(store, store.people.get(person_id), path := tmp_path / f"{moment:%H%M}.db")
        return path

    return write


def whole_record(store, person):
    """All that an export and a replay would show, without the ids."""
    entries, events = export.select(store, person)
    results = json.loads("".join(export.as_json(store, entries)))
    poses = [(pose := store.results.landmarks(one)) and pose.to_bytes() for one in entries]
    return (
        dataclasses.replace(store.people.get(person.id), id=None),
        [{name: x for name, x in one.items() if name not in IDS} for one in results],
        [one.original_id and store.results.get(one.original_id).uuid for one in entries],
        [(one.uuid, one.day, one.kind, one.note) for one in events],
        poses,
    )


def everything(store):
    tables = ("people", "results", "details", "events", "reviews")
    return [store.database.query(f"SELECT * FROM {table}") for table in tables]


def test_it_arrives_whole_beside_the_others_and_again_adds_nothing(store, laptop, record):
    fill(store)
    check_up(store, 1, *whole())
    before, path = whole_record(laptop, laptop.people.get(1)), record(store)
    person, results, events, *_ = import_record(laptop, path)
    assert (person.id, results, events) == (2, len(store.results.of(1)), 2)
    assert whole_record(laptop, person) == whole_record(store, store.people.get(1))
    assert whole_record(laptop, laptop.people.get(1)) == before
    for target in (laptop, store):
        once = everything(target)
        assert import_record(target, path)[1:] == NOTHING
        assert everything(target) == once


@pytest.mark.parametrize("name", ["format1", "format2"])
def test_a_released_database_hands_its_people_over_whole(tmp_path, laptop, record, name):
    (folder := tmp_path / "old").mkdir()
    shutil.copyfile(real(f"stored/{name}.db"), folder / "stepwell.db")
    with Store(folder) as old:
        review_all(old)
        for person in old.people.all():
            there = import_record(laptop, record(old, person.id)).person
            assert whole_record(laptop, there) == whole_record(old, person)


def test_the_file_has_nothing_of_anybody_else_or_of_the_device(store, record):
    fill(store)
    agreed(store, store.people.get(2), "json://a-token")
    store.phones.connect("A browser")
    held = record(store, 2).read_bytes()
    for private in ("mother", "Slipped", "chest pain.", "daughter", "a-token", "A browser"):
        assert private.encode() not in held
    assert b"Test father" in held


def test_a_later_record_adds_what_is_new_and_spares_the_work_done_here(store, laptop, record):
    fill(store)
    first = record(store)
    person = import_record(laptop, first).person
    here = {one.uuid: one.id for one in laptop.results.of(person.id)}
    one, two, three = (here[store.results.get(n).uuid] for n in (1, 2, 4))
    laptop.results.update(one, note="The therapist's.", excluded=True)
    laptop.deletions.of_result(two)
    laptop.people.save(dataclasses.replace(person, name="Patient 12", archived=True))

    store.results.update(1, note="Hers.")
    store.results.update(4, effort=5)
    corrections.set_goal(store, store.people.get(1), "2mst", Goal("2mst", 90, ago().date(), ago()))
    add(store, 1, ranged(55), days=0)
    store.events.save(Event(1, ago().date(), "illness"))
    assert import_record(laptop, record(store))[1:] == (1, 1, True, 1, [], [])
    person, noted = laptop.people.get(person.id), laptop.results.get(one)
    assert (person.name, person.archived, person.goals[0].target) == ("Patient 12", True, 90)
    assert (noted.note, noted.excluded) == ("The therapist's.\nHers.", True)
    assert (laptop.results.get(two), laptop.results.get(three).effort) == (None, 5)
    assert import_record(laptop, first)[1:4] == (0, 0, False)  # The older one undoes nothing.
    assert import_record(laptop, first, with_the_deleted=True).results == 1


def test_there_and_back_brings_what_changed_on_the_loan(store, laptop, record):
    lent = import_record(store, record(laptop)).person
    store.people.save(dataclasses.replace(lent, safety_concerns=("chest",)))
    check_up(store, lent.id, stood("together"))
    import_record(laptop, record(store))
    check_up(store, lent.id, stood("semi_tandem"))
    import_record(laptop, record(store))
    assert whole_record(laptop, laptop.people.get(1)) == whole_record(store, lent)


def test_somebody_who_was_deleted_comes_back_whole(store, laptop, record):
    path = record(store, import_record(store, record(laptop)).person.id)
    store.people.lend(store.people.get(1))
    store.deletions.of_person(1)
    assert (import_record(store, path).results, store.people.borrower()) == (1, None)


def test_a_namesake_is_another_person(store, laptop, record):
    add(store, store.people.save(Person("another PATIENT")).id, ranged(80), days=1)
    import_record(laptop, record(store))
    assert [(x.name, len(laptop.results.of(x.id))) for x in laptop.people.all()] == [
        ("Another patient", 1),
        ("another PATIENT (2)", 1),
    ]


def test_a_wrong_or_spoiled_file_is_refused_and_changes_nothing(store, laptop, record, tmp_path):
    fill(store)
    good, before = record(store), everything(laptop)
    store.backups.copy_to(backup := tmp_path / "backup.db")
    with Store(tmp_path / "demo") as demo:
        demo.claim(demo=True)
        simulated = record(demo, demo.people.save(Person("Demo")).id)
    for content, words in (
        (b"", "not a whole Stepwell record"),
        (b"name,score", "not a whole Stepwell record"),
        (good.read_bytes()[:-5000], "not a whole Stepwell record"),
        (good.read_bytes().replace(b"Lamp broke", b"Lamp brake"), "not a whole Stepwell record"),
        (backup.read_bytes(), "a backup of a whole device"),
        (simulated.read_bytes(), "never mix"),
    ):
        (sent := tmp_path / "sent.db").write_bytes(content)
        with pytest.raises(BadInput, match=words):
            import_record(laptop, sent)
    with pytest.raises(BadInput, match="one person's record, and no backup"):
        restore_from(laptop, good)
    assert everything(laptop) == before


def change(store, person, **details):
    store.people.save(dataclasses.replace(store.people.by_uuid(person.uuid), **details))


def test_loan_after_loan_the_later_change_wins_on_either_side(store, laptop, record):
    person = laptop.people.get(1)
    import_record(store, record(laptop)), import_record(laptop, record(store))
    change(laptop, person, blocked=("tug",))
    laptop.results.update(1, note="First.")
    import_record(store, record(laptop))
    change(laptop, person, blocked=("tug", "2mst"))
    laptop.results.update(1, note="Corrected.")
    assert import_record(laptop, record(store))[1:] == NOTHING
    change(laptop, person, blocked=())
    import_record(store, record(laptop))
    assert (store.people.get(1).blocked, store.results.get(1).note) == ((), "Corrected.")
    change(store, person, blocked=("tug",))  # As it once was.
    import_record(laptop, record(store))
    assert laptop.people.get(1).blocked == ("tug",)


def test_what_was_changed_on_both_sides_stays_and_is_named(store, laptop, record):
    person = import_record(store, record(laptop)).person
    change(store, person, blocked=("tug",), height_m=1.6)
    change(laptop, person, blocked=("walk",))
    found = import_record(laptop, path := record(store))
    assert (found.person.blocked, found.person.height_m) == (("walk",), 1.6)
    assert found.differing == import_record(laptop, path).differing == [found.person]
    change(laptop, person, blocked=("tug",))
    assert import_record(laptop, path)[1:] == NOTHING
    change(store, person, blocked=())
    assert import_record(laptop, record(store)).person.blocked == ()


def test_after_a_restore_of_a_backup_the_edits_since_still_arrive(store, laptop, record, tmp_path):
    fill(store)
    store.backups.copy_to(backup := tmp_path / "backup.db")
    restore_from(laptop, backup)
    store.results.update(1, note="Chest pain after.", excluded=True)
    change(store, store.people.get(1), blocked=("tug",))
    found, entry = import_record(laptop, record(store)), laptop.results.get(1)
    assert (entry.note, entry.excluded) == ("Chest pain after.", True)
    assert (found.person.blocked, found.differing) == (("tug",), [])


def test_a_result_that_was_moved_there_is_named_and_then_follows(store, laptop, record):
    fill(store)
    import_record(laptop, record(store))
    corrections.move_result(store, moved := store.results.get(1), store.people.get(2))
    his, hers = record(store, 2), record(store, 1)
    assert [one.uuid for one in import_record(laptop, hers).gone_there] == [moved.uuid]
    owner = import_record(laptop, his).person
    assert laptop.results.by_uuid(moved.uuid).person_id == owner.id
    assert import_record(laptop, hers)[1:] == NOTHING
