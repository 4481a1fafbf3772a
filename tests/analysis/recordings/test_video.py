import av
import numpy as np
import pytest

from analysis.errors import BadInput
from analysis.recordings import video
from analysis.recordings.video import Frame, Video, write_video


def noise(times_s, size=(64, 48)):
    random = np.random.default_rng(0)
    return (Frame(t, random.integers(0, 255, (size[1], size[0], 3), np.uint8)) for t in times_s)


@pytest.mark.parametrize("kind", ["mp4", "faststart", "mkv", "avi"])
def test_a_cut_off_file_is_refused(tmp_path, kind):
    path = tmp_path / f"clip.{kind.replace('faststart', 'mov')}"
    with av.open(
        str(path), "w", options={"movflags": "faststart"} if kind == "faststart" else {}
    ) as file:
        stream = file.add_stream("mpeg4", rate=30, width=64, height=48)
        for frame in noise(range(150)):
            file.mux(stream.encode(av.VideoFrame.from_ndarray(frame.image, format="rgb24")))
        file.mux(stream.encode())
    assert Video.open(path).frame_count == 150
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(BadInput, match="cut off"):
        Video.open(path)


def test_limits_are_checked_before_any_decoding(tmp_path, monkeypatch):
    write_video(tmp_path / "long.mp4", noise(np.arange(0, 4000, 100.0)))
    with pytest.raises(BadInput, match="minutes long; the limit is 60"):
        Video.open(tmp_path / "long.mp4")
    write_video(tmp_path / "wide.mp4", noise([0, 1], (8200, 16)))
    with pytest.raises(BadInput, match="the limit is 8192"):
        Video.open(tmp_path / "wide.mp4")
    monkeypatch.setattr(video, "MAX_VIDEO_BYTES", 100)
    with pytest.raises(BadInput, match="MB; the limit is"):
        Video.open(tmp_path / "long.mp4")


def test_a_playlist_cannot_make_it_open_another_file(tmp_path):
    write_video(tmp_path / "private.mp4", noise([0, 1, 2]))
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile private.mp4\n")
    with pytest.raises(BadInput, match="not a video"):
        Video.open(tmp_path / "list.mp4")


def test_large_frames_shrink_and_fast_ones_thin(tmp_path):
    write_video(tmp_path / "clip.mp4", noise(np.arange(60) / 60, (1920, 64)))
    frames = list(Video.open(tmp_path / "clip.mp4").frames(max_rate_hz=20))
    assert [frame.time_s for frame in frames] == pytest.approx(np.arange(20) / 20)
    assert frames[0].size == (1280, 43)
