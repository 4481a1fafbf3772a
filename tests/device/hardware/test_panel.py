"""The button, light and buzzer, driven through gpiozero's mock pins."""

import time
from functools import partial

import pytest
from gpiozero.pins.mock import MockFactory, MockPWMPin

from analysis.errors import StepwellError
from device.config import PinConfig
from device.hardware import panel as panel_module
from device.hardware.panel import Cue, Panel, open_panel
from tests.support import wait_for

CAMERA_ON = (
    Cue.SET_UP,
    Cue.POSITION,
    Cue.COUNTDOWN,
    Cue.TESTING,
    Cue.PRACTICE,
    Cue.SCORING,
    Cue.WATCHING,
)


@pytest.fixture
def pins(bench, monkeypatch):
    monkeypatch.setattr(panel_module, "HOLD_S", 1.0)
    factory = MockFactory(pin_class=MockPWMPin)
    factory.panel = Panel(PinConfig(), factory)
    factory.panel.connect(bench.appliance.press, bench.appliance.hold)
    bench.hold_at(None)
    yield factory
    factory.panel.close()
    factory.reset()


@pytest.mark.parametrize(
    "edges", ["v^v^v", "v", "v.^", "v^.v^.v^"], ids=["bounce", "no release", "slow", "repeated"]
)
def test_any_kind_of_press_starts_one_test(bench, pins, edges):
    button = pins.pin(17)
    for edge in edges:
        {"v": button.drive_low, "^": button.drive_high, ".": lambda: time.sleep(0.1)}[edge]()
    button.drive_high()
    bench.resume()
    assert bench.finish()[1].steps == 4
    assert (len(bench.store.results.all()), bench.appliance.idle.pairing.is_open) == (1, False)


def test_a_long_press_opens_pairing_and_destroys_nothing(bench, pins):
    pins.pin(17).drive_low()
    wait_for(lambda: bench.appliance.idle.pairing.is_open)
    bench.resume()
    assert bench.finish() == (None, None)
    wait_for(lambda: bench.cues[-1] == Cue.PAIRING)
    assert [bench.appliance.idle.pairing.claim() for _ in range(2)] == [True, False]
    wait_for(lambda: bench.cues[-1] == Cue.IDLE)


def test_a_hold_and_a_long_hold_are_each_reported_once_for_each_press(monkeypatch):
    monkeypatch.setattr(panel_module, "HOLD_S", 0.02)
    factory, events = MockFactory(pin_class=MockPWMPin), []
    panel = Panel(PinConfig(), factory)
    panel.connect(*(partial(events.append, name) for name in ("press", "hold", "long")))
    for total in (3, 6):
        factory.pin(17).drive_low()
        wait_for(lambda total=total: len(events) >= total)
        time.sleep(0.2)
        factory.pin(17).drive_high()
        time.sleep(0.2)
    panel.close()
    assert events == ["press", "hold", "long"] * 2


def test_the_light_and_buzzer_play_a_cue(pins):
    pins.panel.show(Cue.TESTING)
    assert pins.pin(27).state
    wait_for(lambda: pins.pin(22).frequency == pytest.approx(1047))
    pins.panel.show(Cue.IDLE)
    assert not pins.pin(27).state
    wait_for(lambda: not pins.pin(22).state)


def test_each_cue_is_its_own_and_the_light_shows_the_camera(pins):
    assert len(Cue.__members__) == len(Cue)
    for part in ("light_s", "tones"):  # A cue may be of light alone, or of tones alone.
        given = [getattr(cue.value, part) for cue in Cue if getattr(cue.value, part)]
        assert len(given) == len(set(given))
    for cue in Cue:
        assert all(
            pins.panel._buzzer.min_tone <= hz <= pins.panel._buzzer.max_tone
            for hz, _ in cue.value.tones
        )
        if cue.value.light_s:
            on_s, off_s = cue.value.light_s
            assert (on_s >= off_s) == (cue in CAMERA_ON)
            assert on_s + off_s > 1 / 3


def test_no_pins_is_no_panel_and_a_broken_driver_is_named(monkeypatch):
    monkeypatch.delenv("GPIOZERO_PIN_FACTORY", raising=False)
    assert open_panel(PinConfig()) is None
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "absent")
    with pytest.raises(StepwellError, match="pins cannot be used"):
        open_panel(PinConfig())
