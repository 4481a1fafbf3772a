"""Runs the appliance in forked processes, each killed just before its nth SQL statement."""

import itertools
import json
import os
import signal
import sqlite3
import sys
from pathlib import Path

from analysis.catalogue import BUTTON_TEST
from device.appliance import Appliance
from device.hardware.panel import NoPanel
from device.hardware.voice import SilentVoice
from device.session.attempt import Attempt
from device.store import Store
from tests.support import scored_march


def live_until(point, folder, scored):
    log, statements, connect = (
        os.open(f"{folder}.log", os.O_WRONLY | os.O_CREAT),
        itertools.count(1),
        sqlite3.connect,
    )

    def note(event, value=None):
        os.write(log, f"{json.dumps([event, value])}\n".encode())

    def trace(statement):
        reads = statement.lstrip().lower().startswith(("select", "--", "pragma table"))
        if not reads and next(statements) == point:
            note("killed", statement[:200])
            os.kill(os.getpid(), signal.SIGKILL)

    def traced(path, *arguments, **options):
        connection = connect(path, *arguments, **options)
        connection.set_trace_callback(None if path == ":memory:" else trace)
        return connection

    sqlite3.connect = traced
    store = Store(folder, repair=True)
    appliance = Appliance(store, None, SilentVoice(), NoPanel())
    Attempt._perform = lambda *_: note("testing") or scored  # The march itself touches no file.
    while True:
        appliance.start(BUTTON_TEST)
        appliance.wait_until_free()
        note("stored", appliance.status.result_id)
        store.backups.make()


if __name__ == "__main__":
    result = scored_march(marching_s=9)
    for point in map(int, sys.argv[2:]):
        if child := os.fork():
            assert os.waitpid(child, 0)[1] == signal.SIGKILL
        else:
            live_until(point, Path(sys.argv[1]) / str(point), result)
