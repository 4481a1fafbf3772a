import csv
import http.client
import io
import re
import time

import pytest

from device.session import idle
from device.store import phones
from device.store.people import Person
from tests.support import scored_march
from tests.webui.routes import routes

MEANT_TO_BE_OPEN = {"/healthz", "/connect", "/invite/<token>", "/static/<path:filename>"}
HOSTILE = '=cmd|<script>alert(1)</script>"'


def test_every_route_is_closed_unless_meant_to_be_open(site):
    person = site.store.people.save(Person("Private"))
    site.store.people.choose(person.id)
    site.store.results.add(scored_march(), person.id)
    stranger = site.app.test_client()
    stranger.set_cookie("stepwell", "made up")
    walked = routes(site.app)
    assert len({rule for rule, _, _ in walked}) > 35
    for rule, method, url in walked:
        response = stranger.open(url, method=method)
        assert (response.status_code == 401) == (rule not in MEANT_TO_BE_OPEN), (method, url)
        assert b"Private" not in response.data
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    assert stranger.get("/healthz").json == {"ok": True}
    assert site.camera.opened == 0


def test_every_change_needs_the_token_and_our_own_origin(site, phone):
    for _, method, url in routes(site.app):
        if method == "POST":
            assert phone.post(url).status_code == 403, url
            assert phone.post(url, data={"csrf": "é"}).status_code == 403
            foreign = {"Origin": "http://elsewhere.example"}
            assert phone.post(url, data={"csrf": phone.csrf}, headers=foreign).status_code == 403


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("stepwell.local", 200),
        ("192.168.1.9:8000", 200),
        ("[::1]:80", 200),
        ("evil.example", 400),
        ("stepwell.local.evil.example", 400),
    ],
)
def test_the_host_check(site, host, status):
    assert site.app.test_client().get("/healthz", headers={"Host": host}).status_code == status


def test_an_invitation_works_once_and_expires(site, monkeypatch):
    link = f"/invite/{site.store.phones.invite()}"
    first, second = site.app.test_client(), site.app.test_client()
    second.environ_base["REMOTE_ADDR"] = "192.168.1.31"
    second.head(link)
    second.get(link, headers={"User-Agent": "WhatsApp/2"})
    cookie = first.get(link).headers["Set-Cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=Lax" in cookie
    assert first.get("/api/results").json == []
    assert (second.get(link).status_code, second.get("/api/status").status_code) == (403, 401)

    link, later = f"/invite/{site.store.phones.invite()}", time.time() + phones.INVITE_LIFE_S + 1
    monkeypatch.setattr(time, "time", lambda: later)
    assert second.get(link).status_code == 403


def test_a_phones_scanner_and_then_its_browser_both_get_in(site, monkeypatch):
    def opens(link, address="192.168.1.30"):
        window = site.app.test_client()  # Each has cookies of its own.
        window.get(link, environ_base={"REMOTE_ADDR": address})
        return window.get("/api/status").status_code == 200

    link = f"/invite/{site.store.phones.invite()}"
    assert [opens(link), opens(link, "192.168.1.31"), opens(link)] == [True, False, True]
    site.store.phones.remove(1)
    assert not opens(link)

    monkeypatch.setattr(phones, "_AGAIN_WITHIN_S", 0)
    link = f"/invite/{site.store.phones.invite()}"
    assert [opens(link), opens(link)] == [True, False]


def test_the_pairing_window_lets_in_one_phone_for_a_minute(site, monkeypatch):
    def connect():
        client = site.app.test_client()
        token = re.search(r'value="(\w+)"', client.get("/connect").text)[1]
        client.post("/connect", data={"csrf": token})
        return client.get("/api/status").status_code

    assert connect() == 401
    site.appliance.hold()
    assert [connect(), connect()] == [200, 401]
    monkeypatch.setattr(idle, "WINDOW_S", 0)
    site.appliance.hold()
    assert connect() == 401


def test_guessing_is_limited(site):
    client = site.app.test_client()
    assert [client.get("/invite/guess").status_code for _ in range(11)] == [403] * 10 + [429]
    assert client.get(f"/invite/{site.store.phones.invite()}").status_code == 429


def test_a_removed_phone_is_out(site, phone):
    other = site.phone()
    phone.submit("/phones/2/remove")
    assert (other.get("/api/status").status_code, phone.get("/api/status").status_code) == (
        401,
        200,
    )


def test_size_limits(site, phone):
    assert phone.submit("/people/new", name="x" * 100_000).status_code == 413
    with site.served() as address:
        for cookie, size, status in [
            ("", 10**8, 400),
            (f"stepwell={phone.get_cookie('stepwell').value}", 10**10, 413),
        ]:
            connection = http.client.HTTPConnection(address.removeprefix("http://"), timeout=30)
            connection.request(
                "POST", "/upload", headers={"Content-Length": str(size), "Cookie": cookie}
            )
            assert connection.getresponse().status == status  # Before a byte of the body is sent.


def test_names_and_notes_stay_text(site, phone):
    phone.submit("/people/new", name=HOSTILE)
    site.store.results.add(scored_march(), 1)
    phone.submit("/results/1", note=f"{HOSTILE}\r\nSet-Cookie: x=1")
    phone.submit("/people/1/notes", kind="other", day="2020-01-01", note=HOSTILE)
    for _, method, url in routes(site.app):
        response = phone.get(url) if method == "GET" else None
        if response and response.mimetype == "text/html":
            assert "<script>alert" not in response.text, url
        assert not response or "cmd" not in str(response.headers)
    (row,) = csv.DictReader(io.StringIO(phone.get("/data/results.csv").text))
    assert (row["person"], row["note"][:5]) == (f"'{HOSTILE}", "'=cmd")
    assert phone.get("/api/results").json[0]["person"] == HOSTILE
