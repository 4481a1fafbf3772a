import csv
import dataclasses
import json
import re

import numpy as np
import pytest

from analysis.errors import BadInput
from analysis.landmarks import HIPS
from analysis.pose.reader import Reader
from analysis.pose.workers import PoseWorkers
from analysis.recordings.landmark_csv import POINT_COLUMNS, write_landmarks
from analysis.recordings.tables import write_table
from analysis.recordings.trial_3d import REQUIRED_JOINTS, Spatial, Trial3D, TrialConfig, read_config
from analysis.recordings.video import Frame, Video, write_video
from analysis.result import Participant
from analysis.simulator.drawing import Outfit, Painter
from analysis.simulator.march import March
from analysis.simulator.tug import UpAndGo, tug_view
from analysis.step_test.settings import DEFAULT_SETTINGS
from analysis.tug.files import analyse_trial, find_config
from analysis.tug.guide import TimedUpAndGo
from analysis.tug.kinematics import (
    couple,
    deviation_from_straight,
    extrapolated_centre,
    measure_angles,
)
from analysis.tug.norms import look_up_norms, summarise
from analysis.tug.score import score_tug_3d, score_tug_video
from tests.support import (
    SAVED_AS,
    as_saved,
    filmed,
    in_slow_motion,
    real,
    short_march,
    tracked,
)

SCENE = UpAndGo(12.0, turn_direction="right")
TIMES_S = SCENE.times(20)
TRIAL = Trial3D(TIMES_S, SCENE.points(TIMES_S))
NUMBERED = [f"p{n + 1}_{axis}" for n in range(33) for axis in "xyz"]
TOTAL_S = score_tug_3d(TRIAL, TrialConfig()).total_s


def save(path, columns=NUMBERED, scale=1, toml="FPS = 20\nAGE\u00a0= '72'\n"):
    rows = [[n, *(scale * points).ravel().tolist()] for n, points in enumerate(TRIAL.points_m)]
    write_table(path, ["frame", *columns], rows)
    path.with_suffix(".toml").write_text(toml)
    return path


def analyse(path):
    return analyse_trial(path, find_config(path, None, False))


@pytest.mark.parametrize("spatial", [Spatial(), Spatial(1.125, 4.5, 0.5, 0.15)])
def test_the_papers_trial(spatial):
    path = real("tug/s26_m1_t1.csv")
    result = analyse_trial(
        path, dataclasses.replace(find_config(path, None, False), spatial=spatial)
    )
    papers = [(0, 1.48), (2.17, 7.97), (7.97, 14.51), (14.51, 17.3), (17.3, 23.06), (23.06, 26.91)]
    ours = [(phase.start_s, phase.end_s) for phase in result.phases.named().values()]
    assert np.abs(np.array(ours) - papers).max() <= 0.5
    assert result.turn_direction == "right"
    assert abs(result.steps_first_gait - 12) <= 1
    assert abs(result.steps_second_gait - 11) <= 1
    # The example's four faults.
    assert result.total_s < 26.5
    assert 100 < result.cadence_steps_per_min < 120
    assert max(step.stance_s or 0 for step in result.gait_steps) < 1.2
    assert np.diff([step.time_s for step in result.gait_steps]).min() > 0.3


def test_gait_matches_the_script():
    result = score_tug_3d(TRIAL, TrialConfig())
    assert result.total_s == pytest.approx(12, abs=0.15)
    assert (result.turn_direction, result.phases.pause) == ("right", None)
    beat_s = SCENE.strikes_s[1] - SCENE.strikes_s[0]
    for step in result.gait_steps:
        nearest = np.abs(SCENE.strikes_s - step.time_s).argmin()
        assert step.time_s == pytest.approx(SCENE.strikes_s[nearest], abs=0.12)
        assert step.side == ("right", "left")[nearest % 2]
    assert result.cadence_steps_per_min == pytest.approx(60 / beat_s, rel=0.03)
    assert result.speed_m_s == pytest.approx(2.7 / (0.27 * 12), rel=0.2)
    right = result.sides["right"]
    assert right["stance_s"].mean + right["swing_s"].mean == pytest.approx(2 * beat_s, abs=0.1)
    assert right["step_width_m"].mean == pytest.approx(2 * SCENE.body.hip_offset_m, abs=0.02)
    middle = result.gait_steps[1:4]
    assert middle[0].stride_length_m == pytest.approx(
        sum(s.step_length_m for s in middle[1:]), abs=0.02
    )
    assert result.xcom_deviation_first_gait_m < 0.005
    assert result.trunk_inclination_deg["stand"] == pytest.approx(np.degrees(0.65), abs=1.5)
    turn, *gaits = sorted(result.vector_coding[1:], key=lambda one: one.phase != "turn")
    assert turn.in_phase_percent > 90  # The figure turns all in one piece.
    assert all(one.in_phase_percent > one.anti_phase_percent for one in gaits)


def test_joint_angles_of_a_known_posture():
    march = short_march(1, knee_thighs=(0.5, 0.5), knee_spread_thighs=0)
    angles = measure_angles(march.points(np.array([0.0, march.lifts[0].peak_s])))
    assert angles["right_hip"] == pytest.approx([0, 60], abs=0.1)
    assert angles["right_knee"] == pytest.approx([0, 60], abs=0.1)
    assert angles["left_ankle"] == pytest.approx([0, 0], abs=0.1)


def test_xcom_leads_the_pelvis_by_speed_over_omega():
    march = March((), length_s=2, drift_m=(0, 2))
    points = march.points(march.times(60))
    lead_m = extrapolated_centre(points)[:, 1] - points[:, HIPS, 1].mean(axis=1)
    assert lead_m == pytest.approx(np.sqrt(march.body.hip_height_m / 9.81))
    wavy = np.column_stack([np.arange(1000) / 100, 0.03 * np.cos(np.arange(1000) * np.pi / 50)])
    assert deviation_from_straight(wavy) == pytest.approx(0.03 * 2 / np.pi, rel=0.01)


@pytest.mark.parametrize(
    ("slopes", "pattern", "angle"),
    [
        ((1, 1), "in_phase", 45),
        ((-1, 1), "anti_phase", 135),
        ((-1, 0.1), "proximal", 174.3),
        ((0, -1), "distal", 270),
    ],
)
def test_vector_coding_patterns(slopes, pattern, angle):
    coupling = couple("turn", ("a", "b"), *np.outer(slopes, np.arange(50.0)))
    assert getattr(coupling, f"{pattern}_percent") == 100
    assert (coupling.mean_angle_deg, coupling.variability_deg) == pytest.approx(
        (angle, 0), abs=0.05
    )


@pytest.mark.parametrize("form", SAVED_AS)
def test_as_people_save_it(tmp_path, form):
    path = save(tmp_path / "t.csv")
    path.write_bytes(as_saved(path.read_text())[form])
    path.with_suffix(".toml").write_bytes("fps = 20\r\n".encode("utf-16"))
    assert analyse(path).total_s == TOTAL_S


@pytest.mark.parametrize(
    ("columns", "scale"),
    [
        ([f"p{n}_{axis}" for n in range(33) for axis in "xyz"], 1),
        (POINT_COLUMNS, 1),
        (NUMBERED, 1000),
    ],
    ids=["from 0", "named", "millimetres"],
)
def test_other_conventions(tmp_path, columns, scale):
    result = analyse(save(tmp_path / "t.csv", columns, scale))
    assert (result.total_s, result.turn_direction, result.norms.mean_s) == (TOTAL_S, "right", 9.2)


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ("AGE = 3", "Put its frame rate"),
        ("FPS = ", "not valid TOML"),
        ("FPS = 0", "from 1 to"),
        ("[spatial]\ny_char = 1", "y_char"),
    ],
)
def test_bad_settings_are_named(tmp_path, toml, cause):
    with pytest.raises(BadInput, match=cause):
        analyse(save(tmp_path / "t.csv", toml=toml))


def timed(path, fps, heading="time_s", times=TIMES_S, rows=slice(None)):
    points = TRIAL.points_m[:, REQUIRED_JOINTS].reshape(len(TIMES_S), -1).round(4).tolist()
    names = [NUMBERED[3 * joint + axis] for joint in REQUIRED_JOINTS for axis in range(3)]
    table = np.array([[time, *own] for time, own in zip(times, points, strict=True)], object)
    write_table(path, [heading, *names], table[rows].tolist())
    return analyse_trial(path, TrialConfig(fps))


@pytest.mark.parametrize(
    ("fps", "heading", "times"),
    [
        (60, "time_s", TIMES_S),
        (19.5, "Time [s]", TIMES_S + 100),
        (10, "timestamp", 1000 * TIMES_S),
        (
            30,
            "time",
            [f"23:59:{t + 55:06.3f}" if t < 5 else f"0:00:{t - 5:06.3f}" for t in TIMES_S],
        ),
        (30, "t", [f"0:{t:05.2f}" for t in TIMES_S]),
        (30, "fps", [20] * len(TIMES_S)),
    ],
)
def test_a_trials_own_times_outrank_fps_and_the_result_says_so(tmp_path, fps, heading, times):
    result = timed(tmp_path / "t.csv", fps, heading, times)
    assert result.total_s == pytest.approx(TOTAL_S, abs=0.02)
    (warning,) = result.warnings
    assert f"stated as {fps}, but the recording's own times give 20 frames" in warning


@pytest.mark.parametrize(
    "trial",
    [
        {"fps": 19.98},
        {"fps": None, "heading": "Time (ms)", "times": 1000 * TIMES_S},
        {"fps": 20, "times": TIMES_S.round()},
        {"fps": 20, "rows": np.arange(len(TIMES_S)) % 9 != 8},
    ],
    ids=["nearly", "milliseconds", "rounded by a spreadsheet", "frames dropped"],
)
def test_times_that_fit_fps_need_no_word(tmp_path, trial):
    result = timed(tmp_path / "t.csv", **trial)
    assert (result.total_s, result.warnings) == (pytest.approx(TOTAL_S, abs=0.02), ())


def test_times_that_cannot_be_used_are_named(tmp_path):
    with pytest.raises(BadInput, match=r"give 1 frames a second, but .* stated as 20"):
        timed(tmp_path / "t.csv", 20, times=range(len(TIMES_S)))
    with pytest.raises(BadInput, match="stated as 60"):
        timed(tmp_path / "t.csv", 60, times=TIMES_S.round())
    with pytest.raises(BadInput, match="line 2: '#REF!'"):
        timed(tmp_path / "t.csv", 60, times=["#REF!", *TIMES_S[1:]])
    result = timed(tmp_path / "t.csv", 20, times=["2024-05-01"] * len(TIMES_S))
    assert result.total_s == pytest.approx(TOTAL_S, abs=0.02)
    assert "'time_s' holds no usable times" in result.warnings[0]


def test_one_cameras_landmarks_keep_their_times_too_or_else_take_fps(tmp_path):
    write_landmarks(filmed(SCENE, tug_view(80), 15), path := tmp_path / "t.csv")
    result = analyse_trial(path, TrialConfig(60))
    assert result.total_s == pytest.approx(12, abs=0.6)
    assert "stated as 60, but the recording's own times give 15" in result.warnings[0]
    path.write_text(path.read_text().replace("timestamp_seconds,fps", "a,b"))
    assert analyse_trial(path, TrialConfig(15)).total_s == pytest.approx(result.total_s, abs=0.02)


def test_spatial_settings_decide_the_zones(tmp_path):
    (tmp_path / "c.toml").write_text("[spatial]\ny_chair = 1.0\ny_turn = 3.1\ny_tol = 0.2\n")
    config = read_config(tmp_path / "c.toml")
    start_s = score_tug_3d(TRIAL, config).phases.first_gait.start_s
    assert np.interp(start_s, TIMES_S, TRIAL.points_m[:, HIPS, 1].mean(axis=1)) == pytest.approx(
        1, abs=0.03
    )
    assert "short of y_turn" in score_tug_3d(TRIAL, TrialConfig(spatial=Spatial(y_turn=4.5))).reason
    assert (
        "does not fit"
        in score_tug_3d(TRIAL, TrialConfig(spatial=Spatial(-0.3, y_chair_tol=0.1))).reason
    )
    assert (
        score_tug_3d(TRIAL, TrialConfig(spatial=Spatial(-0.3, y_chair_tol=0.8))).status
        == "complete"
    )


def test_a_batch_goes_on_past_a_bad_trial_and_writes_every_output(tmp_path, stepwell):
    (tmp_path / "a_bad.csv").write_text("nothing here")
    save(tmp_path / "good.csv", toml='FPS = 20\nNOTE = "=1+1 <b>"')
    for _ in range(2):  # The first run's tables are not taken for trials.
        status, listed, errors = stepwell(
            "tug", "-i", tmp_path, "-o", tmp_path, "-y", "0.15", "--json"
        )
        assert (status, len(listed), errors.count("\n")) == (2, 1, 1)

    def rows(name):
        return list(csv.DictReader((tmp_path / f"good_bd_{name}.csv").read_text().splitlines()))

    assert float(rows("results")[0]["total_s"]) == listed[0]["total_s"]
    assert len(rows("steps")) == listed[0]["steps_first_gait"] + listed[0]["steps_second_gait"]
    assert {row["phase"] for row in rows("kinematics")} >= {"stand", "turn", "sit"}
    assert len(rows("vector_coding")) == 6
    assert rows("participants")[0]["NOTE"] == "'=1+1 <b>"
    report = (tmp_path / "good_tug_report.html").read_text()
    assert report.count("<figure>") == 5
    assert "<animate" in report
    assert "<b>" not in report
    assert not re.search(r"\b(src|href)=|<script|url\(", report)
    assert (tmp_path / "good_tug_data.json").exists()


@pytest.mark.slow
def test_drawn_video_with_a_bystander_through_the_real_model():
    painter, times_s = Painter(tug_view(80)), SCENE.times(15)
    bystander = March(()).points(np.zeros(1))[0] + [-1.5, 3.6, 0]
    figures = (
        [(points, Outfit()), (bystander, Outfit(shirt=(70, 140, 90)))]
        for points in SCENE.points(times_s)
    )
    frames = (Frame(t, painter.paint(both)) for t, both in zip(times_s, figures, strict=True))
    result = score_tug_video(tracked(frames, in_place=False))
    assert result.total_s == pytest.approx(12, abs=0.5)
    assert (result.steps_first_gait, result.speed_m_s, result.vector_coding) == (None, None, None)


@pytest.mark.slow
def test_a_slow_machine_times_a_bowed_sitter_as_a_fast_one_does():
    """With fewer frames, the model keeps this person's hidden hips up for longer."""
    path = real("tug/tug_office_b1_oblique.mp4")
    with PoseWorkers() as workers, Reader(workers, in_place=False, max_rate_hz=8) as reader:
        reader.go(lambda pose: (), every_s=60)
        for frame in Video.open(path).frames(max_rate_hz=20):
            reader.offer(frame)
        slow = score_tug_video(reader.finish())
    assert slow.seat_contact_s == pytest.approx(analyse(path).seat_contact_s, abs=0.2)


@pytest.mark.slow
def test_real_videos_read_neither_long_nor_short():
    labels = json.loads(real("expected.json").read_text())
    errors_s = [
        analyse(real(name)).total_s - np.mean(label["total_s"])
        for name, label in labels.items()
        if name.startswith("tug/") and name.endswith(".mp4")
    ]
    assert len(errors_s) >= 3
    assert abs(np.mean(errors_s)) < 0.15
    assert np.abs(errors_s).max() < 0.3


def test_slow_motion_is_undone_and_said_by_the_command_and_an_upload(tmp_path, stepwell):
    scene, painter = UpAndGo(8.0, seated_s=1.5), Painter(tug_view(80))
    times_s = scene.times(20)
    pictures = (painter.paint([(points, Outfit())]) for points in scene.points(times_s))
    frames = (
        Frame(t + n / 120, picture)
        for t, picture in zip(times_s, pictures, strict=True)
        for n in range(6)
    )
    write_video(video := tmp_path / "slow.mp4", in_slow_motion(frames, from_s=3))
    _, printed, _ = stepwell("tug", "-i", video, "-o", tmp_path, "--json")
    uploaded, _ = TimedUpAndGo().score_file(video, DEFAULT_SETTINGS, Participant(), lambda _: None)
    assert [printed["total_s"], uploaded.total_s] == pytest.approx([8, 8], abs=0.5)
    for text in (
        printed["warnings"][0],
        uploaded.warnings[0],
        (tmp_path / "slow_tug_report.html").read_text(),
        (tmp_path / "slow_bd_results.csv").read_text(),
    ):
        assert "slow-motion" in text


def test_the_recordings_warnings_come_first_and_outlive_a_refusal():
    pose = dataclasses.replace(filmed(SCENE, tug_view()), warnings=("Slowed.",))
    first, second = score_tug_video(pose.select(slice(66, None))).warnings[:2]
    assert (first, "may be short" in second) == ("Slowed.", True)
    refused = score_tug_video(pose.select(slice(55)))
    assert (refused.status, refused.warnings) == ("unscorable", ("Slowed.",))


def test_a_turn_out_of_frame_keeps_the_total():
    view = dataclasses.replace(tug_view(), aim=(0, 0.4, 0.8), frame_size=(440, 480))
    result = score_tug_video(filmed(SCENE, view))
    assert result.total_s == pytest.approx(12, abs=0.2)
    assert sum(p.duration_s for p in result.phases.named().values()) == pytest.approx(
        result.total_s
    )
    assert (result.turn_direction, result.phases.turn.estimated) == (None, True)


def test_settling_into_the_chair_beforehand_is_not_timed():
    scene = UpAndGo(12.0, seated_s=10)
    times_s = scene.times(20)
    points = scene.points(times_s)
    points[:, :23, 1] += np.interp(times_s, [3, 4], [0.25, 0])[
        :, None
    ]  # Leaning, then sitting back.
    assert score_tug_video(tug_view().film(times_s, points)).total_s == pytest.approx(12, abs=0.15)
    assert (
        "may be short"
        in score_tug_video(filmed(SCENE, tug_view()).select(slice(66, None))).warnings[0]
    )


def test_on_the_device_the_clock_runs_from_go():
    pose = filmed(SCENE, tug_view())
    assert score_tug_video(pose, go_s=1.0).total_s == pytest.approx(13, abs=0.15)
    assert "before “go”" in score_tug_video(pose, go_s=4.0).reason


@pytest.mark.parametrize(
    ("frames", "gaps_s", "cause"),
    [
        (slice(0, 55), (), "not seen to stand up"),
        (slice(0, 300), (), "not seen to sit down"),
        (slice(150, 350), (), "Nobody was seen sitting"),
        (slice(0, 418), (), "ends before|not seen to sit"),
        (slice(None), ((13.0, 14.6),), "hidden just as they sat"),
        (slice(None), ((0, 99),), "Nobody was seen"),
    ],
)
def test_no_rise_walk_and_return_is_unscorable(frames, gaps_s, cause):
    result = score_tug_video(filmed(SCENE, tug_view(), gaps_s=gaps_s).select(frames))
    assert (result.status, result.total_s) == ("unscorable", None)
    assert re.search(cause, result.reason)


@pytest.mark.slow
def test_squats_are_no_up_and_go(stepwell):
    status, result, _ = stepwell("tug", "-i", real("video/squats_sportshall_side.mp4"), "--json")
    assert (status, result["total_s"]) == (3, None)


def test_careful_wording():
    assert "about the average" in summarise(9.5, look_up_norms(9.5, 75), None)
    slow = summarise(13, look_up_norms(13, 85), None)
    assert "slower than the average" in slow
    assert "mentioning to a doctor" in slow
    assert "risk" not in slow
    assert score_tug_video(filmed(SCENE, tug_view()), Participant(50)).norms is None
