"""Drawn people act out what the device has to talk them through, read by the real pose model."""

import dataclasses
from datetime import timedelta
from itertools import chain

import pytest

from analysis.catalogue import BUTTON_TEST
from analysis.messages.speech import Say
from analysis.recordings.video import Frame, write_video
from analysis.simulator.drawing import Outfit, Painter
from analysis.simulator.march import MarchScript
from analysis.simulator.mishaps import Travelling
from analysis.simulator.view import View
from device.hardware.played_camera import FileCamera
from device.history.called_off import find_called_off
from device.session import machine
from device.session.events import Signal
from device.store.people import Person
from device.system import clock
from tests.bench import Bench
from tests.support import SIDE, scored_march, slow

SMALL = dataclasses.replace(SIDE, frame_size=(360, 480))
INVITED_S = 17  # By then a guest has heard the opening and the invitation to practise.


def marching(seconds, height, standing_s=0.2):
    script = MarchScript(60, (height, height), 0.01, standing_s=standing_s, marching_s=seconds)
    return script.perform()


def standing(view=SMALL, outfit=None):
    return [next(marching(1, 0.8).frames(view, 10, outfit))]


@pytest.fixture
def act(store, tmp_path, monkeypatch):
    """Plays (start, frames) pairs from the press. Gives the result, and the words before "go"."""
    monkeypatch.setattr(BUTTON_TEST, "limit_s", 3.0)
    monkeypatch.setattr("device.session.activity._WATCHES_OVER_S", 0)

    def play(*parts):
        timed = [[Frame(at_s + x.time_s, x.image) for x in frames] for at_s, frames in parts]
        frames, now_s = [], 0.0
        for frame in chain(*timed):
            while frames and (now_s := frames[-1].time_s + 0.1) < frame.time_s - 0.05:
                frames.append(Frame(now_s, frames[-1].image))
            frames.append(frame)
        write_video(tmp_path / "act.mp4", [*frames, Frame(frames[-1].time_s + 0.1, frame.image)])
        with Bench(store, FileCamera(tmp_path / "act.mp4", False, "press")) as bench:
            bench.appliance.press()
            result = bench.finish()[1]
        return result, [one.words for one in result.said[1:] if one.time_s < -4.2]

    return play


@pytest.mark.slow
def test_low_practice_lifts_are_raised_and_are_not_in_the_score(act):
    low, high = (marching(s, h).frames(SMALL, 10) for s, h in ((4.2, 0.33), (6.2, 0.8)))
    result, said = act((0, standing()), (INVITED_S, low), (INVITED_S + 5.5, high))
    assert said[0].endswith("March and lift each knee a little more than halfway up to your hip.")
    assert said[0].startswith(Say.PRACTISE())
    assert list(dict.fromkeys(said[1:])) == [
        Say.HIGHER(),
        Say.HIGH_ENOUGH(),
        Say.REST(),
        Say.ON_GO_MARCH(),
    ]
    assert (result.steps, result.lifts) == (0, ())
    assert next(one.time_s for one in result.said if one.words == Say.REST()) < -10


@pytest.mark.parametrize(("height", "offered"), [slow(0.11, False), (0.3, True)])
def test_a_practice_that_stays_low_is_no_gate(act, height, offered):
    """They march from the press, and are not made to keep still first."""
    result, said = act((0, marching(34, height).frames(SMALL, 10)))
    assert (said[1:3], said[3].startswith(Say.DO_YOUR_BEST())) == ([Say.HIGHER()] * 2, True)
    assert ("you can choose a lower mark" in said[3]) == offered
    assert next(one.time_s for one in result.said if one.words == said[3]) > -20 - 10 * offered


@pytest.mark.parametrize(
    "outfit", [Outfit(shins=(62, 84, 128)), slow(Outfit(skirt=(120, 48, 110), hem_thighs=1.5))]
)
def test_side_on_at_4_m_is_told_nothing_and_starts_within_20_s_without_lifts(act, outfit):
    result, said = act((0, standing(View(90, 4.0, frame_size=(640, 480)), outfit)))
    assert (said[0].startswith(Say.PRACTISE()), said[1:]) == (True, [Say.ON_GO_MARCH()])
    assert (result.said[1].time_s > -20, result.steps) == (True, 0)


@pytest.mark.slow
def test_somebody_who_faces_the_camera_is_asked_to_turn(act):
    front = dataclasses.replace(SMALL, angle_deg=0)
    _, said = act((0, standing(front)), (15, standing()))
    assert said[:2] == [Say.TURN_SIDE_ON(), Say.IN_POSITION()]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("view", "words"),
    [
        ({"angle_deg": 0}, [Say.TURN_SIDE_ON()] * 2),
        ({"roll_deg": 12}, [Say.CAMERA_CROOKED()]),
        ({"height_m": 2.2, "angle_deg": 85}, [Say.CAMERA_HIGH()]),
        ({"distance_m": 6.3, "frame_size": (720, 960)}, [Say.NEARER()] * 2),
    ],
)
def test_advice_that_is_not_followed_traps_nobody(act, store, view, words):
    result, said = act((0, standing(dataclasses.replace(SMALL, **view))))
    assert (said[:-2], result.status) == (words, "partial")
    assert store.database.recall("for_a_helper") == [x for x in words if "helper" in x]


@pytest.mark.slow
@pytest.mark.parametrize("how", ["starts late", "is out of view for a moment"])
def test_whoever_has_practised_is_told_to_rest(act, how):
    lifts = list(marching(6, 0.33).frames(SMALL, 10))
    if how == "starts late":
        _, said = act((0, standing()), (INVITED_S + 6.5, lifts))
    else:
        empty = [Frame(0, Painter(SMALL).paint([]))]
        _, said = act((0, standing()), (INVITED_S, lifts), (25, empty), (27, standing()))
    assert said[-2:] == [Say.REST(), Say.ON_GO_MARCH()]


@pytest.mark.slow
def test_feet_out_of_view_must_be_put_right(act):
    near = dataclasses.replace(SMALL, distance_m=2.0, aim=(0, 0, 1.25))
    _, said = act((0, standing(near)), (32, standing()))
    assert said[:4] == [Say.FURTHER()] * 3 + [Say.IN_POSITION()]


def test_walking_off_in_the_practice_is_told_at_once_and_then_asked_after(act, monkeypatch):
    for state in machine.ASKED:
        monkeypatch.setitem(machine.TIME_LIMITS_S, state, 0)
    result, _ = act((0, standing()), (13, Travelling(marching(5, 0.15), 0).frames(SMALL, 10)))
    words = [one.words for one in result.said]
    assert (words[2] in (Say.OUT_OF_VIEW(), Say.LEAVING_VIEW()), words[-1]) == (
        True,
        Say.ALL_RIGHT(),
    )
    assert (result.status, Say.GO() in words) == ("unscorable", False)
    assert "went out of view" in result.reason


@pytest.mark.parametrize(
    ("heights", "days_ago", "briefly"),
    [((0.8, 0.8), 7, True), ((0.8,), 7, False), ((0.8, 0.3), 7, False), ((0.8, 0.8), 90, False)],
)
def test_somebody_whose_last_tests_went_well_hears_less(store, heights, days_ago, briefly):
    person = store.people.save(Person("Test person"))
    store.people.choose(person.id)
    for height in heights:
        taken_at = clock.now() - timedelta(days=days_ago)
        store.results.add(scored_march(40, knees=(height, height)), person.id, taken_at=taken_at)
    with Bench(store) as bench:
        bench.camera.hook = lambda frame, _: frame if len(bench.voice.said) < 2 else None
        bench.appliance.press()
        bench.finish()
    opening, invitation = bench.voice.said[:2]
    assert (invitation == Say.PRACTISE_BRIEFLY(), Say.STEP_TEST() not in opening) == (
        briefly,
        briefly,
    )
    assert (Say.SAFETY() in opening, Say.NO_FALL_ALARM() in opening) == (True, False)


def test_a_stop_in_the_practice_stores_nothing_and_asks_why(store):
    with Bench(store) as bench:

        def stop_in_the_practice(frame, _):
            if bench.appliance.status.state == "practice":
                bench.appliance.send(Signal.STOP)
            return frame

        bench.camera.hook = stop_in_the_practice
        bench.appliance.press()
        assert bench.finish() == (None, None)
        assert bench.voice.said[-1] == f"{Say.CANCELLED} {Say.REST_IF_UNWELL}"
    assert (store.results.all(), find_called_off(store).test) == ([], "2mst")
