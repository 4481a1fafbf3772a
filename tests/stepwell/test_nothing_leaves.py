"""The real service in a process of its own, with a fall that nobody answers."""

import contextlib
import subprocess
import sys

import psutil
import pytest

from analysis.recordings.video import write_video
from device.store.people import Person
from device.store.recipients import Kind
from device.system import control
from tests.bench import falling
from tests.servers import Mail, agreed
from tests.support import wait_for

# It waits for no answer, and writes down each connection, look-up and program that it starts.
SERVICE = """
import sys
def note(event, about):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
        print(event, *about[-2:] if event == "socket.connect" else about[:1], flush=True)
    elif event == "subprocess.Popen":
        print(event, about[1], flush=True)
sys.addaudithook(note)
from stepwell.cli import main, tune
tune()
from analysis.step_test.guide import StepTest
from device.messaging import posting
from device.session.machine import ASKED, TIME_LIMITS_S
StepTest.practice = lambda *_, **__: None
TIME_LIMITS_S.update(dict.fromkeys(ASKED, 0))
posting._LOOK_AFTER_A_CHANGE_S = 0.1
main(sys.argv[1:])
"""


@pytest.fixture(scope="module")
def fall(tmp_path_factory):
    scene, view = falling()
    write_video(path := tmp_path_factory.mktemp("fall") / "fall.mp4", scene.frames(view, 10))
    return path


@pytest.fixture
def running(store, fall, tmp_path):
    store.people.choose(store.people.save(Person("Ann Surname")).id)
    (config := tmp_path / "quiet.toml").write_text("[voice]\nenabled = false")
    options = ["--data", store.folder, "--config", config, "--host", "127.0.0.1", "--port", "0"]
    command = [
        sys.executable,
        "-c",
        SERVICE,
        "run",
        "--camera",
        fall,
        "--play-from",
        "go",
        *options,
    ]

    @contextlib.contextmanager
    def run():
        with (tmp_path / "calls").open("a") as calls:
            service = subprocess.Popen(command, stdout=calls)
        try:
            wait_for(lambda: control.is_running(store.folder))
            yield service
        finally:
            service.terminate()
            service.wait(90)

    return run


def test_a_fresh_install_sends_nothing_anywhere(running, store, tmp_path):
    with running():
        control.press(store.folder)
        wait_for(lambda: store.database.recall("concerns"), 200)
    calls = (tmp_path / "calls").read_text().splitlines()
    assert any("Stepwell is at" in line for line in calls)
    assert [x for x in calls if x.startswith("socket") and "127.0.0.1" not in x] == []
    assert [x for x in calls if x.startswith("socket.connect") or "messaging" in x] == []
    assert store.database.query("SELECT * FROM outbox") == []


def test_no_answer_arrives_once_through_an_outage_and_a_kill(running, store, tmp_path):
    mail = Mail()
    recipient = agreed(store, store.people.get(1), mail.address, (Kind.AT_ONCE, Kind.SAME_DAY))
    with running() as service:
        control.press(store.folder)
        wait_for(lambda: len(store.outbox.waiting(recipient)) == 2, 200)
        wait_for(lambda: store.outbox.waiting(recipient)[0].problem)
        for process in [whole := psutil.Process(service.pid), *whole.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
    with mail.up():
        with running():
            wait_for(lambda: len(mail.got) == 2)
            control.press(store.folder)
            wait_for(lambda: len(mail.got) == 3)
        with running():
            pass
    assert mail.subjects == [
        "Stepwell: Ann did not answer",
        "Stepwell: 2 warnings about Ann",
        "Stepwell: somebody has answered at Ann's",
    ]
    assert "Ann may have fallen at the Step Test" in mail.got[0].get_content()
    assert "socket.connect" not in (tmp_path / "calls").read_text()  # The service itself made none.
