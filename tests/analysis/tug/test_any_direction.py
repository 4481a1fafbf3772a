"""The Up and Go from wherever the camera stands, and the length of its course."""

import dataclasses

import numpy as np
import pytest

from analysis.catalogue import TESTS
from analysis.landmarks import PoseSeries
from analysis.messages.speech import Say
from analysis.pose.workers import PoseWorkers
from analysis.recordings.landmark_csv import POINT_COLUMNS, read_landmarks, write_landmarks
from analysis.recordings.tables import write_table
from analysis.result import Participant
from analysis.simulator.tug import UpAndGo, tug_view
from analysis.simulator.view import View
from analysis.tug.score import score_tug_video
from stepwell.validation.chair_cohort import film
from tests.support import filmed, real, slow

WOMAN = Participant(82, "female", 1.68)


def hallway(angle_deg=0, height_m=1.0):
    return View(angle_deg, 4.2, height_m, (640, 480), 50, aim=(0.0, 1.6, 0.8))


@pytest.mark.parametrize("height_m", [0.15, 1.0, 2.2])
@pytest.mark.parametrize("angle_deg", [0, 25, 90, -140, 180])
def test_a_walk_in_any_direction_is_timed_without_z(angle_deg, height_m):
    pose = filmed(UpAndGo(11.0), hallway(angle_deg, height_m), 15)
    result = score_tug_video(dataclasses.replace(pose, points=pose.points * [1, 1, 0]), WOMAN)
    assert result.total_s == pytest.approx(11, abs=0.8)
    assert result.course_low <= 3 <= result.course_high
    assert (result.turn_direction, result.fall_s, result.norms.mean_s) == ("left", None, 11.3)


@pytest.mark.parametrize("angle_deg", [0, slow(180)])
def test_a_drawn_hallway_through_the_pose_model_on_a_pi_4(angle_deg):
    with PoseWorkers() as workers:
        pose = film(UpAndGo(9.0), hallway(angle_deg), workers, at_a_chair=False)
    assert score_tug_video(pose).total_s == pytest.approx(9, abs=0.8)


@pytest.mark.parametrize("view", [tug_view(90), tug_view(45), hallway(0), hallway(180, 2.0)])
@pytest.mark.parametrize(("course_m", "word"), [(1.8, "shorter"), (4.6, "longer")])
def test_a_course_that_is_plainly_not_3_m_gets_no_norms(view, course_m, word):
    view = dataclasses.replace(view, distance_m=view.distance_m + 2 * (course_m > 3))
    pose = filmed(UpAndGo(11.5, course_m=course_m), view, 15)
    result = score_tug_video(dataclasses.replace(pose, focal_px=view.focal_px), WOMAN)
    assert result.course_low <= course_m <= result.course_high
    assert (result.status, result.norms) == ("complete", None)
    assert word in result.summary
    assert word in TESTS["tug"].reminder(result)()


def test_a_known_lens_narrows_the_range_and_is_stored():
    pose = filmed(UpAndGo(11.0), hallway(), 15)
    known = PoseSeries.from_bytes(dataclasses.replace(pose, focal_px=hallway().focal_px).to_bytes())
    wide, narrow = (score_tug_video(one, WOMAN) for one in (pose, known))
    assert narrow.course_m == pytest.approx(3, abs=0.25)
    assert narrow.course_high - narrow.course_low < (wide.course_high - wide.course_low) / 2


def test_a_turn_out_of_view_is_no_short_course():
    view = dataclasses.replace(tug_view(), aim=(0, 0.4, 0.8), frame_size=(300, 480))
    result = score_tug_video(filmed(UpAndGo(12.0), view), WOMAN)
    assert result.course_low <= 3 <= result.course_high
    assert result.norms


@pytest.mark.parametrize("form", ["shares", "pixels", "no z"])
@pytest.mark.parametrize("view", [tug_view(80), hallway()])
def test_the_command_reads_one_cameras_csv(stepwell, tmp_path, form, view):
    pose, path = filmed(UpAndGo(11.0), view, 15), tmp_path / "walk.csv"
    write_landmarks(pose, path)
    if form != "shares":
        axes = 2 if form == "no z" else 3
        names = [name for name in POINT_COLUMNS if name[-1] in "xyz"[:axes]]
        rows = np.column_stack([pose.points[..., :axes].reshape(len(pose), -1), pose.times_s])
        write_table(path, [*names, "timestamp_seconds"], rows.tolist())
    status, result, _ = stepwell("tug", "-i", path, "--height", 168, "-o", tmp_path, "--json")
    assert (status, result["source"]) == (0, "landmarks")
    assert result["total_s"] == pytest.approx(11, abs=0.6)
    assert result["course_low"] <= 3 <= result["course_high"]
    assert "on a course of about" in (tmp_path / "walk_tug_report.html").read_text()


@pytest.mark.parametrize("name", ["tug_227_c_36", "tug_275_pd_53", "tug_842_pd_355"])
def test_somebody_seated_at_the_end_of_a_real_hallway_may_start(name):
    pose = read_landmarks(real(f"remap/{name}.csv"))
    assert TESTS["tug"].check_position(pose.select(pose.times_s < 1.25)) is None


def test_a_chair_may_face_away_from_the_camera_and_standing_is_no_start():
    pose = filmed(UpAndGo(30.0, pause_s=4), hallway(180), 8)
    seated, standing = (pose.select(abs(pose.times_s - at_s) < 0.7) for at_s in (0.7, 14.5))
    assert TESTS["tug"].check_position(seated) is None
    assert TESTS["tug"].check_position(standing) is Say.SIT_BACK
