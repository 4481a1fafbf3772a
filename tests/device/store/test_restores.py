import dataclasses
import json
import shutil
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

from analysis.catalogue import BUTTON_TEST
from device.history import corrections
from device.store import Store
from device.store.events import Event
from device.store.people import Person
from device.system import clock
from tests.device.store.samples import every_byte, ranged, restore_from, undo, write_format1
from tests.webui.household import add, ago, two_people


@pytest.fixture
def restore(store, tmp_path):
    """Goes back to two people, of whom the first has a score of 70."""
    two_people(store)
    add(store, 1, ranged(70), days=9)
    store.backups.copy_to(tmp_path / "old.db")
    return lambda: restore_from(store, tmp_path / "old.db")


def scores(store):
    names = {person.id: person.name for person in store.people.all()}
    return [(names.get(entry.person_id), entry.score) for entry in store.results.all()]


def test_the_only_copy_outlives_more_restores_and_daily_backups(store, restore, monkeypatch):
    add(store, 2, ranged(44), days=5)
    for _ in range(5):
        restore()
    today = clock.now()
    for day in range(10):
        monkeypatch.setattr(clock, "now", lambda day=day: today + timedelta(days=day))
        store.backups.make_daily()
    assert [len(copy.losses) for copy in store.restores.set_aside()] == [0, 1]
    undo(store)
    assert scores(store) == [("Test mother", 70), ("Test father", 44)]


def test_undo_keeps_what_was_added_since(store, restore):
    lost = add(store, 2, ranged(44), days=5)
    restore()
    newcomer = store.people.save(Person("Newcomer"))
    assert add(store, newcomer.id, ranged(55), days=2) > lost  # No link leads to another result.
    corrections.rescore(store, store.results.of(newcomer.id)[0], 0.4)
    store.events.save(Event(2, ago(days=1).date(), "fall"))
    undo(store)
    assert scores(store)[1:] == [("Test father", 44), ("Newcomer", 55), ("Newcomer", 80)]
    original, rescored = store.results.all()[2:]
    assert (rescored.original_id, store.results.landmarks(rescored) is None) == (original.id, False)
    assert [event.person_id for event in store.events.all()] == [2]
    assert not any(copy.losses for copy in store.restores.set_aside())


def test_another_households_backup_is_told_apart_whatever_its_ids(store, restore, tmp_path):
    before = store.results.all()
    restore_from(store, write_format1(tmp_path / "other.db", [ranged(70), ranged(71)]))
    (copy,) = store.restores.set_aside()
    assert (len(copy.losses.results), len(copy.losses.people)) == (1, 2)
    undo(store)
    assert store.results.all() == before


@pytest.mark.parametrize("edit", ["note", "owner", "date", "event", "mark"])
def test_a_caregivers_edit_counts_as_a_loss(store, restore, edit):
    entry, person = store.results.get(1), store.people.get(2)
    {
        "note": lambda: store.results.update(1, note="New."),
        "owner": lambda: corrections.move_result(store, entry, person),
        "date": lambda: corrections.redate(store, entry, ago(days=30).date()),
        "event": lambda: store.events.save(Event(1, ago().date(), "fall")),
        "mark": lambda: store.people.save(dataclasses.replace(person, mark_thighs=0.4)),
    }[edit]()
    restore()
    assert len(store.restores.set_aside()[0].losses) == 1


def test_deleting_one_person_erases_them_from_the_copies_and_keeps_the_others(store, restore):
    store.results.update(add(store, 1, ranged(66), days=6), note="Confidential")
    for person in store.people.all():
        corrections.add_clinic_score(store, person, BUTTON_TEST, 50, ago(days=5).date())
    restore()
    mother = store.people.save(dataclasses.replace(store.people.get(1), name="Renamed"))
    corrections.add_clinic_score(store, mother, BUTTON_TEST, 50, ago(days=5).date())
    store.deletions.of_person(1)
    assert b"Confidential" not in every_byte(store.folder)
    assert b"Test mother" not in every_byte(store.folder)
    undo(store)
    assert scores(store) == [("Test father", 50)]


def test_a_deleted_result_does_not_come_back_with_undo(store, restore):
    add(store, 2, ranged(44), days=5)
    restore()
    store.deletions.of_result(1)
    undo(store)
    assert scores(store) == [("Test father", 44)]


def test_a_damaged_copy_stops_nothing(store, restore):
    restore()
    next(store.folder.glob("backups/before-restores/*.db")).write_bytes(b"junk" * 2000)
    restore()
    store.deletions.of_person(1)
    assert [copy.number for copy in store.restores.set_aside()] == [2]


def test_an_upgrade_keeps_the_order_of_doubtful_dates_and_passes_notes_on(tmp_path):
    path = write_format1(tmp_path / "stepwell.db", [ranged(n) for n in (70, 71, 72, 73)])
    with closing(sqlite3.connect(path)) as db, db:
        stale = "2026-01-01T00:00:00+00:00"
        db.execute("UPDATE results SET date_doubtful = 1, taken_at = ? WHERE id = 2", [stale])
        db.execute("UPDATE results SET note = 'Tired.' WHERE id = 1")
        db.execute("UPDATE results SET original_id = 1 WHERE id = 4")
    with Store(tmp_path) as store:
        assert [(e.id, e.note) for e in store.results.of(1)] == [
            *((3, ""), (2, "")),
            *((4, "Tired."), (1, "Tired.")),
        ]


def test_undo_keeps_a_renamed_person_whole_with_every_edit_since(store, restore):
    store.results.update(1, note="Lost by the restore.", effort=2)
    add(store, 1, ranged(66), days=6)
    restore()
    renamed = dataclasses.replace(store.people.get(1), name="Renamed", birth_year=1960)
    corrections.update_person(store, renamed)
    corrections.annotate(store, store.results.get(1), note="Written since.", excluded=True)
    add(store, 1, ranged(55), days=2)
    undo(store)
    assert (store.people.all()[0], len(store.people.all())) == (renamed, 2)
    assert scores(store) == [("Renamed", 70), ("Renamed", 66), ("Renamed", 55)]
    entry = store.results.get(1)
    assert entry.note == "Lost by the restore.\nWritten since."
    assert (entry.effort, entry.excluded) == (2, True)
    norms = [store.results.details(one).result.norms.mean for one in store.results.all()]
    assert len(set(norms)) == 1  # Also of the test that was away when the year was corrected.
    assert not any(copy.losses for copy in store.restores.set_aside())


def test_a_rescoring_follows_its_test_through_an_undo_and_is_there_once(store, restore):
    for mark in (0.4, 0.45):
        corrections.rescore(store, store.results.get(1), mark)
    restore()
    corrections.rescore(store, store.results.get(1), 0.4)
    corrections.move_result(store, store.results.get(1), store.people.get(2))
    undo(store)
    assert [(e.person_id, e.mark_thighs) for e in store.results.all()] == [
        (2, mark) for mark in (0.55, 0.4, 0.45)
    ]


@pytest.mark.parametrize(("born", "names"), [(None, ["Aunt"]), (1950, ["Aunt", "aunt (2)"])])
def test_somebody_added_again_is_one_person_unless_born_in_another_year(
    store, restore, born, names
):
    add(store, store.people.save(Person("Aunt", 1940)).id, ranged(44), days=5)
    restore()
    add(store, store.people.save(Person("aunt", born)).id, ranged(45), days=1)
    undo(store)
    assert [one.name.capitalize() for one in store.people.all()[2:]] == list(
        map(str.capitalize, names)
    )
    assert [(name.lower(), score) for name, score in scores(store)[1:]] == [
        ("aunt", 44),
        (names[-1].lower(), 45),
    ]


def test_a_copy_that_an_earlier_release_set_aside_can_still_be_undone(tmp_path):
    (copies := tmp_path / "backups/before-restores").mkdir(parents=True)
    copy = write_format1(copies / "000001.db", [ranged(70), ranged(71)])
    shutil.copyfile(copy, tmp_path / "stepwell.db")
    stamp = {"made_at": ago().isoformat(), "last_ids": {"people": 1, "results": 2, "events": 0}}
    with closing(sqlite3.connect(copy)) as db, db:
        db.execute("INSERT INTO memory VALUES ('set_aside', ?)", [json.dumps(stamp)])
    with closing(sqlite3.connect(tmp_path / "stepwell.db")) as db, db:
        db.execute("PRAGMA foreign_keys = ON").execute("DELETE FROM results WHERE id = 2")
    with Store(tmp_path, repair=True) as store:
        add(store, 1, ranged(72), minutes=1)
        store.people.save(dataclasses.replace(store.people.get(1), name="Renamed"))
        undo(store)
        assert scores(store) == [("Renamed", score) for score in (70, 71, 72)]


def test_what_a_second_restore_brings_is_no_edit(store, restore):
    store.backups.copy_to(newer := store.folder.parent / "newer.db")
    store.results.update(1, note="Older words.", effort=1)
    store.backups.copy_to(other := store.folder.parent / "other.db")
    store.results.update(1, note="Chest pain afterwards.", effort=4)
    restore_from(store, newer)
    restore_from(store, other)
    store.results.update(1, tester_count=69)
    undo(store, 1)
    entry = store.results.get(1)
    assert (entry.note, entry.effort, entry.tester_count) == ("Chest pain afterwards.", 4, 69)


def test_deleting_somebody_just_added_spares_the_history_of_their_namesake(store, restore):
    add(store, store.people.save(Person("Aunt")).id, ranged(44), days=5)
    add(store, 2, ranged(45), days=4)
    restore()
    again = store.people.save(Person("Aunt"))
    assert store.deletions.only_in_copies(again) == (0, 1)
    assert store.deletions.only_in_copies(store.people.get(2)) == (1, 0)
    store.deletions.of_person(again.id)
    undo(store)
    assert scores(store)[1:] == [("Aunt", 44), ("Test father", 45)]


def test_a_row_that_an_earlier_releases_undo_renumbered_is_still_itself(tmp_path):
    backup = write_format1(tmp_path / "backup.db", [ranged(70), ranged(71)])
    shutil.copyfile(backup, tmp_path / "stepwell.db")
    with closing(sqlite3.connect(tmp_path / "stepwell.db")) as db, db:
        db.execute("UPDATE results SET id = 9 WHERE id = 2")
        db.execute("UPDATE details SET result_id = 9 WHERE result_id = 2")
    with Store(tmp_path, repair=True) as store:
        store.results.update(9, note="Confidential")
        restore_from(store, backup)
        (copy,) = store.restores.set_aside()
        assert (len(copy.losses.results), len(copy.losses.edits)) == (0, 1)
        store.deletions.of_result(2)
        assert b"Confidential" not in every_byte(store.folder)


def test_deleting_a_person_from_a_damaged_database_repairs_it_before_the_backups_go(store):
    two_people(store)
    add(store, 1, ranged(70), days=9)
    store.backups.make()
    store.close()
    data = store.database.path.read_bytes()
    store.database.path.write_bytes(data[:-40960] + bytes(8192) + data[-32768:])
    store.database.open()
    store.deletions.of_person(2)
    assert (scores(store), len(store.people.all())) == ([("Test mother", 70)], 1)
    assert "were damaged" in store.database.notices()[0]
    assert b"Test father" not in every_byte(store.backups.folder)
    assert len(store.backups.newest_first()) == 1
