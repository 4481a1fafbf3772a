"""Setting messages up on a phone, agreeing at the device, and ending them."""

import pytest

from device.messaging.delivery import Delivery
from device.messaging.posting import post_what_is_due
from device.session.machine import TIME_LIMITS_S, State
from device.store.events import Event
from device.store.recipients import CHOICES, Kind
from tests.device.store.samples import every_byte, without_landmarks
from tests.servers import PASSWORD, Mail, agreed, without_a_process
from tests.support import wait_for
from tests.webui.household import add, ago, read, two_people, words
from tests.webui.routes import routes
from tests.webui.tapping import Tap

ACCOUNTS = {"name": "Test daughter", "mailbox": "kin@example.org", "account": "home@example.org"}


@pytest.fixture(autouse=True)
def mother(store, monkeypatch):
    without_a_process(monkeypatch)
    monkeypatch.setattr("device.session.machine.PROPOSAL_S", 0)
    monkeypatch.setattr("device.session.machine.SAME_PRESS_S", 0)
    return two_people(store)[0]


def ask(phone, way="mail", **typed):
    return Tap(phone, f"/people/1/messages/{way}", "Ask at the device", **typed).send()


def press(site):
    wait_for(lambda: site.appliance._session.state is State.AWAITING_CONSENT)
    site.appliance.press()


def deliver(store):
    (delivery := Delivery(store)).start_what_is_due()
    delivery.wait(60)


def test_from_the_form_to_the_mail_server_and_to_the_end(site, phone, store):
    assert "Nobody is told, and nothing leaves the house" in read(phone, "/messages")
    with Mail().up() as mail:
        page = ask(phone, **ACCOUNTS, server=mail.server, weekly=None, first_name="Mum")
        said = site.voice.said[-1]
        assert "to Test daughter, by e-mail? The address is kin@example.org." in said
        assert ("at once" in said, "same day" in said, "once a week" in said) == (True, True, False)
        assert said in words(page) and "The device has no voice. Read this" in words(page)
        for do in ("press", "yes", "ask"):  # No phone can answer for her.
            phone.submit("/messages/consent", do=do), phone.submit("/answer", answer="yes")
        deliver(store)
        assert (mail.got, store.recipients.all()) == ([], [])

        press(site)
        assert "Agreed." in words(phone.get("/messages/consent", follow_redirects=True))
        deliver(store)
        Tap(phone, "/messages", "Send a test").send()
        deliver(store)
    assert mail.subjects == ["Stepwell: messages about Mum", "Stepwell: a test"]
    assert "not a fall alarm" in mail.got[0].get_content()
    assert "Sent in the last 30 days: 2" in read(phone, "/messages")
    for url in ("/", "/overview", "/history/2/tug", "/more"):
        assert "Test daughter gets messages about Test mother." in read(phone, url)

    Tap(phone, "/messages", "Send a test").send()
    deliver(store)
    assert "A message to Test daughter is stuck" in read(phone, "/")
    assert "1 message stuck. The server could not be reached." in read(phone, "/messages")
    Tap(site.phone(), "/messages/1/end", "Yes").send()
    assert "Test daughter" not in read(phone, "/")


def test_silence_is_no_and_the_question_can_be_asked_again(site, phone, store, monkeypatch):
    with monkeypatch.context() as brief:
        brief.setitem(TIME_LIMITS_S, State.AWAITING_CONSENT, 0)
        ask(phone, "ntfy", name="Kin")
        wait_for(lambda: site.voice.said[-1] == "Nothing has changed.")
    assert (store.recipients.all(), site.camera.opened) == ([], 0)
    Tap(phone, "/messages/consent", "Ask again").send()
    press(site)
    assert [(x.name, x.service, x.kinds) for x in store.recipients.all()] == [
        ("Kin", "ntfy", CHOICES)
    ]


def test_during_a_test_it_asks_later_and_nothing_is_typed_again(site, phone, store):
    site.hold_at(None)
    Tap(phone, "/", "Start the").send()
    assert "The device is in use" in words(ask(phone, "ntfy", name="Kin"))
    Tap(phone, "/live", "Stop").send()
    site.resume()
    site.appliance.wait_until_free()
    Tap(phone, "/messages/consent", "Ask again").send()
    press(site)
    assert len(store.recipients.all()) == 1


def test_fewer_kinds_need_no_consent_and_more_do(site, phone, store, mother):
    agreed(store, mother, "json://kept")
    Tap(phone, "/messages/1", "Save", at_once=None, weekly=None).send()
    Tap(phone, "/messages/1", "Save", weekly="yes").send()
    assert store.recipients.all()[0].kinds == (Kind.SAME_DAY,)
    press(site)
    (recipient,) = store.recipients.all()
    assert recipient.kinds == (Kind.SAME_DAY, Kind.WEEKLY)
    assert store.recipients.address(recipient) == "json://kept"


@pytest.mark.parametrize(
    ("way", "typed", "advice"),
    [
        ("mail", ACCOUNTS, "Give that account's password"),
        ("mail", ACCOUNTS | {"mailbox": "a@b.org, c@d.org"}, "Give their whole e-mail address"),
        ("mail", ACCOUNTS | {"account": "a@b.org\nBcc: c@d.org"}, "Give the whole address"),
        ("mail", ACCOUNTS | {"server": "host/?cc=c@d.org"}, "Give a name such as"),
        ("mail", ACCOUNTS | {"password": "x"}, "The mail server of example.org is not known"),
        ("ntfy", {"name": "Kin", "topic": "granny"}, "which nobody could guess"),
        ("ntfy", {"name": " "}, "Say who will be told"),
        ("ntfy", {"name": "Kin"} | dict.fromkeys(map(str, CHOICES)), "Tick at least one"),
        ("other", {"name": "Kin", "address": "telegram"}, "Give one Apprise address"),
        ("other", {"name": "Kin", "address": "tgram://no-token"}, "Apprise cannot use that"),
    ],
)
def test_a_mistake_is_named_and_nobody_is_asked(site, phone, way, typed, advice):
    page = ask(phone, way, **typed)
    assert (page.status_code, advice in words(page), site.voice.said) == (400, True, [])


def test_no_page_export_backup_or_log_has_a_secret(site, phone, store, caplog):
    closed = Mail().server
    seen = [ask(phone, **ACCOUNTS | {"name": ""}, password=PASSWORD).data]
    for way, typed in (
        ("mail", ACCOUNTS | {"server": closed, "password": PASSWORD}),
        ("other", {"name": "Kin", "address": f"ntfy://s3cret@{closed}/s3cret"}),
    ):
        seen.append(ask(phone, way, **typed).data)
        press(site)
    late = Tap(phone, "/people/2/messages/other", "Ask", name="Kin", address="json://s3cret")
    store.deletions.of_person(2)
    seen.append(late.send().data)
    deliver(store)
    assert read(phone, "/messages").count("1 message stuck") == 2
    seen += [phone.get(url).data for _, method, url in routes(site.app) if method == "GET"]
    seen += [path.read_bytes() for path in store.folder.rglob("*.db*")]
    seen += [x.getMessage().encode() for x in caplog.records if x.name != "apprise"]
    assert [one for one in seen if b"s3cret" in one] == []
    store.deletions.of_person(1)
    left = every_byte(store.folder)
    assert [x for x in (b"s3cret", b"kin@example", b"Test daughter") if x in left] == []


def test_a_restore_that_removes_her_tests_sends_no_warning_of_missed_ones(phone, store, mother):
    agreed(store, mother, kinds=(Kind.SAME_DAY,))
    store.events.save(Event(mother.id, ago(days=9).date(), "fall"))
    add(store, mother.id, without_landmarks(60), days=40)
    backup = phone.get("/data/backup").data
    store.deletions.of_event(1)
    add(store, mother.id, without_landmarks(60), days=1)
    Tap(phone, "/data", "Check the file", backup=backup, sure="yes").send()
    post_what_is_due(store)
    assert (len(store.results.all()), store.database.query("SELECT * FROM outbox")) == (1, [])


def test_another_persons_phone_cannot_take_her_question_over(site, store, mother):
    hers, his = site.phone(mother), site.phone(store.people.get(2))
    ask(hers, "ntfy", name="Her daughter")
    assert "in use" in words(Tap(his, "/people/2/messages/ntfy", "Ask", name="His son").send())
    assert his.submit("/start", test="2mst").status_code == 403
    assert "Her daughter" not in his.submit("/messages/consent", do="withdraw").text
    press(site)
    assert [one.name for one in store.recipients.all()] == ["Her daughter"]
