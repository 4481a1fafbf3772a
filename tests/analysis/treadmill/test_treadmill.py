import dataclasses

import cv2
import numpy as np
import pytest

from analysis.errors import BadInput
from analysis.landmarks import ANKLES, KNEES, LEFT, RIGHT
from analysis.recordings.video import Frame, Video, write_video
from analysis.simulator.flaws import random_spans
from analysis.simulator.treadmill import CONDITIONS, GREEN, TreadmillRun, treadmill_view
from analysis.treadmill.markers import track_markers
from analysis.treadmill.score import count_from_pose, count_with_markers
from stepwell.validation.treadmill_cohort import marker_setup
from tests.support import filmed, in_slow_motion, real, short_march, slow, tracked

RUN, VIEW = TreadmillRun(CONDITIONS["jog"], end_s=10, seed=3), treadmill_view()
SETUP, TRUE_S = marker_setup(RUN, VIEW), RUN.true_strikes_s(LEFT)


def count(change=lambda frame: frame.image, setup=SETUP, view=VIEW, rate_hz=30):
    frames = (Frame(frame.time_s, change(frame)) for frame in RUN.marker_frames(view, rate_hz))
    return count_with_markers(track_markers(frames, setup)).result


def hidden(start_s, end_s, point=None):
    """Greys out the foot's marker, or the one at `point`."""

    def change(frame):
        if start_s <= frame.time_s < end_s:
            x, y, _ = RUN.marker_places(VIEW, np.array([frame.time_s]))[0, 0]
            cv2.circle(frame.image, point or (round(x), round(y)), 8, (90, 90, 90), -1)
        return frame.image

    return change


@pytest.mark.parametrize(
    ("facing_left", "rate_hz"),
    [(True, 12), (False, 12), slow(True, 30), slow(False, 30), (True, 120), slow(False, 120)],
)
def test_either_direction_at_any_frame_rate(facing_left, rate_hz):
    view = treadmill_view(facing_left)
    result = count(setup=marker_setup(RUN, view), view=view, rate_hz=rate_hz)
    assert result.left_strike_times_s == pytest.approx(TRUE_S, abs=0.15)
    assert result.cadence_steps_per_min == pytest.approx(120 / np.diff(TRUE_S).mean(), abs=1)
    assert (result.right_strikes, result.warnings) == (None, ())


@pytest.mark.parametrize(
    "change",
    [
        hidden(TRUE_S[4] - 0.2, TRUE_S[4] + 0.15),
        hidden(3, 5, SETUP.reference),
        lambda frame: (frame.image * (1 - 0.06 * frame.time_s)).astype(np.uint8),
        lambda frame: frame.image // (1 + (3 < frame.time_s < 7)),
        lambda frame: cv2.circle(frame.image, (330, 280), 9, GREEN, -1),
    ],
    ids=["foot hidden", "reference hidden", "dusk", "lamp switched", "a green thing nearby"],
)
def test_it_survives(change):
    assert count(change).left_strikes == len(TRUE_S)


def test_a_lost_marker_is_reported():
    assert "lost for 0.4 s" in count(hidden(3, 3.35)).warnings[0]
    result = count(hidden(4, 99))
    assert (result.status, result.left_strikes) == ("unscorable", None)
    assert "marker was lost" in result.reason


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"marker": (20, 20)}, "--marker 20,20 is not on a marker"),
        ({"reference": (600, 340)}, "--reference 600,340 is not on a marker"),
        ({"marker": (900, 20)}, "outside the 640×360 picture"),
        ({"marker": SETUP.reference}, "same marker"),
        ({"region": (0, 0, 50, 50)}, "outside the region"),
    ],
)
def test_wrong_points_are_named(wrong, cause):
    with pytest.raises(BadInput, match=cause):
        count(setup=dataclasses.replace(SETUP, **wrong))


@pytest.mark.parametrize("condition", CONDITIONS)
def test_both_feet_from_pose_through_swaps(condition):
    run = TreadmillRun(CONDITIONS[condition])
    swaps_s = random_spans(np.random.default_rng(1), 30, (0, 90), (0.05, 1))
    result = count_from_pose(filmed(run, VIEW, swaps_s=swaps_s)).result
    for side, found_s in ((LEFT, result.left_strike_times_s), (RIGHT, result.right_strike_times_s)):
        true_s = run.true_strikes_s(side)
        assert abs(len(found_s) - len(true_s)) <= 1
        assert np.abs(np.array(found_s)[:, None] - true_s).min(axis=1).max() < 0.15
    cadences = [one.steps_per_min for one in result.cadence_over_time]
    assert (np.ptp(cadences) > 25) == (condition == "vary")


def test_a_rail_that_hides_the_legs_is_unscorable():
    pose = filmed(RUN, VIEW)
    pose.visibility[60:, KNEES + ANKLES] = 0.2
    assert "rail" in count_from_pose(pose).result.reason

    def behind_a_panel(frame):
        return Frame(
            frame.time_s, cv2.rectangle(frame.image, (100, 205), (540, 360), (70, 70, 75), -1)
        )

    assert (
        count_from_pose(tracked(map(behind_a_panel, RUN.frames(VIEW, 15)))).result.status
        == "unscorable"
    )


def test_feet_that_blur_at_each_stride_are_still_counted():
    pose = filmed(RUN, VIEW)
    sharp = count_from_pose(pose).result
    pose.visibility[:, ANKLES] = np.where(pose.times_s % 1 < 0.4, 0.35, 0.55)[:, None]
    assert count_from_pose(pose).result == sharp
    pose.visibility[:, ANKLES] = 0.39
    assert "rail" in count_from_pose(pose).result.reason


def test_a_real_run_out_of_focus():
    frames = Video.open(real("video/run_garage_side.mp4")).frames(max_rate_hz=30)
    blurred = (Frame(x.time_s, cv2.blur(x.image, (36, 18))) for x in frames if x.time_s < 8)
    assert 166.9 <= count_from_pose(tracked(blurred)).result.cadence_steps_per_min <= 170.9


@pytest.mark.parametrize("method", [slow("pose"), "markers"])
def test_slow_motion_is_undone_and_said(tmp_path, stepwell, method):
    run = TreadmillRun(CONDITIONS["jog"], end_s=4, seed=3)
    frames = run.frames(VIEW, 120) if method == "pose" else run.marker_frames(VIEW, 120)
    write_video(video := tmp_path / "run.mp4", in_slow_motion(frames, from_s=1))
    setup = marker_setup(run, VIEW)
    points = ["--marker={},{}".format(*setup.marker), "--reference={},{}".format(*setup.reference)]
    status, result, _ = stepwell("treadmill", video, *points * (method == "markers"), "--json")
    assert (status, result["method"]) == (0, method)
    true_s = run.true_strikes_s(LEFT)
    assert result["cadence_steps_per_min"] == pytest.approx(120 / np.diff(true_s).mean(), abs=4)
    assert "slow-motion" in result["warnings"][0]


def test_the_recordings_warnings_come_first_and_outlive_a_refusal():
    pose = dataclasses.replace(filmed(RUN, VIEW, gaps_s=((3, 3.4),)), warnings=("Slowed.",))
    first, second = count_from_pose(pose).result.warnings
    assert (first, "hidden" in second) == ("Slowed.", True)
    refused = count_from_pose(pose.select(slice(5))).result
    assert (refused.status, refused.warnings) == ("unscorable", ("Slowed.",))


def test_standing_still_is_unscorable():
    assert count_from_pose(filmed(short_march(knee_thighs=(0, 0)))).result.status == "unscorable"


def test_the_command_writes_the_grid_the_strikes_and_the_plot(tmp_path, stepwell):
    write_video(video := tmp_path / "run.mp4", RUN.marker_frames(VIEW))
    assert stepwell("treadmill", video, "--grid", tmp_path / "grid.png")[0] == 0
    assert cv2.imread(str(tmp_path / "grid.png")).shape == (360, 640, 3)
    points = [
        "--marker",
        "{},{}".format(*SETUP.marker),
        "--reference",
        "{},{}".format(*SETUP.reference),
    ]
    status, result, _ = stepwell(
        "treadmill", video, *points, "--roi", "0,200,640,160", "--out", tmp_path, "--json"
    )
    assert (status, result["left_strikes"]) == (0, len(TRUE_S))
    assert len((tmp_path / "run_strikes.csv").read_text().splitlines()) == len(TRUE_S) + 1
    assert "Steps a minute" in (tmp_path / "run_treadmill.svg").read_text()
    assert stepwell("treadmill", video, "--marker", "1,2")[0] == 2
