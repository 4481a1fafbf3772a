import json
import os
from contextlib import closing

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def shared_pose(tmp_path_factory, worker_id):
    from tests.shared_pose import SharedPose

    own = tmp_path_factory.getbasetemp()
    with closing(SharedPose((own if worker_id == "master" else own.parent) / "pose")) as pose:
        yield pose


@pytest.fixture(autouse=True)
def pose_workers(request, shared_pose):
    with pytest.MonkeyPatch.context() as monkeypatch:
        if not request.node.get_closest_marker("own_workers"):
            shared_pose.serve_every_worker(monkeypatch)
        yield


@pytest.fixture
def without_practice(monkeypatch):
    """For a test of what comes later. It spares 12 s of pictures."""
    monkeypatch.setattr("analysis.step_test.guide.StepTest._practice", lambda *_, **__: None)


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
