"""Seeded runs of adding, editing, moving, deleting, backing up, restoring and undoing.

The model is a dictionary of rows by UUID. It notes each edit as it is made, where the store has to
work the edits out afterwards.
"""

import copy
import dataclasses
import itertools
import shutil
import tempfile
from datetime import date
from pathlib import Path

import pytest
from hypothesis import HealthCheck, seed, settings, strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from analysis.catalogue import BUTTON_TEST
from device.history import corrections
from device.store import Store
from device.store.events import Event
from device.store.people import Person
from tests.device.store.samples import every_byte, restore_from, undo
from tests.support import slow

PICK = st.integers(0, 11)
DAYS = st.integers(1, 3).map(lambda day: date(2026, 3, day))


@dataclasses.dataclass
class Undoable:
    """What the last restore set aside, what it brought, and its number."""

    earlier: dict
    restored: dict
    number: int


class Household(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.store = Store(self.folder / "data")
        self.rows, self.backups, self.undoable, self.erased = {}, [], None, set()
        self.words = (f"<{number}>" for number in itertools.count())

    def teardown(self):
        self.store.close()
        shutil.rmtree(self.folder)

    def pick(self, number, *tables):
        own = [uuid for uuid, row in self.rows.items() if row["table"] in tables]
        return own[number % len(own)] if own else None

    def stored(self, uuid):
        table = self.rows[uuid]["table"]
        return getattr(self.store, table).get(self.store.database.id_of(table, uuid))

    @initialize()
    def begin(self):
        self.add_person()
        self.add_result(0, 60, date(2026, 3, 1))
        self.back_up()

    @rule()
    def add_person(self):
        person = self.store.people.save(Person(next(self.words)))
        self.rows[person.uuid] = {"table": "people", "name": person.name, "birth_year": None}

    @rule(who=PICK, score=st.integers(60, 61), day=DAYS)
    def add_result(self, who, score, day):
        """Scores and days repeat, so that only a UUID tells two results apart."""
        if owner := self.pick(who, "people"):
            added = corrections.add_clinic_score(
                self.store, self.stored(owner), BUTTON_TEST, score, day
            )
            row = {"table": "results", "owner": owner, "day": day, "note": "", "score": score}
            self.rows[self.store.results.get(added).uuid] = row

    @rule(who=PICK, day=DAYS)
    def add_note(self, who, day):
        if owner := self.pick(who, "people"):
            self.store.events.save(event := Event(self.stored(owner).id, day, "fall"))
            self.rows[event.uuid] = {"table": "events", "owner": owner, "day": day, "note": ""}

    @rule(who=PICK, year=st.none() | st.integers(1940, 1942))
    def edit_person(self, who, year):
        if uuid := self.pick(who, "people"):
            edit = {"birth_year": year} if year else {"name": next(self.words)}
            corrections.update_person(self.store, dataclasses.replace(self.stored(uuid), **edit))
            self.rows[uuid] |= edit

    @rule(which=PICK, field=st.sampled_from(["note", "day", "score"]), day=DAYS)
    def edit(self, which, field, day):
        if uuid := self.pick(which, "results", *["events"] * (field != "score")):
            row, value = (
                self.stored(uuid),
                {"note": next(self.words), "day": day, "score": day.day}[field],
            )
            if isinstance(row, Event):
                self.store.events.save(dataclasses.replace(row, **{field: value}))
            elif field == "note":
                corrections.annotate(self.store, row, note=value)
            else:
                correct = corrections.redate if field == "day" else corrections.correct_clinic_score
                correct(self.store, row, value)
            self.rows[uuid][field] = value

    @rule(which=PICK, who=PICK)
    def move(self, which, who):
        if uuid := self.pick(which, "results"):
            owner = self.rows[uuid]["owner"] = self.pick(who, "people")
            corrections.move_result(self.store, self.stored(uuid), self.stored(owner))

    @rule(which=PICK)
    def delete(self, which):
        if uuid := self.pick(which, "people", "results", "events"):
            row, deletions = self.rows[uuid], self.store.deletions
            delete = {"people": deletions.of_person, "results": deletions.of_result}
            delete.get(row["table"], deletions.of_event)(self.stored(uuid).id)
            gone = {key for key, one in self.rows.items() if uuid in (key, one.get("owner"))}
            for rows in (self.rows, self.undoable.earlier if self.undoable else {}):
                for key in [k for k, one in rows.items() if gone & {k, one.get("owner")}]:
                    del rows[key]
            if "name" in row:
                assert row["name"].encode() not in every_byte(self.store.folder)

    @rule()
    def back_up(self):
        self.store.backups.copy_to(path := self.folder / f"{len(self.backups)}.db")
        self.backups.append((path, copy.deepcopy(self.rows)))

    @rule(which=PICK)
    def restore(self, which):
        path, rows = self.backups[which % len(self.backups)]
        restore_from(self.store, path)
        self.become(rows)

    @precondition(lambda self: self.undoable)
    @rule()
    def undo(self):
        earlier, restored, number = vars(self.undoable).values()
        merged = copy.deepcopy(earlier)
        for uuid, row in self.rows.items():
            edits = {k: x for k, x in row.items() if x != restored.get(uuid, {}).get(k, ...)}
            if (
                "note" in edits
                and uuid in earlier
                and earlier[uuid]["note"] != restored[uuid]["note"]
            ):
                edits["note"] = f"{earlier[uuid]['note']}\n{row['note']}".strip()
            if edits:
                merged[uuid] = merged.get(uuid, row) | edits
        for owner in {row["owner"] for row in merged.values() if "owner" in row} - set(merged):
            merged[owner] = self.rows[owner]
        undo(self.store, number)
        self.become(merged)

    @rule()
    def restart(self):
        self.store.close()
        self.store = Store(self.store.folder, repair=True)

    def become(self, rows):
        self.undoable = Undoable(self.rows, copy.deepcopy(rows), self.store.restores.last_number)
        self.rows = copy.deepcopy(rows)

    @invariant()
    def the_store_is_as_the_model(self):
        people = {person.id: person for person in self.store.people.all()}
        found = {
            one.uuid: {"table": "people", "name": one.name, "birth_year": one.birth_year}
            for one in people.values()
        }
        for one in self.store.events.all():
            found[one.uuid] = {"table": "events", "owner": people[one.person_id].uuid}
            found[one.uuid] |= {"day": one.day, "note": one.note}
        for one in self.store.results.all():
            found[one.uuid] = {"table": "results", "owner": people[one.person_id].uuid}
            found[one.uuid] |= {"day": one.taken_at.date(), "note": one.note, "score": one.score}
            assert self.store.results.details(one).result.steps == one.score
        assert found == self.rows
        assert self.store.damaged() == {}


@pytest.mark.parametrize("runs", [12, slow(400)])
def test_the_store_does_what_a_plain_model_does(runs):
    chosen = settings(
        max_examples=runs,
        stateful_step_count=40,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(runs)(Household), settings=chosen)
