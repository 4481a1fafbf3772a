"""Whether the date can be believed. A Pi has no battery, and wakes at the time it was unplugged."""

from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

TIMESYNC = Path("/run/systemd/timesync")
SET_FROM_PHONE = Path("/run/stepwell-clock-set")  # By stepwell-set-clock@.service.
EARLIEST = datetime(2026, 1, 1, tzinfo=UTC)
_MAY_BE_BEHIND = timedelta(days=60)  # A later date is more often mistyped than right.


def now() -> datetime:
    """In the device's time zone. Whatever is stored with this time keeps its day for good."""
    return datetime.now(UTC).astimezone().replace(microsecond=0)


def on_day(day: date, like: datetime | None = None) -> datetime:
    """That day here, at the time of `like` or else at noon, and not later today than now."""
    moment = datetime.combine(day, like.time() if like else time(12)).astimezone()
    return min(moment, now()) if day == now().date() else moment


def is_doubtful(moment: datetime, last_trusted: datetime | None = None) -> bool:
    """True until a time server or a phone has set the clock, or if time has run backwards."""
    if is_synchronised() or SET_FROM_PHONE.exists():
        return False
    return TIMESYNC.is_dir() or moment < max(EARLIEST, last_trusted or EARLIEST)


def horizon(last_trusted: datetime | None = None) -> datetime:
    """The latest that it could be now. Some cameras write their local time as UTC, hours ahead."""
    if not is_doubtful(now(), last_trusted):
        return now() + timedelta(days=1)
    return max(now(), EARLIEST, last_trusted or EARLIEST) + _MAY_BE_BEHIND


def is_synchronised() -> bool:
    return (TIMESYNC / "synchronized").exists()
