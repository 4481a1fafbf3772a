import numpy as np
import pytest

from analysis.catalogue import BUTTON_TEST, TESTS
from analysis.falls.detector import find_fall
from analysis.landmarks import ANKLES, HEELS, HIPS, KNEES, TOES
from analysis.messages.reasons import Note, Reason
from analysis.pose.framing import Framing, judge_framing
from analysis.pose.tracking import track_video
from analysis.simulator.march import MarchScript
from analysis.simulator.tug import UpAndGo, tug_view
from analysis.simulator.view import View
from analysis.step_test.files import score_file
from analysis.step_test.score import score_step_test
from analysis.tug.score import score_tug_video
from tests.support import edited, filmed, real, slow, toppled

MARCH = MarchScript(60, (0.75, 0.75), timing_spread=0, marching_s=140).perform()
WIDE = View(70, frame_size=(1280, 640))


def test_the_drawn_fall_keeps_its_steps_and_blames_no_camera():
    result, pose = score_file(real("drawn/falls_mid_test.mp4"))
    assert (result.status, result.steps_range, result.reason) == ("partial", (4, 4), Reason.FELL())
    assert (result.warnings, result.feedback.went_well) == ((), ())
    assert "tell a doctor" in BUTTON_TEST.spoken(result)
    assert Framing.TOO_SMALL not in judge_framing(pose)


@pytest.mark.parametrize("lost", [False, True])
def test_a_fall_late_in_a_test_is_never_a_full_score(lost):
    pose = toppled(filmed(MARCH, WIDE, 8), MARCH.go_s + 112)
    if lost:
        pose.points[pose.times_s > MARCH.go_s + 112.75] = np.nan
    result = score_step_test(pose, start_s=MARCH.go_s)
    assert (result.status, result.steps, result.reason, result.norms) == (
        "partial",
        56,
        Reason.FELL(),
        None,
    )


def test_a_fall_after_the_test_keeps_the_score_and_is_told():
    result = score_step_test(toppled(filmed(MARCH, WIDE, 8), MARCH.go_s + 130))
    assert (result.status, result.steps, result.warnings[0]) == ("complete", 60, Note.FELL_AFTER())


def test_a_whole_test_after_getting_up_keeps_its_score():
    pose = filmed(MarchScript(60, (0.75, 0.75), timing_spread=0, standing_s=12).perform(), WIDE, 8)
    pose.points[pose.times_s < 8] = toppled(pose, 2).points[pose.times_s < 8]
    result = score_step_test(pose)
    assert (result.status, result.steps, result.warnings[0]) == ("complete", 60, Note.FELL_BEFORE())


def test_a_fall_before_any_step_or_in_the_up_and_go_is_the_reason():
    assert score_step_test(toppled(filmed(MARCH, WIDE, 8), 1)).reason == Reason.FELL()
    pose = UpAndGo(14.0).pose(tug_view(90), 10)
    standing = pose.select(pose.times_s < 9)
    standing.points[standing.times_s > 5] = standing.points[standing.times_s <= 5][-1]
    fallen = toppled(standing.select(standing.times_s > 3.5), 5)
    assert (score_tug_video(fallen).status, score_tug_video(fallen).reason) == (
        "unscorable",
        Reason.FELL(),
    )


@pytest.mark.parametrize("angle_deg", [0, 45, 90])
def test_sitting_down_is_no_fall(angle_deg):
    scene = TESTS["tug"].rehearse(0).scene
    assert find_fall(scene.pose(tug_view(angle_deg), 10)) is None


@pytest.mark.parametrize("height_m", [0.4, 0.8, 1.4])
@pytest.mark.parametrize("angle_deg", [0, 30, 150, 180])
def test_walking_off_and_sitting_further_away_is_no_fall(angle_deg, height_m):
    view = View(angle_deg, 4.0, height_m, (640, 480), 60, aim=(0.0, 1.6, 0.8))
    assert find_fall(UpAndGo(14.0, seated_s=5).pose(view, 8)) is None


def test_a_stoop_to_the_floor_is_no_fall():
    pose = filmed(MARCH, WIDE, 8)
    upper = np.setdiff1d(np.arange(33), HIPS + KNEES + ANKLES + HEELS + TOES)

    def stoop(points):
        late = np.flatnonzero(pose.times_s > 20)[:, None]
        points[late, upper, 1] = points[0, KNEES[0], 1]

    assert find_fall(edited(pose, stoop)) is None


@pytest.mark.parametrize(
    "name",
    [
        "chair/single_side_arms_crossed.mp4",
        *map(slow, ["chair/5xsts_lab.mp4", "chair/single_side_arms_free.mp4"]),
        slow("video/squats_sportshall_side.mp4"),
    ],
)
def test_real_sitting_and_squatting_are_no_fall(name):
    assert find_fall(track_video(real(name), in_place=False, max_rate_hz=6)) is None
