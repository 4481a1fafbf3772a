"""What a phone is shown of all that changed while it was away."""

import re
from datetime import timedelta
from unittest.mock import Mock

import pytest

from device.history import corrections
from device.store.events import Event
from device.system import clock
from tests.check_ups import check_up, whole
from tests.device.store.samples import ranged, without_landmarks
from tests.support import scored_march
from tests.webui.household import add, ago, fill, words
from tests.webui.tapping import Tap


@pytest.fixture
def later(monkeypatch):
    def move(**span):
        moment = clock.now() + timedelta(**span)
        monkeypatch.setattr(clock, "now", lambda: moment)

    return move


@pytest.fixture
def phone(site, store):
    fill(store)
    return site.phone()


def since(phone, url="/"):
    """The list's words, and whether it is open."""
    page = phone.get(url)
    found = re.search(r'<details class="note" (open)?>.*?</details>', page.text, re.S)
    return words(Mock(text=f"<main>{found[0]}" if found else "")), bool(found and found[1])


def test_a_new_phone_and_one_that_missed_nothing_have_no_list(phone, later):
    assert since(phone) == ("", False)
    later(days=2)
    assert since(phone) == ("", False)


@pytest.mark.parametrize("url", ["/", "/overview"])
def test_it_opens_on_the_new_warnings_tests_and_notes(site, phone, store, later, url):
    other, left = site.phone(), clock.now()
    later(days=2)
    store.results.update(add(store, 2, scored_march(marching_s=9)), stopped_for="pain")
    add(store, 2, ranged(72), days=400)  # An old recording, sent only now.
    store.events.save(Event(1, ago(days=50).date(), "medicine", "A <new> tablet."))
    store.results.update(2, note="Tired.")
    corrections.rescore(store, store.results.get(4), 0.4)
    listed, is_open = since(phone, url)
    assert f"1 new warning, 2 tests, 2 notes since {left:%-d %b %Y}" in listed
    for news in ("Test father: Warning Step Test: Pain stopped", "72 steps", "A <new> tablet."):
        assert news in listed
    assert (is_open, "Tired." in listed, "decline" in listed) == (True, True, False)
    assert since(phone, url) == (listed, False)  # To come back to.
    later(hours=1)
    assert (since(phone, url), since(other, url)) == (("", False), (listed, True))


def test_what_it_added_or_was_shown_itself_is_no_news(phone, store):
    Tap(phone, "/people/2/notes", "Save", kind="fall").send()
    Tap(phone, "/results/1", "Save", note="Mine.").send()
    phone.get(f"/results/{add(store, 2, ranged(70))}")
    assert since(phone) == ("", False)


def test_another_page_does_not_use_the_list_up(phone, store, later):
    add(store, 2, ranged(70))
    for url in ("/more", "/results/1", "/history/1/2mst", "/api/status"):
        later(days=1)
        phone.get(url)
    assert "1 test" in since(phone)[0]


def test_a_long_list_is_cut_and_a_check_up_is_one_test(phone, store):
    for _ in range(7):
        add(store, None, without_landmarks(50), days=1)
    check_up(store, 2, *whole())
    listed = since(phone)[0]
    assert ("8 tests" in listed, "And 3 more" in listed, "A guest:" in listed) == (True,) * 3


def test_a_phone_of_an_earlier_release_or_with_a_spoiled_row_starts_afresh(phone, store):
    for spoiled in (None, "{", '{"latest": 1}'):
        with store.database.transaction() as db:
            db.execute("UPDATE phones SET seen = ?", [spoiled])
        assert since(phone) == ("", False)
        add(store, None, without_landmarks(50))
        assert "1 test" in since(phone)[0]
