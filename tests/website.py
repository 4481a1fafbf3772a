"""The real pages, served by waitress from a test bench, and a phone's browser to visit them."""

import contextlib
import re
import shutil

from device.config import Config
from device.system import doctor
from device.upkeep import Upkeep
from device.uploads import Uploads
from tests.bench import Bench
from webui.app import create_app
from webui.context import Device
from webui.server import WebServer


class Site(Bench):
    def __init__(self, store, camera=None, manage_system=False):
        super().__init__(store, camera)
        self.uploads = Uploads(self.appliance)
        self.upkeep = Upkeep(self.appliance, 80) if manage_system else None
        self.app = create_app(
            Device(
                self.appliance,
                self.uploads,
                Config(),
                lambda: doctor.check_button(None),
                self.upkeep,
            )
        )

    def phone(self, only=None):
        """A signed-in Flask client whose `submit` posts a form with the right token."""
        client = self.app.test_client()
        page = client.get(f"/invite/{self.store.phones.invite(only=only)}", follow_redirects=True)
        client.csrf = re.search(r'name="csrf" value="(\w+)"', page.text)[1]
        client.submit = lambda url, **data: client.post(
            url, data=data | {"csrf": client.csrf}, follow_redirects=True
        )
        return client

    @contextlib.contextmanager
    def served(self):
        server = WebServer(self.app, self.store, "127.0.0.1", 0)
        with server.running():
            yield f"http://127.0.0.1:{server.port}"

    def __exit__(self, *_):
        if self.upkeep:
            self.upkeep.wifi.close()
        super().__exit__()
        self.uploads.close()


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser")
    assert path, "Chromium is not on the PATH. `make test` installs it."
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()


def change(phone, store, result_id, **fields):
    """Send the form that changes a result, with its other fields as the page shows them."""
    entry = store.results.get(result_id)
    shown = {
        "person": entry.person_id or 0,
        "day": entry.taken_at.date(),
        "excluded": "yes" if entry.excluded else "no",
    }
    return phone.submit(f"/results/{result_id}/change", **shown | fields)
