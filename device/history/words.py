"""Which sentence of `analysis.messages.history` fits a date, a direction or a comparison."""

from datetime import UTC, date, datetime
from typing import Any

from analysis.messages import join
from analysis.messages.history import Advice, Finding, Part
from analysis.mobility_test import MobilityTest
from analysis.trend import Assessment, Change
from device.history.comparison import DAY_S
from device.system import clock


def day(moment: date) -> str:
    return Part.DAY(day=moment)


def unit(test: MobilityTest[Any], amount: str | None) -> str:
    return test.unit.removesuffix("s") if amount == "1" else test.unit


def day_and_time(moment: datetime) -> str:
    return Part.DAY_AND_TIME(day=moment)


def direction(test: MobilityTest[Any], found: Assessment) -> str:
    if found.earlier is None or found.now is None or found.until_day is None:
        return Finding.TOO_FEW() if found.direction == "too_few" else Finding.STEADY()
    earlier, now = (round(level, test.decimals) for level in (found.earlier, found.now))
    amount, worse = test.format(abs(now - earlier)), found.direction == "worse"
    if test.higher_is_better:
        change = (Part.FEWER if worse else Part.MORE)(amount=amount, unit=unit(test, amount))
    else:
        change = (Part.SLOWER if worse else Part.QUICKER)(amount=amount, unit=test.unit)
    decline = Finding.GRADUAL_DECLINE if found.gradual else Finding.LASTING_DECLINE
    gain = Finding.GRADUAL_GAIN if found.gradual else Finding.LASTING_GAIN
    levels = {"earlier": test.format(earlier), "now": test.format(now)}
    return (decline if worse else gain)(change=change, when=_when(found.until_day), **levels)


def comparison(
    test: MobilityTest[Any], change: Change | None, found: Assessment, advise: bool
) -> str | None:
    """A slow change hides in each comparison with the last few, which then must not reassure."""
    if change is None or (
        found.earlier is not None and change.verdict == "same" and not change.unsure
    ):
        return None
    worse = Finding.LOWER if test.higher_is_better else Finding.SLOWER
    finding = {"same": Finding.SAME, "better": Finding.BETTER, "worse": worse}[change.verdict]
    usual = test.format(change.usual)
    words = (Finding.UNSURE if change.unsure else finding)(usual=usual, unit=unit(test, usual))
    advise &= change.verdict == "worse" and found.direction != "worse"
    return join(words, Advice.IF_IT_STAYS if advise else None)


def _when(days_since_1970: float) -> str:
    then = datetime.fromtimestamp(days_since_1970 * DAY_S, UTC)
    days = (clock.now() - then).days
    return (Part.ON_A_DAY if days < 45 else Part.IN_A_MONTH if days < 300 else Part.IN_A_YEAR)(
        then=then
    )
