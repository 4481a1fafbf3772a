"""The device in real time."""

import gc
import threading
import time

import psutil

from analysis.catalogue import BUTTON_TEST
from analysis.pose.workers import PoseWorker, PoseWorkers
from device.hardware.played_camera import FileCamera
from device.status import State
from device.store import Store
from tests.bench import Bench
from tests.benchmarks.measuring import Row, march_video, memory_mb
from tests.support import wait_for


class SlowWorker(PoseWorker):
    """All workers together answer 8 times a second, as is reported for a Pi 4."""

    turn, free_at_s = threading.Lock(), 0.0

    def _ask(self, method, picture):
        with self.turn:
            SlowWorker.free_at_s = done_s = max(SlowWorker.free_at_s, time.monotonic()) + 1 / 8
        answer = super()._ask(method, picture)
        time.sleep(max(0, done_s - time.monotonic()))
        return answer


def timed_test(bench):
    """The result, the wait for it after "stop", and the spool's peak in MB."""
    bench.appliance.start(BUTTON_TEST)
    wait_for(lambda: bench.appliance.status.state == State.TESTING)
    spool = bench.appliance._watch.spool
    wait_for(lambda: bench.appliance.status.state != State.TESTING, 200)
    stopped_s = time.monotonic()
    _, result = bench.finish()
    return result, time.monotonic() - stopped_s, spool.peak_bytes / 1e6


def slow_pose(folder):
    camera = FileCamera(march_video(144, folder))
    with Store(folder / "data") as store:
        with Bench(store, camera) as bench:
            full, full_s, _ = timed_test(bench)
        with Bench(
            store, camera, start_workers=lambda: PoseWorkers(start_worker=SlowWorker)
        ) as bench:
            slow, slow_s, spool_mb = timed_test(bench)
    yield Row("Full speed: steps", str(full.steps))
    yield Row(
        "Full speed: from “stop” to the result", f"{full_s:.1f} s", "2 s at most", full_s <= 2
    )
    yield Row(
        "8 frames a second: steps",
        str(slow.steps),
        "within 1 of full speed",
        abs(slow.steps - full.steps) <= 1,
    )
    yield Row(
        "8 frames a second: from “stop” to the result",
        f"{slow_s:.0f} s",
        "60 s at most",
        slow_s <= 60,
    )
    yield Row(
        "8 frames a second: the spool's peak", f"{spool_mb:.0f} MB", "under 300 MB", spool_mb < 300
    )


def many_tests(folder):
    sizes_mb = []
    with Store(folder / "data") as store, Bench(store) as bench:
        gc.collect()
        for _ in range(50):
            bench.appliance.start(BUTTON_TEST)
            assert bench.finish()[1].steps == 4
            sizes_mb.append(memory_mb(psutil.Process()))
    growth = sizes_mb[-1] / sizes_mb[0] - 1
    yield Row(
        "Memory after the 1st and the 50th short test",
        f"{sizes_mb[0]:.0f} and {sizes_mb[-1]:.0f} MB, {growth:+.1%}",
        "under 10%",
        growth < 0.1,
    )
