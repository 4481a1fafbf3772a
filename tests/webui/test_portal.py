"""The set-up hotspot's pages, and those that look after the machine, in a real browser."""

import time

import pytest
from playwright.sync_api import expect

from device.system import clock
from tests.support import slow, wait_for
from tests.system_bus import Router
from tests.webui.browsing import SCREENS, audit, tap, visit

pytestmark = pytest.mark.xdist_group("browser")

HOME = Router('Zoë’s "big" house'.encode(), "it's a $ecret")


@pytest.mark.parametrize("screen", [SCREENS[0], slow(SCREENS[1]), slow(SCREENS[2])], ids=str)
def test_from_the_portal_to_a_connected_phone(
    browser, installed, machine, screen, tmp_path, monkeypatch
):
    monkeypatch.setattr(clock, "TIMESYNC", tmp_path)
    monkeypatch.setattr(clock, "SET_FROM_PHONE", tmp_path / "set")
    machine.when_started = lambda unit: (tmp_path / "set").touch()
    machine.routers = [HOME, Router(b"W" * 32, lock=None, strength=10)]
    wait_for(lambda: installed.upkeep.wifi.is_stranded)
    installed.upkeep.hold()
    wait_for(lambda: machine.on)
    with visit(browser, installed, *screen) as page:

        def try_with(password):
            machine.stalled = True
            page.get_by_label("Wi-Fi password").fill(password)
            page.get_by_label("Wi-Fi password").press("Enter")
            expect(page.locator("h1")).to_contain_text("Trying “Zoë’s")

        page.goto("/")
        tap(page, "There is no Wi-Fi here")
        audit(page)
        tap(page, "Go back")
        page.get_by_label("big").check()
        try_with("not this one")
        audit(page)
        machine.stalled = False
        expect(page.get_by_role("alert")).to_contain_text("Check the password")
        expect(page.get_by_label("big")).to_be_checked()
        audit(page)
        try_with(HOME.password)
        machine.stalled = False
        expect(page.get_by_role("status")).to_contain_text("It worked")
        assert machine.saved == [HOME.ssid]

        tap(page, "Connect this phone")
        installed.upkeep.hold()
        tap(page, "Connect")
        tap(page, "Set its clock")
        audit(page)
        tap(page, "Set it from this phone")
        expect(page.get_by_text("It was set from a phone")).to_be_visible()
        assert int(machine.asked[0][19:29]) == pytest.approx(time.time(), abs=100)
        tap(page, "Use this phone's")
        expect(page.locator("#own-zone")).to_be_hidden()
        assert machine.zone == page.evaluate("Intl.DateTimeFormat().resolvedOptions().timeZone")
        for path in ("/power", "/wifi", f"/wifi/forget?ssid={HOME.ssid.hex()}"):
            page.goto(path)
            audit(page)
