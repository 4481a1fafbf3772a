"""The camera process, run against picamera2's real code over a simulated libcamera."""

import json
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from analysis.catalogue import BUTTON_TEST
from analysis.recordings.video import Frame, write_video
from device.config import CameraConfig
from device.hardware.camera import AttachedCamera, CameraFailed
from device.hardware.played_camera import FileCamera


@pytest.fixture
def pi_camera(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent / "simulated_pi"))
    monkeypatch.setenv("SIMULATED_REPORT", str(tmp_path / "report.json"))
    streams = []

    def open_camera(model, **config):
        monkeypatch.setenv("SIMULATED_CAMERA", model)
        streams.append(
            AttachedCamera("pi", CameraConfig(**config), sys.executable).open(BUTTON_TEST)
        )
        return streams[-1]

    yield open_camera
    for stream in streams:
        stream.close()


@pytest.mark.parametrize(
    ("model", "mode", "size", "focus"),
    [("imx219", [1640, 1232], (832, 626), None), ("imx708", [2304, 1296], (832, 468), 0.4)],
)
def test_full_view_true_colours_sensor_time_focus_and_exposure(
    pi_camera, tmp_path, model, mode, size, focus
):
    stream = pi_camera(model, distance_m=2.5)
    frames = [stream.read() for _ in range(20)]  # More than its buffers, so each was released.
    assert frames[0].size == size
    assert (frames[-1].image[1:] == (255, 0, 0)).all()
    ticks = (np.array([frame.time_s for frame in frames]) - 5000) / 0.033333
    assert ticks == pytest.approx(ticks.round(), abs=1e-4)
    assert (np.diff(ticks) > 0).all()
    asked = json.loads((tmp_path / "report.json").read_text())
    assert (asked["mode"], asked.get("LensPosition")) == (mode, focus)
    assert (asked["AeExposureMode"], asked["FrameDurationLimits"]) == (1, [33333, 33333])


def test_a_portrait_mount_is_turned_clockwise(pi_camera):
    frame = pi_camera("imx708", rotation=90).read()
    assert frame.size == (468, 832)
    assert frame.image[0, -1].tolist() == [0, 0, 0]


def test_a_missing_camera_is_named(pi_camera):
    with pytest.raises(CameraFailed, match="no camera is connected"):
        pi_camera("none").read()


def test_a_hung_camera_is_noticed_killed_and_works_next_time(pi_camera, monkeypatch):
    before = set(psutil.Process().children())
    monkeypatch.setenv("SIMULATED_HANG_AT", "10")
    stream = pi_camera("imx708")
    with pytest.raises(CameraFailed, match="stopped sending"):
        for _ in range(11):
            stream.read()
    stream.close()
    assert set(psutil.Process().children()) <= before
    assert pi_camera("imx708").read().size == (832, 468)


def test_a_missing_webcam_is_named():
    stream = AttachedCamera("93", CameraConfig()).open(BUTTON_TEST)
    with pytest.raises(CameraFailed, match="no webcam number 93"):
        stream.read()
    stream.close()


def test_a_file_holds_its_first_frame_until_go(tmp_path):
    write_video(
        tmp_path / "a.mp4",
        (Frame(n / 10, np.full((32, 32, 3), 50 * n, np.uint8)) for n in range(4)),
    )
    stream = FileCamera(tmp_path / "a.mp4", real_time=False).open(BUTTON_TEST)
    held = [stream.read() for _ in range(30)]
    stream.go()
    played = list(iter(stream.read, None))
    assert {frame.image.max() for frame in held} == {0}
    assert [f.time_s - held[-1].time_s for f in played] == pytest.approx([0.1, 0.2, 0.3])
    assert [f.image.mean() for f in played] == pytest.approx([50, 100, 150], abs=3)
