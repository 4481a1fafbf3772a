import dataclasses
import sqlite3
from datetime import timedelta

import pytest

from analysis.errors import BadInput, StepwellError
from analysis.result import to_json
from device.history import corrections
from device.history.trends import trend_up_to
from device.store import Store, backups
from device.store.files import Damaged
from device.store.people import Person
from device.system import clock, disk
from tests.device.store.samples import restore_from
from tests.support import scored_march


def add(store, person=None, **columns):
    return store.results.get(store.results.add(scored_march(), person and person.id, **columns))


def test_it_is_durable_and_private(store):
    assert store.database.query("PRAGMA journal_mode") == [{"journal_mode": "wal"}]
    assert store.database.query("PRAGMA synchronous") == [{"synchronous": 2}]
    assert store.database.path.stat().st_mode & 0o077 == 0


def test_a_result_comes_back_whole(store):
    entry = add(store)
    with Store(store.folder) as again:
        assert to_json(again.results.details(entry).result) == to_json(scored_march().result)
        assert len(again.results.landmarks(entry)) == len(scored_march().pose)


def test_a_newer_database_is_refused_untouched(store):
    with store.database.transaction() as db:
        db.execute(
            "INSERT INTO _sqlite_migrations (migration_set, name) VALUES ('stepwell', '099_new')"
        )
    with pytest.raises(BadInput, match="newer Stepwell"):
        Store(store.folder, repair=True)
    assert not (store.folder / "damaged").exists()


def test_demo_and_real_data_never_mix(store, tmp_path):
    with pytest.raises(BadInput, match="real results"):
        store.claim(demo=True)
    with Store(tmp_path / "demo") as demo:
        demo.claim(demo=True)
        assert add(demo).simulated
        demo.backups.copy_to(tmp_path / "demo.db")
    with pytest.raises(BadInput, match="never mix"):
        restore_from(store, tmp_path / "demo.db")


def test_order_survives_a_wrong_clock_and_the_date_is_doubted(store, tmp_path, monkeypatch):
    monkeypatch.setattr(clock, "TIMESYNC", tmp_path / "timesync")
    first, stale = add(store), add(store, taken_at=clock.now() - timedelta(days=9))
    clock.TIMESYNC.mkdir()
    unsynchronised = add(store)
    (clock.TIMESYNC / "synchronized").touch()
    entries = [first, stale, unsynchronised, add(store)]
    assert store.results.all() == entries == store.results.of(None)[::-1]
    assert [entry.date_doubtful for entry in entries] == [False, True, True, False]


def test_rescoring_keeps_the_original_and_trends_keep_marks_apart(store):
    person = store.people.save(Person("A"))
    first, _, last = (add(store, person) for _ in range(3))
    rescored = store.results.get(corrections.rescore(store, first, 0.9))
    assert (rescored.score, rescored.original_id, rescored.taken_at) == (
        0,
        first.id,
        first.taken_at,
    )
    assert store.results.get(first.id) == first
    assert corrections.rescore(store, rescored, 0.55) == first.id
    assert [one.score for one in trend_up_to(store, person, last).entries] == [80, 80, 80]
    store.results.update(first.id, excluded=True)
    assert len(trend_up_to(store, person, last).entries) == 2


def test_moving_a_result_or_correcting_a_person_changes_the_norms(store):
    person = store.people.save(Person("A", clock.now().year - 72, "male"))
    entry = add(store)
    corrections.move_result(store, entry, person)
    assert store.results.details(entry).result.norms.mean == 95
    corrections.update_person(store, dataclasses.replace(person, sex="female"))
    assert store.results.details(entry).result.norms.mean == 84
    corrections.move_result(store, entry, None)
    assert store.results.details(entry).result.norms is None


def test_deleting_a_person_leaves_no_trace_in_any_file(store):
    gone, stays = store.people.save(Person("Erasable")), store.people.save(Person("B"))
    store.people.choose(gone.id)
    add(store, gone, note="Confidential")
    kept = add(store, stays)
    store.backups.make()
    store.deletions.of_person(gone.id)
    assert (store.results.all(), store.people.current()) == ([kept], None)
    everything = b"".join(path.read_bytes() for path in store.folder.rglob("*") if path.is_file())
    assert b"Erasable" not in everything
    assert b"Confidential" not in everything


def test_backups_are_daily_and_rotate(store, monkeypatch):
    today = clock.now()
    for day in (0, 0, *range(1, 9), -400):
        monkeypatch.setattr(clock, "now", lambda day=day: today + timedelta(days=day))
        store.backups.make_daily()
    numbers = [int(path.name[:6]) for path in store.backups.newest_first()]
    assert numbers == list(range(10, 10 - backups.KEEP, -1))


@pytest.mark.parametrize(
    ("damage", "salvaged"),
    [
        (lambda data: b"", 0),
        (lambda data: b"junk" * 30 + data[120:], 0),
        (lambda data: data[: len(data) // 2], 0),
        (lambda data: data[:12288] + b"\xff" * 8192 + data[20480:], 1),
    ],
    ids=["emptied", "header", "cut off", "pages"],
)
def test_damage_is_set_aside_and_the_last_good_backup_restored(store, damage, salvaged):
    saved = add(store)
    store.backups.make()
    add(store)
    store.backups.make().write_bytes(b"this backup is damaged too")
    store.close()
    damaged = damage(store.database.path.read_bytes())
    store.database.path.write_bytes(damaged)
    with Store(store.folder, repair=True) as repaired:
        first, *later = repaired.results.all()
        assert (first, len(later)) == (saved, salvaged)
        assert all(map(repaired.results.landmarks, [first, *later]))
        assert "was restored" in repaired.database.notices()[0]
    assert next(store.folder.glob("damaged/*/stepwell.db")).read_bytes() == damaged


def test_a_missing_database_never_becomes_an_empty_backup(store):
    saved = add(store)
    store.backups.make()
    store.close()
    store.database.path.unlink()
    with pytest.raises(StepwellError):
        store.backups.make()
    with Store(store.folder, repair=True) as repaired:
        assert repaired.results.all() == [saved]


def test_with_a_stopped_calendar_each_new_result_is_backed_up(store, tmp_path, monkeypatch):
    monkeypatch.setattr(clock, "TIMESYNC", tmp_path)
    for _ in range(2):
        add(store)
        store.backups.make_daily()
        store.backups.make_daily()
    assert len(store.backups.newest_first()) == 2


def test_a_full_card_is_given_room_to_start(store, monkeypatch):
    (upload := store.folder / "uploads/a/big.mp4").parent.mkdir(parents=True)
    upload.write_bytes(b"x" * 999)
    Store(store.folder, repair=True).close()
    assert (upload.stat().st_size, (store.folder / "reserve").exists()) == (0, True)
    monkeypatch.setattr(disk, "free_bytes", lambda folder: 0)
    Store(store.folder, repair=True).close()
    assert not (store.folder / "reserve").exists()


def test_a_command_does_not_repair(store):
    store.close()
    store.database.path.write_bytes(b"junk" * 2000)
    with pytest.raises(Damaged):
        Store.existing(store.folder)
    assert store.database.path.read_bytes() == b"junk" * 2000


def test_restore_replaces_results_but_not_phones(store, tmp_path):
    saved, old_token = add(store), store.phones.connect("old")
    store.backups.copy_to(tmp_path / "backup.db")
    add(store)
    store.phones.remove(store.phones.recognise(old_token).id)
    new_token = store.phones.connect("new")
    restore_from(store, tmp_path / "backup.db")
    assert store.results.all() == [saved]
    assert (store.phones.recognise(old_token), store.phones.recognise(new_token).name) == (
        None,
        "new",
    )
    assert store.database.query("PRAGMA journal_mode") == [{"journal_mode": "wal"}]


@pytest.mark.parametrize("kind", ["text", "empty", "another program's", "altered"])
def test_a_bad_backup_changes_nothing(store, tmp_path, kind):
    entry, path = add(store), tmp_path / "backup.db"
    path.write_bytes(b"hello" * 99 if kind == "text" else b"")
    if kind == "altered":
        store.backups.copy_to(path)
    if kind in ("another program's", "altered"):
        sqlite3.connect(path).execute("CREATE TABLE other (a)")
    with pytest.raises(BadInput, match="nothing was changed"):
        restore_from(store, path)
    assert store.results.all() == [entry]
