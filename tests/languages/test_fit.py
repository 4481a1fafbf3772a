"""Longer words fit a narrow phone, and the report's first page."""

import re

import pytest

from tests.languages import walk
from tests.languages.test_catalogues import SHIPPED
from tests.webui.browsing import MEASURE, visit
from tests.webui.household import fill

pytestmark = pytest.mark.xdist_group("browser")

CUT_OFF = """() => {
  const inside = (one, frame) => one.left > frame.left - 12 && one.right < frame.right + 12;
  const box = (one) => one.getBoundingClientRect();
  const tabs = new Set([...document.querySelectorAll("header nav a")].map((one) => box(one).top));
  return [
    ...[...document.querySelectorAll("svg text")]
      .filter((one) => !inside(box(one), box(one.ownerSVGElement)))
      .map((one) => `outside its chart: ${one.textContent}`),
    ...[...document.querySelectorAll("table")]
      .filter((one) => !inside(box(one), box(one.parentElement)))
      .map((one) => `outside its card: ${one.innerText}`),
    ...(tabs.size > 1 ? ["the tabs take two rows"] : []),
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


@pytest.mark.parametrize("language", SHIPPED)
def test_the_report_still_leads_with_one_page(browser, site, store, language):
    fill(store)
    store.results.update(25, stopped_for="pain")
    with visit(browser, site, 320, 1, "light") as page:
        page.goto(f"/invite/{store.phones.invite()}")
        page.goto(f"/report/1?language={language}")
        page.locator("#record").evaluate("one => one.remove()")
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
