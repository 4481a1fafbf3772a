"""Real people: a hallway with and without Parkinson's, and real falls."""

import numpy as np
import pytest

from analysis.catalogue import TESTS, settings_of
from analysis.chair_stand import files as chair_files
from analysis.pose.workers import PoseWorkers
from analysis.recordings.landmark_csv import read_landmarks
from analysis.result import GUEST
from analysis.step_test import files as step_files
from stepwell.validation import real_people
from tests.support import RECORDINGS, real, slow, slow_if_named

FALLS = real_people.labels(RECORDINGS / "falls") if (RECORDINGS / "falls").exists() else {}
IN_A_FILE = ("ur_fall_06.mp4",)
MORE_OF_A_KIND = (
    *("hip_hinge", "one_leg_bend", "squat_front", "picks_up_a_pen", "deadlift", "lunges"),
    *("chair_dip", "burpees", "walking_fall_b", "ur_fall_1", "ur_fall_2"),
)


def test_every_walk_along_the_hallway_is_timed():
    results, errors_s = zip(*real_people.walks(real("remap")), strict=True)
    assert len(results) >= 18
    assert np.abs(errors_s).max() <= real_people.CLOSE_S
    assert all(result.length.is_standard and result.fall_s is None for result in results)


def test_every_single_stand_is_counted_and_no_hands_are_claimed_wrongly():
    for result, used_arms in real_people.stands(real("remap")):
        assert result.stands == 1
        assert result.hands in (("pushed", None) if used_arms else ("crossed", None))
    assert chair_files.score_file(real("remap/stand_467_pd_493.csv"))[0].hands == "pushed"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("key", ["2mst", "tug", "chair_stand"])
def test_nobody_in_the_house_is_said_to_fall(key):
    for name in real_people.labels(real("remap")):
        pose = read_landmarks(real(f"remap/{name}"))
        assert TESTS[key].score(pose, None, settings_of(TESTS[key]), GUEST, "video").fall_s is None


@pytest.mark.parametrize(
    ("name", "test"),
    [
        ("chair/single_side_arms_crossed.mp4", "a chair stand"),
        slow("chair/5xsts_lab.mp4", "a chair stand"),
        ("remap/stand_275_pd_50.csv", "a chair stand"),
        ("remap/tug_275_pd_53.csv", "an Up and Go"),
        slow("tug/tug_studio_timer_side.mp4", "an Up and Go"),
    ],
)
def test_another_test_sent_as_a_step_test_is_named(name, test):
    result, _ = step_files.score_file(real(name))
    assert (result.status, result.steps) == ("unscorable", None)
    assert f"looks like {test}" in result.reason


@pytest.mark.parametrize("name", slow_if_named(FALLS or ["expected.json"], MORE_OF_A_KIND))
def test_a_pi_4_calls_each_real_fall_and_nothing_else(name):
    path, label = real(f"falls/{name}"), FALLS[name]
    with PoseWorkers() as workers:
        found = real_people.Clip(path, label["test"]).watch(workers)
    if label["fall_s"] is None:
        assert found is None
    else:
        began_s = real_people.HELD_FIRST_S + label["fall_s"]
        assert found[0].since_s == pytest.approx(began_s, abs=1)
        assert found[1] < began_s + 5


@pytest.mark.parametrize("name", [x if x in IN_A_FILE else slow(x) for x in FALLS or IN_A_FILE])
def test_a_file_gives_the_time_of_a_real_fall(name, tmp_path):
    path, label = real(f"falls/{name}"), FALLS[name]
    result = real_people.Clip(path, label["test"]).score(tmp_path)
    if label["fall_s"] is None:
        assert result.fall_s is None
    else:
        assert result.fall_s == pytest.approx(real_people.HELD_FIRST_S + label["fall_s"], abs=1)
        assert "fallen" in " ".join([result.reason or "", *result.warnings])
