"""Changes that a caregiver makes to results after the test."""

import dataclasses
from datetime import UTC, date, datetime
from functools import partial
from typing import Any

from analysis.catalogue import CHECK_UP, settings_of
from analysis.check_up.guide import has_points
from analysis.errors import BadInput
from analysis.falls.detector import TROUBLE
from analysis.messages import codes_in, phrase
from analysis.messages.reasons import Note
from analysis.mobility_test import MobilityTest
from device.store import Store
from device.store.conditions import Conditions
from device.store.entries import CLINIC, Entry, Scored
from device.store.people import Goal, Person, participant
from device.system import clock

_OF_THE_DAY = {Note.FELL_AFTER, Note.ANSWERED, Note.UNANSWERED}


def move_result(store: Store, entry: Entry, person: Person | None) -> None:
    """Give a result to somebody else, along with their norms. Its rescorings or parts go too."""
    with store.database.transaction():
        for one in [entry, *store.results.parts(entry)]:
            _attribute(store, one, person)
        _find_its_check_up(store, entry)


def _find_its_check_up(store: Store, before: Entry) -> None:
    """A part that is now another person's or day's leaves its own, and joins one that lacks it."""
    entry = store.results.get(before.id)
    if not entry or entry.at_clinic or entry.test not in {part.key for part in CHECK_UP.parts}:
        return
    if (entry.person_id, entry.placed_at.date()) != (before.person_id, before.placed_at.date()):
        store.results.update(entry.id, part_of=None)
        other = store.check_ups.unfinished(entry.person_id, entry.placed_at)
        is_lacking = other and not has_points(other.measures, entry.test)
        if is_lacking or not entry.kind.is_offered:
            store.check_ups.join(entry.id)


def _attribute(store: Store, entry: Entry, person: Person | None) -> None:
    with store.database.transaction():
        conditions = entry.conditions
        if entry.person_id != (person_id := person.id if person else None) and not entry.at_clinic:
            last = partial(store.results.last_conditions, test=entry.kind)
            at = datetime.fromtimestamp(entry.placed_s - 1, UTC)
            # Unless somebody recorded them, they are only the wrong person's last.
            if conditions == last(entry.person_id, at=at):
                conditions = last(person_id, at=at)
            if entry.kind.is_offered:  # A stance was the same, whoever stood in it.
                annotate(store, entry, confirmed=False)
        for one in store.results.scorings(entry):
            store.results.attribute(one, person, conditions)


def annotate(store: Store, entry: Entry, **columns: object) -> None:
    """A note, effort, exclusion or the like belongs to the test, and so to each scoring."""
    with store.database.transaction():
        for one in store.results.scorings(entry):
            store.results.update(one.id, None, **columns)


def leave_out(store: Store, entry: Entry, is_left_out: bool) -> None:
    """A check-up takes its parts along."""
    if entry.excluded != is_left_out:
        with store.database.transaction():
            for one in [entry, *store.results.parts(entry)]:
                annotate(store, one, excluded=is_left_out)


def whole_note(store: Store, entry: Entry) -> str:
    """Version 1.0.0 kept a note for each scoring of a test. None of them may be lost."""
    return "\n".join(dict.fromkeys(one.note for one in store.results.scorings(entry) if one.note))


def redate(store: Store, entry: Entry, day: date) -> None:
    """The time of day is kept. The norms follow, since they go by the age in that year."""
    taken_at = clock.on_day(day, entry.taken_at)
    dated = {"taken_at": taken_at.isoformat(), "placed_s": taken_at.timestamp()}
    with store.database.transaction():
        for one in [entry, *store.results.parts(entry)]:
            annotate(store, one, **dated, date_doubtful=False, dated_by="hand")
        move_result(store, entry, store.people.get(entry.person_id))


def add_clinic_score(
    store: Store,
    person: Person,
    test: MobilityTest[Any],
    score: float,
    day: date,
    note: str = "",
    uuid: str | None = None,
) -> int:
    """A tester's score. It is shown with the others, but measured too differently to join them."""
    settings = settings_of(test)
    return store.results.add(
        Scored(test.typed_in(score, CLINIC, settings), settings),
        person.id,
        taken_at=clock.on_day(day),
        date_doubtful=False,
        dated_by="hand",
        mark_thighs=None,
        conditions=Conditions(),
        note=note,
        uuid=uuid,
    )


def correct_clinic_score(store: Store, entry: Entry, score: float) -> None:
    settings = settings_of(entry.kind)
    store.results.replace(entry.id, Scored(entry.kind.typed_in(score, CLINIC, settings), settings))


def set_goal(store: Store, person: Person, key: str, goal: Goal | None) -> None:
    others = [one for one in person.goals if one.test != key]
    store.people.save(dataclasses.replace(person, goals=(*others, *filter(None, [goal]))))


def update_person(store: Store, person: Person) -> None:
    """A corrected birth year, sex or height also corrects what their earlier results mean."""
    with store.database.transaction():
        before, now = store.people.get(person.id), clock.now()
        store.people.save(person)
        if before and participant(before, now) != participant(person, now):
            for entry in store.results.of(person.id):
                store.results.attribute(entry, person, entry.conditions)
        for entry in store.results.of(person.id):
            if entry.review_mark_thighs and entry.mark_thighs == person.mark_thighs:
                store.results.review_at(entry, None)


def review_at_their_mark(store: Store, person: Person) -> int:
    """Gives how many results will be reviewed. Their stored scores stay as they are."""
    with store.database.transaction():
        for entry in (due := store.results.at_other_marks(person.id, person.mark_thighs)):
            store.results.review_at(entry, person.mark_thighs)
    return len(due)


def adopt_mark(store: Store, entry: Entry, person: Person, mark_thighs: float) -> int:
    """Give them this mark from now on. Gives the result that shows `entry` at it."""
    with store.database.transaction():
        update_person(store, dataclasses.replace(person, mark_thighs=mark_thighs))
        has_landmarks = store.results.landmarks(entry) is not None
        return rescore(store, entry, mark_thighs) if has_landmarks else entry.id


def rescore(store: Store, entry: Entry, mark_thighs: float) -> int:
    """Score the stored landmarks against another mark. The original stays as it is."""
    for one in store.results.scorings(entry):
        if one.mark_thighs == mark_thighs:
            return one.id
    details, pose = store.results.details(entry), store.results.landmarks(entry)
    if details is None or pose is None or not entry.kind.uses_mark:
        raise BadInput(phrase("This result has no stored movement to score against another mark."))
    settings = settings_of(entry.kind, details.settings | {"target_thighs": mark_thighs})
    who = participant(
        store.people.get(entry.person_id), entry.taken_at, entry.conditions.are_standard(entry.kind)
    )
    result = entry.kind.score(pose, details.go_s, settings, who, entry.source)
    original = details.result  # What happened in the test is still so.
    if original.reason_code in TROUBLE:
        result = entry.kind.cut_short(result, original.reason, who, settings)
    kept = [one for one in original.warnings if set(codes_in(one)) & _OF_THE_DAY]
    result = dataclasses.replace(result.warned(*kept), said=original.said, fall_s=original.fall_s)
    for one in store.results.scorings(entry):
        if one.review_mark_thighs == mark_thighs:  # Or the test would be in that trend twice.
            store.results.review_at(one, None)
    return store.results.add(
        Scored(result, settings, pose, details.go_s),
        entry.person_id,
        taken_at=entry.taken_at,
        date_doubtful=entry.date_doubtful,
        dated_by=entry.dated_by,
        placed_s=entry.placed_s,
        excluded=entry.excluded,
        confirmed=entry.confirmed,
        conditions=entry.conditions,
        note=whole_note(store, entry),
        effort=entry.effort,
        stopped_for=entry.stopped_for,
        original_id=entry.original_id or entry.id,
    )
