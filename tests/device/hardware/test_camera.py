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
from stepwell.service import make_camera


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


@pytest.mark.parametrize(("model", "view_deg"), [("imx219", 62.2), ("imx708", 66.0)])
def test_a_known_camera_gives_its_lens(pi_camera, model, view_deg):
    frame = pi_camera(model).read()
    assert 2 * np.degrees(np.arctan(frame.size[0] / 2 / frame.focal_px)) == pytest.approx(view_deg)


def test_a_portrait_mount_is_turned_clockwise(pi_camera):
    frame = pi_camera("imx708", rotation=90).read()
    assert frame.size == (468, 832)
    assert frame.image[0, -1].tolist() == [0, 0, 0]


def test_a_missing_camera_is_named(pi_camera):
    with pytest.raises(CameraFailed, match="no camera is connected"):
        pi_camera("none").read()


def test_a_hung_camera_is_noticed_killed_and_works_next_time(pi_camera, monkeypatch, caplog):
    before = set(psutil.Process().children())
    monkeypatch.setenv("SIMULATED_HANG_AT", "10")
    stream = pi_camera("imx708")
    with pytest.raises(CameraFailed, match="stopped sending"):
        for _ in range(11):
            stream.read()
    stream.close()
    assert "Camera frontend has timed out" in caplog.text
    assert set(psutil.Process().children()) <= before
    assert pi_camera("imx708").read().size == (832, 468)


def test_the_first_start_from_a_slow_card_is_waited_for(pi_camera, monkeypatch):
    monkeypatch.setenv("SIMULATED_IMPORT_S", "15")
    assert pi_camera("imx708").read().size == (832, 468)


@pytest.mark.parametrize(("source", "loaded"), [("pi", True), ("0", False)])
def test_warming_up_loads_picamera2_and_leaves_the_camera_off(
    pi_camera, tmp_path, monkeypatch, source, loaded
):
    monkeypatch.setenv("SIMULATED_CAMERA", "imx708")
    monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path / "read"))
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    AttachedCamera(source, CameraConfig(), sys.executable).warm_up()
    assert any(tmp_path.glob("read/**/picamera2/picamera2.*")) == loaded
    assert not (tmp_path / "report.json").exists()


@pytest.mark.parametrize(
    ("module", "words"), [("picamera2", "not installed"), ("simplejpeg", "loaded.*simplejpeg")]
)
def test_a_broken_library_is_told_from_a_missing_one(pi_camera, monkeypatch, module, words):
    monkeypatch.setenv("SIMULATED_MISSING", module)
    with pytest.raises(CameraFailed, match=words):
        pi_camera("imx708").read()


@pytest.mark.parametrize(
    ("source", "ribbon", "webcams", "opened"),
    [
        ("auto", True, [], "pi"),
        ("auto", True, [8], "pi"),
        ("auto", False, [8], "8"),
        ("auto", False, [], "pi"),
        ("0", True, [8], "8"),  # /dev/video0 is then the ribbon camera's raw receiver.
        ("2", False, [0, 2], "2"),
    ],
)
def test_a_pi_finds_the_camera_that_is_plugged_in(
    tmp_path, monkeypatch, source, ribbon, webcams, opened
):
    monkeypatch.setattr("device.hardware.camera.is_pi", lambda: True)
    monkeypatch.setattr("device.hardware.camera.WEBCAMS", tmp_path)
    monkeypatch.setattr("device.hardware.camera.VIDEO_PARTS", tmp_path)
    monkeypatch.setattr("device.hardware.camera._ProcessStream", lambda _, given, __: given[0])
    camera = make_camera(CameraConfig(source))  # Before anything is plugged in.
    for number, name in enumerate(["pispbe", *["imx708_wide", "dw9807 10-000c"] * ribbon]):
        (part := tmp_path / f"v4l-subdev{number}").mkdir()
        (part / "name").write_text(f"{name}\n")
        (part / "device").mkdir()
        (part / "device/subsystem").symlink_to("../../bus/" + ("i2c" if number else "platform"))
    for number in webcams:
        for index in (0, 1):  # The second gives only metadata.
            link = tmp_path / f"usb-Webcam_{number}-video-index{index}"
            link.symlink_to(f"../../video{number + index}")
    assert camera.open(BUTTON_TEST) == opened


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
