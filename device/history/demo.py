"""A few months of simulated history for the demo, scored by the real scorer."""

import dataclasses
from datetime import timedelta

import numpy as np

from analysis.catalogue import BUTTON_TEST, TESTS, settings_of
from analysis.mobility_test import Rehearsal
from analysis.result import Progress
from analysis.simulator.flaws import Flaws
from analysis.simulator.march import MarchScript
from device.store import Store
from device.store.entries import Scored
from device.store.events import Event
from device.store.people import Person, participant
from device.system import clock

WEEKS = 16
AGE = 82
RATE_HZ = 15.0
_UNWELL_WEEKS = (7, 8)


def add_demo_person(store: Store) -> Person:
    if not store.people.all():
        person = store.people.save(Person("Demo person", clock.now().year - AGE, "female"))
        store.people.choose(person.id)
    return store.people.all()[0]


def add_demo_history(store: Store, progress: Progress) -> None:
    """Weekly step tests that improve, dip for a fortnight and recover; monthly, the other tests."""
    if store.database.recall("demo_history"):
        return
    person = add_demo_person(store)
    with store.database.transaction():
        for week in range(WEEKS):
            others = [test for test in TESTS.values() if test is not BUTTON_TEST and week % 4 == 1]
            for test in [*others, BUTTON_TEST]:
                show = _weekly_march(week) if test is BUTTON_TEST else test.rehearse(week)
                taken_at = clock.now() - timedelta(weeks=WEEKS - week - 0.7, hours=week % 3)
                pose = Flaws(seed=week).spoil(show.scene.pose(show.view, RATE_HZ))
                settings = settings_of(test)
                result = test.score(
                    pose, show.go_s, settings, participant(person, taken_at), "camera"
                )
                scored = Scored(result, settings, pose, show.go_s)
                store.results.add(scored, person.id, taken_at=taken_at, date_doubtful=False)
            if week == _UNWELL_WEEKS[0] and person.id:
                day = (taken_at - timedelta(days=3)).date()
                store.events.save(Event(person.id, day, "illness", "A simulated cold."))
            progress((week + 1) / WEEKS)
        store.database.remember("demo_history", True)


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
