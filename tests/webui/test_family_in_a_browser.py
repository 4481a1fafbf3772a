"""Messages, the list of what is new, and a loan, in a real browser."""

import pytest
from playwright.sync_api import expect

from device.messaging.delivery import delivering
from device.session.machine import State
from device.store.events import Event
from device.store.people import Person
from tests.device.store.samples import ranged
from tests.servers import Mail
from tests.support import slow, wait_for
from tests.webui.browsing import SCREENS, audit, tap, visit
from tests.webui.household import add, ago, fill

pytestmark = pytest.mark.xdist_group("browser")
ON_EACH_SCREEN = pytest.mark.parametrize("screen", [SCREENS[0], *map(slow, SCREENS[1:3])], ids=str)


@ON_EACH_SCREEN
def test_the_pages_follow_the_consent_and_the_sending(browser, site, store, screen, monkeypatch):
    monkeypatch.setattr("device.session.machine.PROPOSAL_S", 0)
    store.people.save(Person("Test person"))
    with visit(browser, site, *screen) as page, Mail().up() as mail, delivering(store):
        page.goto(f"/invite/{store.phones.invite()}")
        for name in ("More", "Messages", "By e-mail"):
            tap(page, name)
        page.get_by_label("Who will be told?").fill("Test daughter")
        page.get_by_label("Their e-mail address").fill("kin@example.org")
        page.get_by_label("The e-mail account").fill("home@example.org")
        page.get_by_label("Its mail server").fill(mail.server)
        audit(page)
        tap(page, "Ask at the device")
        expect(page.locator("h1")).to_have_text("The device is asking Test person")
        wait_for(lambda: site.appliance._session.state is State.AWAITING_CONSENT)
        site.appliance.press()
        expect(page.get_by_text("The last was sent on")).to_be_visible()
        audit(page)
        assert len(mail.got) == 1


@ON_EACH_SCREEN
def test_from_what_is_new_to_the_end_of_a_loan_and_back(browser, site, store, screen, tmp_path):
    fill(store)
    for number in range(8):
        store.people.save(Person(f"Patient {number}"))
    with visit(browser, site, *screen) as page:
        page.clock.install()
        page.goto(f"/invite/{store.phones.invite()}")
        add(store, 2, ranged(70))
        store.events.save(Event(2, ago().date(), "fall", "On the stairs."))
        page.clock.fast_forward("31:00")  # The tab has been left open.
        page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        expect(page.locator("#since")).to_contain_text("1 new warning, 1 test, 1 note")
        audit(page)
        page.goto("/people")
        page.get_by_label("Find somebody").fill("father")
        tap(page, "Search")
        audit(page)
        for name in ("Loan and archive", "Lend it"):
            tap(page, name)
        expect(page.get_by_text("The device is on loan to them")).to_be_visible()
        audit(page)
        tap(page, "End this loan")
        audit(page)
        with page.expect_download() as download:
            tap(page, "Download their record")
        download.value.save_as(saved := tmp_path / "record.zip")
        page.get_by_label("The file has arrived").check()
        for name in ("Remove Test father", "People", "Import somebody"):
            tap(page, name)
        page.get_by_label("The file", exact=True).set_input_files(saved)
        tap(page, "Import it")
        expect(page.get_by_role("status")).to_have_text("16 results and 1 dated note were added.")
        audit(page)
