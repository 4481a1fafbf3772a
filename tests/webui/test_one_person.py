"""A phone for one person, against every route, with somebody else's things all around."""

import html
import re

import pytest

from analysis.catalogue import BUTTON_TEST
from device.history.called_off import CalledOff, ask_why, find_called_off
from device.session.alarm import Concern
from device.session.events import Signal, Start
from device.store import Store
from device.store.events import Event
from device.store.people import Person
from device.system import clock
from tests.check_ups import check_up, walked
from tests.device.store.samples import ranged, restore_from, undo
from tests.servers import agreed
from tests.support import scored_march, wait_for
from tests.webui.household import add, ago, read, slide, weekly, words
from tests.webui.routes import routes
from tests.webui.tapping import Tap
from webui import one_person

HIDDEN = "Hidden"  # In the name and the notes of whoever this phone may not see.
HERS = {"person_id": 2, "result_id": 14, "event_id": 3, "recipient_id": 2}
NEVER = (
    *("/phones", "/data/backup", "/data/restore", "/wifi", "/api/wifi", "/clock", "/power"),
    *("/voice", "/device", "/course", "/damage", "/notices", "/loan-ended", "/people/new"),
    *("/people/choose", "/people/import", "/people/<int:person_id>/delete"),
    *("/people/<int:person_id>/loan", "/data/record"),
)


@pytest.fixture
def home(installed, machine, store):
    """He is person 1, with results 1 to 12. A guest has 13, and she has the rest."""
    he, she = store.people.save(Person(f"{HIDDEN} man")), store.people.save(Person("Shown"))
    store.people.choose(he.id)
    weekly(store, he.id, slide(90, 40, weeks=12))
    add(store, None, ranged(33), days=1)
    for number in range(1, 14):
        store.results.update(number, note=f"{HIDDEN} note")
    weekly(store, she.id, [ranged(steps) for steps in (60, 61, 60, 160)])
    add(store, she.id, scored_march(marching_s=9), days=9)
    check_up(store, she.id, walked(0.9))
    for person, days in ((he, 2), (he, 3), (she, 4)):
        store.events.save(Event(person.id, ago(days=days).date(), "fall", person.name))
    agreed(store, he, name=f"{HIDDEN} son"), agreed(store, she)
    for person_id in (he.id, None):
        ask_why(store, CalledOff("2mst", person_id, ago(days=1), False))
    store.database.add_notice(f"{HIDDEN} notice")
    alarm(installed, he)
    installed.voice.said, installed.appliance.voice.said = [], f"{HIDDEN} words"
    installed.hold_at(None)
    installed.machine = machine
    installed.he, installed.she, installed.hers = he, she, installed.phone(she)
    return installed


def alarm(site, person):
    site.appliance.alarm.expect(Concern(person.id, "tug", True, clock.now().isoformat()))
    site.appliance.alarm.sound()


def not_hers(home):
    queries = (
        "SELECT * FROM people WHERE id != 2",
        "SELECT * FROM results WHERE person_id IS NOT 2",
        "SELECT * FROM events WHERE person_id != 2",
        "SELECT * FROM recipients WHERE id = 1",
        "SELECT id FROM phones",
        "SELECT * FROM invites",
        "SELECT * FROM memory WHERE key NOT IN ('running', 'for_a_helper', 'deleting') ORDER BY 1",
    )
    return [home.store.database.query(sql) for sql in queries], list(home.machine.asked)


def walk(home, **values):
    """Every route and method, with a form that would suit most of them."""
    form = {"csrf": home.hers.csrf, "person": values.get("person_id", 1), "name": "Changed"}
    form |= {"day": ago(days=1).date(), "kind": "fall", "note": "Changed", "answer": "visitor"}
    form |= {"stopped_for": "pain", "wish": "off", "course_m": "4", "visitor": "2mst"}
    for rule, method, url in routes(home.app, **values):
        query = {"person": form["person"], "q": HIDDEN[:3], "restore": 1}
        page = home.hers.open(url, method=method, data=form, query_string=query)
        assert page.status_code < 500, (method, url)
        assert HIDDEN.encode() not in page.data, (method, url)
        yield rule, method, page.status_code


@pytest.mark.parametrize(
    "whose", [{}, {"person_id": 0, "result_id": 13}, HERS], ids=["his", "a guest's", "hers"]
)
def test_no_route_shows_or_changes_what_is_not_hers(home, whose):
    before, walked = not_hers(home), list(walk(home, **whose))
    assert len({rule for rule, _, _ in walked}) > 70
    assert not_hers(home) == before
    assert home.appliance.alarm.notice()
    for rule, method, status in walked:
        if rule.startswith(NEVER) or rule == "/people":
            assert status == 403, (method, rule)
        elif whose != HERS and "<int:" in rule and method != "OPTIONS":
            assert status in (403, 404), (method, rule)


def test_a_new_route_is_closed_to_it(site, store):
    site.app.add_url_rule("/new", "new", lambda: "Anything")
    phone = site.phone(store.people.save(Person("Shown")))
    assert (phone.get("/new").status_code, site.phone().get("/new").status_code) == (403, 200)
    assert set(site.app.view_functions) >= one_person.OPEN | one_person.LIVE


def test_every_link_that_it_is_offered_works_and_names_nobody_else(home):
    waiting, seen = ["/"], {"/"}
    while waiting:
        page = home.hers.get(url := waiting.pop(), follow_redirects=True)
        assert (page.status_code, HIDDEN in page.text) == (200, False), url
        for kind, link in re.findall(r'(href|action)="(/[^"#]*)', page.text):
            if kind == "action":
                endpoint = home.app.url_map.bind("").match(link.partition("?")[0], "POST")[0]
                assert endpoint in one_person.OPEN | one_person.LIVE, (url, link)
            elif (link := html.unescape(link)) not in seen:
                seen.add(link), waiting.append(link)
    assert {"/report/2", "/data/fhir.json", "/results/14", "/messages/2/end", "/upload"} < seen


def test_its_exports_are_hers_without_asking(home):
    assert {one["person"] for one in home.hers.get("/api/results").json} == {"Shown"}
    for name in ("results.csv", "results.json", "fhir.json", "notes.csv"):
        text = home.hers.get(f"/data/{name}").text
        assert ("Shown" in text, HIDDEN in text) == (True, False)


def test_it_starts_and_watches_her_test_and_leaves_the_button_his(home, store):
    assert "This starts a test for Shown" in read(home.hers, "/")
    assert "Step Test for Shown" in words(Tap(home.hers, "/", "Start the").send())
    wait_for(lambda: home.camera.on)
    assert home.hers.get("/api/status").json["in_test"]
    assert home.hers.get("/api/picture.jpg").status_code in (200, 204)
    assert store.people.current() == home.he
    Tap(home.hers, "/live", "Stop").send()
    assert home.appliance._session.is_stopping


@pytest.mark.parametrize("how", ["his test", "a guest's", "whose test", "his set-up"])
def test_it_can_neither_watch_nor_steer_anybody_elses_session(home, store, monkeypatch, how):
    monkeypatch.setattr("device.session.questions.AT_THE_BUTTON_S", 60)
    if how == "whose test":
        store.people.choose(home.she.id)
        home.appliance.press()
        wait_for(lambda: HIDDEN in home.appliance.status.message)
    elif how == "his set-up":
        home.phone().submit("/api/set-up/2mst")
    else:
        home.appliance.send(Start(BUTTON_TEST, 1 if how == "his test" else None))
    state = home.appliance._session.state
    for url in ("/stop", "/answer", "/all-right", "/api/set-up/2mst", "/start"):
        assert home.hers.submit(url, answer="yes", test="2mst").status_code == 403
    assert home.hers.get("/api/picture.jpg").status_code == 403
    status, page = home.hers.get("/api/status"), home.hers.get("/live", follow_redirects=True)
    assert (status.json["state"], HIDDEN in status.text + page.text) == ("idle", False)
    assert ("The device is in use" in page.text, home.appliance._session.state) == (True, state)
    home.appliance.send(Signal.STOP)


def test_it_has_her_notices_and_questions_and_clears_only_those(home, store):
    assert home.hers.get("/api/status").json["notice"] is None
    alarm(home, home.she)
    ask_why(store, CalledOff("tug", home.she.id, ago(days=1), False))
    assert home.hers.get("/api/status").json["notice"].startswith("Shown may have fallen")
    Tap(home.hers, "/", "Clear this notice").send()
    Tap(home.hers, "/", "Weak").send()
    assert home.appliance.alarm.notice().count("may have fallen") == 1
    assert home.appliance.alarm.notice().startswith(HIDDEN)
    assert len(store.database.recall("stops")) == 2 and find_called_off(store)


def test_somebody_elses_upload_is_not_found(home):
    sent = Tap(home.phone(), "/upload", "Send it", recording=b"no,recording").send(follow=False)
    key = sent.location.rpartition("/")[2]
    wait_for(home.uploads.failed_unseen)
    assert "could not be used" not in read(home.hers, "/")
    assert [home.hers.get(f"{x}/{key}").status_code for x in ("/upload", "/api/uploads")] == [
        404
    ] * 2


def test_it_follows_her_through_a_restore_and_goes_with_her(home, store, tmp_path):
    with Store(tmp_path / "other") as other:
        other.claim(demo=False)
        other.people.save(Person("First")), other.people.save(Person(HIDDEN))
        other.backups.copy_to(backup := tmp_path / "other.db")
    restore_from(store, backup)
    assert home.hers.get("/history/2/2mst").status_code == 401
    undo(store)
    assert "Hello, Shown" in read(home.hers, "/")
    invitation = store.phones.invite(only=home.she)
    store.deletions.of_person(home.she.id)
    assert (home.hers.get("/").status_code, store.phones.all()) == (401, [])
    assert home.app.test_client().get(f"/invite/{invitation}").status_code == 403


def test_the_page_and_the_command_invite_it_and_a_second_opening_sees_no_more(home, stepwell):
    page = Tap(home.phone(), "/phones", "Invite", person="2").send()
    out = stepwell("invite", "--person", 2, "--data", home.store.folder)[1]
    for text in (page.text, out):
        assert "will see only Shown" in text
        for phone in (home.app.test_client(), home.app.test_client()):
            phone.get(re.search(r"/invite/[\w-]+", text)[0])
            assert (phone.get("/").status_code, phone.get("/people").status_code) == (200, 403)
    assert stepwell("invite", "--person", 9, "--data", home.store.folder)[0] == 2


def connect(home, **typed):
    home.appliance.hold()
    Tap(phone := home.app.test_client(), "/connect", "Connect", **typed).send()
    return phone.get("/").status_code, phone.get("/people").status_code


def test_holding_the_button_is_no_way_round(home, store):
    code = re.search(r'id="owners-code">([\d ]+)<', home.phone().get("/phones").text)[1]
    assert [connect(home), connect(home, code="1234 5678")] == [(401, 401)] * 2
    assert connect(home, code=code) == (200, 200)
    store.people.lend(home.she)
    assert [connect(home), connect(home, code=code)] == [(200, 403), (200, 200)]
    store.deletions.of_person(home.she.id)
    assert connect(home) == (200, 200)


def test_anybody_at_the_button_can_still_end_the_messages(home, store):
    stranger = home.app.test_client()
    Tap(stranger, "/connect", "End all messages").send()
    assert len(store.recipients.all()) == 2
    home.appliance.hold()
    page = Tap(stranger, "/connect", "End all messages").send()
    assert ("All messages have ended" in page.text, store.recipients.all()) == (True, [])
    assert stranger.get("/").status_code == 401


def test_an_invitation_never_seems_to_narrow_a_phone_and_can_widen_one(home, store):
    full = home.phone()
    page = full.get(f"/invite/{store.phones.invite(only=home.she)}", follow_redirects=True)
    assert "still sees everybody" in page.text
    home.hers.get(f"/invite/{store.phones.invite()}")
    assert [one.person for one in store.phones.all()] == [None, None]
    assert home.hers.get("/people").status_code == 200


def test_the_owner_is_not_locked_out(home, store):
    full = home.phone()
    assert "the only phone that sees everybody" in full.submit("/phones/2/remove").text
    home.appliance.hold()
    assert Tap(home.hers, "/connect", "Connect").send().status_code == 403
    home.appliance.hold()
    Tap(home.hers, "/connect", "Connect", code=store.phones.owners_code).send()
    assert [one.get("/people").status_code for one in (full, home.hers)] == [200, 200]


def test_a_test_that_is_given_to_her_is_new_to_her_phone(home, store):
    store.results.update(13, person_id=2, note="")
    assert "1 test since" in read(home.hers, "/")
