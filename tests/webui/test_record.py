"""Warnings, dates and notes, in the cases that a walk through the pages does not reach."""

import re

import pytest

from analysis.catalogue import TESTS
from analysis.messages.reasons import Reason
from analysis.step_test.settings import StepSettings
from device.history import corrections
from device.store.entries import Scored
from device.store.events import Event
from tests.device.store.samples import ranged
from tests.support import scored_march
from tests.website import change
from tests.webui.household import add, ago, slide, two_people, weekly

WARNING = "talk this over with a doctor"


@pytest.fixture(autouse=True)
def person(store):
    return two_people(store)[0]


@pytest.mark.parametrize(("first", "last"), [(80, 57), (40, 19)])
def test_a_slow_slide_is_told_on_every_page(store, phone, first, last):
    weekly(store, 1, slide(first, last))
    for url in ("/", "/overview", "/history/1/2mst", "/results/24", "/report/1"):
        page = phone.get(url).text
        assert f"About {first - last} fewer steps than in" in page
        assert "No clear change" not in page


@pytest.mark.parametrize("intruder", ["older", "undated", "at a clinic"])
def test_no_result_from_elsewhere_erases_a_warning(store, phone, person, intruder):
    weekly(store, 1, slide(80, 50))
    if intruder == "older":
        add(store, 1, ranged(82), weeks=30)
    elif intruder == "undated":
        store.results.add(ranged(82), 1, dated_by="upload")
    else:
        corrections.add_clinic_score(store, person, TESTS["2mst"], 82, ago().astimezone().date())
    assert WARNING in phone.get("/").text


def test_a_corrected_date_moves_the_test_with_its_rescoring(store, phone):
    weekly(store, 1, [ranged(70), ranged(71), ranged(72)])
    corrections.rescore(store, store.results.get(3), 0.4)
    phone.submit("/results/3/change", person=1, day=ago(days=3660).date())
    assert [entry.id for entry in store.results.of(1)] == [2, 1, 4, 3]
    assert store.results.details(store.results.get(3)).result.norms.age_band != (80, 84)
    assert "Latest: 71 steps" in " ".join(phone.get("/history/1/2mst").text.split())


@pytest.mark.parametrize("day", ["", "12/03/2020", "0026-01-01", "2099-01-01"])
def test_a_bad_date_saves_nothing(store, phone, day):
    add(store, 1, ranged(70), days=1)
    before = store.results.all()
    assert phone.submit("/results/1/change", person=2, day=day).status_code == 400
    assert phone.submit("/people/1/clinic", test="2mst", score=60, day=day).status_code == 400
    assert phone.submit("/people/1/notes", kind="fall", day=day).status_code == 400
    assert (store.results.all(), store.events.all()) == (before, [])


def test_a_note_follows_a_rescoring_both_ways_and_none_is_overwritten(store, phone):
    add(store, 1, ranged(70), days=1)
    phone.submit("/results/1", note="First line.\r\nSecond line.", effort=4)
    change(phone, store, 1, mark="40")
    assert (store.results.get(2).note, store.results.get(2).effort) == (
        "First line.\nSecond line.",
        4,
    )
    store.results.update(2, note="Only here.")
    phone.submit("/results/2", effort=5)
    assert {(e.note, e.effort) for e in store.results.all()} == {
        ("First line.\nSecond line.\nOnly here.", 5)
    }


def test_a_stopped_up_and_go_is_asked_about_and_an_interruption_is_no_warning(store, phone):
    stopped = Scored(
        TESTS["tug"].unscorable(Reason.STOPPED(), "camera", StepSettings()), StepSettings()
    )
    weekly(store, 2, [stopped] * 2)
    assert "Why did the test end early?" in phone.get("/results/1").text
    assert "last 2 tests were stopped early" in phone.get("/").text
    phone.submit("/results/1", stopped_for="interrupted")
    assert "Needs attention" not in phone.get("/").text


def test_a_later_full_test_does_not_hide_a_recent_stop_for_pain(store, phone):
    weekly(store, 1, [scored_march(marching_s=30), ranged(70)])
    phone.submit("/results/1", stopped_for="pain")
    assert "Pain stopped the test" in phone.get("/").text
    corrections.redate(store, store.results.get(1), ago(days=40).date())
    assert "Pain stopped the test" not in phone.get("/").text
    assert "Pain: 1 stop." in phone.get("/report/1").text


def test_a_mark_lowered_long_ago_stays_in_the_report(store, phone):
    weekly(store, 1, [ranged(75)] * 2 + [scored_march(38, mark=0.35)] * 20)
    shown = [
        "lowered from 55%" in phone.get(url).text for url in ("/", "/history/1/2mst", "/report/1")
    ]
    assert shown == [False, True, True]


def test_each_dated_note_is_on_exactly_one_page_of_the_history(store, phone):
    weekly(store, 1, [ranged(70)] * 45)
    for days in range(0, 340, 3):
        store.events.save(Event(1, ago(days=days).date(), "other", f"Note {days}."))
    pages = "".join(phone.get(f"/history/1/2mst?page={n}").text for n in range(4))
    assert re.findall(r"Note (\d+)\.", pages) == [str(days) for days in range(0, 340, 3)]


def test_a_person_with_only_a_clinics_score_has_every_page(store, phone, person):
    corrections.add_clinic_score(store, person, TESTS["2mst"], 61, ago(days=2).date())
    assert "Saved." in phone.submit("/results/1/change", person=1, day=ago(days=3).date()).text
    for url in ("/", "/overview", "/history/1/2mst", "/report/1", "/results/1/delete"):
        assert "61 steps" in " ".join(phone.get(url).text.split())
