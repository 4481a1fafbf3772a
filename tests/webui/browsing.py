"""A real browser at phone sizes. 200% zoom halves the width that a page has."""

import contextlib

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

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
        assert faults == [], faults


def audit(page):
    page.evaluate("document.querySelectorAll('details').forEach((one) => (one.open = true))")
    found = Axe().run(page, options=AXE).response["violations"]
    assert [(v["id"], v["nodes"][0]["html"]) for v in found] == [], page.url
    assert page.evaluate(MEASURE) == [], page.url


def tap(page, name):
    page.get_by_role("link", name=name).or_(page.get_by_role("button", name=name)).first.click()
