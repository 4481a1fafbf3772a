"""The chair tests on the device: drawn people, read by the real pose model."""

import dataclasses

import numpy as np
import pytest

from analysis.catalogue import TESTS
from analysis.messages.reasons import Reason
from analysis.messages.speech import Say
from analysis.simulator.chair_stands import Attempt, ChairStands, at_a_pace
from analysis.simulator.view import View
from device.hardware.played_camera import SimulatedCamera
from device.session import machine
from device.store.people import Person
from tests.bench import Bench
from tests.support import slow


@pytest.fixture(autouse=True)
def no_vigil_afterwards(monkeypatch):
    monkeypatch.setattr("device.session.activity._WATCHES_OVER_S", 0)


def choose(store, key):
    person = Person("Test person", 1945, "female", height_m=1.6, button_key=key)
    store.people.choose(store.people.save(person).id)


@pytest.mark.parametrize("key", ["5xsts", slow("chair_stand")])
def test_the_button_gives_the_chosen_test_from_the_practice_to_the_score(store, key):
    choose(store, key)
    with Bench(store, SimulatedCamera(real_time=False)) as bench:
        bench.appliance.press()
        entry, result = bench.finish()
        spoken, truth = bench.appliance.status.message, bench.camera.rehearsal.truth
    said = [one.words for one in result.said]
    assert said[0].startswith(f"{TESTS[key].title} for Test person.")
    assert said[1:] == [
        *(Say.PRACTISE_A_STAND(), Say.FULL_STAND(), Say.REST(), TESTS[key]._briefing()),
        *(Say.READY(), Say.THREE(), Say.TWO(), Say.ONE(), Say.GO(), Say.STOP()),
    ]
    assert (entry.test, result.status, result.hands) == (key, "complete", "crossed")
    assert result.stands == truth["simulated_stands"]
    assert result.norms and result.power_w_per_kg
    if key == "5xsts":
        assert entry.score == pytest.approx(truth["simulated_to_fifth_sit_s"], abs=0.4)
        assert result.said[-1].time_s - entry.score < 3, "it ends by itself"
        assert spoken.startswith(f"You took {entry.score:.1f} seconds. I will say that again.")
    else:
        assert spoken.startswith(f"You did {result.stands} stands. I will say that again.")


class Toppling(ChairStands):
    """The figure stays up from `stands_s`. Then it pitches forwards, and lies there."""

    stands_s, falls_s = 4.4, 5.4

    def points(self, times_s):
        points = super().points(np.minimum(times_s, self.stands_s))
        turn = np.exp(-1.45j * (times_s - self.falls_s).clip(0, 1) ** 2)[:, None]
        flat = (points[..., 1] + 1j * points[..., 2]) * turn
        return np.stack([points[..., 0], flat.real, flat.imag.clip(0.06)], axis=2)


@pytest.fixture
def act(store, monkeypatch):
    def play(scene, limit_s):
        monkeypatch.setattr(TESTS["chair_stand"], "practice", lambda *_, **__: None)
        monkeypatch.setattr(TESTS["chair_stand"], "limit_s", limit_s)
        for state in machine.ASKED:
            monkeypatch.setitem(machine.TIME_LIMITS_S, state, 0)
        choose(store, "chair_stand")
        with Bench(store) as bench:
            bench.camera.scene = scene
            bench.camera.view = View(80, 3.6, 0.9, (640, 400), aim=(0, 0.4, 0.85))
            bench.appliance.press()
            return bench.finish()[1]

    return play


def test_a_fall_after_a_stand_stops_the_test_and_asks(act):
    result = act(Toppling(at_a_pace(11, from_s=0.2)[:2], lasts_s=14), 30)
    assert (result.status, result.stands, result.reason) == ("partial", 2, Reason.FELL())
    assert Say.ALL_RIGHT() in [one.words for one in result.said]


def test_dropping_onto_the_seat_and_staying_bowed_is_no_fall(act):
    flop = Attempt(0.3, 0.9, 1.8, 2.5, 2.9)
    then = dataclasses.replace(at_a_pace(10, from_s=7)[0], leans_s=3.0)
    result = act(ChairStands((flop, then), lasts_s=12, lean_deg=55, stoop_deg=30), 11)
    assert (result.stands, result.reason) == (2, None)
