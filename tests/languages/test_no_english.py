"""In the made-up language, no English is left on a page, in a test's speech, or in a message."""

import dataclasses
import re

import pytest

from analysis.catalogue import OFFERED
from device.hardware.played_camera import SimulatedCamera
from device.history.standing import summarise
from device.messaging import drafts
from device.session.events import Signal
from device.store.people import Person
from device.system import doctor
from tests.bench import Bench, falling
from tests.languages import sources, walk
from tests.languages.made_up import english_in, marked
from tests.servers import without_a_process
from tests.support import wait_for
from tests.system_bus import Router
from tests.webui.tapping import Tap
from tests.webui.test_wifi import Portal

NAMES = (
    *(
        "English|Deutsch|Español|Português",
        r"JSON",
        r"http://\S+",
        r"\b[A-Z][\w-]+(/[\w -]+)+",
    ),
    *("Stepwell set-up", "UTC", r"\{\w+\}"),
)
ONLY_IN_OTHERS = {
    "base",
    "confirm",
    "file",
    "parts",
    "losses",
    "messages_parts",
    "since",
    "outcome",
}


def assert_no_english(page, *allowed):
    text = page if isinstance(page, str) else page.text
    assert english_in(walk.shown(text), *NAMES, *allowed) == [], getattr(page, "request", "")


def test_on_no_page(fifth, installed, machine, store, monkeypatch):
    without_a_process(monkeypatch)
    monkeypatch.setattr(doctor, "check_pose", doctor._check_power)
    machine.routers = [Router("Σπίτι".encode(), "a password")]
    rendered, phone = walk.Rendered(installed.app), installed.phone()
    phone.environ_base["HTTP_ACCEPT_LANGUAGE"] = fifth
    assert_no_english(phone.get("/"))
    walk.fill(store)
    store.people.save(dataclasses.replace(store.people.get(1), language=fifth))
    store.recipients.set_language(store.recipients.all()[0], fifth)
    walk.sound_the_alarm(installed)

    def tap(url, words, **typed):
        assert_no_english(page := Tap(phone, url, marked(words), **typed).send(), "sent.csv")
        return page

    for _, page in walk.pages(phone, "/", "/nowhere", "/tests/balance", "/people/1/pause"):
        assert_no_english(page, "[0-9a-z-]{20,}")
    assert_no_english(phone.get("/report/1.txt?from=2020-01-01"))
    assert_no_english(phone.get("/api/status").json["notice"])
    stranger = installed.app.test_client()
    for url in ("/", "/connect"):
        assert_no_english(stranger.get(url, headers={"Accept-Language": fifth}))

    tap("/", "Clear this notice")
    tap("/people/1", "Save", name="", birth_year="1", height="9", mark="1")
    tap("/people/1/clinic", "Save", score="?", day="?")
    tap("/people/1", "Save", mark="40")
    tap("/phones", "Invite another phone")
    tap("/people/1/messages/mail", "Ask at the device")
    tap(
        "/people/1/messages/other", "Ask at the device", name=walk.HIM, address="json://127.0.0.1:9"
    )
    tap("/messages/consent", "Cancel")
    waiting = tap("/upload", "Send it", recording=b"1,2,3\n")
    wait_for(lambda: installed.uploads.failed_unseen())
    assert_no_english(phone.get(waiting.request.path), "sent.csv")
    stale = Tap(phone, "/notes/1", marked("Save"), note=walk.NOTE * 2)
    backup, record = (phone.get(url).data for url in ("/data/backup", "/data/record.zip?person=2"))
    tap("/notes/1/delete", "Yes, delete")
    assert_no_english(stale.send())
    tap("/data", "Check the file", backup=b"Not one.")
    store.results.update(walk.add(store, 1, walk.ranged(50), days=0), note=walk.NOTE)
    tap(tap("/data", "Check the file", backup=backup), "Yes, restore it")
    assert_no_english(phone.get(re.search(r"/data/restore/\d+/delete", phone.get("/data").text)[0]))
    tap("/people/import", "Import it", record=record)
    phone.get("/data/record.zip?person=2")
    tap("/people/2/loan/end", "Remove", saved="yes")

    installed.hold_at(None)
    tap("/tests/tug", "Start now for")
    installed.appliance.send(Signal.STOP), installed.resume(), installed.appliance.wait_until_free()
    store.people.save(dataclasses.replace(store.people.get(1), blocked=("tug",)))
    installed.appliance.start(OFFERED["tug"]), installed.appliance.wait_until_free()
    assert_no_english(phone.get("/live"))
    store.results.update(4, measures="{"), store.results.all()
    assert_no_english(phone.get("/damage"))

    machine.stalled = True
    tap("/wifi/join", "Join", ssid="Σπίτι".encode().hex(), password="a password")
    machine.stalled = False
    wait_for(lambda: installed.upkeep.wifi.outcome)
    tap(f"/wifi/forget?ssid={'Σπίτι'.encode().hex()}", "Yes, forget")
    assert_no_english(phone.get("/wifi"))

    wanted = {x.name for x in sources.TEMPLATES if x.parent.name == "templates"}
    unseen = {name for name in wanted - rendered if not name.startswith("report_")}
    assert {name.partition(".")[0] for name in unseen} == ONLY_IN_OTHERS


def test_nor_on_the_set_up_hotspot_which_gives_a_new_device_the_phones_language(
    fifth, installed, machine
):
    machine.routers = [Router("Σπίτι".encode(), "a password")]
    portal = Portal(installed, machine).open()
    portal.client.environ_base["HTTP_ACCEPT_LANGUAGE"] = fifth
    assert_no_english(portal.page())
    wait_for(lambda: installed.voice.said).clear()
    assert portal.join(ssid="Σπίτι".encode().hex(), password="the wrong one")
    assert_no_english(portal.page())
    wait_for(lambda: marked("Check the password") in " ".join(installed.voice.said))
    assert installed.store.language == fifth


@pytest.mark.parametrize("key", OFFERED)
def test_in_no_whole_spoken_session(fifth, store, key):
    store.people.choose(store.people.save(Person(walk.HER, 1944, "female", language=fifth)).id)
    store.results.set_walking_course(4)
    with Bench(store, SimulatedCamera(real_time=False)) as bench:
        bench.appliance.start(OFFERED[key])
        while (
            wait_for(lambda: bench.appliance.question_id or not bench.appliance.busy, 300)
            is not True
        ):
            bench.appliance.send(Signal.YES)
        assert bench.finish()[1].status == "complete"
    assert {marked("Go!"), marked("Stop.")} < set(bench.voice.said)
    assert english_in(" ".join(bench.voice.said)) == []


def test_nor_after_a_fall(fifth, store, without_practice, nobody_answers):
    store.set_language(fifth)
    with Bench(store) as bench:
        bench.camera.scene, bench.camera.view = falling()
        bench.appliance.press()
        wait_for(lambda: bench.appliance.is_calling)
    assert marked("please come") in bench.voice.said[-1]
    assert english_in(" ".join(bench.voice.said)) == []


def test_in_no_message(fifth, store):
    walk.fill(store)
    for person in store.people.all():
        draft = drafts.weekly(person.name, summarise(store, person))
        assert english_in(" ".join(draft.worded(fifth))) == []
