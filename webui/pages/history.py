"""Everybody at a glance, a person's results over time, and the report for their doctor."""

import dataclasses
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, current_app, g, render_template, request
from flask.typing import ResponseReturnValue

from analysis.catalogue import CHECK_UP
from analysis.charts import Chart
from analysis.messages import join
from device.history.called_off import find_called_off
from device.history.fall_advice import advise_on_falls
from device.history.news import news_of
from device.history.record import (
    Period,
    find_end,
    find_outcomes,
    find_record,
    newest_first,
    placed_s,
)
from device.history.standing import most_urgent_first, summarise, summarise_all
from device.history.trends import LONG_GAP, Trend
from device.history.visits import look, note_shown
from device.history.words import moved_measures
from device.store.entries import Entry
from device.store.events import Event
from device.store.people import Person, usual_test
from device.system import clock
from webui.charts import measure_chart
from webui.context import (
    GUEST_ID,
    find_person,
    find_person_or_guest,
    find_test,
    find_unreviewed,
    go_to,
    search,
    store,
)
from webui.forms import Form
from webui.language import report_language, speaking, worded
from webui.pages.people import SAFETY_QUESTIONS

pages = Blueprint("history", __name__)

PAGE_SIZE = 20


@pages.get("/overview")
def overview() -> str:
    since, summaries = (clock.now() - LONG_GAP).date(), summarise_all(store())
    *everybody, guests = summaries
    found = search(one.person for one in everybody if one.person)
    people = [one for one in everybody if one.person in found]
    return render_template(
        "overview.html",
        warned=most_urgent_first([*people, guests]),
        changes=look(store(), g.phone, summaries),
        well=[one for one in people if not one.urgency],
        guests=guests,
        events=[event for event in store().events.all() if event.day >= since],
        called_off=find_called_off(store()),
        people=store().people.all(),
        notices=store().notices(),
    )


@pages.get("/history")
def current() -> ResponseReturnValue:
    person = store().people.current()
    return go_to(".show", person_id=person.id if person else GUEST_ID, key=usual_test(person).key)


@pages.get("/history/<int:person_id>/<key>")
def show(person_id: int, key: str) -> str:
    person, test = find_person_or_guest(person_id), find_test(key)
    test, key = (test, key) if test.is_offered else (CHECK_UP, CHECK_UP.key)
    page = min(max(request.args.get("page", 0, type=int), 0), 10**6)
    rows, has_earlier = _rows(person.id if person else None, key, page)
    summary = summarise(store(), person)
    standings = {one.test.key: one for one in summary.standings}
    own = standings.get(key)
    trends = [*own.trends, *filter(None, [own.clinic])] if own and not page else []
    warnings = [one for one in news_of(summary) if one.test in (None, test)]
    # A row says only that a result has a note.
    listed = (dataclasses.replace(x, note="") if isinstance(x, Entry) else x for x in rows)
    note_shown(store(), g.phone, [*warnings, *listed])
    return render_template(
        "history.html",
        person=person,
        people=store().people.active(),
        test=test,
        standings=standings,
        rows=rows,
        page=page,
        has_earlier=has_earlier,
        trends=trends,
        summary=summary,
        alerts=[*(own.alerts if own else ()), *filter(None, [summary.missed.get(key)])],
        advice=advise_on_falls(store(), person) if person and test is CHECK_UP else None,
        measures=list(_measure_charts(trends[0])) if trends else [],
        to_review=find_unreviewed(person) if test.uses_mark else [],
    )


@pages.get("/report/<int:person_id>")
def report(person_id: int) -> ResponseReturnValue:
    person, form = find_person(person_id), Form(request.args)
    asked = {name: form.values[name] for name in ("from", "to") if name in form.values}
    return form.page("report.html", period_asked=asked, **_whole_report(person, form.period()))


def report_as_a_file(person: Person) -> str:
    """The whole record, as one page that needs no device."""
    folder = Path(str(current_app.static_folder))
    styles = {x: (folder / f"{x}.css").read_text("utf-8") for x in ("stepwell", "charts", "print")}
    with speaking(report_language()):
        return render_template("report.html", styles=styles, **_whole_report(person, Period()))


@pages.get("/report/<int:person_id>.txt")
def report_text(person_id: int) -> ResponseReturnValue:
    person, form = find_person(person_id), Form(request.args)
    period = form.period()
    text = worded(join(*form.errors.values()))
    with speaking(report_language()):
        text = text or render_template("report.txt", **_report(person, period))
    return Response(f"{text}\n", 400 if form.errors else 200, mimetype="text/plain")


def _whole_report(person: Person, period: Period) -> dict[str, Any]:
    with speaking(language := report_language()):
        text = render_template("report.txt", **(facts := _report(person, period)))
    return facts | {
        "language": language,
        "text": text,
        "record": find_record(store(), person, period),
        "result_of": lambda entry: (found := store().results.details(entry)) and found.result,
    }


def _report(person: Person, period: Period) -> dict[str, Any]:
    summary = summarise(store(), person, end := find_end(store(), person, period))
    advice = advise_on_falls(store(), person, end)
    routine = render_template(
        "report_routine.txt", person=person, summary=summary, advice=advice, end=end
    )
    return {
        "person": person,
        "period": period,
        "summary": summary,
        "outcomes": list(find_outcomes(summary.standings, period)),
        "routine": routine.strip(),
        "today": clock.now(),
        "concerns": [SAFETY_QUESTIONS[key] for key in person.safety_concerns],
    }


def _rows(person_id: int | None, key: str, page: int) -> tuple[list[Entry | Event], bool]:
    """A page of results with the dated notes among them, and whether there is another."""
    above = int(page > 0)  # The last of the page before, which ends this one's span of days.
    entries = store().results.of(person_id, key, above + PAGE_SIZE + 1, page * PAGE_SIZE - above)
    shown, has_earlier = entries[above : above + PAGE_SIZE], len(entries) > above + PAGE_SIZE
    start_s = shown[-1].placed_s if has_earlier else -math.inf
    end_s = max((entry.placed_s for entry in entries), default=-math.inf) if above else math.inf
    events = [e for e in store().events.of(person_id) if start_s <= placed_s(e) < end_s]
    return newest_first(shown, events), has_earlier


def _measure_charts(trend: Trend) -> Iterator[tuple[str, Chart]]:
    shown = [measure.key for measure, _ in moved_measures(trend)]
    judged = [(one.key, one.title, one.unit) for one in trend.test.trend_measures]
    for key, title, unit in dict.fromkeys([*trend.test.measures, *judged]):
        if key not in shown and len(series := trend.series(key)) > 1:
            yield title, measure_chart(unit, series)
