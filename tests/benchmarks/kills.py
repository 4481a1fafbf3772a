"""A thousand kills at random moments."""

import json
import subprocess
import sys

from tests.benchmarks.measuring import Row
from tests.support import ROOT

KILLS = 1750  # Some land just after the work has ended.


def kills(folder):
    command = [sys.executable, "-m", "tests.device.store.kills", folder, str(KILLS), "1"]
    found = list(map(json.loads, subprocess.check_output(command, cwd=ROOT).splitlines()))
    for work in dict.fromkeys(kill["work"] for kill in found):
        own = [kill for kill in found if kill["work"] == work]
        midway, failed = (sum(bool(kill[key]) for kill in own) for key in ("midway", "problem"))
        print(
            *(kill["problem"] for kill in own if kill["problem"]), sep="", end="", file=sys.stderr
        )
        result = f"{failed} of {len(own)}; {midway} were midway"
        yield Row(f"Losses or failed starts after kills while {work}", result, "none", not failed)
    midway = sum(kill["midway"] for kill in found)
    yield Row("Kills midway, in all", f"{midway:,}", "1,000 or more", midway >= 1000)
