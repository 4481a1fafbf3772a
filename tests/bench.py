"""A real appliance on a test bench: a scripted camera, a silent voice, and a recorded panel."""

import dataclasses
import threading
from functools import lru_cache

import numpy as np

from analysis.recordings.video import Frame
from analysis.simulator.drawing import Outfit, Painter
from analysis.simulator.march import MarchScript
from analysis.simulator.mishaps import Sequel, Stance
from device.appliance import Appliance
from device.hardware.voice import SilentVoice
from tests.support import SIDE, wait_for

RATE_HZ = 10


def falling():
    """A scene and its view: two steps, and from 4.4 s a fall forwards."""
    march = MarchScript(knee_thighs=(0.85, 0.85), standing_s=0.2, marching_s=3.2).perform()
    down = Stance(0.4, 0.08, 88, arms_deg=60)
    view = dataclasses.replace(SIDE, frame_size=(640, 400))
    return Sequel(march, ((1.0, down), (12.0, down))), view


_painter = lru_cache(1)(Painter)


@lru_cache(200)
def _picture(view, points):
    """Most tests show the same march, and its first picture many times over."""
    return _painter(view).paint([(np.frombuffer(points).reshape(-1, 3), Outfit())])


class ScriptedCamera:
    """Shows a scene as fast as it is read. `hook` sees each frame and its time since "go"."""

    real_time = False

    def __init__(self):
        self.scene = MarchScript(knee_thighs=(0.85, 0.85), standing_s=0.2, marching_s=6.2).perform()
        self.view = dataclasses.replace(SIDE, frame_size=(360, 480))
        self.hook = lambda frame, since_go_s: frame
        self.on, self.opened = False, 0

    def open(self, test):
        self.on, self.opened = True, self.opened + 1
        self._ticks, self._go_s = 0, None
        return self

    def read(self):
        self._ticks += 1
        time_s = self._ticks / RATE_HZ
        since_go_s = None if self._go_s is None else round(time_s - self._go_s, 3)
        if (since_go_s or 0) > self.scene.end_s:
            return None
        points = self.scene.points(self.scene.times(1)[:1] + (since_go_s or 0))[0]
        return self.hook(Frame(time_s, _picture(self.view, points.tobytes()).copy()), since_go_s)

    def go(self):
        self._go_s = self._ticks / RATE_HZ

    def close(self):
        self.on = False


class Bench:
    def __init__(self, store, camera=None, **options):
        self.store, self.camera = store, camera or ScriptedCamera()
        self.voice, self.cues = SilentVoice(), []
        self.appliance = Appliance(store, self.camera, self.voice, self, **options)
        self._resume = threading.Event()

    def show(self, cue):
        self.cues.append(cue)

    def hold_at(self, moment_s):
        """Freeze the camera this long after "go", until `resume`. None freezes it before "go"."""

        def hook(frame, since_go_s):
            if moment_s is None or (since_go_s or 0) >= moment_s:
                self._resume.wait()
            return frame

        self.camera.hook = hook

    def resume(self):
        self._resume.set()

    def finish(self):
        """Wait for the test to end, and give its entry and result."""
        wait_for(lambda: not self.appliance.busy, 300)
        entry = self.store.results.get(self.appliance.status.result_id or 0)
        return entry, entry and self.store.results.details(entry).result

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.resume()
        self.appliance.close()
