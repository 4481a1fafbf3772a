"""Everybody at a glance, a person's results over time, and the report for their doctor."""

import math
from collections.abc import Iterator

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from analysis.charts import Chart
from device.history.standing import find_record, find_standings, newest_first, placed_s
from device.history.trends import LONG_GAP, measure_series
from device.store.entries import Entry
from device.store.events import Event
from device.store.people import button_test
from device.system import clock
from webui.charts import measure_chart
from webui.context import GUEST_ID, find_person, find_person_or_guest, find_test, go_to, store
from webui.forms import Form
from webui.pages.people import SAFETY_QUESTIONS

pages = Blueprint("history", __name__)

PAGE_SIZE = 20


@pages.get("/overview")
def overview() -> str:
    since = (clock.now() - LONG_GAP).date()
    cards = [
        (
            person,
            find_standings(store(), person),
            [e for e in store().events.of(person.id) if e.day >= since],
        )
        for person in store().people.all()
    ]
    cards.sort(key=lambda card: not any(standing.news for standing in card[1]))
    return render_template(
        "overview.html",
        cards=cards,
        guests=find_standings(store(), None),
        notices=store().database.notices(),
    )


@pages.get("/history")
def current() -> ResponseReturnValue:
    person = store().people.current()
    return go_to(".show", person_id=person.id if person else GUEST_ID, key=button_test(person).key)


@pages.get("/history/<int:person_id>/<key>")
def show(person_id: int, key: str) -> str:
    person, test = find_person_or_guest(person_id), find_test(key)
    page = min(max(request.args.get("page", 0, type=int), 0), 10**6)
    rows, has_earlier = _rows(person.id if person else None, key, page)
    standings = {one.test.key: one for one in find_standings(store(), person)}
    trends, alerts = (own.trends, own.alerts) if (own := standings.get(key)) else ([], [])
    return render_template(
        "history.html",
        person=person,
        people=store().people.all(),
        test=test,
        standings=standings,
        rows=rows,
        page=page,
        has_earlier=has_earlier,
        trends=[] if page else trends,
        alerts=alerts,
        measures=_measure_charts(trends[0].latest) if trends and not page else [],
    )


@pages.get("/report/<int:person_id>")
def report(person_id: int) -> ResponseReturnValue:
    person, form = find_person(person_id), Form(request.args)
    period = form.period()
    return form.page(
        "report.html",
        person=person,
        period=period,
        standings=find_standings(store(), person, period.end),
        record=find_record(store(), person, period),
        result_of=lambda entry: store().results.details(entry).result,
        today=clock.now(),
        concerns=[SAFETY_QUESTIONS[key] for key in person.safety_concerns],
    )


def _rows(person_id: int | None, key: str, page: int) -> tuple[list[Entry | Event], bool]:
    """A page of results with the dated notes among them, and whether there is another."""
    above = int(page > 0)  # The last of the page before, which ends this one's span of days.
    entries = store().results.of(person_id, key, above + PAGE_SIZE + 1, page * PAGE_SIZE - above)
    shown, has_earlier = entries[above : above + PAGE_SIZE], len(entries) > above + PAGE_SIZE
    start_s = shown[-1].placed_s if has_earlier else -math.inf
    end_s = max((entry.placed_s for entry in entries), default=-math.inf) if above else math.inf
    events = [e for e in store().events.of(person_id) if start_s <= placed_s(e) < end_s]
    return newest_first(shown, events), has_earlier


def _measure_charts(latest: Entry) -> Iterator[tuple[str, Chart]]:
    for key, title, unit in latest.kind.measures:
        if len(series := measure_series(store(), latest, key)) > 1:
            yield title, measure_chart(unit, series)
