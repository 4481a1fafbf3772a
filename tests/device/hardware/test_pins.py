"""The panel on gpiozero's real lgpio driver, over the chips that real Pis list."""

import importlib.util
import sys
from pathlib import Path

import pytest

from analysis.errors import StepwellError
from device.config import NO_PIN, PinConfig
from device.hardware import panel as panel_module
from device.hardware.panel import Cue, open_panel
from device.system import doctor
from tests.support import wait_for

PI_4, PI_5 = 0xC03114, 0xD04170
OTHER = "gpio-brcmstb@107d508500"


@pytest.fixture
def pi(tmp_path, monkeypatch):
    def make(revision, labels):
        path = Path(__file__).parent / "simulated_pi/lgpio.py"
        spec = importlib.util.spec_from_file_location("lgpio", path)
        spec.loader.exec_module(lgpio := importlib.util.module_from_spec(spec))
        lgpio.LABELS.update(labels)
        for chip in labels:
            (tmp_path / f"gpiochip{chip}").touch()
        (tmp_path / "model").write_bytes(b"Raspberry Pi 5 Model B Rev 1.0\0")
        monkeypatch.setitem(sys.modules, "lgpio", lgpio)
        monkeypatch.setattr("gpiozero.pins.local.get_pi_revision", lambda: revision)
        monkeypatch.setattr(panel_module, "PI_MODEL", tmp_path / "model")
        monkeypatch.setattr(panel_module, "_DEVICES", tmp_path, raising=False)
        monkeypatch.delenv("GPIOZERO_PIN_FACTORY", raising=False)
        return lgpio

    yield make
    sys.modules.pop("gpiozero.pins.lgpio", None)


@pytest.mark.parametrize(
    ("revision", "labels"),
    [
        (PI_4, {0: "pinctrl-bcm2711", 1: "raspberrypi-exp-gpio"}),
        (PI_5, {0: OTHER, 1: OTHER, 4: "pinctrl-rp1"}),
        (PI_5, {0: "pinctrl-rp1", 10: OTHER}),
        (PI_5, {11: OTHER, 12: OTHER, 15: "pinctrl-rp1"}),
    ],
)
def test_the_header_is_found_whatever_its_number(pi, revision, labels):
    lgpio, presses = pi(revision, labels), []
    panel = open_panel(PinConfig())
    panel.connect(lambda: presses.append(1), lambda: None)
    lgpio.drive(17, 0)
    lgpio.drive(17, 1)
    panel.show(Cue.TESTING)
    assert (presses, lgpio.levels[lgpio.on_header(27)]) == ([1], 1)
    panel.close()
    assert lgpio.opened == []


def test_the_buzzer_is_left_without_voltage(pi):
    lgpio = pi(PI_4, {0: "pinctrl-bcm2711"})
    panel = open_panel(PinConfig())
    panel.show(Cue.TESTING)
    wait_for(lambda: lgpio.pulsing)
    wait_for(lambda: not lgpio.pulsing)
    wait_for(lambda: lgpio.levels[0, 22] == 0, 5)
    panel.close()


def test_a_pi_without_its_header_is_a_fault_and_no_laptop(pi):
    pi(PI_5, {11: OTHER})
    with pytest.raises(StepwellError, match=f"pins cannot be used.*{OTHER}"):
        open_panel(PinConfig())


def test_a_button_that_is_not_fitted_is_not_called_ready(pi):
    pi(PI_4, {0: "pinctrl-bcm2711"})
    panel = open_panel(PinConfig(button=NO_PIN))
    assert doctor.check_button(panel).verdict == "not checked"
    panel.close()
