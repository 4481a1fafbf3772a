import pytest

from analysis.catalogue import TESTS
from analysis.trend import change_from_usual, sustained_decline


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
    ("test", "scores", "level"),
    [
        ("2mst", [90, 88, 92, 60, 62, 61], 90),
        ("2mst", [90, 88, 92, 60, 85, 61], None),
        ("2mst", [80, 80, 130, 80, 80, 78, 79, 80], None),
        ("2mst", list(range(100, 60, -2)), 96),
        ("tug", [9, 9, 9, 13, 14, 13], 9),
    ],
)
def test_sustained_decline(test, scores, level):
    assert sustained_decline(TESTS[test], scores) == level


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


@pytest.mark.parametrize(
    ("test", "earlier", "latest", "level"),
    [
        ("2mst", (90, 85, 99), (60, 50, 63), 90),
        ("2mst", (90, 81, 90), (60, 60, 60), None),
        ("2mst", (90, 90, 90), (60, 60, 69), None),
        ("tug", (9, 8, 9), (13, 12, 15), 9),
        ("tug", (9, 9, 10.5), (13, 13, 13), None),
        ("tug", (9, 9, 9), (13, 11, 13), None),
    ],
)
def test_a_decline_must_hold_over_every_range(test, earlier, latest, level):
    run = [earlier] * 3 + [latest] * 3
    scores, ranges = [one[0] for one in run], [one[1:] for one in run]
    assert sustained_decline(TESTS[test], scores, ranges=ranges) == level
