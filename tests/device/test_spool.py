import numpy as np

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
