"""Dates and changes in everyday words."""

from datetime import UTC, date, datetime, timedelta
from typing import Any

from analysis.mobility_test import MobilityTest
from analysis.trend import Assessment
from device import clock
from webui._comparison import DAY_S


def day(moment: date) -> str:
    local = moment.astimezone() if isinstance(moment, datetime) else moment
    return f"{local.day} {local:%b %Y}"


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def direction(test: MobilityTest[Any], found: Assessment) -> str:
    if found.earlier is None or found.now is None or found.until_day is None:
        few = found.direction == "too_few"
        return "Too few tests yet to show a direction." if few else "No lasting change shows."
    size, worse = abs(found.now - found.earlier), found.direction == "worse"
    # The size is an estimate, and more digits would hide that.
    amount = f"{5 * round(size / 5) if size > 12 else round(size) or round(size, 1):g}"
    if test.higher_is_better:
        change = f"{amount} {'fewer' if worse else 'more'} {test.unit}"
    else:
        unit = test.unit.removesuffix("s") if amount == "1" else test.unit
        change = f"{amount} {unit} {'slower' if worse else 'quicker'}"
    kind = ("a gradual " if found.gradual else "a lasting ") + ("decline" if worse else "gain")
    levels = f"from about {test.format(found.earlier)} to {test.format(found.now)}"
    return f"About {change} than {_when(found.until_day)}: {kind}, {levels}."


def _when(days_since_1970: float) -> str:
    then = datetime.fromtimestamp(days_since_1970 * DAY_S, UTC).astimezone()
    age = clock.now() - then
    if age < timedelta(days=45):
        return f"on {then.day} {then:%B}"
    return f"in {then:%B}" if age < timedelta(days=300) else f"in {then:%B %Y}"
