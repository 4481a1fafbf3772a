"""Wiring the device and the pages together, and keeping them running."""

import contextlib
import logging
import math
import signal
import sqlite3
import threading
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Literal

from analysis.errors import BadInput, StepwellError
from analysis.messages import join, phrase
from analysis.messages.speech import Say
from analysis.pose.workers import PoseWorkers
from device.appliance import Appliance
from device.config import CameraConfig, Config
from device.hardware.camera import AttachedCamera, Camera
from device.hardware.panel import NoPanel, Panel, open_panel
from device.hardware.played_camera import FileCamera
from device.hardware.voice import Voice
from device.history import reviews
from device.messaging.delivery import delivering
from device.messaging.posting import posting
from device.reminders import reminding
from device.store import Store
from device.store.database import STORE_ERRORS
from device.system import control, doctor
from device.system.disk import HOW_TO_MAKE_ROOM
from device.system.log import kept_in
from device.system.network import base_url
from device.upkeep import Upkeep
from device.uploads import Uploads
from webui.app import create_app
from webui.context import Device
from webui.server import WebServer

log = logging.getLogger(__name__)

HEARTBEAT_S = 10.0
BACKUP_CHECK_S = 600.0


def make_camera(config: CameraConfig, play_from: Literal["go", "press"] | None = None) -> Camera:
    source = config.source.strip().lower() or "auto"
    if source in ("auto", "pi") or source.isdecimal():
        if play_from:
            raise BadInput("--play-from goes with a video file as the camera.")
        return AttachedCamera(source, config)
    if not (path := Path(config.source)).exists():
        raise BadInput(f"The camera '{path}' is not pi, a webcam's number or a file that exists.")
    return FileCamera(path, play_from=play_from)


@contextlib.contextmanager
def claimed_store(folder: Path, *, demo: bool) -> Iterator[Store]:
    with control.exclusive(folder), Store(folder, repair=True) as store:
        store.claim(demo=demo)
        yield store


def serve(
    store: Store,
    camera: Camera,
    voice: Voice,
    config: Config,
    ready: Callable[[str], None],
    max_pose_fps: float = math.inf,
    *,
    manage_system: bool = False,
) -> None:
    """Run until told to stop. `ready` is given the address once the pages answer."""
    logging.basicConfig(level=logging.WARNING, format="%(levelname)s %(name)s: %(message)s")
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    with contextlib.ExitStack() as stack:
        stack.enter_context(kept_in(store.folder))
        panel, problem = (None, None) if store.is_demo else _panel_or_problem(config)
        if panel:
            stack.callback(panel.close)
        stack.enter_context(delivering(store))
        workers = partial(PoseWorkers, max_rate_hz=max_pose_fps)
        appliance = Appliance(store, camera, voice, panel or NoPanel(), config.feedback, workers)
        uploads = Uploads(appliance)
        stack.callback(uploads.close)
        stack.callback(appliance.close)
        upkeep = Upkeep(appliance, config.web.port) if manage_system else None
        check_button = partial(doctor.check_button, panel, problem)
        device = Device(appliance, uploads, config, check_button, upkeep)
        server = WebServer(create_app(device), store, config.web.host, config.web.port)
        hold = upkeep.hold if upkeep else appliance.hold
        if panel:
            panel.connect(appliance.press, hold, upkeep.hold_long if upkeep else None)
        if upkeep:
            stack.callback(upkeep.wifi.close)
            upkeep.greet()
        if problem:
            appliance.idle.tell(Say.NO_PINS)
        if isinstance(camera, AttachedCamera):
            threading.Thread(target=camera.warm_up, daemon=True).start()
        address = base_url(config.web.host, server.port)
        with contextlib.suppress(sqlite3.OperationalError):  # A full disk must not stop the start.
            store.database.remember("listening", [config.web.host, server.port])
        stack.enter_context(control.listening(store.folder, appliance.press, hold))
        stack.enter_context(server.running())
        stack.enter_context(reviews.reviewing(store, lambda: appliance.is_using_camera))
        stack.enter_context(reminding(appliance))
        stack.enter_context(posting(store, lambda: appliance.busy))
        threading.Thread(target=_back_up, args=(appliance, stop), daemon=True).start()
        control.notify("READY=1")
        ready(address)
        while not stop.wait(HEARTBEAT_S):
            if appliance.healthy and server.alive:
                control.notify("WATCHDOG=1")
        control.notify("STOPPING=1")


def _panel_or_problem(config: Config) -> tuple[Panel | None, str | None]:
    try:
        return open_panel(config.pins), None
    except StepwellError as error:
        log.error(error)
        return None, str(error)


def _back_up(appliance: Appliance, stop: threading.Event) -> None:
    """Soon after the start, since many homes unplug the device between tests."""
    wait_s = HEARTBEAT_S
    while not stop.wait(wait_s):
        wait_s = HEARTBEAT_S if appliance.busy else BACKUP_CHECK_S
        try:
            if not appliance.busy:
                appliance.store.deletions.finish()
                appliance.store.backups.make_daily()
        except STORE_ERRORS as error:
            log.error("The daily backup failed: %s", error)
            with contextlib.suppress(StepwellError, sqlite3.Error):
                appliance.store.database.add_notice(
                    join(
                        phrase("The daily backup failed. The memory card may be full."),
                        HOW_TO_MAKE_ROOM,
                    )
                )
