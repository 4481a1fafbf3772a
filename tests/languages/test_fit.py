"""Longer words fit a narrow phone, and the report's first page."""

import re

import pytest
from playwright.sync_api import expect

from analysis.messages.languages import ENGLISH
from tests.languages import walk
from tests.languages.test_catalogues import SHIPPED
from tests.support import short_march
from tests.webui.browsing import MEASURE, visit
from tests.webui.household import add, fill

pytestmark = pytest.mark.xdist_group("browser")

CUT_OFF = """() => {
  const inside = (one, frame) => one.left > frame.left - 12 && one.right < frame.right + 12;
  const box = (one) => one.getBoundingClientRect();
  const meet = (a, b) => a.left < b.right && b.left < a.right && Math.abs(a.top - b.top) < 6;
  const labels = [...document.querySelectorAll("svg text")]
    .filter((one) => one.checkVisibility() && /\\p{L}{3}/u.test(one.textContent));
  return [
    ...labels
      .filter((one) => labels.some((other) => other !== one && meet(box(one), box(other))))
      .map((one) => `under another label: ${one.textContent}`),
    ...[...document.querySelectorAll("svg text")]
      .filter((one) => !inside(box(one), box(one.ownerSVGElement)))
      .map((one) => `outside its chart: ${one.textContent}`),
    ...[...document.querySelectorAll("table")]
      .filter((one) => !inside(box(one), box(one.parentElement)))
      .map((one) => `outside its card: ${one.innerText}`),
  ];
}"""


@pytest.mark.parametrize("language", SHIPPED)
def test_every_page_fits_320_px(browser, site, phone, store, language):
    walk.fill(store)
    urls = [url for url, _ in walk.pages(phone, "/") if not re.fullmatch(r"/results/[1-9]", url)]
    with visit(browser, site, 320, 1, "light") as page:
        page.goto(f"/invite/{store.phones.invite()}?lang={language}")
        faults = {}
        for url in (url for url in urls if not url.endswith("set-up")):
            page.goto(url)
            page.evaluate(
                "document.querySelectorAll('details').forEach((one) => (one.open = true))"
            )
            faults |= dict.fromkeys(page.evaluate(MEASURE) + page.evaluate(CUT_OFF), url)
    assert faults == {}


@pytest.mark.parametrize("more_tests", [(), ("chair_stand", "5xsts")])
@pytest.mark.parametrize("language", SHIPPED)
def test_the_report_still_leads_with_one_page(browser, site, store, language, more_tests):
    fill(store)
    store.results.update(25, stopped_for="pain")
    for key in more_tests:
        add(store, 1, walk.rehearsed(key))
    with visit(browser, site, 320, 1, "light") as page:
        page.goto(f"/invite/{store.phones.invite()}")
        page.goto(f"/report/1?language={language}")
        page.locator("#record").evaluate("one => one.remove()")
        assert page.locator("#summary .card").count() == 2 + len(more_tests)
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1


@pytest.mark.parametrize("language", [ENGLISH, *SHIPPED])
def test_both_knees_and_the_clock_stay_above_stop(without_practice, browser, site, store, language):
    site.camera.scene = short_march(30, standing_s=0.2)
    site.hold_at(3.0)
    with visit(browser, site, 320, 1, "light") as page:
        page.set_viewport_size({"width": 320, "height": 640})
        page.goto(f"/invite/{store.phones.invite()}?lang={language}")
        site.appliance.press()
        page.goto("/live")
        expect(page.locator("#left")).to_be_visible()
        left, right, clock = (x.bounding_box() for x in page.locator(".gauge, #left").all())
        stop = page.locator("#stop button").bounding_box()
        overflows = page.locator("#left").evaluate("one => one.scrollWidth > one.clientWidth")
        site.resume()
    assert left["y"] == right["y"] < clock["y"] and left["y"] + left["height"] < stop["y"]
    assert left["x"] < clock["x"] < right["x"] and not overflows
