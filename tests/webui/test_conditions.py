"""Like is compared with like: conditions, marks and norms."""

import csv
import io
import re

import pytest

from analysis.catalogue import TESTS, settings_of
from analysis.result import GUEST
from device.history import corrections
from device.history.reviews import review_next
from device.store.conditions import Conditions
from device.store.entries import Scored
from tests.device.store.samples import ranged, review_all
from tests.support import scored_march
from tests.website import change
from tests.webui.household import add, ago, read, slide, two_people, up_and_go, weekly, words

QUICK, SLOW = (14.1, 13.8, 14.3, 13.9, 14.0, 14.2), (19.0, 18.6, 18.9)
PAGES = ("/overview", "/history/1/tug", "/results/9", "/report/1")


@pytest.fixture(autouse=True)
def person(store):
    return two_people(store)[0]


def record(phone, result_id, **conditions):
    return phone.submit(f"/results/{result_id}/conditions", **conditions)


def edit_person(phone, store, **fields):
    shown = {"name": "Test mother", "birth_year": store.people.get(1).birth_year, "sex": "female"}
    return phone.submit("/people/1", **shown | fields)


def aids(store):
    return [entry.conditions.aid for entry in store.results.all()]


def test_from_a_frame_to_a_stick_is_less_help_and_no_decline(store, phone):
    weekly(store, 1, list(map(up_and_go, QUICK + SLOW)))
    assert "decline" in read(phone, "/")
    assert "And the earlier tests?" in words(record(phone, 7, aid="stick", onwards="on"))
    assert "decline" in read(phone, "/")  # Until somebody says that those were done differently.
    phone.submit("/results/7/conditions/earlier", aid="frame")
    assert aids(store) == ["frame"] * 6 + ["stick"] * 3
    assert "Needs attention" not in read(phone, "/")
    for page in (read(phone, url) for url in PAGES):
        assert "Less help is needed. Since" in page
        assert "with a stick, and before that with a walking frame" in page
        assert ("not comparable" in page, "decline" in page) == (True, False)
    assert "C is the change of conditions" in read(phone, "/history/1/tug")


def test_from_a_stick_to_a_frame_is_a_warning_though_the_time_is_quicker(store, phone):
    weekly(store, 1, list(map(up_and_go, SLOW * 2 + QUICK[:3])))
    record(phone, 1, aid="stick", onwards="on")
    record(phone, 7, aid="frame", onwards="on")
    for page in (read(phone, url) for url in ("/", *PAGES)):
        assert ("More help is needed." in page, "gain" in page) == (True, False)


def test_standing_without_the_hands_again_is_less_help(store, phone):
    test, show = TESTS["chair_stand"], TESTS["chair_stand"].rehearse(0)
    result = test.score(
        show.scene.pose(show.view, 15), show.go_s, settings_of(test), GUEST, "camera"
    )
    first, _ = weekly(store, 1, [Scored(result, settings_of(test))] * 2)
    store.results.update(first, variant="with_the_hands")
    assert "Less help is needed. Since" in read(phone, "/history/1/chair_stand")


def test_beginning_to_record_them_or_changing_them_hides_no_decline(store, phone):
    weekly(store, 1, slide(80, 57))
    record(phone, 23, footwear="slippers")
    assert "from about 80 to 57" in read(phone, "/")
    record(phone, 24, footwear="shoes")
    assert "from about 80 to 58" in read(phone, "/")
    assert "in shoes, and before that in slippers" in read(phone, "/overview")


def test_on_and_off_medicine_are_two_trends_and_no_news(store, phone):
    for number in weekly(store, 1, [ranged(70), ranged(40)] * 7):
        record(phone, number, medicine="on" if number % 2 else "off")
    page = read(phone, "/history/1/2mst")
    assert page.count("No lasting change shows") == 2
    assert not re.search("Needs attention|not comparable", page)


def test_they_default_to_the_persons_last_and_a_place_stays_with_its_test(store, phone):
    add(store, 1, up_and_go(12), days=5)
    record(phone, 1, aid="stick", seat_cm="46 cm", course_m="3,0", footwear="shoes")
    later = [add(store, 1, one, days=1) for one in (ranged(70), up_and_go(12))]
    others = [add(store, 1, ranged(70), days=9), add(store, 2, ranged(70), days=1)]
    assert [store.results.get(one).conditions for one in (*later, *others)] == [
        Conditions(aid="stick", footwear="shoes"),
        Conditions(aid="stick", course_m=3, seat_cm=46, footwear="shoes"),
        Conditions(),
        Conditions(),
    ]
    change(phone, store, later[0], person=2)
    assert store.results.get(later[0]).conditions == Conditions()
    rescored = corrections.rescore(store, store.results.get(others[0]), 0.4)
    record(phone, rescored, support="one_hand")
    assert store.results.get(others[0]).conditions == Conditions(support="one_hand")
    rows = csv.DictReader(io.StringIO(phone.get("/data/results.csv").text))
    assert [row["condition_seat_cm"] for row in rows if row["test"] == "tug"] == ["46", "46"]
    assert "with a stick, on a course of 3 m" in phone.get("/data/fhir.json").text


@pytest.mark.parametrize(
    "typed", [{"seat_cm": "46 in"}, {"seat_cm": "0.46"}, {"course_m": "3 yards"}]
)
def test_a_bad_length_saves_nothing(store, phone, typed):
    add(store, 1, up_and_go(12), days=1)
    assert record(phone, 1, aid="stick", **typed).status_code == 400
    assert store.results.get(1).conditions == Conditions()


def test_a_course_of_another_length_has_no_norms(store, phone):
    add(store, 1, up_and_go(13), days=1)
    assert "on average" in words(record(phone, 1, course_m="3"))
    assert not re.search("on average|12 seconds", words(record(phone, 1, course_m="2.4")))


def test_norms_can_be_switched_off_and_on_again(store, phone):
    weekly(store, 1, [ranged(40), up_and_go(15)])
    urls = ("/results/1", "/results/2", "/history/1/2mst", "/history/1/tug", "/report/1")
    norms = r"usual range|average|Percentile|Mean for|than 12 seconds|12 seconds or more"
    for wanted in ("no", "yes"):
        edit_person(phone, store, norms=wanted)
        assert {bool(re.search(norms, read(phone, url))) for url in urls} == {wanted == "yes"}


def test_a_new_mark_offers_to_review_the_whole_history_in_one_step(store, phone):
    weekly(store, 1, [scored_march(pace, knees=(0.45, 0.45)) for pace in (60, 62, 58)])
    assert "Review them all at 30%" in words(edit_person(phone, store, mark=30))
    add(store, 1, scored_march(61, mark=0.3, knees=(0.45, 0.45)), hours=1)
    assert "3 tests had another mark" in read(phone, "/history/1/2mst")
    phone.submit("/people/1/review")
    while review_next(store):
        read(phone, "/history/1/2mst")  # It can be read at every stage.
    entries = store.results.all()
    assert [(one.score, one.review and one.review.score) for one in entries] == [
        *((0, 60), (0, 62), (0, 58)),
        (61, None),
    ]
    page = read(phone, "/history/1/2mst")
    assert "No clear change from recent tests (about 60 steps)" in page
    assert not re.search("Measured another way|Review them all|was lowered|way of scoring", page)
    edit_person(phone, store, mark=55)
    review_all(store)
    assert [one.compared_mark for one in store.results.all()] == [0.55, 0.55, 0.55, 0.3]


def take_weekly(store, *runs):
    """Each run is some results and their conditions."""
    tests = [(scored, conditions) for results, conditions in runs for scored in results]
    for week, (scored, conditions) in enumerate(tests, 1):
        at = ago(weeks=len(tests) - week, days=1)
        store.results.add(scored, 1, taken_at=at, conditions=conditions, date_doubtful=False)


def walks(*seconds):
    return list(map(up_and_go, seconds))


def test_a_setback_stands_until_a_like_test_clears_it(store, phone):
    on, off = Conditions(medicine="on"), Conditions(medicine="off")
    usual = [([ranged(70)], on), ([ranged(45)], off)] * 6
    take_weekly(store, *usual, ([ranged(30)], on), ([ranged(44)], off))
    assert "Much lower than usual: 30 steps" in read(phone, "/")


@pytest.mark.parametrize(
    "last", [Conditions(aid="frame", footwear="slippers"), Conditions(aid="wheeled_frame")]
)
def test_more_help_stays_a_warning_whatever_changes_next(store, phone, last):
    unaided, frame = Conditions(aid="none", footwear="shoes"), Conditions(aid="frame")
    take_weekly(store, (walks(11, 11), unaided), (walks(19, 20), frame), (walks(20), last))
    assert re.search("More help is needed.*before that with no walking aid", read(phone, "/"))


@pytest.mark.parametrize(
    ("before", "after", "warning"),
    [
        ((70,) * 8, (35, 33), "Much worse since the conditions changed: 33 steps"),
        (range(80, 44, -3), (44,) * 6, "a gradual decline"),
        (range(80, 44, -3), (78,) * 6, None),
        ((70,) * 8, (62, 60), None),
    ],
)
def test_slippers_hide_no_collapse(store, phone, before, after, warning):
    shoes, slippers = Conditions(footwear="shoes"), Conditions(footwear="slippers")
    take_weekly(store, (map(ranged, before), shoes), (map(ranged, after), slippers))
    page = read(phone, "/")
    assert warning in page if warning else "Needs attention" not in page


def test_later_tests_can_be_corrected_at_a_second_try(store, phone):
    take_weekly(store, (walks(10, 10, 10, 10), Conditions(aid="none")))
    record(phone, 2, aid="frame")
    record(phone, 2, aid="frame", onwards="on")
    assert aids(store) == ["none", "frame", "frame", "frame"]


def test_conditions_that_are_only_assumed_are_said_to_be(store, phone):
    weekly(store, 1, walks(10, 10, 10), last_days_ago=9)
    record(phone, add(store, 1, ranged(70), days=5), aid="frame")
    add(store, 1, up_and_go(10), days=1)
    assert "(conditions not recorded); latest" in phone.get("/report/1.txt").text
    assert "Say how the earlier tests were done" in read(phone, "/history/1/tug")
    phone.submit("/results/5/conditions/earlier", aid="none")
    assert "More help is needed" in read(phone, "/")
