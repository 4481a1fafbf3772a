"""The service as it is wired on a Pi."""

import contextlib
import signal
import sys
import urllib.request
from pathlib import Path

import pytest

from analysis.messages.speech import Say
from device.config import CameraConfig, Config, WebConfig
from device.hardware.camera import AttachedCamera
from device.hardware.voice import SilentVoice
from device.system import control
from stepwell.service import serve
from tests.bench import ScriptedCamera
from tests.support import wait_for


class Done(Exception):
    pass


@pytest.fixture
def serving(store, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(visit, camera=None, **options):
        def ready(address):
            visit(address, voice)
            raise Done

        voice, config = SilentVoice(), Config(web=WebConfig("127.0.0.1", 0))
        with contextlib.suppress(Done):
            serve(store, camera or ScriptedCamera(), voice, config, ready, **options)

    return run


def test_a_pi_without_pins_says_so_for_as_long_as_that_lasts(serving, store, monkeypatch):
    def start_page(address):
        browser = urllib.request.build_opener(urllib.request.HTTPCookieProcessor())
        return browser.open(f"{address}/invite/{store.phones.invite()}").read().decode()

    def without_pins(address, voice):
        wait_for(lambda: voice.said == [Say.NO_PINS()])
        assert "buzzer are not working" in start_page(address)

    def laptop(address, voice):
        assert ("not working" in start_page(address), voice.said) == (False, [])

    with monkeypatch.context() as pi:
        pi.setattr("device.hardware.panel.is_pi", lambda: True)
        pi.setitem(sys.modules, "lgpio", None)
        serving(without_pins)
    serving(laptop)


def test_an_installed_device_greets_and_a_hold_reaches_its_wifi(serving, store, machine, stepwell):
    def visit(address, voice):
        wait_for(lambda: Say.READY_FOR_USE() in "".join(voice.said))
        assert control.is_running(store.folder)
        assert stepwell("press", "--hold", "--data", store.folder)[0] == 0
        wait_for(lambda: machine.on == b"Stepwell set-up")

    serving(visit, manage_system=True)
    wait_for(lambda: machine.on is None)


def test_picamera2_is_read_from_the_card_before_the_first_press(serving, tmp_path, monkeypatch):
    (tmp_path / "libcamera.py").write_text("controls = None")
    (tmp_path / "picamera2.py").write_text("open(__file__ + '.read', 'w')\nPicamera2 = None")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    camera = AttachedCamera("pi", CameraConfig(), sys.executable)
    serving(lambda *_: wait_for(Path(tmp_path, "picamera2.py.read").exists, 20), camera)
