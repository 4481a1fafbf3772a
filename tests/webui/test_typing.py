"""Units are read rightly or refused, and a result has one day wherever it is shown."""

import contextlib
import csv
import io
import time
from datetime import UTC, datetime

import pytest
from flask import Flask

from analysis.catalogue import TESTS
from device.store import Store
from device.system import clock
from tests.device.store.samples import ranged, write_format1
from tests.webui.household import read, two_people
from tests.webui.tapping import Tap
from webui.forms import Form


@pytest.fixture
def typed_in():
    """A form as it arrives from a page in that language."""

    def form(fields, language="en"):
        stack.enter_context(
            Flask(__name__).test_request_context(headers={"Accept-Language": language})
        )
        return Form(fields)

    with contextlib.ExitStack() as stack:
        yield form


@pytest.mark.parametrize(
    ("test", "typed", "score"),
    [
        *(("tug", typed, 12.5) for typed in ("12.5", "12,5", "12.5s", " 12.5 Sec. ", "0:12.5")),
        *(("tug", typed, 65) for typed in ("1:05", "1 min 5 s", "1min5", "65 seconds")),
        ("tug", "1.5 min", 90),
        *(("tug", typed, None) for typed in ("12 min", "12 m", "12 ms", "12 steps", "12 5", "1:5")),
        *(
            ("tug", typed, None)
            for typed in ("12 s 5", "1.5 min 5", "1 min 75", "1.2.5", "nan", "")
        ),
        *(("2mst", typed, 72) for typed in ("72", "72 steps", "７２")),
        *(("2mst", typed, None) for typed in ("72 s", "72.5", "7 2", "72 stands", "-72", "1e2")),
        ("chair_stand", "12 reps", 12),
        ("chair_stand", "0", 0),
    ],
)
def test_a_score(typed_in, test, typed, score):
    form = typed_in({"score": typed})
    assert (form.score(TESTS[test]), bool(form.errors)) == (score, score is None)


@pytest.mark.parametrize(
    ("typed", "metres"),
    [
        *((x, 1.65) for x in ("165", "165 cm", "1.65", "1,65 m", "1m65", "1 m 65 cm", "65 in")),
        *((x, 1.65) for x in ("5 ft 5", "5'5\"", "5’ 5”", "5 5", "5 feet 5 inches", "5ft. 5in.")),
        *((x, 1.66) for x in ("5 ft 5.5", "5 ft 5½", "5′5.5″", "5 5.5")),
        *((x, 1.05) for x in ("1 m 05", "1 m 5 cm")),
        ("1.5 m", 1.5),
        ("5 ft", 1.52),
        ("5 ft 11", 1.8),
        *(
            (x, None)
            for x in ("1 m 5", "5.5 ft", "5.5", "1.65 cm", "165 m", "5 ft 13", "5 ft 5 cm")
        ),
        *((x, None) for x in ("5 ft 5 1/2", "5 ft five", "65", "165 lb", "1 65")),
    ],
)
def test_a_height(typed_in, typed, metres):
    form = typed_in({"height": typed})
    assert (form.height_m(), bool(form.errors)) == (metres, metres is None)


def test_a_seat_and_a_course_in_other_units(typed_in):
    found = typed_in({"seat_cm": "18 in", "course_m": "10 ft"}).conditions(
        TESTS["tug"], ["seat_cm", "course_m"]
    )
    assert (found.seat_cm, found.course_m) == (46, 3.05)


@pytest.fixture
def move_to(monkeypatch):
    def move(zone):
        monkeypatch.setenv("TZ", zone)
        time.tzset()

    yield move
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize(
    ("home", "hour", "abroad"), [("HST10", "23:50", "NZST-12"), ("NZST-12", "00:10", "HST10")]
)
def test_a_result_keeps_its_day_everywhere(store, phone, move_to, monkeypatch, home, hour, abroad):
    two_people(store)
    move_to(home)
    with monkeypatch.context() as then:
        then.setattr(clock, "now", datetime.fromisoformat(f"2026-06-10 {hour}").astimezone)
        store.results.add(ranged(70), 1)
    Tap(phone, "/people/1/clinic", "Save", score="64", day="2026-06-10").send()
    for zone in (home, abroad, "UTC"):
        move_to(zone)
        Tap(phone, "/results/1/change", "Save").send()
        for url in ("/history/1/2mst", "/results/1", "/results/2", "/report/1", "/report/1.txt"):
            page = phone.get(url).text
            assert ("10 Jun" in page, "9 Jun" in page, "11 Jun" in page) == (True, False, False)
        for day in ("09", "10", "11"):
            text = phone.get(f"/report/1.txt?from=2026-06-{day}&to=2026-06-{day}").text
            assert ("70 on 10 Jun" in text, "64 on 10 Jun" in text) == (day == "10",) * 2
        assert f"10 Jun 2026, {hour}" in read(phone, "/results/1")
        rows = csv.DictReader(io.StringIO(phone.get("/data/results.csv").text))
        days = [row["taken_at"] for row in [*rows, *phone.get("/api/results").json]]
        resources = [one["resource"] for one in phone.get("/data/fhir.json").json["entry"]]
        days += filter(None, (one.get("effectiveDateTime") for one in resources))
        assert [day[:10] for day in days] == ["2026-06-10"] * 6


def test_an_older_result_keeps_the_day_that_its_pages_showed(tmp_path, move_to, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: datetime(2026, 6, 11, 3, tzinfo=UTC))
    write_format1(tmp_path / "stepwell.db", [ranged(70)], days_ago=0)
    move_to("HST10")
    with Store(tmp_path) as store:
        assert store.results.get(1).taken_at.isoformat() == "2026-06-10T17:00:00-10:00"
