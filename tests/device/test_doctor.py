import ast
import inspect
import os

import pytest

from device.system import doctor
from device.system.disk import HOW_TO_MAKE_ROOM
from tests.bench import ScriptedCamera
from tests.website import Site


def test_a_dark_picture_and_a_slow_camera_are_warnings():
    camera = ScriptedCamera()
    camera.hook = lambda frame, _: type(frame)(frame.time_s, 0 * frame.image + 17)
    found = doctor.check_camera(camera)
    assert [(check.verdict, check.finding[:17]) for check in found] == [
        ("warning", "360×480 at 10 fra"),
        ("warning", "Brightness 17 of "),
    ]
    assert not camera.on


@pytest.mark.parametrize(
    ("flags", "verdict"), [("0x0", "good"), ("0x50000", "warning"), ("0x50005", "fault")]
)
def test_power_and_temperature(tmp_path, monkeypatch, flags, verdict):
    (tmp_path / "vcgencmd").write_text(f"#!/bin/sh\necho throttled={flags}\n")
    (tmp_path / "vcgencmd").chmod(0o755)
    (tmp_path / "temp").write_text("82300\n")
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setattr(doctor, "THERMOMETER", tmp_path / "temp")
    verdicts = {
        check.part: check.verdict for check in doctor.check_system(tmp_path / "not yet made")
    }
    assert (verdicts["Power"], verdicts["Temperature"]) == (verdict, "warning")


def test_every_warning_and_fault_comes_with_its_action():
    made = [
        node
        for node in ast.walk(ast.parse(inspect.getsource(doctor)))
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Check"
    ]
    troubles = [x for x in made if getattr(x.args[1], "value", None) not in ("good", "not checked")]
    assert len(troubles) > 10
    assert {len(one.args) for one in troubles} == {4}


def test_the_page_gives_the_action(store, monkeypatch):
    monkeypatch.setattr(doctor, "free_bytes", lambda folder: 0)
    with Site(store) as site:
        assert f"What to do:</strong> {HOW_TO_MAKE_ROOM}" in site.phone().get("/device").text
