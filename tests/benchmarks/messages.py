"""From a fall that nobody answers to a mail server, in real time."""

import subprocess
import time

from analysis.messages.family import Subject
from analysis.recordings.video import write_video
from device.store import Store
from device.store.people import Person
from device.system import control
from tests.bench import falling
from tests.benchmarks.measuring import STEPWELL, Row
from tests.servers import Mail, agreed
from tests.support import wait_for

LATEST_S = 30


def messages(folder):
    scene, view = falling()
    write_video(video := folder / "fall.mp4", scene.frames(view, 10))
    (config := folder / "quiet.toml").write_text("[voice]\nenabled = false\n")
    options = ["--camera", video, "--play-from", "go", "--config", config, "--host", "127.0.0.1"]
    with Store(folder / "data") as store, Mail().up() as mail:
        store.people.choose((person := store.people.save(Person("Ann"))).id)
        recipient = agreed(store, person, mail.address, ("at_once",))
        command = [*STEPWELL, "run", *options, "--port", "0", "--data", store.folder]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as service:
            try:
                service.stdout.readline()
                control.press(store.folder)
                asked_s, posted_s, sent_s = (
                    wait_for(has_happened, 300) and time.monotonic()
                    for has_happened in (
                        lambda: store.database.recall("concerns"),
                        lambda: store.outbox.of(recipient),
                        lambda: mail.got,
                    )
                )
            finally:
                service.terminate()
    assert mail.subjects == [Subject.NO_ANSWER(name="Ann")]
    waited_s, took_s = posted_s - asked_s, sent_s - posted_s
    yield Row("The device waits for an answer", f"{waited_s:.1f} s")
    yield Row(
        "From then until the mail server has it",
        f"{took_s:.1f} s, {took_s / waited_s:.2f}× that",
        f"{LATEST_S} s at most",
        took_s <= LATEST_S,
    )
