import struct
from fractions import Fraction

import av
import numpy as np
import pytest

from analysis.errors import BadInput
from analysis.recordings import video
from analysis.recordings.video import Frame, Video, write_video
from tests.support import real

TICK_S = Fraction(1, 90000)
TIMES_S = np.arange(150) / 30


def noise(times_s, size=(64, 48)):
    random = np.random.default_rng(0)
    return (Frame(t, random.integers(0, 255, (size[1], size[0], 3), np.uint8)) for t in times_s)


def card(number=0, size=(64, 48)):
    """Its grey tells its number, and a white patch marks its top left corner."""
    image = np.full((size[1], size[0], 3), number % 200, np.uint8)
    image[:8, :16] = 255
    return image


def save(path, times_s=TIMES_S, size=(64, 48), prepare=None, first=None, **options):
    """`first` adds another stream ahead of the pictures, and gives its packets."""
    with av.open(str(path), "w", options=options) as file:
        others = first(file) if first else []
        stream = file.add_stream("libx264", options={"crf": "5", "g": "30"})
        stream.width, stream.height = size
        stream.time_base = stream.codec_context.time_base = TICK_S
        if prepare:
            prepare(stream)
        file.mux(list(others))
        for number, time_s in enumerate(times_s):
            picture = av.VideoFrame.from_ndarray(card(number, size), format="rgb24")
            picture.pts, picture.time_base = round(time_s / TICK_S), TICK_S
            file.mux(stream.encode(picture))
        file.mux(stream.encode())
    return path


def cover(file):
    stream = file.add_stream("mjpeg", rate=1, width=320, height=320, pix_fmt="yuvj420p")
    picture = av.VideoFrame.from_ndarray(card(size=(320, 320)), format="rgb24")
    return (packet for frame in (picture, None) for packet in stream.encode(frame))


def sound(start_s):
    def add(file):
        stream = file.add_stream("aac", rate=8000, layout="mono")
        silence = av.AudioFrame.from_ndarray(np.zeros((1, 40000), np.float32), "fltp", "mono")
        silence.sample_rate, silence.time_base = 8000, Fraction(1, 8000)
        silence.pts = start_s * 8000
        return (packet for frame in (silence, None) for packet in stream.encode(frame))

    return add


def assert_shows(path, numbers):
    """Those cards and no others, at 30 a second from time 0."""
    clip = Video.open(path)
    frames = list(clip.frames())
    assert [frame.image[24:, 32:].mean() for frame in frames] == pytest.approx(numbers, abs=2.5)
    assert [frame.time_s for frame in frames] == pytest.approx(TIMES_S[: len(numbers)], abs=0.002)
    assert clip.duration_s == pytest.approx(frames[-1].time_s, abs=0.002)
    assert clip.warnings == ()


@pytest.mark.parametrize(("first", "stop"), [(70, 150), (0, 45), (70, 100)])
def test_a_clip_trimmed_by_an_edit_list(tmp_path, first, stop):
    data = bytearray(save(tmp_path / "clip.mov").read_bytes())
    entry = data.rindex(b"elst") + 12
    _, start = struct.unpack_from(">II", data, entry)
    length_ms = (stop - first) * 1000 // 30
    struct.pack_into(">II", data, entry, length_ms, start + first * 3000)
    for box, offset in ((b"mvhd", 20), (b"tkhd", 24)):
        struct.pack_into(">I", data, data.rindex(box) + offset, length_ms)
    (tmp_path / "clip.mov").write_bytes(data)
    assert_shows(tmp_path / "clip.mov", range(first, stop))


@pytest.mark.parametrize("kind", ["mp4", "mkv"])
def test_a_cover_picture_is_passed_over(tmp_path, kind):
    assert_shows(save(tmp_path / f"clip.{kind}", first=cover), range(150))


@pytest.mark.parametrize("kind", ["mp4", "mkv", "ts"])
@pytest.mark.parametrize(("pictures_s", "sound_s"), [(4000, 4000), (4000, 0), (0, 4000)])
def test_a_late_start_in_any_stream(tmp_path, kind, pictures_s, sound_s):
    path = save(tmp_path / f"clip.{kind}", TIMES_S + pictures_s, first=sound(sound_s))
    assert_shows(path, range(150))


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_pictures_are_turned_and_mirrored_by_their_tag(tmp_path, degrees, mirrored):
    def tag(stream):
        stream.set_display_rotation(degrees, hflip=mirrored)

    shown = next(Video.open(save(tmp_path / "clip.mp4", TIMES_S[:3], prepare=tag)).frames())
    upright = np.rot90(card(), degrees // 90)
    assert np.array_equal(shown.image > 128, (upright[:, ::-1] if mirrored else upright) > 128)


def test_a_phone_turned_midway_gets_bars_and_is_not_stretched(tmp_path):
    wide = save(tmp_path / "a.ts", 1 + TIMES_S[:60], (128, 64))
    tall = save(tmp_path / "b.ts", 1 + TIMES_S[60:120], (64, 128))
    (tmp_path / "clip.ts").write_bytes(wide.read_bytes() + tall.read_bytes())
    frames = list(Video.open(tmp_path / "clip.ts").frames())
    assert [frame.size for frame in frames] == [(128, 64)] * 120
    lit = frames[-1].image[..., 0] > 30
    assert np.flatnonzero(lit.all(axis=0)).tolist() == list(range(48, 80))
    assert np.count_nonzero(frames[-1].image[..., 0] > 160) == 4 * 8


def slow_in_the_middle(frames=600, slowed=slice(120, 480)):
    """As an iPhone exports 120 frames a second: the ends at their own speed, the rest at 30."""
    intervals_s = np.full(frames, 1 / 120)
    intervals_s[slowed] = 1 / 30
    return np.cumsum(intervals_s)


def filmed_at(rate):
    def tag(stream):
        stream.container.metadata["com.android.capture.fps"] = rate

    return {"prepare": tag, "movflags": "use_metadata_tags"}


@pytest.mark.parametrize(
    ("times_s", "options"),
    [(np.arange(600) / 30, filmed_at("120.000000")), (slow_in_the_middle(), {})],
    ids=["Android's tag", "ends at their own speed"],
)
def test_slow_motion_is_put_right_with_a_warning(tmp_path, times_s, options):
    clip = Video.open(save(tmp_path / "clip.mp4", times_s, **options))
    assert [frame.time_s for frame in clip.frames()] == pytest.approx(
        np.arange(600) / 120, abs=0.01
    )
    assert clip.duration_s == pytest.approx(5, abs=0.02)
    assert "slow-motion" in clip.warnings[0]


def test_half_the_tagged_rate_is_only_doubted(tmp_path):
    clip = Video.open(save(tmp_path / "clip.mp4", **filmed_at("60")))
    assert clip.duration_s == pytest.approx(TIMES_S[-1])
    assert "If it is in slow motion" in clip.warnings[0]


@pytest.mark.parametrize(
    ("times_s", "options"),
    [
        (np.arange(300) / 120, filmed_at("120")),
        (TIMES_S, filmed_at("30")),
        (TIMES_S, filmed_at("unknown")),
        (np.cumsum(np.repeat([1 / 60, 1 / 24], 100)), {}),
        (np.cumsum(np.tile([0.002, 0.002, 0.096], 100)), {}),
    ],
    ids=["fast", "ordinary", "a bad tag", "the light fades", "a browser's bursts"],
)
def test_other_rates_are_not_slow_motion(tmp_path, times_s, options):
    clip = Video.open(save(tmp_path / "clip.mp4", times_s, **options))
    assert (clip.duration_s, clip.warnings) == (pytest.approx(np.ptp(times_s), abs=0.002), ())


@pytest.mark.parametrize(
    "name",
    [
        "trimmed_by_edit_list.MOV",
        "cover_picture_first.mp4",
        "late_start_time.mkv",
        "mirroring_tag.mp4",
    ],
)
def test_one_real_clip_saved_in_other_ways(name):
    clip, original = (
        Video.open(real(one)) for one in (f"forms/{name}", "video/march_livingroom_front.mp4")
    )
    assert (clip.duration_s, clip.warnings) == (pytest.approx(original.duration_s, abs=0.1), ())
    ours, theirs = (next(one.frames(max_side_px=160)).image for one in (clip, original))
    assert np.abs(ours.astype(int) - theirs).mean() < 3


def test_a_real_phone_turned_midway():
    frames = list(Video.open(real("forms/phone_turned_midway.mkv")).frames(max_side_px=160))
    assert {frame.size for frame in frames} == {(160, 88)}
    assert frames[0].image[:, :40].any()
    assert not frames[-1].image[:, :40].any()


@pytest.mark.parametrize("kind", ["mov", "mkv"])
@pytest.mark.parametrize("start_s", [0, 4000])
@pytest.mark.parametrize("first", [None, cover], ids=["plain", "with a cover"])
def test_a_cut_between_two_pictures_is_still_noticed(tmp_path, kind, start_s, first):
    options = {"movflags": "faststart"} if kind == "mov" else {}
    path = save(tmp_path / f"clip.{kind}", TIMES_S + start_s, first=first, **options)
    with av.open(str(path)) as file:
        cut = [packet.pos for packet in file.demux(file.streams.video[-1])][90]
    path.write_bytes(path.read_bytes()[:cut])
    with pytest.raises(BadInput, match="cut off"):
        Video.open(path)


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
    assert len(list(Video.open(path).frames())) == 150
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
