"""Takes the README's screenshots from the demo: python -m tests.webui.screenshots FOLDER"""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.website import chromium


def take(folder, link):
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 390, "height": 800})
        page.set_default_timeout(200_000)
        page.goto(link)
        page.screenshot(path=folder / "home.png")
        page.get_by_role("button", name="Start").click()
        page.locator("#message", has_text="A little higher.").wait_for()
        page.screenshot(path=folder / "practice.png")
        page.locator("#left", has_text="1:23").wait_for()
        page.screenshot(path=folder / "live.png")
        page.locator("#score").wait_for()
        page.screenshot(path=folder / "result.png")
        page.emulate_media(color_scheme="dark")
        page.get_by_role("link", name="History").click()
        page.locator(".chart").first.wait_for()
        page.screenshot(path=folder / "history.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as data:
        command = [sys.executable, "-m", "stepwell", "demo", "--port", "0", "--data", data]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
            try:
                take(
                    Path(sys.argv[1]),
                    next(line for line in demo.stdout if "/invite/" in line).strip(),
                )
            finally:
                demo.terminate()
