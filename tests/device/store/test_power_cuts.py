"""The device is killed, and must come back with everything that it had confirmed."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from analysis.catalogue import BUTTON_TEST
from analysis.messages.reasons import Reason
from device.store import Store
from device.store.deletions import Deletions
from device.store.people import Person
from tests.bench import Bench
from tests.device.store.samples import every_byte, ranged, restore_from, write_format1
from tests.support import ROOT, real, wait_for


def test_killed_at_random_moments(tmp_path):
    """`make benchmark ONLY=kills` makes a thousand."""
    command = [sys.executable, "-m", "tests.device.store.kills", tmp_path, "28", "0"]
    kills = list(map(json.loads, subprocess.check_output(command, cwd=ROOT).splitlines()))
    assert [kill["problem"] for kill in kills] == [None] * 28
    assert any(kill["midway"] for kill in kills)


def as_a_kill_leaves_it(folder, target):
    return shutil.copytree(folder, target, copy_function=shutil.copyfile)


def test_a_real_folder_that_was_killed_while_upgrading_starts(tmp_path):
    folder = as_a_kill_leaves_it(real("stored/killed_while_upgrading"), tmp_path / "data")
    folder.chmod(0o700)
    with Store(folder, repair=True) as store:
        assert (len(store.results.all()), store.database.notices()) == (5, [])


def test_a_journal_that_a_kill_left_is_rolled_back(tmp_path):
    (tmp_path / "old").mkdir()
    path = write_format1(tmp_path / "old/stepwell.db", [ranged(70)] * 3)
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA cache_size = 1")  # So the change reaches the file before its commit.
        db.execute("UPDATE details SET landmarks = zeroblob(99999)")
        folder = as_a_kill_leaves_it(path.parent, tmp_path / "data")
    with Store(folder, repair=True) as store:
        assert all(store.results.landmarks(entry) for entry in store.results.all())
        assert (len(store.results.all()), store.database.notices()) == (3, [])


def test_a_test_that_was_under_way_is_recorded(store, tmp_path):
    with Bench(store) as bench:
        bench.hold_at(None)
        bench.appliance.start(BUTTON_TEST)
        wait_for(lambda: bench.camera.on)
        folder = as_a_kill_leaves_it(store.folder, tmp_path / "killed")
    with Store(folder, repair=True) as again, Bench(again):
        assert [entry.reason_code for entry in again.results.all()] == [Reason.INTERRUPTED]


def test_a_deletion_is_finished_at_the_next_start(store):
    store.results.add(ranged(70), store.people.save(Person("Erasable")).id)
    restore_from(store, store.backups.make())
    with pytest.MonkeyPatch.context() as killed:
        killed.setattr(Deletions, "finish", lambda _: None)
        store.deletions.of_person(1)
    assert b"Erasable" in every_byte(store.folder)
    Store(store.folder, repair=True).close()
    assert b"Erasable" not in every_byte(store.folder)
