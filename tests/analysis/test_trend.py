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
