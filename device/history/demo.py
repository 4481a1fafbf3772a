"""A few months of simulated history for the demo, scored by the real scorer."""

import dataclasses
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from analysis.catalogue import BALANCE, BUTTON_TEST, CHECK_UP, TESTS, settings_of
from analysis.check_up.falls import FallsAnswers
from analysis.check_up.guide import parts_left
from analysis.messages import phrase
from analysis.messages.languages import ENGLISH, LOCALES, language_of
from analysis.messages.reasons import Reason
from analysis.messages.translation import translate
from analysis.mobility_test import MobilityTest, Rehearsal
from analysis.result import Progress
from analysis.simulator.flaws import Flaws
from analysis.simulator.march import MarchScript
from analysis.simulator.tug import UpAndGo
from device.history.corrections import set_goal
from device.store import Store
from device.store.conditions import Conditions
from device.store.entries import Scored
from device.store.events import Event
from device.store.people import Goal, Person, Planned, participant, usual_test
from device.system import clock

WEEKS = 16
AGE = 82
_COURSE_M = 4.0  # As in the walk's rehearsal.
RATE_HZ = 15.0
_UNWELL_WEEKS = (7, 8)
_CHECK_UP_WEEKS = (2, 10, 14)
_PARTNERS_TIMES_S = (10.4, 9.9, 10.6, 10.1, 9.8, 10.5, 10.2, 15.6, 16.4)
_PERSON, _PARTNER = phrase("Demo person"), phrase("Demo partner")
_COLD, _SLIP = phrase("A simulated cold."), phrase("A simulated slip in the hall.")


def add_demo_person(store: Store) -> Person:
    if not store.people.all():
        person = store.people.save(Person(_PERSON, clock.now().year - AGE, "female"))
        store.people.choose(person.id)
    return store.people.all()[0]


def add_demo_history(store: Store, progress: Progress) -> None:
    """One person who is doing well and has a plan, and one who needs a call, and is paused."""
    person = add_demo_person(store)
    with store.database.transaction():
        if not store.database.recall("demo_history"):
            _add_a_recovery(store, person, progress)
        if not store.database.recall("demo_partner"):
            _add_a_setback(store)
        if not store.database.recall("demo_plans"):
            _add_a_plan(store, person)
            _add_a_pause(store, store.people.all()[-1])
        for done in ("demo_history", "demo_partner", "demo_plans"):
            store.database.remember(done, True)


def put_in_language(store: Store, language: str) -> None:
    """The device, its people, and their names and notes. The same again keeps later choices."""
    ours = (_PERSON, _PARTNER, _COLD, _SLIP)
    last = store.database.recall("demo_language", language_of) or ENGLISH
    anew = {translate(words, x): translate(words, language) for words in ours for x in LOCALES}
    with store.database.transaction():
        for person in store.people.all():
            name = anew.get(person.name, person.name)
            if name != person.name or language != last:
                store.people.save(dataclasses.replace(person, name=name, language=language))
        for event in store.events.all():
            if anew.get(event.note, event.note) != event.note:
                store.events.save(dataclasses.replace(event, note=anew[event.note]))
        if language != last or not store.has_a_language:
            store.set_language(language)
        store.database.remember("demo_language", language)


def _add_a_recovery(store: Store, person: Person, progress: Progress) -> None:
    """Weekly step tests that improve, dip for a fortnight and recover; monthly, the other tests."""
    assert person.id
    for week in range(WEEKS):
        others = [TESTS[key] for key in (("tug", "chair_stand") if week % 4 == 1 else ())]
        for test in [*others, BUTTON_TEST]:
            show = _weekly_march(week) if test is BUTTON_TEST else test.rehearse(week)
            _add(store, person, test, show, week)
        progress((week + 1) / WEEKS)
    cold = _taken_at(_UNWELL_WEEKS[0]) - timedelta(days=3)
    store.events.save(Event(person.id, cold.date(), "illness", _COLD))
    goal = Goal(BUTTON_TEST.key, 95, _taken_at(WEEKS + 6).date(), _taken_at(WEEKS - 4))
    set_goal(store, person, goal.test, goal)


def _add_a_plan(store: Store, person: Person) -> None:
    """With the monthly check-ups that it asks for, and one that was missed."""
    store.results.set_walking_course(_COURSE_M)
    for week in _CHECK_UP_WEEKS:
        for seed, part in enumerate(parts_left([]), start=week):
            part_id = _add(store, person, part, part.rehearse(seed), week)
            store.results.update(part_id, confirmed=part.key == BALANCE.key)
            store.check_ups.join(part_id)
    began, today = _taken_at(0).date(), clock.now().date()
    plan = Planned(BUTTON_TEST.key, 7, began), Planned(CHECK_UP.key, 28, _taken_at(2).date())
    answers = FallsAnswers(today, fell=False, unsteady=True, worried=False)
    stored = store.people.get(person.id) or person
    store.people.save(dataclasses.replace(stored, plan=plan, falls_answers=answers))


def _add_a_pause(store: Store, person: Person) -> None:
    test = usual_test(person)
    settings = settings_of(test)
    stopped = Scored(test.unscorable(Reason.STOPPED(), "camera", settings), settings)
    yesterday = clock.now() - timedelta(days=1)
    store.results.add(
        stopped, person.id, taken_at=yesterday, date_doubtful=False, stopped_for="dizziness"
    )


def _add_a_setback(store: Store) -> None:
    """An Up and Go that was steady, and has been much slower since a fall."""
    test, born = TESTS["tug"], clock.now().year - AGE - 3
    person = store.people.save(Person(_PARTNER, born, "male", button_key=test.key))
    assert person.id
    weeks = range(WEEKS - len(_PARTNERS_TIMES_S), WEEKS)
    for week, total_s in zip(weeks, _PARTNERS_TIMES_S, strict=True):
        show = dataclasses.replace(test.rehearse(week), scene=UpAndGo(total_s, seated_s=3.0))
        _add(store, person, test, show, week, Conditions(aid="stick", footwear="shoes"))
    fall = _taken_at(WEEKS - 2) - timedelta(days=2)
    store.events.save(Event(person.id, fall.date(), "fall", _SLIP))


def _add(
    store: Store,
    person: Person,
    test: MobilityTest[Any],
    show: Rehearsal,
    week: int,
    conditions: Conditions | None = None,
) -> int:
    settings = settings_of(test, {"course_m": _COURSE_M} | test.own_settings)
    taken_at = _taken_at(week)
    pose = Flaws(seed=week).spoil(show.scene.pose(show.view, RATE_HZ))
    result = test.score(pose, show.go_s, settings, participant(person, taken_at), "camera")
    scored = Scored(result, settings, pose, show.go_s)
    return store.results.add(
        scored, person.id, taken_at=taken_at, conditions=conditions, date_doubtful=False
    )


def _taken_at(week: int) -> datetime:
    return clock.now() - timedelta(weeks=WEEKS - week - 0.7, hours=week % 3)


def _weekly_march(week: int) -> Rehearsal:
    unwell = week in _UNWELL_WEEKS
    script = MarchScript(
        steps_per_2_min=68 + 1.2 * week - 12 * unwell + np.random.default_rng(week).normal(0, 3),
        knee_thighs=(0.67 + 0.006 * week, 0.77),
        slowing=0.1,
        sinking=0.2 if unwell else 0.1,
        rests_s=((70.0, 77.0),) if unwell or week < 3 else (),
        low_share=0.02,
        seed=week,
    )
    return dataclasses.replace(BUTTON_TEST.rehearse(week), scene=script.perform())
