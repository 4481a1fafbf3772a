"""The clock, the power and the log, from a connected phone."""

import logging
import threading
import time
import zoneinfo

import pytest

from device.store.people import Person
from device.system import clock
from device.system.log import kept_in


@pytest.fixture
def unsynchronised(tmp_path, monkeypatch, machine):
    monkeypatch.setattr(clock, "TIMESYNC", tmp_path)
    monkeypatch.setattr(clock, "SET_FROM_PHONE", tmp_path / "set")
    machine.when_started = lambda unit: (tmp_path / "set").touch()


def test_a_phone_sets_the_clock_until_a_time_server_does(installed, machine, unsynchronised):
    phone, now = installed.phone(), int(time.time())
    assert "not sure of the date" in phone.get("/").text
    for wrong in ("", "86400", "9" * 11, "1e9", "²"):
        assert phone.submit("/clock", seconds=wrong).status_code == 400
    assert "It was set from a phone" in phone.submit("/clock", seconds=now).text
    assert not clock.is_doubtful(clock.now())
    assert "not sure of the date" not in phone.get("/").text

    (clock.TIMESYNC / "synchronized").touch()
    assert "already set by a time server" in phone.submit("/clock", seconds=now + 9).text
    assert machine.asked == [f"stepwell-set-clock@{now}.service"]


def test_a_time_zone_is_set_even_by_its_old_name(installed, machine, tmp_path, monkeypatch):
    (tmp_path / "tzdata.zi").write_text("Z Asia/Kolkata 5:30 - IST\nL Asia/Kolkata Asia/Calcutta\n")
    monkeypatch.setattr(zoneinfo, "TZPATH", [str(tmp_path)])
    monkeypatch.setattr(zoneinfo, "available_timezones", lambda: {"Asia/Kolkata", "Europe/Rome"})
    phone = installed.phone()
    for chosen, zone in (("Europe/Rome", "Europe/Rome"), ("Asia/Calcutta", "Asia/Kolkata")):
        assert f"<strong>{zone}" in phone.submit("/clock", zone=chosen).text
    assert phone.submit("/clock", zone="../../etc/shadow").status_code == 400
    assert machine.zone == "Asia/Kolkata"


def test_restart_and_shut_down_wait_for_a_test(installed, machine):
    phone = installed.phone()
    assert "Restarting" in phone.submit("/power", wish="restart").text
    assert "safe to unplug" in phone.submit("/power", wish="off").text
    machine.allowed = set()
    assert "did not allow it" in phone.submit("/power", wish="off").text
    installed.hold_at(None)
    installed.appliance.press()
    assert "A test is under way" in phone.submit("/power", wish="off").text
    assert machine.asked == ["restart", "off"]


def test_the_log_outlives_a_restart_and_holds_nothing_personal(site, phone):
    def fail():
        raise ValueError("a note about her hip".upper())

    site.store.people.save(Person("Zoë O'Neill"))
    log = logging.getLogger("device.test")
    with kept_in(site.store.folder):
        log.warning("Piper could not say 'Step Test for Zoë O'Neill' in /home/zoe/voice")
        log.error("Exception on /invite/s3cret [GET] from 192.168.1.9 at dc:a6:32:01:02:03")
    with kept_in(site.store.folder):
        (thread := threading.Thread(target=fail)).start()
        thread.join()
    text = phone.get("/device/log").text
    assert text.count(" started") == 2
    assert all(words in text for words in ("Disk: ", "Piper could not", "in fail", "ValueError"))
    for private in ("Zoë", "Neill", "zoe", "s3cret", "192.168", "dc:a6", "HER HIP"):
        assert private not in text
