import numpy as np
import pytest

from analysis.catalogue import TESTS
from analysis.errors import BadInput
from analysis.trend import assess, change_from_usual
from stepwell.validation.histories import HABITS, UNTUNED_SEEDS
from tests.support import slow


@pytest.mark.parametrize(
    ("test", "score", "earlier", "verdict"),
    [
        ("2mst", 60, [80, 78, 82], "same"),
        ("2mst", 58, [80, 78, 82], "worse"),
        ("2mst", 102, [20, 80, 78, 82, 79, 81], "better"),
        ("tug", 12.9, [10, 10], "same"),
        ("tug", 13.5, [10, 10], "worse"),
    ],
)
def test_a_change_is_real_only_beyond_the_detectable_one(test, score, earlier, verdict):
    assert change_from_usual(TESTS[test], score, earlier).verdict == verdict


def test_one_earlier_score_is_no_usual():
    assert change_from_usual(TESTS["2mst"], 40, [90]) is None


@pytest.mark.parametrize(
    ("test", "latest", "earlier", "verdict", "unsure"),
    [
        ("2mst", (50, 45, 55), (80, 77, 90), "worse", False),
        ("2mst", (50, 45, 59), (80, 80, 80), "same", True),
        ("2mst", (50, 50, 50), (80, 71, 80), "same", True),
        ("2mst", (110, 102, 115), (80, 70, 80), "better", False),
        ("2mst", (110, 110, 110), (80, 80, 89), "same", True),
        ("2mst", (80, 50, 110), (80, 80, 80), "same", True),
        ("2mst", (80, 75, 85), (80, 75, 85), "same", False),
        ("tug", (14, 13.5, 14), (10, 9, 10), "worse", False),
        ("tug", (14, 14, 14), (10, 10, 11), "same", True),
    ],
)
def test_a_change_must_hold_over_both_ranges(test, latest, earlier, verdict, unsure):
    change = change_from_usual(
        TESTS[test],
        latest[0],
        [earlier[0]] * 3,
        score_range=latest[1:],
        earlier_ranges=[earlier[1:]] * 3,
    )
    assert (change.usual, change.verdict, change.unsure) == (earlier[0], verdict, unsure)


def weekly(test, scores, **options):
    return assess(TESTS[test], range(0, 7 * len(scores), 7), scores, **options)


@pytest.mark.parametrize(("habit", "least"), [("SD 4", (0.95, 0.9)), slow("SD 8", (0.8, 0.7))])
def test_weekly_testing_meets_its_targets(habit, least):
    false, *found = np.mean([*map(HABITS[f"**Weekly, {habit}**"].warnings, UNTUNED_SEEDS[:300])], 0)
    assert false <= 0.05
    assert (np.array(found) >= least).all()


@pytest.mark.parametrize(
    ("test", "scores", "direction"),
    [
        ("2mst", [], "too_few"),
        ("2mst", [80, 80, 80, 40, 40], "too_few"),
        ("2mst", [80] * 26, "steady"),
        ("2mst", [0] * 26, "steady"),
        ("2mst", [80] * 20 + [76] * 20, "steady"),
        ("2mst", [80] * 12 + [20], "steady"),
        ("2mst", [80] * 12 + [60] * 4 + [80] * 3, "steady"),
        ("2mst", [130] + [80] * 12, "steady"),
        ("2mst", [80] * 12 + [65] * 3, "worse"),
        ("2mst", [80] * 12 + [50] * 6 + [65] * 6, "worse"),
        ("2mst", [*np.linspace(50, 90, 30), *np.linspace(90, 70, 14)], "worse"),
        ("2mst", [*np.linspace(40, 19, 24)], "worse"),
        ("2mst", [12] * 10 + [5] * 6, "worse"),
        ("2mst", [*np.linspace(60, 80, 20)], "better"),
        ("2mst", [80] * 20 + [60] * 110, "steady"),
        ("tug", [10] * 10 + [12.5] * 4, "worse"),
        ("tug", [10] * 20 + [10.6] * 20, "steady"),
        ("tug", [*np.linspace(14, 10, 20)], "better"),
    ],
)
def test_the_direction(test, scores, direction):
    assert weekly(test, scores).direction == direction


def test_the_size_and_time_of_a_slide_and_of_a_drop():
    slide, drop = weekly("2mst", np.linspace(80, 57, 24)), weekly("2mst", [80] * 12 + [65] * 6)
    assert (slide.earlier, slide.now, slide.until_day) == pytest.approx((80, 57, 0))
    assert (drop.earlier, drop.now, drop.until_day) == pytest.approx((80, 65, 77))
    assert (slide.gradual, drop.gradual) == (True, False)


def test_the_dates_decide_and_not_their_origin_or_order():
    days = np.array([0, 1, 2, 3, 50, 51, 120, 121, 122, 180, 181, 182])
    scores = 80 - days / 7
    found = assess("2mst", days[::-1] - 9000, scores[::-1])
    assert (found.gradual, found.earlier, found.now) == (True, pytest.approx(80), pytest.approx(54))


def test_a_lasting_change_must_matter_over_the_ranges():
    scores = [80] * 10 + [65] * 5
    for width, direction in ((2, "worse"), (5, "steady")):
        ranges = [(score - width, score + width) for score in scores]
        assert weekly("2mst", scores, ranges=ranges).direction == direction


@pytest.mark.parametrize(("days", "scores"), [([1, 2], [80]), ([1], [float("nan")]), ([1], [None])])
def test_a_trend_needs_a_number_and_a_day_for_each_test(days, scores):
    with pytest.raises(BadInput, match="one day for each score"):
        assess("2mst", days, scores)
