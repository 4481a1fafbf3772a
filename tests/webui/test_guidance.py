import pytest
from playwright.sync_api import expect

from analysis.messages.speech import Say
from device.hardware.sound import Sound
from device.session.alarm import Concern
from device.session.announcer import chosen_sound
from device.store.people import Person
from device.system import clock
from tests.bench import falling
from tests.support import wait_for
from tests.webui.browsing import audit, tap, visit


@pytest.mark.slow
def test_the_page_shows_the_practice_and_takes_the_answer(browser, site):
    def hold_in_the_practice(frame, since_go_s):
        if Say.PRACTISE() in site.voice.said[-1] and site.appliance.status.state == "practice":
            site._resume.wait()
        return frame

    site.camera.scene, site.camera.view = falling()
    site.camera.hook = hold_in_the_practice
    with visit(browser, site, 390, 1, "light") as page:
        page.goto(f"/invite/{site.store.phones.invite()}")
        expect(page.get_by_text("not a fall alarm, and cannot call")).to_be_visible()
        tap(page, "Start the Step Test")
        expect(page.locator("#message")).to_contain_text("halfway up to your hip")
        expect(page.locator("#message")).to_have_text(
            page.request.get("/api/status").json()["said"]
        )
        audit(page)
        site.resume()
        expect(page.locator("#message")).to_have_text(Say.ALL_RIGHT())
        tap(page, "I am all right")
        expect(page.get_by_text("somebody answered yes")).to_be_visible()
        expect(page.locator("#notice")).to_be_hidden()
        audit(page)
        expect(page.get_by_text(Say.ON_GO_MARCH())).to_be_visible()


def test_a_notice_reaches_an_open_page_and_stays_on_all_until_cleared(browser, site, phone):
    person, alarm = site.store.people.save(Person("Test person")), site.appliance.alarm
    with visit(browser, site, 320, 1, "dark") as page:
        page.goto(f"/invite/{site.store.phones.invite()}")
        page.goto("/more")
        alarm.expect(Concern(person.id, "tug", True, clock.now().isoformat()))
        alarm.sound()
        expect(page.locator("#notice")).to_contain_text("Test person may have fallen")
        audit(page)
        for url in ("/", "/overview", "/report/1", "/voice", "/nowhere", "/api/status"):
            assert "did not answer" in phone.get(url).text
        assert "did not answer" not in site.app.test_client().get("/").text
        tap(page, "Clear this notice")
        wait_for(lambda: phone.get("/api/status").json["notice"] is None)
    assert (alarm.is_flashing, site.store.database.recall("concerns")) == (False, [])


def test_the_voice_is_set_and_tried_from_the_phone(site, phone):
    assert phone.submit("/voice", volume_db="-12", speed="0.85", speaker="").status_code == 200
    assert phone.submit("/voice", volume_db="99", speaker="; reboot").status_code == 400
    assert (chosen_sound(site.store), site.voice.said) == (Sound(-12, 0.85), [Say.SOUND_CHECK()])
    assert 'value="0.85" checked' in phone.get("/voice").text


def test_what_only_a_helper_can_fix_is_on_the_set_up_page(site, phone):
    site.store.database.remember("for_a_helper", [Say.CAMERA_HIGH()])
    assert Say.CAMERA_HIGH() in phone.get("/tests/2mst/set-up").text


def test_a_late_stop_from_a_phone_is_no_answer(site, phone, without_practice):
    site.camera.scene, site.camera.view = falling()
    phone.submit("/start", test="2mst")
    wait_for(lambda: site.store.database.recall("concerns"))
    assert "I am all right" in phone.submit("/stop").text
    assert (site.appliance.status.state, site.appliance.busy) == ("checking", True)
    assert "somebody answered yes" in phone.submit("/all-right").text
