"""Double taps, uploads, phones and Wi-Fi changes, mostly in a real browser."""

import dataclasses

import pytest
from playwright.sync_api import expect

from analysis.catalogue import BUTTON_TEST
from analysis.recordings.tables import format_table
from analysis.simulator.phone import Phone
from device.session.events import Signal
from device.system.wifi import keeper
from tests.bench import falling
from tests.support import short_march, wait_for
from tests.system_bus import Router
from tests.webui.browsing import audit, tap, visit
from tests.webui.household import ago, read, two_people, words
from tests.webui.tapping import Tap

in_a_browser = pytest.mark.xdist_group("browser")
IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_4 like Mac OS X) Version/17.4 Mobile Safari/604.1"
ANDROID = "Mozilla/5.0 (Linux; Android 14) AppleWebKit/537.36 Chrome/124.0 Mobile Safari/537.36"
# What a tap on its middle would meet, at this moment of its time on the screen.
HIT = """(button, ms) => {
  button.scrollIntoView({ block: "nearest" });
  document.getAnimations().forEach((one) => { one.pause(); one.currentTime = ms; });
  const box = button.getBoundingClientRect();
  return document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2) === button;
}"""


@in_a_browser
def test_a_second_tap_lands_neither_on_stop_nor_on_the_answer(browser, site, without_practice):
    site.camera.scene, site.camera.view = falling()
    site.hold_at(None)
    with visit(browser, site, 320, 1, "light") as page:
        page.goto(f"/invite/{site.store.phones.invite()}")
        tap(page, "Start the Step Test")
        stop, answer = (page.locator(f"#{name} button") for name in ("stop", "answer"))
        assert [stop.evaluate(HIT, ms) for ms in (1900, 2100)] == [False, True]
        was = stop.bounding_box()
        site.resume()
        expect(answer).to_be_visible()
        assert [answer.evaluate(HIT, ms) for ms in (1900, 2100)] == [False, True]
        assert sum(map(answer.bounding_box().get, ("y", "height"))) < was["y"]


@in_a_browser
def test_an_uploads_error_is_on_the_screen_outlives_a_reload_and_keeps_the_form(browser, site):
    def is_told(text):
        expect(page.get_by_role("alert").filter(has_text=text)).to_be_in_viewport()
        expect(page.get_by_label("Test father")).to_be_checked()
        expect(page.get_by_label("Up and Go")).to_be_checked()

    two_people(site.store)
    with visit(browser, site, 320, 1, "light") as page:
        page.goto(f"/invite/{site.store.phones.invite()}")
        page.goto("/upload")
        empty = {"name": "empty.mp4", "mimeType": "video/mp4", "buffer": b""}
        page.locator("#recording").set_input_files(empty)
        page.get_by_label("Test father").check()
        page.get_by_label("Up and Go").check()
        page.get_by_label("The day").fill("2999-01-01")
        tap(page, "Send it")
        is_told("has not come yet")
        assert page.locator("#recording").input_value().endswith("empty.mp4")
        page.reload()
        is_told("has not come yet")
        expect(page.get_by_label("The day")).to_have_value("2999-01-01")
        page.get_by_label("The day").fill("")
        page.locator("#recording").set_input_files(empty)
        tap(page, "Send it")
        is_told("empty.mp4")
        page.reload()
        is_told("empty.mp4")
        audit(page)


def send(site, phone, recording, **typed):
    page = Tap(phone, "/upload", "Send it", recording=recording, **typed).send(follow=False)
    wait_for(lambda: site.uploads.get(page.location.rpartition("/")[2])[0].done)
    return page.location


def test_a_failure_waits_for_a_sender_who_left_the_page(site, phone):
    url = send(site, phone, b"no,recording")
    assert url in phone.get("/").text
    assert "could not be used" in read(phone, url)
    assert url not in phone.get("/").text


def test_a_file_that_is_sent_twice_counts_once(site, phone):
    two_people(site.store)
    gyro = Phone().record(short_march(5))
    rows = [[t, *rates] for t, rates in zip(gyro.times_s, gyro.rates_deg_s, strict=True)]
    file = format_table(["t", "x (deg/s)", "y (deg/s)", "z (deg/s)"], rows).encode()
    send(site, phone, file)
    again = phone.get(send(site, phone, file), follow_redirects=True)
    assert (again.request.path, "sent already" in words(again)) == ("/results/1", True)
    send(site, phone, file, person="2")
    send(site, phone, file, day=str(ago(days=9).date()))
    assert [entry.person_id for entry in site.store.results.all()] == [1, 1, 2]


def test_an_invitation_connects_one_browser_and_the_list_tells_them_apart(site, phone):
    def opens(link, agent):
        window = site.app.test_client()
        window.environ_base |= {"HTTP_USER_AGENT": agent, "REMOTE_ADDR": "192.168.1.30"}
        window.get(link)
        return window

    link = f"/invite/{site.store.phones.invite(site.store.phones.all()[0])}"
    scanner, own = opens(link, IPHONE), opens(link, IPHONE.replace("Version", "CriOS"))
    assert [one.get("/api/status").status_code for one in (scanner, own)] == [401, 200]
    site.appliance.hold()
    Tap(opens("/", ANDROID), "/connect", "Connect").send()
    with site.store.database.transaction() as db:
        db.execute("UPDATE phones SET last_used_at = '2026-03-01T09:30:00+00:00'")
    listed = read(own, "/phones").split("Remove number")
    assert "invitation made on the device. Last used 1 Mar 2026" in listed[0]
    assert "2. Chrome on iPhone (this one)" in listed[1]
    assert "invitation from number 1" in listed[1]
    assert ("from 192.168.1.30" in listed[1], "1 Mar 2026" in listed[1]) == (True, False)
    assert "3. Chrome on Android phone" in listed[2]
    assert "with the device's button" in listed[2]


@in_a_browser
def test_an_open_wifi_page_follows_a_change_to_its_end(browser, installed, machine, monkeypatch):
    machine.routers, other = [Router(b"Home", "the password")], installed.phone()
    with visit(browser, installed, 390, 1, "light") as page:
        page.goto(f"/invite/{installed.store.phones.invite()}")
        page.goto("/wifi")
        machine.stalled = True
        other.submit("/wifi/join", name="Home", password="not this one")
        expect(page.locator("h1")).to_have_text("Trying “Home”")
        page.context.set_offline(True)
        expect(page.get_by_text("out of reach")).to_be_visible()
        machine.stalled = False
        page.context.set_offline(False)
        expect(page.get_by_role("alert")).to_contain_text("“Home” did not work")
    monkeypatch.setattr(keeper, "NEWS_FOR_S", 0)
    assert "did not work. " in read(other, "/wifi")


@in_a_browser
def test_back_shows_what_is_true_now_and_a_delete_is_covered(browser, site):
    _, father = two_people(site.store)
    with visit(browser, site, 390, 1, "light") as page:
        page.goto(f"/invite/{site.store.phones.invite()}")
        page.goto("/people/2")
        tap(page, "Delete this person")
        delete = page.get_by_role("button", name="Yes, delete")
        assert [delete.evaluate(HIT, ms) for ms in (1900, 2100)] == [False, True]
        site.store.people.save(dataclasses.replace(father, safety_concerns=("chest",)))
        page.go_back()
        page.get_by_label("Height").fill("170")
        tap(page, "Save")
        expect(page.get_by_text("Saved.")).to_be_visible()
    assert site.store.people.get(2).safety_concerns == ("chest",)


def test_a_deleted_persons_waiting_upload_is_dropped(site, phone):
    two_people(site.store)
    site.hold_at(None)
    site.appliance.start(BUTTON_TEST)
    url = Tap(phone, "/upload", "Send it", recording=b"a,b", person="2").send().request.path
    site.store.deletions.of_person(2)
    site.appliance.send(Signal.STOP)
    site.resume()
    wait_for(lambda: "no longer on this device" in read(phone, url))
