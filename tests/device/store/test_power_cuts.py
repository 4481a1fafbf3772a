"""The device is killed at seeded points, and must come back with everything it had confirmed."""

import json
import random
import subprocess
import sys

from analysis.messages.reasons import Reason
from device.store import Store
from device.store.database import verify
from tests.bench import Bench
from tests.support import ROOT


def test_killed_at_any_moment(tmp_path):
    """Every statement up to the first backup, and seeded points after."""
    points = [*range(1, 160), *random.Random(0).sample(range(160, 248), 8)]
    victim = [sys.executable, "-m", "tests.device.store.victim", tmp_path, *map(str, points)]
    subprocess.run(victim, cwd=ROOT, check=True)

    killed_in = set()
    for point in points:
        events = [json.loads(line) for line in (tmp_path / f"{point}.log").read_text().splitlines()]
        *steps, (_, statement) = events
        killed_in.add(" ".join(statement.split()[:3]))
        confirmed = [value for event, value in steps if event == "stored"]
        with Store(tmp_path / str(point), repair=True) as store, Bench(store):
            verify(store.database.path)
            entries = store.results.all()
            assert [entry.id for entry in entries[: len(confirmed)]] == confirmed
            for entry in entries[: len(confirmed)]:
                assert store.results.details(entry).result.steps == 6
                assert store.results.landmarks(entry).seen.all()
            broken = [store.results.details(entry).result for entry in entries[len(confirmed) :]]
            was_testing = bool(steps) and steps[-1][0] == "testing"
            assert [(r.status, r.reason) for r in broken] == [
                ("unscorable", Reason.INTERRUPTED())
            ] * was_testing
            assert store.database.notices() == []
    assert {"CREATE TABLE results", "INSERT INTO details", "COMMIT"} <= killed_in
    assert any(statement.startswith("VACUUM") for statement in killed_in)
