"""Pictures that do not decode are a gap, and every test names the file as the cause."""

import av
import pytest

from analysis.catalogue import TESTS, settings_of
from analysis.recordings.video import Video
from analysis.result import GUEST
from analysis.simulator.tug import UpAndGo, tug_view
from analysis.step_test.files import score_file
from analysis.step_test.score import score_step_test
from tests.analysis.recordings.test_video import save
from tests.support import filmed, real, short_march


def wipe(path, start_s, end_s):
    with av.open(str(path)) as file:
        packets = [(x.pts * x.time_base, x.pos, x.size) for x in file.demux(video=0) if x.size]
    data = bytearray(path.read_bytes())
    for time_s, at, size in packets:
        if start_s <= time_s < end_s:
            data[at : at + size] = b"\xff" * size
    path.write_bytes(data)


@pytest.mark.parametrize("span_s", [(0, 1), (2, 3), (4, 5)], ids=["start", "middle", "end"])
def test_the_gap_is_found_and_the_rest_keeps_its_time(tmp_path, span_s):
    wipe(save(tmp_path / "a.mp4"), *span_s)
    video = Video.open(tmp_path / "a.mp4")
    frames = list(video.frames())
    ((start_s, end_s),) = video.damaged_s
    assert start_s == pytest.approx(span_s[0], abs=0.1)
    assert span_s[1] - 0.1 < end_s < span_s[1] + 1  # Key frames are up to a second apart.
    assert "The file is damaged" in video.warnings[0]
    for frame in frames:
        assert frame.image[-1, -1, 0] == pytest.approx(30 * frame.time_s, abs=3)


def test_lifts_lost_at_the_end_of_a_real_file_are_in_the_range():
    result, _ = score_file(real("forms/last_44_frames_unreadable.mp4"))
    assert result.steps < 15 <= result.steps_high
    assert result.unseen
    assert any("The file is damaged" in warning for warning in result.warnings)


def test_a_march_that_is_mostly_lost_blames_the_file():
    pose = filmed(short_march(10))
    result = score_step_test(pose.select(abs(pose.times_s - 9) > 5).with_damage([(4, 14)]))
    assert (result.status, "damaged" in result.reason) == ("unscorable", True)
    assert "light" not in result.reason


@pytest.mark.parametrize("key", ["tug", "5xsts"])
def test_a_timed_test_whose_end_is_lost_blames_the_file(key):
    test = TESTS[key]
    scene = UpAndGo(11.0) if key == "tug" else test.rehearse(0).scene
    pose = filmed(scene, tug_view() if key == "tug" else test.rehearse(0).view, 15)
    cut = pose.select(pose.times_s < 7).with_damage([(7, pose.times_s[-1])])
    result = test.score(cut, None, settings_of(test), GUEST, "video")
    assert result.status != "complete"
    assert "damaged" in result.reason
