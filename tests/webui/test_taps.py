"""Every route that changes something, sent twice, and sent from a page that is out of date."""

import dataclasses
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest

from analysis.catalogue import BUTTON_TEST
from analysis.check_up.falls import FallsAnswers
from analysis.messages.speech import Say
from device.hardware.sound import Sound
from device.history import corrections
from device.history.called_off import CalledOff, ask_why
from device.session.alarm import Concern
from device.session.events import Signal
from device.store.conditions import Conditions
from device.store.events import Event
from device.store.people import Goal, Person
from device.system import clock, doctor
from device.system.wifi import profiles
from device.system.wifi.manager import NetworkManager
from tests.bench import falling
from tests.check_ups import check_up, walked
from tests.device.store.samples import ranged, restore_from
from tests.servers import agreed, without_a_process
from tests.support import scored_march, wait_for
from tests.system_bus import Router
from tests.website import Site
from tests.webui.household import add, ago, two_people, weekly, words
from tests.webui.tapping import Tap

DAY, TYPED = str(ago(days=2).date()), "Typed with care"


@pytest.fixture
def home(installed, machine, store, monkeypatch):
    """Her results: 1 to 3 are usual, 4 is far too high, and 5 was stopped."""
    monkeypatch.setattr(doctor, "check_pose", lambda: doctor.Check("Pose speed", "good", "."))
    monkeypatch.setattr(doctor, "check_sound", lambda *_: doctor.Check("Sound", "good", "."))
    without_a_process(monkeypatch)
    two_people(store)
    weekly(store, 1, [dataclasses.replace(ranged(n), pose=None) for n in (40, 41, 40, 120)], 9)
    add(store, 1, scored_march(marching_s=9), days=3)
    store.events.save(Event(1, ago(days=9).date(), "fall", "In the hall."))
    installed.machine, installed.me = machine, installed.phone()
    return installed


def state(home):
    """All that a tap could change."""
    wait_for(lambda: not home.upkeep.wifi.trying)
    tables = ("people", "results", "events", "invites", "recipients", "outbox", "memory")
    rows = [home.store.database.query(f"SELECT * FROM {table}") for table in tables]
    rows[-1] = [row for row in rows[-1] if row["key"] != "running"]
    return (
        rows,
        [phone.id for phone in home.store.phones.all()],
        sorted(map(str, home.store.folder.glob("backups/**/[0-9]*.db"))),
        (
            home.appliance.run_id,
            home.appliance.alarm.notice(),
            home.voice.said.count(Say.SOUND_CHECK()),
        ),
        (list(home.machine.asked), home.machine.zone, list(home.machine.saved)),
    )


def change_person(**details):
    return lambda h: h.store.people.save(dataclasses.replace(h.store.people.get(1), **details))


def change_result(result_id, **columns):
    return lambda h: h.store.results.update(result_id, **columns)


def delete_person(h):
    h.store.deletions.of_person(1)


def backup(h):
    h.store.backups.copy_to(path := h.store.folder.parent / "backup.db")
    return path


def restore(h):
    old = backup(h)
    add(h.store, 2, ranged(44), days=1)
    restore_from(h.store, old)


def sound_the_alarm(h):
    h.appliance.alarm.expect(Concern(1, "tug", True, clock.now().isoformat()))
    h.appliance.alarm.sound()


def call_off(h, days=1):
    ask_why(h.store, CalledOff("2mst", 1, ago(days=days), False))


def start(h):
    h.hold_at(None)
    h.appliance.start(BUTTON_TEST)
    wait_for(lambda: h.camera.on)


def start_another(h):
    h.appliance.send(Signal.STOP)
    h.resume()
    h.appliance.wait_until_free()
    h._resume.clear()
    start(h)


def ask_for_a_helper(h):
    change_person(with_helper=("2mst",))(h)
    h.hold_at(None)
    h.appliance.start(BUTTON_TEST)
    wait_for(lambda: h.appliance.status.answers)


def spoil_a_row(h, result_id=2):
    h.store.results.update(result_id, measures="{")
    h.store.results.all()


def save_a_network(h):
    with NetworkManager() as manager:
        manager.add(profiles.joining(profiles.named("Next", True, []), "long enough"))


def restart(h):
    h.app.extensions["stepwell"] = dataclasses.replace(h.app.extensions["stepwell"], start_id="2")


def open_the_portal(h):
    wait_for(lambda: h.upkeep.wifi.is_stranded)
    h.upkeep.hold()
    wait_for(lambda: h.machine.on)


def staged(h):
    return Tap(h.me, "/data", "Check the file", backup=backup(h).read_bytes()).send()


def as_a_stranger(h):
    h.me = h.app.test_client()
    h.appliance.hold()


def with_a_stick(h):
    h.store.results.attribute(h.store.results.get(3), h.store.people.get(1), Conditions("stick"))


def with_low_knees(h):
    add(h.store, 1, scored_march(knees=(0.35, 0.35)), days=1)


def tell_somebody(h):
    agreed(h.store, h.store.people.get(1))


def tell_nobody(h):
    h.store.recipients.remove(h.store.recipients.all()[0])


def propose(h):
    h.me.submit("/people/1/messages/other", name="Kin", address="json://127.0.0.1:9", weekly="yes")


def take_the_record(h):
    return h.me.get("/data/record.zip?person=1").data


@dataclasses.dataclass
class Case:
    """`meanwhile` makes the form stale. One without it is about nothing that can change."""

    page: object
    button: str
    meanwhile: object = None
    typed: dict = dataclasses.field(default_factory=dict)
    first: object = lambda h: None

    def tap(self, h):
        self.first(h)
        page = self.page(h) if callable(self.page) else self.page
        typed = {name: x(h) if callable(x) else x for name, x in self.typed.items()}
        return Tap(h.me, page, self.button, **typed)


NOTE = {"kind": "other", "day": DAY, "note": TYPED}
GOAL = {"score": "300", "day": str(ago(days=-30).date())}
CASES = {
    "access.connect": Case("/connect", "Connect", first=as_a_stranger),
    "access.invite": Case("/phones", "Invite", restore),
    "access.remove": Case(
        "/phones", "Remove number 2", lambda h: h.store.phones.remove(2), first=Site.phone
    ),
    "conditions.edit": Case("/results/3/conditions", "Save", with_a_stick, {"footwear": "shoes"}),
    "conditions.earlier": Case(
        "/results/3/conditions/earlier",
        "Save",
        change_result(3, conditions='{"aid": "frame"}'),
        first=with_a_stick,
    ),
    "check_ups.course": Case(
        "/course",
        "Save",
        lambda h: h.store.results.set_walking_course(3),
        {"course_m": "4"},
        first=lambda h: h.store.results.set_walking_course(5),
    ),
    "check_ups.falls": Case(
        "/people/1/falls",
        "Save",
        change_person(falls_answers=FallsAnswers(ago().date(), True, True, True)),
        dict.fromkeys(("fell", "unsteady", "worried"), "no"),
    ),
    "check_ups.make_up": Case(
        "/results/7",
        "They are unable",
        change_result(6, excluded=True),
        first=lambda h: check_up(h.store, 1, walked(0.9)),
    ),
    "damage.show": Case("/damage", "Delete", lambda h: spoil_a_row(h, 3), first=spoil_a_row),
    "entries.clinic": Case(
        "/people/1/clinic", "Save", delete_person, {"score": "61", "day": DAY, "note": TYPED}
    ),
    "entries.new_event": Case("/people/1/notes", "Save", delete_person, NOTE),
    "entries.event": Case(
        "/notes/1",
        "Save",
        lambda h: h.me.submit("/notes/1", kind="illness", day=DAY),
        {"note": TYPED},
    ),
    "entries.delete_event": Case(
        "/notes/1/delete", "Yes", lambda h: h.me.submit("/notes/1", **NOTE)
    ),
    "entries.upload": Case("/upload", "Send it", restore, {"recording": b"no,recording"}),
    "goals.edit": Case(
        "/people/1/goals/2mst",
        "Save",
        change_person(goals=(Goal("2mst", 200, ago().date(), ago()),)),
        GOAL,
    ),
    "loans.show": Case(
        "/people/1/loan", "Lend it", lambda h: h.store.people.lend(h.store.people.get(2))
    ),
    "loans.end": Case(
        "/people/1/loan/end",
        "Remove",
        lambda h: add(h.store, 1, ranged(41), days=1),
        {"saved": lambda h: "yes"},  # The tick is for one file, and is not kept.
        first=take_the_record,
    ),
    "loans.take_in": Case("/people/import", "Import", typed={"record": take_the_record}),
    "messages.add": Case("/people/1/messages/ntfy", "Ask", delete_person, {"name": TYPED}),
    "messages.consent": Case("/messages/consent", "Cancel", propose, first=propose),
    "messages.change": Case(
        "/messages/1",
        "Save",
        lambda h: h.store.recipients.choose(h.store.recipients.all()[0], ["weekly"]),
        {"weekly": None},
        first=tell_somebody,
    ),
    "messages.test": Case("/messages", "Send a test", tell_nobody, first=tell_somebody),
    "messages.end": Case("/messages/1/end", "Yes", tell_nobody, first=tell_somebody),
    "machine.time": Case(
        "/clock",
        "Save the time zone",
        lambda h: setattr(h.machine, "zone", "Asia/Tokyo"),
        {"zone": "Europe/Rome"},
    ),
    "machine.power": Case("/power", "Restart", restart),
    "machine.voice": Case(
        "/voice", "Save", lambda h: h.appliance.voice.choose(h.store, Sound(-6)), {"speed": "0.85"}
    ),
    "machine.status": Case("/device", "Try the camera"),
    "pauses.show": Case(
        "/people/1/pause",
        "Lift",
        change_result(5, stopped_for="chest_pain"),
        {"note": TYPED},
        first=change_result(5, stopped_for="dizziness"),
    ),
    "pauses.limits": Case(
        "/people/1/limits", "Save", change_person(blocked=("walk",)), {"tug": "helper"}
    ),
    "plans.edit": Case("/people/1/plan", "Save", change_person(reminder_hour=9), {"tug": "14"}),
    "people.choose": Case("/people", "Choose Test father", restore),
    "people.new": Case("/people/new", "Next", typed={"name": "Newcomer"}),
    "people.edit": Case(
        "/people/1", "Save", change_person(safety_concerns=("chest",)), {"name": TYPED}
    ),
    "people.review": Case(
        "/people/1/review",
        "Review",
        change_person(mark_thighs=0.3),
        first=change_person(mark_thighs=0.4),
    ),
    "people.delete": Case("/people/1/delete", "Yes", lambda h: add(h.store, 1, ranged(41), days=1)),
    "restores.send": Case(
        "/data", "Check the file", typed={"backup": lambda h: backup(h).read_bytes()}
    ),
    "restores.preview": Case(staged, "Yes", lambda h: add(h.store, 1, ranged(41), days=1)),
    "restores.cancel": Case(staged, "No"),
    "restores.undo": Case("/data", "Undo that", restore, first=restore),
    "restores.forget": Case(
        "/data/restore/1/delete", "Yes", lambda h: h.store.restores.forget(1), first=restore
    ),
    "results.show": Case("/results/1", "Save", change_result(1, note="New."), {"effort": "2"}),
    "results.change": Case(
        "/results/1/change", "Save", change_result(1, person_id=2), {"tester_count": "39"}
    ),
    "results.confirm": Case("/results/4", "It was a visitor", change_result(4, confirmed=True)),
    "results.adopt_mark": Case(
        "/results/6", "Use a mark", change_result(6, person_id=2), first=with_low_knees
    ),
    "results.delete": Case("/results/1/delete", "Yes", change_result(1, note="New.")),
    "tests.dismiss_notices": Case(
        "/",
        "I have read",
        lambda h: h.store.database.add_notice("Two."),
        first=lambda h: h.store.database.add_notice("One."),
    ),
    "tests.clear_notice": Case("/", "Clear this", sound_the_alarm, first=sound_the_alarm),
    "tests.start": Case(
        "/", "Start the", lambda h: h.store.people.choose(2), first=lambda h: h.hold_at(None)
    ),
    "tests.stop": Case("/live", "Stop", start_another, first=start),
    "tests.answer": Case(
        "/live",
        "There is no helper",
        lambda h: h.appliance.send(Signal.YES),
        first=ask_for_a_helper,
    ),
    "tests.all_right": Case("/live", "I am all right", start_another, first=start),
    "tests.say_why": Case("/", "Pain", lambda h: call_off(h, days=0), first=call_off),
    "wifi.join": Case(
        "/wifi/join",
        "Join",
        typed={"name": "Home", "password": "long enough"},
        first=lambda h: h.machine.routers.append(Router(b"Home", "long enough")),
    ),
    "wifi.hotspot": Case("/wifi/hotspot", "Keep", typed={"password": "long enough"}),
    "wifi.cancel": Case("/wifi/join", "Cancel", first=open_the_portal),
    "wifi.forget": Case(
        f"/wifi/forget?ssid={b'Next'.hex()}",
        "Yes",
        lambda h: h.me.submit(f"/wifi/forget?ssid={b'Next'.hex()}"),
        first=save_a_network,
    ),
    "wifi.say_address": Case("/wifi", "Say the address"),
}
NO_FORM = {"api.keep_setting_up"}  # A script asks again and again, and it stores nothing.


def endpoint(app, url):
    return app.url_map.bind("").match(urlsplit(url).path, "POST")[0]


def test_every_route_that_changes_something_is_guarded_and_walked(site):
    changing = {rule.endpoint for rule in site.app.url_map.iter_rules() if "POST" in rule.methods}
    assert changing == {*CASES, *NO_FORM}
    assert all(hasattr(site.app.view_functions[name], "facts") for name in changing)


@pytest.mark.parametrize("name", CASES)
def test_sent_twice_it_acts_once_and_answers_alike(home, name):
    tap = CASES[name].tap(home)
    assert endpoint(home.app, tap.url) == name
    first = tap.send(follow=False)
    once = state(home)
    second = tap.send(follow=False)
    assert first.status_code in (200, 302)
    assert (second.status_code, second.location, second.data) == (
        first.status_code,
        first.location,
        first.data,
    )
    assert state(home) == once
    assert (tap.fields["shown"] == "{}") == (CASES[name].meanwhile is None)


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.meanwhile])
def test_sent_stale_it_changes_nothing_and_keeps_what_was_typed(home, name):
    case = CASES[name]
    tap = case.tap(home)
    case.meanwhile(home)
    before, page = state(home), tap.send()
    assert state(home) == before
    assert "refused" in page.request.args or "deleted already" in page.text
    assert page.status_code in (200, 409)
    if page.status_code == 409:
        assert TYPED in page.text
    elif texts := {k: x for k, x in case.typed.items() if isinstance(x, str) and k != "zone"}:
        assert texts.items() <= Tap(home.me, page, case.button).fields.items()
    if name in ("tests.stop", "tests.all_right"):
        assert not home.appliance._session.is_stopping


def test_an_effort_from_an_old_page_spares_a_newer_note(home):
    old = Tap(home.me, "/results/1", "Save", effort="4")
    home.store.results.update(1, note="Chest pain.\nRang the nurse.")
    page = old.send()
    assert "out of date" in words(page)
    assert "It is now: Chest pain. Rang the nurse." in words(page)
    Tap(home.me, page.request.full_path, "Save").send()  # After a reload, too.
    entry = home.store.results.get(1)
    assert (entry.effort, entry.note) == (4, "Chest pain.\nRang the nurse.")
    assert "out of date" not in home.me.get(page.request.full_path).text


def test_two_notes_at_once_are_both_shown(home):
    old = Tap(home.me, "/results/1", "Save", note="Mine.")
    home.store.results.update(1, note="Hers.")
    assert re.search("It is now: Hers. .*Mine.", words(old.send()))


def test_a_tick_that_was_taken_off_stays_off_and_a_newer_one_stays_on(home):
    old = Tap(home.me, "/people/1", "Save", heart=None)
    change_person(safety_concerns=("heart", "chest"))(home)
    Tap(home.me, old.send(), "Save").send()
    assert home.store.people.get(1).safety_concerns == ("chest",)


def test_a_start_for_one_person_never_tests_another(home):
    home.hold_at(None)
    old = Tap(home.me, "/", "Start the")
    home.store.people.choose(2)
    page = old.send()
    assert re.search("No test was started.*Hello, Test father", words(page))
    Tap(home.me, page, "Start the").send()
    home.store.people.choose(1)
    assert home.appliance.person.name == "Test father"


@pytest.mark.parametrize("name", ["entries.clinic", "entries.new_event", "people.new"])
def test_what_is_added_is_added_once_by_taps_together_or_across_a_restart(home, name):
    tap, together = CASES[name].tap(home), threading.Barrier(3)
    before = sum(map(len, state(home)[0][:3]))

    def send(_):
        phone = home.app.test_client()
        phone.set_cookie("stepwell", home.me.get_cookie("stepwell").value)
        together.wait()
        return phone.post(tap.url, data=tap.fields).status_code

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(send, range(3))) == [302] * 3
    home.app.extensions["answers"].items.clear()
    assert tap.send().status_code == 200
    assert sum(map(len, state(home)[0][:3])) == before + 1


def test_two_falls_on_one_day_are_two_notes(home):
    for _ in range(2):
        Tap(home.me, "/people/2/notes", "Save", kind="fall").send()
    assert len(home.store.events.of(2)) == 2


def test_a_second_tap_on_connect_gets_the_cookie_that_the_first_lost(home):
    tap = CASES["access.connect"].tap(home)
    unconnected = home.me.get_cookie("stepwell").value
    tap.send()
    home.me.set_cookie("stepwell", unconnected)
    assert "Hello" in tap.send().text
    assert len(home.store.phones.all()) == 2


def test_a_reason_for_a_stop_can_be_taken_back_with_its_warning(home):
    Tap(home.me, "/results/5", "Pain").send()
    assert "pain" in words(home.me.get("/")).lower()
    page = Tap(home.me, "/results/5", "Take that answer back").send()
    assert (home.store.results.get(5).stopped_for, "Take that" in page.text) == (None, False)
    assert "pain" not in words(home.me.get("/")).lower()


def test_nothing_was_wrong_can_be_taken_back(home):
    call_off(home)
    page = Tap(home.me, "/", "Nothing was wrong").send()
    assert "Why did" not in home.me.get("/").text
    Tap(home.me, page, "Pain").send()
    assert home.store.results.all()[-1].stopped_for == "pain"


def test_only_an_answer_ends_the_alarm_and_its_notice_follows_the_result(
    home, without_practice, nobody_answers
):
    old_start, old_clear = Tap(home.me, "/", "Start the"), Tap(home.me, "/", "Clear this")
    home.camera.scene, home.camera.view = falling()
    home.appliance.start(BUTTON_TEST)
    wait_for(lambda: home.appliance.is_calling)
    assert "calling for help" in old_start.send().text
    assert "nothing was cleared" in old_clear.send().text
    assert "calling for help" in home.me.submit("/device").text
    assert home.appliance.is_calling
    assert home.appliance.alarm.notice().startswith("Test mother")
    corrections.move_result(home.store, home.store.results.all()[-1], home.store.people.get(2))
    assert home.me.get("/api/status").json["notice"].startswith("Test father")
    Tap(home.me, "/", "Clear this").send()
    assert not home.appliance.is_calling


def test_a_name_is_one_name_however_it_is_typed(site, phone):
    site.store.people.save(Person("Zoe\u0308 O’Neill"))  # As an earlier release stored it.
    for name in ("Zoë O'Neill", "ZOE\u0308  o’neill", "Zo\u200bë O’Neill"):
        assert "has this name already" in phone.submit("/people/new", name=name).text
    assert "Type a name" in phone.submit("/people/new", name="\u200b").text
    phone.submit("/people/new", name="Rene\u0301")
    assert [person.name for person in site.store.people.all()][1:] == ["Ren\u00e9"]


def test_a_reason_from_an_old_page_gives_its_advice_and_asks_for_another_tap(home):
    old = Tap(home.me, "/results/5", "Pain")
    home.store.results.update(5, effort=2)
    assert "“Pain” is not saved yet. Tap it again. For chest pain" in words(old.send())


def test_a_reload_of_the_device_check_checks_again(home, monkeypatch):
    monkeypatch.setattr("webui.taps._PAGE_FOR_S", 0)
    tap = Tap(home.me, "/device", "Try the camera")
    assert [tap.send().status_code, tap.send().status_code, home.camera.opened] == [200, 200, 2]
