"""Eighteen reported ways in which pose-based counters fail, each with an input that shows it."""

import dataclasses
import re
import subprocess
import sys
from fractions import Fraction

import av
import cv2
import numpy as np
import psutil
import pytest

from analysis.landmarks import ANKLES, HEELS, HIPS, KNEES, LEFT, RIGHT, TOES, Joint, PoseSeries
from analysis.pose.tracking import track_person, track_video
from analysis.pose.workers import PoseWorkers
from analysis.recordings.video import Frame, Video, write_video
from analysis.simulator.drawing import Outfit, Painter
from analysis.simulator.march import March, MarchScript, Swing
from analysis.simulator.view import View
from analysis.step_test.score import score_step_test
from tests.support import (
    ROOT,
    SIDE,
    edited,
    filmed,
    read_as_a_march,
    real,
    short_march,
    slow,
    tracked,
)

SMALL = dataclasses.replace(SIDE, frame_size=(360, 480))
HELPER = Outfit(shirt=(60, 150, 90), trousers=(190, 180, 150))


def encode(path, frames, codec="libx264", pixels="yuv420p", rotation=0, options=None):
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate=15, options=options or {})
        stream.pix_fmt = pixels
        if rotation:
            stream.set_display_rotation(rotation)
        for index, frame in enumerate(frames):
            image = np.ascontiguousarray(np.rot90(frame.image, -rotation // 90))
            if index == 0:
                stream.height, stream.width = image.shape[:2]
            container.mux(stream.encode(av.VideoFrame.from_ndarray(image, format="rgb24")))
        container.mux(stream.encode())
    return path


def test_01_legs_swap_in_side_view():
    march = short_march(20)
    brief = tuple((lift.peak_s - 0.05, lift.peak_s + 0.05) for lift in march.lifts[::4])
    whole_cycle = (march.lifts[18].start_s, march.lifts[19].end_s)
    result = score_step_test(filmed(march, View(90), swaps_s=(*brief, whole_cycle)))
    assert (result.steps, result.right_knee_count, result.left_knee_count) == (20, 20, 20)


def test_02_both_sides_agree():
    march = short_march(4)
    for angle_deg in (90, -90):
        view = dataclasses.replace(SMALL, angle_deg=angle_deg)
        assert score_step_test(read_as_a_march(march.frames(view, 15))).steps == 4


def test_03_an_asymmetry_changes_sides_in_the_mirror():
    frames = list(short_march(4, knee_thighs=(0.62, 0.95)).frames(SMALL, 15))
    mirrored = [Frame(frame.time_s, frame.image[:, ::-1].copy()) for frame in frames]
    plain, mirror = (score_step_test(read_as_a_march(clip)) for clip in (frames, mirrored))
    assert plain.right.height_thighs - plain.left.height_thighs > 0.2
    assert mirror.left.height_thighs - mirror.right.height_thighs > 0.2


@pytest.mark.parametrize("outfit", [slow(HELPER), Outfit()], ids=["other clothes", "same clothes"])
def test_04_a_helper_crosses_in_front_and_then_marches_alongside(outfit):
    view = View(20, 3.6, frame_size=(640, 480))
    person, helper = short_march(12), MarchScript(160, (0.9, 0.9), standing_s=0).perform()
    times_s = person.times(15)
    across_m = np.interp(times_s, [0, 5, 8.5], [4, 2.2, -0.75])
    places = np.column_stack([across_m, np.interp(times_s, [8, 9], [0.7, 0.3]), 0 * times_s])
    painter = Painter(view)
    figures = zip(
        times_s, person.points(times_s), helper.points(times_s) + places[:, None], strict=True
    )
    frames = (
        Frame(t, painter.paint([(own, Outfit()), (other, outfit)])) for t, own, other in figures
    )
    pose = read_as_a_march(frames)

    afterwards = pose.times_s > 11
    truth = view.film(pose.times_s, person.points(pose.times_s)).points[afterwards][:, HIPS, 0]
    assert np.abs(pose.points[afterwards][:, HIPS, 0] - truth).max() < 25
    result = score_step_test(pose)
    assert 10 <= result.steps <= 12
    assert result.steps == 12 or result.unseen


def behind_a_chair_back(*box):
    frames = Video.open(real("video/march_livingroom_front.mp4")).frames(max_rate_hz=15)
    covered = (
        Frame(f.time_s, cv2.rectangle(f.image, box[:2], box[2:], (165, 42, 42), -1)) for f in frames
    )
    return score_step_test(read_as_a_march(covered))


def test_02_a_real_march_with_both_knees_behind_a_chair_back_is_refused():
    assert "the knees were hidden" in behind_a_chair_back(120, 215, 270, 295).reason


def test_02_a_real_march_with_one_knee_behind_a_chair_back_keeps_its_counts():
    result = behind_a_chair_back(192, 190, 270, 295)
    assert (result.steps, result.right_knee_count, result.left_knee_count) == (4, 5, 4)


def test_a_real_person_who_is_small_in_a_wide_picture_is_found_at_once():
    frames = Video.open(real("video/march_livingroom_front.mp4")).frames(max_rate_hz=15)
    margins = ((300, 64), (700, 192), (0, 0))
    pose = read_as_a_march(
        Frame(f.time_s, np.pad(f.image, margins, constant_values=128)) for f in frames
    )
    assert score_step_test(pose).right_knee_count == 5


@pytest.mark.parametrize("helper_leaves", [slow(True), False])
def test_04_a_helper_who_is_in_view_before_the_person(helper_leaves):
    person, painter = short_march(3, standing_s=9), Painter(View(20, 3.2, frame_size=(640, 480)))
    helper = March(()).points(np.zeros(1))[0] + np.array([1.0, 0, 0])

    def frame(time_s, own):
        helping = [(helper, HELPER)] * (time_s < 2 or not helper_leaves)
        return Frame(time_s, painter.paint(helping + [(own, Outfit())] * (time_s > 3)))

    times_s = person.times(8)
    result = score_step_test(read_as_a_march(map(frame, times_s.tolist(), person.points(times_s))))
    assert result.right_knee_count == 3


def test_05_legs_cropped_at_mid_thigh_get_a_framing_message():
    frames = (Frame(f.time_s, f.image[:270].copy()) for f in short_march(3).frames(SMALL, 10))
    result = score_step_test(read_as_a_march(frames))
    assert (result.status, result.steps) == ("unscorable", None)
    assert "feet" in result.reason


def test_06_geometry_overrules_confidence():
    def below_the_picture(points):
        points[:, KNEES, 1] = 1.2 * 640

    result = score_step_test(edited(filmed(short_march()), below_the_picture))
    assert "out of the picture" in result.reason
    behind = read_as_a_march(short_march(3).frames(dataclasses.replace(SMALL, angle_deg=180), 10))
    assert "back was to the camera" in score_step_test(behind).reason


def test_07_legs_alone_are_nobody_and_not_zero():
    frames = (Frame(f.time_s, f.image[250:].copy()) for f in short_march(3).frames(SMALL, 10))
    result = score_step_test(read_as_a_march(frames))
    assert (result.status, result.steps) == ("unscorable", None)
    assert "nobody was seen" in result.reason


@pytest.mark.parametrize("rate_hz", [60, 30, 15, 10, 6])
def test_08_lifts_just_above_the_mark_at_low_frame_rates(rate_hz):
    march = MarchScript(130, (0.63, 0.63), knee_spread_thighs=0).perform()
    result = score_step_test(filmed(march, View(90), rate_hz, jitter=0.01))
    if rate_hz >= 10:
        assert result.steps == march.true_steps()
    else:
        assert any("frames a second" in warning for warning in result.warnings)


def test_09_standing_still_with_jitter_scores_zero():
    result = score_step_test(filmed(March((), length_s=30), jitter=0.04))
    assert (result.steps, result.right_knee_count, result.left_knee_count) == (0, 0, 0)


@pytest.mark.parametrize("rotation", [slow(0), 90, slow(180), slow(270)])
def test_10_rotation_tags(tmp_path, rotation):
    path = encode(tmp_path / "turned.mp4", short_march(3).frames(SMALL, 15), rotation=rotation)
    pose = track_video(path)
    assert (pose.frame_size, score_step_test(pose).steps) == ((360, 480), 3)


def test_11_a_frame_rate_that_halves_is_no_slowing(tmp_path):
    march = MarchScript(timing_spread=0).perform()
    times_s = np.concatenate([np.arange(0, 62, 1 / 30), np.arange(62, 123, 1 / 15)])
    write_video(tmp_path / "v.mp4", (Frame(t, np.zeros((32, 32, 3), np.uint8)) for t in times_s))
    read_s = np.array([frame.time_s for frame in Video.open(tmp_path / "v.mp4").frames()])
    assert read_s == pytest.approx(times_s, abs=1e-4)
    result = score_step_test(SIDE.film(read_s, march.points(read_s)))
    assert (result.duration_s, result.pacing) == (120, "steady")
    assert [segment.steps for segment in result.segments] == [20, 20, 20, 20]


@pytest.mark.parametrize(
    ("name", "codec", "pixels", "options"),
    [
        (
            "hlg.mov",
            "libx265",
            "yuv420p10le",
            {
                "preset": "ultrafast",
                "x265-params": "log-level=none:colorprim=bt2020:transfer=arib-std-b67"
                ":colormatrix=bt2020nc",
            },
        ),
        ("browser.webm", "libvpx-vp9", "yuv420p", {"deadline": "realtime", "cpu-used": "8"}),
    ],
)
def test_12_ten_bit_hevc_and_webm(tmp_path, name, codec, pixels, options):
    path = encode(tmp_path / name, short_march(3).frames(SMALL, 15), codec, pixels, options=options)
    assert score_step_test(track_video(path)).steps == 3


def test_13_timestamps_that_repeat_or_run_backwards(tmp_path):
    image = next(short_march().frames(SMALL)).image
    odd_s = [-0.033, 0, 0, 0.0332, 0.0339, 0.020]
    with PoseWorkers() as workers:
        for _ in range(2):
            poses = list(track_person([Frame(time_s, image) for time_s in odd_s], workers))
            assert [pose.seen for pose in poses] == [True] * 6
    with av.open(str(tmp_path / "odd.mkv"), "w") as container:
        stream = container.add_stream("mjpeg", rate=1000)
        stream.width, stream.height, stream.pix_fmt = 360, 480, "yuvj420p"
        for number, ms in enumerate([0, 0, 33, 33, 66]):
            picture = av.VideoFrame.from_ndarray(image, format="rgb24")
            picture.pts = number
            for packet in stream.encode(picture):
                packet.pts, packet.dts, packet.time_base = ms, ms, Fraction(1, 1000)
                container.mux(packet)
    assert [f.time_s for f in Video.open(tmp_path / "odd.mkv").frames()] == [0, 0.033, 0.066]


def test_14_a_long_stream_is_not_held_in_memory():
    """The figures over 20,000 frames are in the benchmark. This checks what makes them so."""
    image, made = next(short_march().frames(SMALL)).image, []

    def frames():
        for number in range(200):
            made.append(number)
            yield Frame(number / 30, image)

    with PoseWorkers() as workers:
        ahead = [len(made) - number for number, _ in enumerate(track_person(frames(), workers))]
    assert len(ahead) == 200
    assert max(ahead) <= 4


@pytest.mark.own_workers
def test_15_each_test_gives_its_workers_memory_back():
    frames, me = list(short_march(1).frames(SMALL, 2)), psutil.Process()
    children, files = set(me.children()), me.num_fds()
    for _ in range(3):
        assert tracked(frames).seen.all()
    assert set(me.children()) <= children
    assert me.num_fds() <= files
    imports = "import sys, stepwell.service; sys.exit('mediapipe' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", imports], cwd=ROOT).returncode == 0


@pytest.mark.parametrize("width", [854, 427])
def test_16_odd_widths(width):
    view = dataclasses.replace(SIDE, frame_size=(width, 480))
    assert score_step_test(read_as_a_march(short_march(2).frames(view, 10))).steps == 2


def test_17_holding_the_knee_at_the_mark_is_one_step():
    held = Swing(RIGHT, 2.0, 2.5, 6.0, size=0.56, hold_s=3.0)
    march = March((held, Swing(LEFT, 6.0, 6.5, 7.0, size=0.8)), length_s=9)
    for seed in range(10):
        result = score_step_test(filmed(march, View(90), jitter=0.02, seed=seed))
        assert (result.steps, result.right_knee_count) == (1, 1)


def test_18_getting_ready_is_not_counted():
    def bout(start_s, steps, height):
        return [
            Swing(1 - n % 2, at, at + 0.4, at + 0.8, height)
            for n, at in enumerate(start_s + 0.7 * np.arange(2 * steps))
        ]

    walk_in, practice, timed, walk_out = (
        bout(0, 2, 0.2),
        bout(6, 2, 0.8),
        bout(14, 10, 0.8),
        bout(30, 2, 0.2),
    )
    pose = filmed(March((*walk_in, *practice, *timed, *walk_out), length_s=35))
    for _ in range(2):
        assert score_step_test(pose, start_s=13.5).steps == 10
    assert score_step_test(pose).clock_start_s == pytest.approx(6, abs=0.3)
    long = filmed(March((*practice, *bout(14, 85, 0.8)), length_s=136))
    again_s = float(re.search(r"score again from (\S+) s", score_step_test(long).warnings[0])[1])
    assert 14.0 <= again_s <= 14.2, "the first timed lift starts at 14.0 s and peaks at 14.4"
    assert score_step_test(long, start_s=again_s).steps == 85


@pytest.mark.parametrize("drift_m", [(1, 0), (0, 1), (0, -1)])
def test_drifting_a_metre_without_a_standing_start(drift_m):
    march = MarchScript(knee_thighs=(0.65, 0.65), drift_m=drift_m, standing_s=0).perform()
    pose = filmed(march, View(10, 4, frame_size=(640, 640)))
    assert score_step_test(pose).steps == march.true_steps()


def test_a_gap_is_flagged_and_never_filled():
    march = MarchScript(timing_spread=0).perform()
    result = score_step_test(filmed(march, gaps_s=((32.1, 35.1),)))
    assert result.steps == march.true_steps() - 2
    assert (result.unseen[0].start_s, result.unseen[0].end_s) == pytest.approx((30, 33), abs=0.3)
    assert result.breaks == ()
    assert "could not be followed" in result.warnings[0]


@pytest.mark.parametrize("gaps_s", [((40, 46),), tuple((t, t + 2) for t in range(10, 60, 10))])
def test_a_while_unseen_widens_the_range(gaps_s):
    march = MarchScript().perform()
    result = score_step_test(filmed(march, gaps_s=gaps_s))
    assert result.steps_low <= result.steps < march.true_steps() <= result.steps_high
    assert "nobody was seen" in result.range_reason


@pytest.mark.parametrize("pace", [30, 60])
def test_a_short_gap_does_not_make_one_lift_of_two(pace):
    """Under a gown or behind a chair, the model can call both legs the same."""
    march, beat_s = MarchScript(pace, (0.8, 0.8), marching_s=20).perform(), 60 / pace
    cut, after = march.lifts[4:6]
    gap_s = cut.peak_s + 0.1 * beat_s, cut.peak_s + 0.5 * beat_s
    pose = filmed(march, gaps_s=(gap_s,), swaps_s=((after.start_s, after.end_s),))
    assert score_step_test(pose).steps == march.true_steps()


def test_a_gap_across_a_held_lift_does_not_make_two_of_it():
    march = MarchScript(30, (0.8, 0.8), marching_s=20, hold_s=1, longest_lift_s=2.2).perform()
    held = march.lifts[4]
    pose = filmed(march, gaps_s=((held.peak_s - 0.1, held.peak_s + held.hold_s + 0.1),))
    assert len(score_step_test(pose).lifts) == len(march.lifts)


@pytest.mark.parametrize("pace", [30, 100])
def test_the_range_allows_for_a_first_lift_that_a_gap_hides(pace):
    march = MarchScript(pace, (0.8, 0.8), marching_s=20).perform()
    first = march.lifts[0]
    result = score_step_test(filmed(march, gaps_s=((first.start_s, first.end_s),)))
    assert result.steps_range == (march.true_steps() - 1, march.true_steps())
    assert result.clock_start_s == pytest.approx(first.start_s, abs=0.5)


def test_the_range_allows_for_one_leg_hidden_for_a_while():
    march = MarchScript(60, (0.8, 0.8), marching_s=40).perform()
    pose = filmed(march)
    hidden = np.flatnonzero((pose.times_s > 15) & (pose.times_s < 25))[:, None]
    leg = [pair[LEFT] for pair in (KNEES, ANKLES, HEELS, TOES)]
    pose.points[hidden, leg], pose.visibility[hidden, leg] = pose.points[0, leg], 0.1
    result = score_step_test(pose)
    assert result.steps < march.true_steps() <= result.steps_high


def test_too_long_unseen_is_unscorable():
    result = score_step_test(filmed(MarchScript().perform(), gaps_s=((60, 200),)))
    assert (result.status, result.steps, result.norms) == ("unscorable", None, None)
    assert "nobody was seen" in result.reason


def test_a_seated_march_is_not_scored():
    def sit(points):
        points[:, :25, 1] += points[0, Joint.LEFT_KNEE, 1] - points[0, Joint.LEFT_HIP, 1] - 10

    assert "standing" in score_step_test(edited(filmed(short_march()), sit)).reason


def test_a_sudden_change_of_light_keeps_the_person():
    frames = short_march(6).frames(SMALL, 10)
    lamp = np.array([0.45, 0.7, 1.0])
    pose = read_as_a_march(
        Frame(f.time_s, (f.image * lamp ** (f.time_s > 4)).astype(np.uint8)) for f in frames
    )
    assert pose.seen[pose.times_s > 6.5].all()


def test_an_empty_recording_is_unscorable():
    assert score_step_test(PoseSeries.from_frames([])).status == "unscorable"
