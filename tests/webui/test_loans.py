"""A therapist's device: lent, handed over, imported, searched and archived."""

import dataclasses
import io
import re
import zipfile

import pytest

from device.reminders import remind
from device.session.alarm import Concern
from device.store import Store
from device.store.people import Person
from device.system import clock
from device.system.wifi import profiles
from device.system.wifi.manager import NetworkManager
from tests.device.store.samples import every_byte, ranged, without_landmarks
from tests.servers import agreed
from tests.support import wait_for
from tests.website import Site
from tests.webui.household import add, fill, read, two_people, words
from tests.webui.tapping import Tap


def zipped(**files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, content in files.items():
            bundle.writestr(name, content)
    return file.getvalue()


def end(phone, **typed):
    return Tap(phone, "/people/1/loan/end", "Remove", **typed).send()


def take_in(phone, content):
    return words(Tap(phone, "/people/import", "Import", record=content).send())


def test_a_lent_device_is_theirs_alone_and_names_nobody_else(site, phone, store, monkeypatch):
    mother, father = two_people(store)
    now = clock.now().replace(hour=10)
    monkeypatch.setattr(clock, "now", lambda: now)
    store.people.save(dataclasses.replace(mother, reminder_hour=10))
    store.results.set_walking_course(4)
    Tap(phone, "/people/2/loan", "Lend it").send()
    assert phone.submit("/people/choose", person=1).status_code == 400
    phone.submit("/people/new", name="Newcomer")
    remind(site.appliance)
    site.hold_at(None)
    site.appliance.press()
    wait_for(lambda: site.camera.on)
    assert (site.appliance.person, store.results.walking_course_m) == (father, None)
    assert not re.search("mother|Newcomer", " ".join(site.voice.said))


def test_ending_a_loan_hands_everything_over_and_leaves_nothing(installed, store, monkeypatch):
    fill(store)
    phone, mother, prepared = installed.phone(), store.people.get(1), []
    monkeypatch.setattr(
        installed.appliance.voice, "prepare", lambda s: prepared.append(s.people.all())
    )
    Tap(phone, "/people/1/loan", "Lend it").send()
    hers, his = installed.phone(mother), installed.phone(store.people.get(2))
    agreed(store, mother, "json://a-token")
    installed.appliance.alarm.expect(Concern(1, "tug", True, clock.now().isoformat()))
    installed.appliance.alarm.sound()
    store.results.set_walking_course(4)
    store.backups.make()
    with NetworkManager() as manager:
        manager.add(profiles.joining(profiles.named("Her home", True, []), "long enough"))
    count = len(store.results.of(1))

    sent = phone.get("/data/record.zip?person=1")
    page = end(phone, saved="yes")
    assert re.search("The loan has ended.*Forget their home's Wi-Fi.*Her home", words(page))
    left = every_byte(store.folder)
    for trace in ("mother", "Slipped", "daughter", "a-token", "did not answer"):
        assert trace.encode() not in left
    assert [one.get("/").status_code for one in (hers, his, phone)] == [401, 200, 200]
    assert [one.name for one in prepared[-1]] == ["Test father"]
    assert (installed.appliance.alarm.notice(), store.results.walking_course_m) == (None, None)

    assert sent.headers["Content-Disposition"].endswith("-Test_mother-record.zip")
    bundle = zipfile.ZipFile(io.BytesIO(sent.data))
    assert bundle.namelist() == ["report.html", "results.csv", "notes.csv", "record.db"]
    report = bundle.read("report.html").decode()
    assert all(
        x in report for x in ("Home mobility report: Test mother", "Slipped", "<svg", "@page")
    )
    assert not re.search(r"father|daughter|csrf|<script|<link|href=", report)
    assert f"{count} results and 2 dated notes were added" in take_in(phone, sent.data)
    assert "nothing new" in take_in(phone, sent.data)
    assert (hers.get("/").status_code, store.recipients.all()) == (401, [])


def test_nobody_is_removed_without_a_file_that_holds_everything(phone, store):
    fill(store)
    assert "Download their record first" in words(end(phone, saved="yes"))
    phone.get("/data/record.zip?person=2")
    assert "Download their record first" in words(end(phone, saved="yes"))
    phone.get("/data/record.zip?person=1")
    assert "tick the box" in words(end(phone))
    store.results.update(1, note="Written since.")
    assert "Download their record first" in words(end(phone, saved="yes"))
    assert len(store.people.all()) == 2


def test_the_file_is_taken_as_people_really_save_it(phone, store, tmp_path):
    add(store, two_people(store)[0].id, ranged(60), days=1)
    sent = phone.get("/data/record.zip?person=1").data
    inner = zipfile.ZipFile(io.BytesIO(sent)).read("record.db")
    by_a_mac = zipped(**{"Her record/record.db": inner, "__MACOSX/Her record/._record.db": b"x"})
    for number, content in enumerate((sent, inner, by_a_mac)):
        with Store(tmp_path / str(number)) as other:
            other.claim(demo=False)
            with Site(other) as laptop:
                assert "1 result and 0 dated notes" in take_in(laptop.phone(), content)
    spoiled = sent[: len(sent) - 900] + bytes(40) + sent[len(sent) - 860 :]
    for content in (sent[:-200], spoiled, b"x"):
        assert "not a whole Stepwell record" in take_in(phone, content)
    assert "must hold one record.db, and has 0" in take_in(phone, zipped(other=b"x"))


@pytest.fixture
def fifty(store):
    for number in range(48):
        store.people.save(Person(f"Patient {number}", 1900 + number))
    return [store.people.save(Person(name)) for name in ("José Søren Müller", "O’Neill, Ann")]


@pytest.mark.parametrize("url", ["/people", "/overview", "/data", "/messages"])
def test_fifty_people_can_be_searched(phone, fifty, url):
    assert "Find somebody" in read(phone, url)
    for typed, name in (
        ("muller JOSE", "José"),
        ("ann o'n", "Ann"),
        ("1917", "Patient 17"),
        ("soren", "José"),
    ):
        page = read(phone, f"{url}?q={typed}")
        assert set(re.findall(r"José|Ann|Patient \d+", page)) == {name}
    assert "Patient" not in read(phone, f"{url}?q=<nobody>")
    assert set(re.findall(r"Patient \d+", read(phone, f"{url}?q=patient 19"))) == {"Patient 19"}


def test_a_past_patient_is_out_of_the_way_and_can_come_back(site, phone, store):
    fill(store)
    mother = store.people.get(1)
    hers = site.phone(mother)
    agreed(store, mother)
    Tap(phone, "/people/1/loan", "Archive").send()
    add(store, 1, without_landmarks(20))
    for url in ("/overview", "/upload", "/phones", "/messages", "/history/2/tug"):
        assert "mother" not in read(site.phone(), url)
    assert ("Needs attention: Test father" in read(phone, "/"), store.people.current()) == (
        True,
        None,
    )
    assert (hers.get("/").status_code, store.recipients.all()) == (401, [])
    assert store.people.at_home() == [store.people.get(2)]
    assert "Archived: 1 Test mother" in read(phone, "/people?q=mother")
    assert "20 steps" in read(phone, "/report/1")
    Tap(phone, "/people/1/loan", "Bring them back").send()
    assert "Ring Test mother" in read(phone, "/overview")


def test_messages_belong_to_the_home_that_has_the_device(site, phone, store):
    mother, father = two_people(store)
    agreed(store, mother), agreed(store, father)
    his = site.phone(father)
    assert "ends all messages about anybody else" in read(phone, "/people/1/loan")
    Tap(phone, "/people/1/loan", "Lend it").send()
    assert [one.person for one in store.recipients.all()] == [mother.uuid]
    asked = Tap(his, "/people/2/messages/ntfy", "Ask", name="Kin").send()
    assert (asked.status_code, his.submit("/start", test="tug").status_code) == (400, 403)
    Tap(phone, "/people/1/loan", "Take it back").send()
    assert (store.recipients.all(), site.voice.said) == ([], [])


def test_the_end_says_what_is_damaged_and_takes_any_file_that_is_whole(phone, store):
    fill(store)
    store.results.update(2, measures="{")
    assert "Except for 1 that the memory card has damaged" in read(phone, "/people/1/loan/end")
    for person_id in (1, 2):
        phone.get(f"/data/record.zip?person={person_id}")
    assert "The loan has ended" in words(end(phone, saved="yes"))


def test_an_import_lists_what_it_left_to_be_checked(phone, store, tmp_path):
    fill(store)
    first = phone.get("/data/record.zip?person=1").data
    with Store(tmp_path / "laptop") as other, Site(other) as laptop:
        other.claim(demo=False)
        take_in(hers := laptop.phone(), first)
        for one, year in ((store, 1940), (other, 1941)):
            one.people.save(dataclasses.replace(one.people.get(1), birth_year=year))
        store.deletions.of_event(2), store.deletions.of_result(1)
        page = take_in(hers, phone.get("/data/record.zip?person=1").data)
    assert re.search(
        "changed both here and in the file.* Their details.* no longer.* steps.* A fall", page
    )
