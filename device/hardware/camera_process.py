"""The camera's own process. It is run as a script, and imports nothing of Stepwell's.

picamera2 works only with the system's Python and numpy, and a camera can hang beyond recovery.
So this runs apart, under whichever Python suits the camera, and is simply killed after each use.

Usage: camera_process.py SOCKET_FD (pi | INDEX) DISTANCE_M
With no arguments it only loads picamera2, and leaves the camera off.
Each frame is HEADER (seconds, width, height, focal length in pixels or 0) and then RGB bytes.
A failure is the exit message.
"""

import contextlib
import math
import socket
import struct
import sys
import time
import traceback
from collections.abc import Iterator
from typing import Any

HEADER = struct.Struct("<dIIf")
WIDTH_PX = 832  # A multiple of 64, which both the Pi 4 and the Pi 5 deliver without padding.
FRAME_US = 33_333
CAPTURE_TIMEOUT_S = 5.0
# Across the whole sensor, by Raspberry Pi's specifications.
VIEWS_DEG = {"imx219": 62.2, "imx708": 66.0, "imx708_wide": 102.0}


def _load_picamera2() -> tuple[Any, Any]:
    try:
        from libcamera import controls
        from picamera2 import Picamera2
    except Exception as error:  # A clash between numpy's versions is a ValueError.
        if isinstance(error, ModuleNotFoundError) and error.name in ("libcamera", "picamera2"):
            sys.exit("picamera2 is not installed (sudo apt install python3-picamera2)")
        traceback.print_exc()
        sys.exit(f"picamera2 could not be loaded ({' '.join(str(error).split())})")
    return Picamera2, controls


def pi_frames(distance_m: float) -> Iterator[tuple[float, Any, float]]:
    Picamera2, controls = _load_picamera2()
    if not Picamera2.global_camera_info():
        sys.exit("no camera is connected")
    camera = Picamera2()
    mode = full_view_mode(camera.sensor_modes)
    _, _, view_width, view_height = mode["crop_limits"]
    wanted = {
        # Fixed, so that a dim room cannot slow the frame rate.
        "FrameDurationLimits": (FRAME_US, FRAME_US),
        "AeExposureMode": controls.AeExposureModeEnum.Short,
        # Module 3 would stay focused at 1 m. Module 2 has no motor, and refuses these.
        "AfMode": controls.AfModeEnum.Manual,
        "LensPosition": 1 / distance_m,
    }
    configuration = camera.create_video_configuration(
        # picamera2 names formats backwards: BGR888 is red, green, blue in memory.
        main={
            "format": "BGR888",
            "size": (WIDTH_PX, round(WIDTH_PX * view_height / view_width / 2) * 2),
        },
        sensor={"output_size": mode["size"], "bit_depth": mode["bit_depth"]},
        controls={name: value for name, value in wanted.items() if name in camera.camera_controls},
    )
    camera.configure(configuration)
    camera.start()
    view_deg = VIEWS_DEG.get(camera.camera_properties["Model"].removesuffix("_noir"))
    focal_px = WIDTH_PX / 2 / math.tan(math.radians(view_deg / 2)) if view_deg else 0.0
    while True:
        with camera.captured_request(wait=CAPTURE_TIMEOUT_S) as request:
            time_s = request.get_metadata()["SensorTimestamp"] / 1e9
            image = request.make_array("main")
        yield time_s, image, focal_px


def full_view_mode(modes: list[dict[str, Any]]) -> dict[str, Any]:
    """The smallest fast mode that sees the most. Asking for a small picture would crop instead."""
    fast = [mode for mode in modes if mode.get("fps", 0) >= 30]
    if not fast:
        sys.exit("this is not a Raspberry Pi camera module; set source = 0 for a USB webcam")
    return min(
        fast,
        key=lambda m: (-m["crop_limits"][2] * m["crop_limits"][3], m["size"][0], -m["bit_depth"]),
    )


def webcam_frames(index: int) -> Iterator[tuple[float, Any, float]]:
    import cv2

    camera = cv2.VideoCapture(index)
    if not camera.isOpened():
        sys.exit(f"no webcam number {index} is connected, or another program is using it")
    camera.set(cv2.CAP_PROP_FRAME_WIDTH, 640)
    camera.set(cv2.CAP_PROP_FRAME_HEIGHT, 480)
    camera.set(cv2.CAP_PROP_FPS, 30)
    while camera.grab():
        # Linux stamps each frame on the monotonic clock. Elsewhere, its arrival has to do.
        arrived_s, stamp_s = time.monotonic(), camera.get(cv2.CAP_PROP_POS_MSEC) / 1000
        decoded, image = camera.retrieve()
        if decoded:
            time_s = stamp_s if abs(arrived_s - stamp_s) < 2 else arrived_s
            yield time_s, cv2.cvtColor(image, cv2.COLOR_BGR2RGB), 0.0
    sys.exit("the webcam stopped sending pictures")


def main(descriptor: str, source: str, distance_m: str) -> None:
    frames = pi_frames(float(distance_m)) if source == "pi" else webcam_frames(int(source))
    with socket.socket(fileno=int(descriptor)) as service, contextlib.suppress(ConnectionError):
        for time_s, image, focal_px in frames:
            height, width = image.shape[:2]
            service.sendall(HEADER.pack(time_s, width, height, focal_px))
            service.sendall(image.ravel().data)  # Without a copy, unless its rows are padded.


if __name__ == "__main__":
    main(*sys.argv[1:]) if sys.argv[1:] else _load_picamera2()
