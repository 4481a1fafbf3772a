"""The machine's time zone, clock and power, which the service may only ask for."""

import contextlib
import time
import zoneinfo
from datetime import UTC, datetime
from pathlib import Path

from analysis.errors import BadInput
from analysis.messages import phrase
from device.system import clock
from device.system.bus import PROPERTIES, BusError, Service

_TIME, _TIME_PATH = "org.freedesktop.timedate1", "/org/freedesktop/timedate1"
_LOGIN, _LOGIN_PATH = "org.freedesktop.login1", "/org/freedesktop/login1"
_SYSTEMD, _SYSTEMD_PATH = "org.freedesktop.systemd1", "/org/freedesktop/systemd1"
_LATEST = datetime(2100, 1, 1, tzinfo=UTC)
_SET_WITHIN_S = 10.0
_NO_PASSWORD_PROMPT = False


def time_zones() -> list[str]:
    """Those named after a place."""
    places = (zone for zone in zoneinfo.available_timezones() if "/" in zone)
    return [*sorted(zone for zone in places if not zone.startswith(("Etc/", "SystemV/"))), "UTC"]


def time_zone() -> str:
    with Service(_TIME) as service:
        return service.call(_TIME_PATH, f"{PROPERTIES}.Get", "ss", _TIME, "Timezone")[1]


def set_time_zone(name: str) -> None:
    known = zoneinfo.available_timezones()
    zone = name if name in known else _renamed().get(name)
    if zone not in known:
        raise BadInput(phrase("Stepwell does not know that time zone. Choose the nearest city."))
    with Service(_TIME) as service:
        service.call(_TIME_PATH, f"{_TIME}.SetTimezone", "sb", zone, _NO_PASSWORD_PROMPT)
    time.tzset()


def set_clock(seconds: int) -> None:
    """By a unit of its own.

    timedated sets the clock only while time servers are switched off, and a power cut at that
    moment would leave them so.
    """
    if clock.is_synchronised():
        raise BadInput(phrase("The clock is already set by a time server."))
    if not clock.EARLIEST.timestamp() <= seconds < _LATEST.timestamp():
        raise BadInput(phrase("This phone's own date is wrong. Set that first."))
    unit, began_s = f"stepwell-set-clock@{seconds}.service", time.monotonic()
    with Service(_SYSTEMD) as service:
        service.call(_SYSTEMD_PATH, f"{_SYSTEMD}.Manager.StartUnit", "ss", unit, "replace")
    while not (clock.SET_FROM_PHONE.exists() and abs(time.time() - seconds) < 2 * _SET_WITHIN_S):
        if time.monotonic() - began_s > _SET_WITHIN_S:
            raise BusError(phrase("The clock could not be set."))
        time.sleep(0.1)


def power(*, restart: bool) -> None:
    with Service(_LOGIN) as service:
        member = f"{_LOGIN}.Manager.{'Reboot' if restart else 'PowerOff'}"
        service.call(_LOGIN_PATH, member, "b", _NO_PASSWORD_PROMPT)


def _renamed() -> dict[str, str]:
    """Phones still say Asia/Calcutta and Europe/Kiev, for which Trixie has no file."""
    links: dict[str, str] = {}
    for folder in zoneinfo.TZPATH:
        with contextlib.suppress(OSError):
            lines = (Path(folder) / "tzdata.zi").read_text().splitlines()
            links |= {line.split()[2]: line.split()[1] for line in lines if line.startswith("L ")}
    return links
