"""The pages claim only what holds over a score's range, and across a change of method."""

import dataclasses
import re
from datetime import timedelta

import pytest

from analysis.catalogue import BUTTON_TEST
from device.history.reviews import review_next
from device.history.standing import summarise
from device.history.words import day
from device.store.people import Person
from device.system import clock
from tests.device.store.samples import (
    REASON,
    now_refused,
    ranged,
    restore_from,
    review_all,
    without_landmarks,
    write_format1,
)

HISTORY, WARNING = "/history/1/2mst", "talk this over with a doctor"


@pytest.fixture
def read(phone):
    def read(url):
        page = phone.get(url)
        assert page.status_code == 200
        return " ".join(re.sub(r"<[^>]*>", " ", page.text).split())

    return read


@pytest.fixture
def add(store):
    store.people.choose(store.people.save(Person("A", clock.now().year - 80, "female")).id)
    return lambda *results: [store.results.add(scored, 1) for scored in results]


@pytest.fixture
def upgrade(store, tmp_path):
    return lambda *results, **when: restore_from(
        store, write_format1(tmp_path / "old.db", results, **when)
    )


@pytest.mark.parametrize("url", ["/", "/results/1", "/results/1/change", HISTORY, "/report/1"])
def test_a_wide_range_is_shown_with_its_cause(add, read, url):
    add(ranged(62, 58, 66))
    assert "between 58 and 66 steps" in read(url).lower()
    assert REASON in read(url)
    assert "62 steps" not in read(url)


@pytest.mark.parametrize("url", ["/", "/results/1", HISTORY, "/report/1"])
def test_a_narrow_range_is_one_number(add, read, url):
    add(ranged(62, 61, 63))
    assert ("62 steps" in read(url), "between 6" in read(url).lower()) == (True, False)
    assert "way of scoring" not in read(url)


def test_the_chart_draws_only_wide_ranges(add, phone):
    add(ranged(62, 61, 63), ranged(62, 40, 66), ranged(62, 58, 66))
    page = phone.get(HISTORY).text
    assert re.search(r'class="whisker " d="([^"]*)"', page)[1].count("V") == 2
    assert "to between 58 and 66 on" in page


def test_the_api_gives_the_range(add, phone):
    add(ranged(62, 58, 66))
    (one,) = phone.get("/api/results").json
    assert (one["score"], one["score_low"], one["score_high"]) == (62, 58, 66)
    assert (one["score_text"], one["range_reason"]) == ("between 58 and 66", REASON)


def test_norms_hold_over_even_a_narrow_range(add, read, phone):
    add(ranged(78, 77, 79))
    assert "Percentile 53 to 57 for" in read("/report/1")
    assert "goal" not in read("/results/1")
    add(ranged(78))
    assert "Percentile 55 for" in read("/report/1")
    assert "goal" in read("/results/2")
    add(ranged(62, 58, 66))
    left, right = re.search(r'd="M(\d+) 39a[^H]*H(\d+)', phone.get("/results/3").text).groups()
    assert int(left) < 115 < int(right)  # Where the usual range begins.


@pytest.mark.parametrize(
    ("earlier", "latest", "words", "warns"),
    [
        ((80,), (50, 45, 55), "Clearly lower", True),
        ((80,), (58, 57, 59), "hard to tell", True),
        ((80, 55, 85), (50,), "hard to tell", False),
        ((80,), (50, 45, 75), "hard to tell", False),
        ((80,), (105, 95, 110), "hard to tell", False),
        ((80,), (75, 70, 80), "No clear change", False),
    ],
)
def test_change_and_decline_hold_over_the_ranges(add, read, earlier, latest, words, warns):
    add(*[ranged(*earlier)] * 5, *[ranged(*latest)] * 3)
    for url in ("/results/6", HISTORY, "/report/1"):
        assert words in read(url)
    assert (WARNING in read("/")) == warns


def test_a_new_method_is_no_change_in_the_person(store, upgrade, read, phone):
    upgrade(*[ranged(110)] * 3)
    for _ in range(3):
        store.results.add(ranged(80), 1)
    changed = f"changed its way of scoring after the test of {day(store.results.get(3).taken_at)}"
    assert "recent tests" not in read("/results/4")
    assert "Older tests are still being checked" in read(HISTORY)
    assert "mark ring" in phone.get(HISTORY).text
    assert WARNING not in read("/")
    review_all(store)
    assert "No clear change from recent tests (about 80 steps)" in read("/results/4")
    for url in (HISTORY, "/report/1"):
        assert changed in read(url)
        assert "Scored the new way, with the mark at 55%: 80 steps" in read(url)
        assert "from 80 on" in phone.get(url).text
        assert not re.search(f"{WARNING}|still being checked|Rings", read(url))
    assert 'id="score">110<' in phone.get("/results/1").text
    assert "Scored the new way, with the mark at 55%: 80 steps" in read("/results/1")


@pytest.mark.parametrize(("source", "alike"), [("gyroscope", True), ("camera", False)])
def test_a_change_to_the_cameras_method_leaves_a_gyroscopes_results_alike(
    store, add, source, alike
):
    scored = without_landmarks(62)
    add(dataclasses.replace(scored, result=dataclasses.replace(scored.result, source=source)))
    store.results.update(1, method=2)
    review_all(store)
    review = store.results.get(1).review
    assert (review.method, review.score) == (BUTTON_TEST.method, 62 if alike else None)


def test_a_real_decline_across_the_upgrade_is_seen(store, upgrade, read):
    upgrade(*[ranged(60)] * 3)
    for _ in range(3):
        store.results.add(ranged(50), 1)
    review_all(store)
    assert "Clearly lower than recent tests (about 80 steps)" in read("/results/4")
    assert WARNING in read("/")


@pytest.mark.parametrize("old", [without_landmarks, now_refused])
def test_what_cannot_be_scored_again_supports_no_claim(store, upgrade, read, old):
    upgrade(*[old(110)] * 3)
    for _ in range(3):
        store.results.add(ranged(80), 1)
    review_all(store)
    assert "recent tests" not in read("/results/4")
    assert "No clear change from recent tests (about 110 steps)" in read("/results/3")
    assert "No clear change from recent tests (about 80 steps)" in read(HISTORY)
    assert ("Scored the old way" in read(HISTORY), WARNING in read("/")) == (True, False)


@pytest.mark.parametrize("old", [without_landmarks, now_refused])
def test_a_warning_survives_the_upgrade_and_lapses_later(store, upgrade, read, old):
    upgrade(*[ranged(80)] * 3, *[old(50)] * 3, days_ago=40)
    assert WARNING in read("/")
    review_all(store)
    assert WARNING in read("/")
    store.results.add(ranged(50), 1, taken_at=clock.now() - timedelta(days=33))
    assert WARNING in read("/")
    store.results.add(ranged(80), 1)
    assert WARNING not in read("/")


def test_a_warning_holds_through_every_review_and_ends_with_a_recovery(store, upgrade, read):
    upgrade(without_landmarks(80), *[ranged(80)] * 3, *[ranged(50, pace=50)] * 3)
    assert WARNING in read("/")
    while review_next(store):
        assert WARNING in read("/")
    recovered = store.results.add(ranged(80), 1)
    assert WARNING in read("/")  # It may have been a visitor.
    store.results.update(recovered, confirmed=True)
    assert WARNING not in read("/")


def test_a_warning_that_came_from_misreading_goes(store, upgrade, read):
    upgrade(*[without_landmarks(80)] * 3, *[ranged(0)] * 3)
    assert WARNING in read("/")
    review_all(store)
    assert WARNING not in read("/")
    assert "Clearly lower" not in read("/results/4")


def test_the_other_charts_keep_to_one_method(store, upgrade):
    upgrade(ranged(80), ranged(80))
    store.results.update(1, measures={"knee_height_percent": 33})
    store.results.add(ranged(80), 1)

    def heights():
        (trend,) = summarise(store, store.people.get(1)).standings[0].trends
        return [value for _, value in trend.series("knee_height_percent")]

    assert len(heights()) == 1
    review_all(store)
    assert heights() == pytest.approx([heights()[-1]] * 3, abs=1)


def test_the_upload_page_asks_for_normal_speed(read):
    assert "normal speed, not in slow motion" in read("/upload")
