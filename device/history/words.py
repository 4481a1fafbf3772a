"""Which sentences of `analysis.messages.history` fit a date, a trend or a comparison."""

from datetime import date, datetime

from analysis.messages import Message, join
from analysis.messages.balance import BalanceName
from analysis.messages.feedback import Variant
from analysis.messages.history import Advice, Finding, Part, Under, Warn, Way
from analysis.messages.units import Better, Worse
from analysis.mobility_test import TrendMeasure
from analysis.trend import Assessment
from device.history.alike import Shift
from device.history.comparison import newest_reading
from device.history.trends import Trend
from device.system import clock


def day(moment: date) -> str:
    return Part.DAY(day=moment)


def stance(key: str | None) -> str | None:
    return BalanceName[key.upper()]() if key else None


def day_and_time(moment: datetime) -> str:
    return Part.DAY_AND_TIME(day=moment)


def direction(trend: Trend) -> str:
    """The change in the score, and in each other measure that has one."""
    found = trend.assessment
    moved = [_moved(trend, measure, own) for measure, own in moved_measures(trend)]
    if found.earlier is not None:
        return join(_score_moved(trend), *moved)
    if moved:
        lead = Finding.WORSE_BESIDE_THE_SCORE if found.direction == "worse" else None
        return join(lead or Finding.BETTER_BESIDE_THE_SCORE, *moved)
    if found.direction == "unsure":
        is_blind = found.near_zero and not found.measures and not found.unusual
        return Finding.NEAR_ZERO() if is_blind else Finding.NOT_YET_CLEAR()
    return Finding.TOO_FEW() if found.direction == "too_few" else Finding.STEADY()


def moved_measures(trend: Trend) -> list[tuple[TrendMeasure, Assessment]]:
    """Beside a change in the score, only those that add something to it."""
    if trend.direction not in ("better", "worse"):
        return []
    moved, has_changed = [], trend.assessment.earlier is not None
    for measure in trend.test.trend_measures:
        own = trend.assessment.measures.get(measure.key)
        if own and own.earlier is not None and own.now is not None:
            is_news = (
                not measure.follows_the_score and abs(own.now - own.earlier) > 2 * measure.least
            )
            if is_news or not has_changed:
                moved.append((measure, own))
    return moved


def comparison(trend: Trend, advise: bool) -> str | None:
    """A slow change hides in each comparison with the last few, which then must not reassure."""
    test, change = trend.test, trend.change
    if change is None or trend.setback or trend.surprise:
        return None
    is_calm = trend.direction in ("steady", "too_few") and not trend.assessment.near_zero
    if change.verdict == "same" and not change.unsure and not is_calm:
        return None
    worse = Finding.SLOWER if test.is_of_speed else Finding.LOWER
    finding = {"same": Finding.SAME, "better": Finding.BETTER, "worse": worse}[change.verdict]
    words = (Finding.UNSURE if change.unsure else finding)(usual=test.amount(change.usual))
    advise &= change.verdict == "worse" and trend.direction != "worse"
    return join(words, Advice.IF_IT_STAYS if advise else None)


def setback(trend: Trend) -> str | None:
    kind = Warn.MUCH_SLOWER if trend.test.is_of_speed else Warn.MUCH_LOWER
    return kind(**_against(trend, trend.setback.usual)) if trend.setback else None


def far_worse_than(trend: Trend, other: Trend) -> str:
    """Of scores that are not comparable, where the difference is too large to pass over."""
    usual = newest_reading(other.latest).score or 0
    if trend.latest.at_clinic:
        return Warn.WORSE_AT_A_CLINIC(**_against(trend, usual))
    return Warn.WORSE_SINCE_A_CHANGE(**_against(trend, usual))


def surprise(trend: Trend) -> str | None:
    if trend.surprise is None:
        return None
    return Warn.MUCH_BETTER(name=trend.person.name, **_against(trend, trend.surprise.usual))


def shift(found: Shift) -> str:
    after, before = found.words(found.latest), found.words(found.before)
    if found.before.variant is Variant.WITH_THE_HANDS and not found.latest.variant:
        after, before = [Under.NO_HANDS(), *after], [Under.HANDS(), *before]
    need = {1: Finding.MORE_HELP, -1: Finding.LESS_HELP}.get(found.help)
    how = Finding.NEW_CONDITIONS(day=day(found.after.taken_at), after=after, before=before)
    return join(need, how)


def goal(trend: Trend) -> str | None:
    if trend.goal is None:
        return None
    aim = {"target": trend.test.amount(trend.goal.target), "by": day(trend.goal.by)}
    if reached := trend.goal_reached_by:
        return Finding.GOAL_REACHED(day=day(reached.taken_at), **aim)
    is_past = trend.goal.by < clock.now().date()
    return (Finding.GOAL_NOT_YET if is_past else Finding.GOAL)(**aim)


def _against(trend: Trend, usual: float) -> dict[str, str | None]:
    return {
        "score": newest_reading(trend.latest).amount(trend.test),
        "day": day(trend.latest.taken_at),
        "usual": trend.test.format(usual),
    }


def _score_moved(trend: Trend) -> str:
    test, found = trend.test, trend.assessment
    assert found.earlier is not None and found.now is not None
    assert found.until_day is not None and found.since_day is not None
    earlier, now = (round(level, test.decimals) for level in (found.earlier, found.now))
    worse = found.direction == "worse"
    if trend.latest.at_clinic:
        finding = Finding.AT_A_CLINIC
    elif found.sudden:
        finding = Finding.SUDDEN_DECLINE if worse else Finding.SUDDEN_GAIN
    elif found.gradual:
        finding = Finding.GRADUAL_DECLINE if worse else Finding.GRADUAL_GAIN
    else:
        finding = Finding.LASTING_DECLINE if worse else Finding.LASTING_GAIN
    when = _when(trend.moment_of(found.until_day))
    when = Part.BEFORE() if found.sudden and when.code is Part.ON_A_DAY else when
    return finding(
        change=test.amount(abs(now - earlier), Worse if worse else Better, when=when),
        since=day(trend.moment_of(found.since_day)),
        earlier=test.format(earlier),
        now=test.amount(now),
    )


def _moved(trend: Trend, measure: TrendMeasure, found: Assessment) -> str:
    assert found.earlier is not None and found.now is not None and found.until_day is not None
    return measure.sentence(
        way=Way.UP if found.now > found.earlier else Way.DOWN,
        when=_when(trend.moment_of(found.until_day)),
        earlier=round(found.earlier),
        now=round(found.now),
    )


def _when(then: datetime) -> Message:
    days = (clock.now() - then).days
    return (Part.ON_A_DAY if days < 45 else Part.IN_A_MONTH if days < 300 else Part.IN_A_YEAR)(
        then=then
    )
