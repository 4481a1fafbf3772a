"""Longer words fit a narrow phone, and the report's first page."""

import re

import pytest

from tests.languages import walk
from tests.languages.test_catalogues import SHIPPED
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
