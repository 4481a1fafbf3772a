"""Kills the device at random moments of its work, and checks what the next start finds.

    python -m tests.device.store.kills FOLDER KILLS SEED

It prints one line of JSON for each kill. It is a program of its own, since it forks. A kill leaves
what the kernel has cached, so this tries the order of the writes, and not the card under them.
"""

import dataclasses
import itertools
import json
import os
import random
import shutil
import signal
import sys
import time
import traceback
from datetime import timedelta
from pathlib import Path

from analysis.catalogue import BUTTON_TEST
from analysis.messages.reasons import Reason
from device.appliance import Appliance
from device.hardware.panel import NoPanel
from device.hardware.voice import SilentVoice
from device.session.attempt import Attempt
from device.store import Store, files
from device.store.events import Event
from device.store.people import Person
from device.system import clock
from tests.device.store.samples import every_byte, restore_from, undo, write_format1
from tests.support import scored_march

SCORED = scored_march(marching_s=9)
SECRET = "Erasable"


def contents(store):
    """All that a household would miss."""
    names = {person.id: person.name for person in store.people.all()}
    results = [
        (names.get(one.person_id), one.note, store.results.details(one).result.steps)
        for one in store.results.all()
        if one.reason_code is not Reason.INTERRUPTED and store.results.landmarks(one).seen.all()
    ]
    return list(names.values()), results, [event.note for event in store.events.all()]


def lived_in(folder):
    """Two people, a backup to go back to, and a week of daily backups."""
    with Store(folder, repair=True) as store:
        store.claim(demo=False)
        for person in (store.people.save(Person(name)) for name in ("Stays", SECRET)):
            store.results.add(SCORED, person.id, note=f"Of {person.name}")
        store.backups.copy_to(folder.parent / "old.db")
        store.events.save(Event(2, clock.now().date(), "fall", f"{SECRET} fell"))
        store.results.add(SCORED, 2, note=f"{SECRET} again")
        for _ in range(7):
            store.backups.make()


def restored(folder):
    lived_in(folder)
    with Store(folder) as store:
        restore(store)
        store.people.save(dataclasses.replace(store.people.get(1), name="Renamed"))
        store.results.add(SCORED, 1, taken_at=clock.now() + timedelta(minutes=1), note="Since")


def released(folder):
    folder.mkdir()
    write_format1(folder / "stepwell.db", [SCORED] * 3)


def start(store):
    store.claim(demo=False)
    return Appliance(store, None, SilentVoice(), NoPanel())


def take_a_test(store):
    Attempt._perform = lambda *_: SCORED  # The march itself touches no file.
    Attempt.watch_over = lambda *_: None
    (appliance := start(store)).start(BUTTON_TEST)
    appliance.wait_until_free()


def restore(store):
    restore_from(store, store.folder.parent / "old.db")


# What makes the folder, the work, and whether opening the store is part of that work.
WORK = {
    "starting": (Path.mkdir, start, True),
    "upgrading": (released, start, True),
    "storing": (lived_in, take_a_test, False),
    "backing up": (lived_in, lambda store: store.backups.make(), False),
    "deleting": (restored, lambda store: store.deletions.of_person(2), False),
    "restoring": (lived_in, restore, False),
    "undoing": (restored, undo, False),
}


def run(name, template, kill_after_s):
    """Gives the folder, whether the work had ended, and how long it ran."""
    _, work, from_cold = WORK[name]
    shutil.rmtree(folder := template.parent / "data", ignore_errors=True)
    shutil.copytree(template, folder)
    heard, told = os.pipe()
    if not (child := os.fork()):
        try:
            store = None if from_cold else Store(folder, repair=True)
            os.write(told, b"b")
            work(store or Store(folder, repair=True))
            os.write(told, b"e")
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(0)
    os.close(told)
    with os.fdopen(heard, "rb", buffering=0) as pipe:
        assert pipe.read(1) == b"b"
        began_s = time.perf_counter()
        if kill_after_s is not None:
            time.sleep(kill_after_s)
            os.kill(child, signal.SIGKILL)
        has_ended, took_s = pipe.read(1) == b"e", time.perf_counter() - began_s
    os.waitpid(child, 0)
    return folder, has_ended, took_s


def next_start(folder):
    with Store(folder, repair=True) as store:
        start(store).close()
        files.verify(store.database.path)
        assert (store.database.notices(), store.damaged()) == ([], {})
        return contents(store)


def check(name, folder, has_ended, before, after):
    found = next_start(folder)
    assert found == after if has_ended else found in (before, after)
    with Store(folder) as store:
        daily = [path for path in store.backups.newest_first() if "restored" not in path.name]
        for backup in store.backups.newest_first():
            files.verify(backup)
        if name == "deleting" and found == after:
            assert SECRET.encode() not in every_byte(folder)
        elif name not in ("starting", "upgrading"):
            assert len(daily) >= 7
        if (name, found) in (("restoring", after), ("undoing", before)):
            undo(store)
            assert contents(store) == (before if name == "restoring" else after)
        elif name == "restoring":
            assert store.restores.set_aside() == []


def main(root, kills, seed):
    chance, cases = random.Random(seed), []
    for name, (prepare, *_) in WORK.items():
        (template := root / name / "template").parent.mkdir()
        prepare(template)
        before = next_start(shutil.copytree(template, template.parent / "before"))
        times_s = [run(name, template, None)[2] for _ in range(2)]
        cases.append((name, template, before, next_start(template.parent / "data"), min(times_s)))
    for name, template, before, after, takes_s in itertools.islice(itertools.cycle(cases), kills):
        folder, has_ended, _ = run(name, template, chance.uniform(0, takes_s))
        left, problem = sorted(path.name for path in folder.glob("stepwell.db*")), None
        try:
            check(name, folder, has_ended, before, after)
        except Exception:
            problem = traceback.format_exc()
        print(json.dumps({"work": name, "midway": not has_ended, "left": left, "problem": problem}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
