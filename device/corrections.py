"""Changes that a caregiver makes to results after the test."""

import dataclasses

import cattrs

from analysis.errors import BadInput
from analysis.step_test.settings import StepSettings
from device.store import Store
from device.store.people import Person, participant
from device.store.results import Entry, Scored


def move_result(store: Store, entry: Entry, person: Person | None) -> None:
    """Give a result, with its rescorings, to somebody else, along with their norms."""
    with store.database.transaction():
        for one in store.results.scorings(entry):
            _attribute(store, one, person)


def exclude_result(store: Store, entry: Entry, excluded: bool) -> None:
    """A test that went wrong did so whatever the mark, so its rescorings follow."""
    with store.database.transaction():
        for one in store.results.scorings(entry):
            store.results.update(one.id, excluded=excluded)


def update_person(store: Store, person: Person) -> None:
    """A corrected birth year or sex also corrects the norms of their earlier results."""
    with store.database.transaction():
        before = store.people.get(person.id)
        store.people.save(person)
        if before and (before.birth_year, before.sex) != (person.birth_year, person.sex):
            for entry in store.results.of(person.id):
                _attribute(store, entry, person)


def rescore(store: Store, entry: Entry, mark_thighs: float) -> int:
    """Score the stored landmarks against another mark. The original stays as it is."""
    for one in store.results.scorings(entry):
        if one.mark_thighs == mark_thighs:
            return one.id
    details, pose = store.results.details(entry), store.results.landmarks(entry)
    if pose is None or not entry.kind.uses_mark:
        raise BadInput("This result has no stored movement to score against another mark.")
    settings = cattrs.structure(details.settings, StepSettings)
    settings = dataclasses.replace(settings, target_thighs=mark_thighs)
    who = participant(store.people.get(entry.person_id), entry.taken_at)
    result = entry.kind.score(pose, details.go_s, settings, who, entry.source)
    return store.results.add(
        Scored(result, settings, pose, details.go_s),
        entry.person_id,
        taken_at=entry.taken_at,
        date_doubtful=entry.date_doubtful,
        excluded=entry.excluded,
        original_id=entry.original_id or entry.id,
    )


def _attribute(store: Store, entry: Entry, person: Person | None) -> None:
    details = store.results.details(entry)
    settings = cattrs.structure(details.settings, StepSettings)
    result = entry.kind.for_participant(
        details.result, participant(person, entry.taken_at), settings
    )
    store.results.update(entry.id, result, person_id=person.id if person else None)
