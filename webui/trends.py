"""One person's history of one test: its charts, and what is worth pointing out."""

import dataclasses
from datetime import datetime, timedelta
from itertools import takewhile
from typing import Any

from analysis.catalogue import BUTTON_TEST
from analysis.charts import Chart, padded
from analysis.mobility_test import MobilityTest
from analysis.step_test.settings import STANDARD_MARK_THIGHS
from analysis.trend import Change, change_from_usual, sustained_decline
from device import clock
from device.store import Store
from device.store.people import Person, participant
from device.store.results import Entry

SCORES_SHOWN = 200
MEASURES_SHOWN = 40
STOPPED_EARLY = 2
LONG_GAP = timedelta(days=30)
MARKED_UP_TO = 40  # With more points than this, dots would hide the line.

Series = list[tuple[datetime, float]]


@dataclasses.dataclass(frozen=True)
class Trend:
    """The results that are comparable with the latest one, oldest first."""

    test: MobilityTest[Any]
    latest: Entry
    scores: Series
    band: tuple[float, float] | None
    change: Change | None

    def score_chart(self, size: tuple[int, int] = (340, 260)) -> Chart:
        values = [score for _, score in self.scores]
        limits = padded([*values, *(self.band or ())], 0.25)
        chart, span = _dated_chart(self.test.unit.capitalize(), self.scores, limits, size)
        if self.band:
            chart.band(span, self.band)
        return chart


def find_trends(store: Store, person: Person | None, test: MobilityTest[Any]) -> list[Trend]:
    """One for each mark and sensor in recent use, the newest first.

    Guests have none, since they may be different people.
    """
    latest = (
        store.results.latest_in_trend(person.id, test.key, person.mark_thighs) if person else None
    )
    if person is None or latest is None:
        return []
    ends = [latest]
    for entry in store.results.of(person.id, test.key, MEASURES_SHOWN):
        if entry.in_trend and entry.original_id is None and not any(map(entry.is_like, ends)):
            ends.append(entry)
    return [_trend_up_to(store, person, end) for end in ends]


def _trend_up_to(store: Store, person: Person, latest: Entry) -> Trend:
    test = latest.kind
    assert latest.score is not None
    scores = [*store.results.comparable(latest, SCORES_SHOWN - 1), (latest.taken_at, latest.score)]
    values = [score for _, score in scores]
    standard = latest.mark_thighs is None or latest.mark_thighs >= STANDARD_MARK_THIGHS
    band = test.peer_band(participant(person, latest.taken_at)) if standard else None
    return Trend(test, latest, scores, band, change_from_usual(test, values[-1], values[:-1]))


def measure_charts(store: Store, trend: Trend) -> list[tuple[str, Chart]]:
    latest, charts = trend.latest, []
    recent = store.results.of(latest.person_id, latest.test, MEASURES_SHOWN)
    alike = [entry for entry in reversed(recent) if entry.in_trend and entry.is_like(latest)]
    for key, title in trend.test.measures:
        series = [(e.taken_at, value) for e in alike if (value := e.measures.get(key)) is not None]
        if len(series) > 1:
            values = [value for _, value in series]
            limits = (min(0, 1.3 * min(values)), max(3, 1.3 * max(values)))
            name, _, unit = title.partition(", ")
            charts.append((name, _dated_chart(unit or "How many", series, limits, (340, 190))[0]))
    return charts


def find_alerts(
    store: Store, person: Person | None, test: MobilityTest[Any], trends: list[Trend]
) -> list[str]:
    """What a caregiver should not miss. Not finishing the test can say more than any score."""
    alerts: list[str] = []
    for trend in trends:
        level = sustained_decline(test, [score for _, score in trend.scores])
        # One test with another mark or sensor must not hide a decline, but an old one has passed.
        recent = trends[0].latest.taken_at - trend.latest.taken_at < LONG_GAP
        if level is not None and recent and not alerts:
            alerts.append(
                f"Three results in a row are clearly worse than the earlier {test.format(level)} "
                f"{test.unit}. It would be wise to talk this over with a doctor."
            )
    entries = store.results.of(person.id, test.key, MEASURES_SHOWN) if person else []
    since_full = takewhile(lambda entry: not entry.in_trend, entries)
    stopped = sum(e.status == "partial" and not (e.excluded or e.original_id) for e in since_full)
    if stopped >= STOPPED_EARLY:
        alerts.append(
            f"The last {stopped} tests were stopped early. If finishing has become harder, it is "
            "worth telling a doctor."
        )
    if trends and test is BUTTON_TEST and not trends[0].latest.date_doubtful:
        gap = clock.now() - trends[0].latest.taken_at
        if gap > LONG_GAP and not clock.is_doubtful(clock.now()):
            alerts.append(
                f"There has been no full test for {gap.days // 7} weeks. If that is because it has "
                "become harder, it is worth telling a doctor."
            )
    return alerts


def _dated_chart(
    label: str, series: Series, limits: tuple[float, float], size: tuple[int, int]
) -> tuple[Chart, tuple[float, float]]:
    days, values = [moment.timestamp() / 86400 for moment, _ in series], [v for _, v in series]
    if days != sorted(days) or days[-1] - days[0] < 1:
        days = list(range(len(series)))  # The clock was wrong at some point; the order is not.
    long = abs(series[-1][0] - series[0][0]) > timedelta(days=300)
    picks = sorted({0, len(series) - 1})
    local = [series[index][0].astimezone() for index in picks]
    names = [f"{one:%b %Y}" if long else f"{one.day} {one:%b}" for one in local]
    span = padded(days, 0.06)
    chart = Chart(
        f"{label}: from {values[0]:.3g} on {names[0]} to {values[-1]:.3g} on {names[-1]}.",
        span,
        limits,
        ("", label),
        size,
        x_ticks=[(days[index], name) for index, name in zip(picks, names, strict=True)],
    )
    chart.line(days, values)
    if len(series) <= MARKED_UP_TO:
        chart.marks(days, values)
    return chart, span
