"""The pages in a real browser, at phone sizes. 200% zoom halves the width that a page has."""

import contextlib
import json
import math
import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from analysis.catalogue import BUTTON_TEST
from analysis.recordings.video import write_video
from analysis.step_test.settings import StepSettings
from device import watch
from device._reviews import review_next
from device.demo import add_demo_history
from device.store import Store
from device.store.results import Scored
from tests.device.store.samples import ranged
from tests.support import SIDE, short_march, slow
from tests.website import Site, chromium

pytestmark = pytest.mark.xdist_group("browser")
SCREENS = [(320, 1, "light"), (390, 1, "dark"), (390, 2, "light"), (320, 2, "dark")]
AXE = {"rules": {"color-contrast-enhanced": {"enabled": True}, "target-size": {"enabled": True}}}
MEASURE = """() => {
  const shown = (one) => one.checkVisibility() && !one.closest(".unseen, svg");
  const all = (selector) => [...document.querySelectorAll(selector)].filter(shown);
  const name = (one) => one.outerHTML.slice(0, 70);
  const small = (box) => box.width < 47.9 || box.height < 47.9;
  const hasWords = (one) => [...one.childNodes].some((n) => n.nodeType === 3 && n.data.trim());
  return [
    ...all("a, button, summary, input, textarea")
      .filter((one) => small((one.closest("label") ?? one).getBoundingClientRect()))
      .map((one) => `small target: ${name(one)}`),
    ...all("body *")
      .filter((one) => hasWords(one) && parseFloat(getComputedStyle(one).fontSize) < 19)
      .map((one) => `small text: ${name(one)}`),
    ...(document.documentElement.scrollWidth > innerWidth ? ["scrolls sideways"] : []),
  ];
}"""
expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@contextlib.contextmanager
def visit(browser, site, width, zoom, scheme):
    size = {"width": width // zoom, "height": 760 // zoom}
    with site.served() as address:
        context = browser.new_context(
            base_url=address, viewport=size, device_scale_factor=zoom, color_scheme=scheme
        )
        context.set_default_timeout(90_000)
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on(
            "console",
            lambda m: faults.append(m.text) if "Content Security Policy" in m.text else None,
        )
        page.on("request", lambda r: None if r.url.startswith(address) else faults.append(r.url))
        yield page
        context.close()
        assert faults == []


def audit(page):
    page.evaluate("document.querySelectorAll('details').forEach((one) => (one.open = true))")
    found = Axe().run(page, options=AXE).response["violations"]
    assert [(v["id"], v["nodes"][0]["html"]) for v in found] == [], page.url
    assert page.evaluate(MEASURE) == [], page.url


@pytest.mark.parametrize("screen", [*SCREENS[:2], slow(SCREENS[2])], ids=str)
def test_from_a_new_device_to_an_export(browser, site, screen, tmp_path, monkeypatch):
    def tap(name):
        page.get_by_role("link", name=name).or_(page.get_by_role("button", name=name)).first.click()

    with visit(browser, site, *screen) as page:
        page.goto("/")
        audit(page)
        tap("Connect this phone")
        audit(page)
        site.appliance.hold()
        tap("Connect")

        expect(page.locator("h1")).to_have_text("Welcome")
        audit(page)
        tap("Get started")
        page.get_by_label("Name").fill("Test person")
        page.get_by_label("Year of birth").fill("41")
        tap("Next")
        expect(page.get_by_role("alert")).to_contain_text("four digits")
        audit(page)
        page.get_by_label("Year of birth").fill("1941")
        tap("Next")
        tap("Pause the figure")
        tap("set up the camera")
        expect(page.locator(".guidance.ready")).to_have_text("That is just right.")
        expect(page.locator("#picture")).to_be_visible()
        audit(page)

        # The camera will freeze, so the count must be of its last frame and not of an earlier one.
        monkeypatch.setattr(watch, "LIVE_EVERY_S", 0)
        monkeypatch.setattr(watch, "LIVE_SHARE", math.inf)
        site.camera.scene = short_march(30, standing_s=0.2)
        site.hold_at(8.0)
        tap("Start the Step Test")
        expect(page.locator("#left")).to_have_text("1:53")
        expect(page.locator("#count")).to_have_text(re.compile("[345]"))
        expect(page.locator(".knee b")).to_have_text(["✓", "✓"])
        audit(page)
        page.context.set_offline(True)  # As when the phone sleeps.
        expect(page.locator("#message")).to_contain_text("Looking for the device")
        page.context.set_offline(False)
        expect(page.locator("#message")).to_have_text("Keep going.")
        tap("Stop")
        site.resume()

        expect(page.locator("#score")).to_have_text("5")
        page.get_by_text("Watch it again").click()
        tap("Play")
        expect(page.locator("#replay output")).not_to_have_text("0")
        page.get_by_text("How did it feel?").click()
        page.get_by_label("Somewhat hard").check()
        tap("Save")
        tap("History")
        expect(page.locator("a.row").first).to_contain_text("5 steps")

        write_video(tmp_path / "clip.mp4", short_march(2).frames(SIDE, 10))
        tap("More")
        tap("Score a recording")
        page.locator("#recording").set_input_files(tmp_path / "clip.mp4")
        tap("Send it")
        expect(page.locator("#score")).to_have_text("2")

        tap("More")
        tap("Export and backup")
        with page.expect_download() as download:
            tap("JSON")
        exported = json.loads(download.value.path().read_text())
        assert [(one["steps"], one["effort"], one["source"]) for one in exported] == [
            (5, 3, "camera"),
            (2, None, "video"),
        ]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Store(tmp_path_factory.mktemp("demo")) as store:
        store.claim(demo=True)
        add_demo_history(store, lambda share: None)
        store.results.add(
            Scored(
                BUTTON_TEST.unscorable("It was dark.", "camera", StepSettings()), StepSettings()
            ),
            None,
        )
        store.results.add(ranged(62, 58, 66), 1)
        store.results.add(ranged(108, 100, 116), 1)
        with store.database.transaction() as db:
            db.execute("UPDATE results SET method = 1, score = score + 3 WHERE id IN (1, 2, 3, 20)")
        for _ in range(3):
            review_next(store)
        store.database.add_notice("A notice for the household.")
        with Site(store) as site:
            yield site


@pytest.mark.parametrize("screen", [SCREENS[0], *map(slow, SCREENS[1:3]), SCREENS[3]], ids=str)
def test_every_page_is_accessible(browser, demo, screen):
    waiting = demo.uploads.add("empty.mp4", lambda path: path.touch(), BUTTON_TEST, None)
    with visit(browser, demo, *screen) as page:
        page.goto(f"/invite/{demo.store.phones.invite()}")
        for url in [
            *("/", "/tests/2mst", "/tests/tug", "/results/10", "/results/2", "/results/21"),
            *("/results/10/change", "/results/10/delete", "/history/1/2mst", "/history/1/tug"),
            *("/history/0/2mst", "/report/1", "/more", "/people", "/people/1", "/people/1/delete"),
            *("/results/20", "/results/23", "/results/23/change"),
            *("/upload", f"/upload/{waiting}", "/data", "/device", "/nowhere", "/phones"),
        ]:
            assert page.goto(url).status == (404 if url == "/nowhere" else 200)
            audit(page)
        page.get_by_role("button", name="Invite another phone").click()
        expect(page.locator("#link")).to_contain_text("/invite/")
        audit(page)


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_report_prints_on_one_page(browser, demo, paper):
    with visit(browser, demo, *SCREENS[1]) as page:
        page.goto(f"/invite/{demo.store.phones.invite()}")
        page.goto("/report/1")
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
