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


def unit(test: MobilityTest[Any], amount: str | None) -> str:
    return test.unit.removesuffix("s") if amount == "1" else test.unit


def direction(test: MobilityTest[Any], found: Assessment) -> str:
    if found.earlier is None or found.now is None or found.until_day is None:
        few = found.direction == "too_few"
        return "Too few tests yet to show a direction." if few else "No lasting change shows."
    earlier, now = (round(level, test.decimals) for level in (found.earlier, found.now))
    amount, worse = test.format(abs(now - earlier)), found.direction == "worse"
    if test.higher_is_better:
        change = f"{amount} {'fewer' if worse else 'more'} {unit(test, amount)}"
    else:
        change = f"{amount} {test.unit} {'slower' if worse else 'quicker'}"
    kind = ("a gradual " if found.gradual else "a lasting ") + ("decline" if worse else "gain")
    levels = f"from about {test.format(earlier)} to {test.format(now)}"
    return f"About {change} than {_when(found.until_day)}: {kind}, {levels}."


def _when(days_since_1970: float) -> str:
    then = datetime.fromtimestamp(days_since_1970 * DAY_S, UTC).astimezone()
    age = clock.now() - then
    if age < timedelta(days=45):
        return f"on {then.day} {then:%B}"
    return f"in {then:%B}" if age < timedelta(days=300) else f"in {then:%B %Y}"
