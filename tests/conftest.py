import json
import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture
def store(tmp_path):
    from device.store import Store

    with Store(tmp_path / "data") as store:
        store.claim(demo=False)
        yield store


@pytest.fixture
def stepwell(capfd):
    """Runs a command in this process. Gives its status, its output (parsed, if JSON) and errors."""
    from stepwell.cli import main

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capfd.readouterr()
        return status, json.loads(out) if "--json" in arguments and out else out, err

    return run
