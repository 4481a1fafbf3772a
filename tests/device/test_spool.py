import numpy as np
import pytest

from device import spool as spool_module
from device.spool import Picture, Spool


def test_before_go_only_the_newest_picture_waits():
    spool = Spool(real_time=True)
    for number in range(100):
        spool.put(Picture(number, b"x"))
    spool.close()
    assert [picture.time_s for picture in spool] == [99]


def test_it_stays_bounded_and_even_when_nothing_reads():
    spool = Spool(real_time=True, max_bytes=1000)
    spool.keep_until(120, 120)
    for number in range(3600):
        spool.put(Picture(number / 30, b"x"))
    spool.close()
    times_s = [picture.time_s for picture in spool]
    assert spool.peak_bytes <= 1000
    assert (times_s[0], times_s[-1] > 119.8) == (0, True)
    assert np.diff(times_s).max() < 0.45


@pytest.mark.parametrize(
    ("speed_hz", "rate_hz", "late_s"), [(100, 20, 1), (18, 15.3, 1), (8, 10.8, 45)]
)
def test_slow_pose_thins_evenly_and_finishes_in_time(monkeypatch, speed_hz, rate_hz, late_s):
    now_s, captured = [0.0], iter(np.arange(3601) / 30)
    monkeypatch.setattr(spool_module, "time", type("Clock", (), {"monotonic": lambda: now_s[0]}))
    spool, next_s = Spool(real_time=True), [next(captured)]
    spool.keep_until(120, 120)

    def capture(wait):
        """Plays the camera's thread on a pretend clock."""
        while next_s[0] is not None and (next_s[0] <= now_s[0] or (wait and not spool._pictures)):
            now_s[0] = max(now_s[0], next_s[0])
            spool.put(Picture(next_s[0], b"x"))
            next_s[0] = next(captured, None)
            if next_s[0] is None:
                spool.close()

    take = spool._take
    monkeypatch.setattr(spool, "_take", lambda: capture(wait=True) or take())
    times_s = []
    for picture in spool:
        times_s.append(picture.time_s)
        now_s[0] += 1 / speed_hz
    assert now_s[0] - 120 < late_s
    assert np.histogram(times_s, 4, (0, 120))[0] / 30 == pytest.approx([rate_hz] * 4, abs=0.6)
