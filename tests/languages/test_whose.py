"""Whose language is used: a phone's, a person's, the device's, a report's and a recipient's."""

import io
import re
import zipfile

import pytest

from analysis.catalogue import CHECK_UP
from analysis.messages import phrase
from analysis.messages.aloud import aloud
from analysis.messages.check_up import SayCheckUp
from analysis.messages.family import Send, Subject
from analysis.messages.routine import Ask, Plan
from analysis.messages.speech import Say
from analysis.messages.translation import translate
from device.messaging import drafts
from device.messaging.delivery import Delivery
from device.messaging.posting import post
from device.store.people import Person
from tests.check_ups import whole
from tests.device.store.samples import ranged
from tests.device.test_routine import change, home  # noqa: F401
from tests.languages import walk
from tests.languages.made_up import english_in
from tests.servers import Mail, agreed, without_a_process
from tests.support import wait_for
from tests.website import Site
from tests.webui.tapping import Tap

SAVE = phrase("Save")


def language_of(page):
    return re.search(r'<html lang="([^"]*)"', page.text)[1]


def reading(client, language):
    client.environ_base["HTTP_ACCEPT_LANGUAGE"] = language
    return client


@pytest.mark.parametrize(
    ("accepted", "given"),
    [
        ("es-MX,es;q=0.9,en;q=0.8", "es"),
        ("pt-PT,en;q=0.5", "pt-BR"),
        ("de-CH, en;q=0.9", "de"),
        ("fr-FR,fr;q=0.9,de;q=0.8,en;q=0.7", "de"),
        ("en-US,de;q=0.9", "en"),
        ("de;q=0,en;q=0.1", "en"),
        *((unknown, "es") for unknown in ("fr", "*", "", "<script>;q=x,,;")),
    ],
)
def test_a_page_is_in_the_phones_first_language_that_there_is_or_else_the_devices(
    phone, store, accepted, given
):
    store.set_language("es")
    assert language_of(reading(phone, accepted).get("/more")) == given


def test_the_switch_is_remembered_by_that_phone_alone_until_it_is_put_back(site):
    his, hers = (reading(site.phone(), "en-GB") for _ in range(2))
    link = re.search(r'href="([^"]*)" lang="de"', his.get("/overview?q=Ann").text)[1]
    assert link == "?q=Ann&amp;lang=de"
    assert language_of(his.get("/overview?lang=de")) == "de"
    assert [language_of(one.get("/more")) for one in (his, hers)] == ["de", "en"]
    assert language_of(his.get("/more?lang=xx")) == "de"
    his.get("/more?lang=en")
    assert language_of(reading(his, "es").get("/more")) == "es"


def test_the_first_phone_gives_the_device_its_language_and_the_voice_page_changes_it(site, store):
    for language in ("pt-BR", "de"):
        (phone := reading(site.app.test_client(), language)).get(f"/invite/{store.phones.invite()}")
    assert store.language == "pt"
    Tap(phone, "/voice", translate(phrase("Save, and test the sound"), "de"), language="es").send()
    assert (store.language, site.voice.said) == ("es", [aloud(Say.SOUND_CHECK, "es")])


def test_a_mother_hears_portuguese_while_her_son_reads_english(
    site, phone, store, without_practice
):
    Tap(phone, "/people/new", "Next", name="Maria", language="pt").send()
    site.hold_at(1)
    Tap(phone, "/", "Start the").send()
    wait_for(lambda: site.appliance.status.state == "testing")
    his, hers = (reading(phone, x).get("/api/status").json for x in ("en", "pt"))
    assert (his["said"], hers["message"]) == (aloud(Say.GO, "pt"), translate(Say.GO, "pt"))
    assert his["message"] == "Go!" != hers["message"]
    site.resume()
    assert "Go!" in [one.words for one in site.finish()[1].said]  # What is stored is for anybody.


def test_somebody_new_is_offered_the_phones_language(phone, store):
    Tap(reading(phone, "de"), "/people/new", translate(phrase("Next"), "de"), name="Uwe").send()
    Tap(reading(phone, "es"), "/people/1", translate(SAVE, "es")).send()
    assert store.people.get(1).language == "de"


def test_each_is_asked_in_their_own_language_and_a_guest_hears_the_devices(home, store):  # noqa: F811
    change(store, language="pt")
    store.people.save(Person("Two", language="de"))
    home.appliance.set_language("es")
    home.run(ranged(50), answers=[True])
    asked = [aloud(Ask.THIS_IS_FOR(name="One"), "pt"), aloud(Ask.SOMEBODY_ELSE(name="Two"), "de")]
    assert home.voice.said[:2] == asked
    assert aloud(Say.SAFETY, "de") in home.voice.said[2]
    assert "fünfzig Schritte" in home.said
    store.people.choose(None)
    home.run(ranged(21), answers=[False])
    assert "veintiún pasos" in home.said
    change(store, language="de")
    home.appliance.hold()
    wait_for(lambda: home.said == aloud(Say.PAIRING, "es"))


def test_a_device_on_loan_speaks_the_borrowers_until_it_is_taken_back(site, phone, store):
    store.people.save(Person("Ana", language="pt"))
    for words, language in (("Lend it to", "pt"), ("Take it back", "en")):
        Tap(phone, "/people/1/loan", words).send()
        assert site.appliance.voice.own_language == language


def test_a_check_up_has_no_english_between_its_parts(fifth, home, store):  # noqa: F811
    change(store, name=walk.HER, language=fifth)
    home.run(*whole(), answers=[True], start=CHECK_UP)
    assert aloud(SayCheckUp.FINISHED, fifth) in home.said
    assert english_in(" ".join(home.voice.said)) == []


def test_a_call_for_help_is_in_their_language_and_then_in_the_houses(site, store):
    site.appliance.voice.turn_to(store.people.save(Person("One", language="pt")))
    walk.sound_the_alarm(site)
    assert site.voice.said == [aloud(Say.CALL_FOR_HELP, language) for language in ("pt", "en")]


def test_a_report_has_a_language_of_its_own_which_the_phone_remembers(fifth, phone, store):
    walk.fill(store)
    page = phone.get(f"/report/1?language={fifth}").text
    printed = re.findall(
        rf'<div lang="{fifth}">(.*?)</div>\s*(?=<div class="unprinted">|</main>)', page, re.S
    )
    assert (len(printed), "Choose the period" in page, '<html lang="en">' in page) == (
        3,
        True,
        True,
    )
    with zipfile.ZipFile(io.BytesIO(phone.get("/data/record.zip?person=1").data)) as record:
        filed = record.read("report.html").decode()
    for text in (*printed, filed, phone.get("/report/1.txt").text):
        assert english_in(walk.shown(text)) == []
    assert phone.get("/report/1.txt?language=en").text.startswith("Home mobility report")


def test_each_recipient_is_written_to_in_their_own(phone, store, monkeypatch):
    without_a_process(monkeypatch)
    person, mail = store.people.save(Person("Ana")), Mail()
    first, second = (agreed(store, person, mail.address) for _ in range(2))
    Tap(phone, f"/messages/{second.id}", "Save", language="de").send()
    with mail.up():
        for recipient in (first, second):
            post(store, recipient, drafts.no_answer("Ana", "", is_doubtful=False))
        (delivery := Delivery(store)).start_what_is_due()
        delivery.wait()
    got = {one["Subject"]: one.get_body(["plain"]).get_content() for one in mail.got}
    for language in ("en", "de"):
        title = translate(Subject.NO_ANSWER(name="Ana"), language)
        assert translate(Send.CHECK_NOW, language) in got[title]


def test_the_calendar_is_in_the_phones(phone, store):
    store.people.save(Person("Ana"))
    calendar = reading(phone, "es").get("/people/1/plan.ics").text.replace("\r\n ", "")
    assert translate(Plan.HOW_TO_START, "es").replace(",", "\\,") in calendar


@pytest.mark.parametrize("language", ["en", "es", "de", "pt"])
@pytest.mark.parametrize("typed", ["12,5", "12.5", "12,50", "12.500", "12,5 s"])
def test_twelve_and_a_half_is_never_125(phone, store, language, typed):
    store.people.save(Person("Ana"))
    clinic = Tap(reading(phone, language), "/people/1/clinic?test=tug", translate(SAVE, language))
    clinic.fields |= {"score": typed, "day": "2026-01-05"}
    shown = "12.5" if language == "en" else "12,5"
    assert f">{shown}<" in clinic.send().text
    again = Tap(phone, "/results/1/change", translate(SAVE, language))
    assert (again.fields["score"], again.send().status_code) == (shown, 200)
    assert store.results.get(1).score == 12.5


def test_a_number_that_was_shown_in_one_language_is_no_conflict(phone, store):
    store.results.set_walking_course(3.5)
    form = Tap(reading(phone, "de"), "/course", translate(SAVE, "de"))
    assert form.fields["course_m"] == "3,5"
    form.fields["course_m"] = "3,75 Meter"
    form.send()
    assert store.results.walking_course_m == 3.75


def test_a_name_and_a_translation_are_both_text_on_a_page(store, fifth):
    store.people.choose(store.people.save(Person('<b>"{name}"</b>')).id)
    with Site(store) as site:
        page = reading(site.phone(), fifth).get("/").text
    assert ("<b>" in page, page.count("&lt;b&gt;&#34;{name}&#34;")) == (False, 2)
