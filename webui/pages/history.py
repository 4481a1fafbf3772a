"""A person's results over time, and the report for their doctor."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from analysis.catalogue import BUTTON_TEST, TESTS
from device import clock
from webui.context import GUEST_ID, find_person, find_person_or_guest, find_test, store
from webui.pages.people import SAFETY_QUESTIONS
from webui.pages.results import EFFORTS
from webui.trends import find_alerts, find_trends, measure_charts

pages = Blueprint("history", __name__)

PAGE_SIZE = 20
REPORT_ROWS = 5


@pages.get("/history")
def current() -> ResponseReturnValue:
    person = store().people.current()
    return redirect(
        url_for(".show", person_id=person.id if person else GUEST_ID, key=BUTTON_TEST.key)
    )


@pages.get("/history/<int:person_id>/<key>")
def show(person_id: int, key: str) -> str:
    person, test = find_person_or_guest(person_id), find_test(key)
    page = min(max(request.args.get("page", 0, type=int), 0), 10**6)
    entries = store().results.of(
        person.id if person else None, key, PAGE_SIZE + 1, page * PAGE_SIZE
    )
    trends = find_trends(store(), person, test)
    return render_template(
        "history.html",
        person=person,
        people=store().people.all(),
        test=test,
        entries=entries[:PAGE_SIZE],
        page=page,
        has_earlier=len(entries) > PAGE_SIZE,
        trends=[] if page else trends,
        alerts=find_alerts(store(), person, test, trends),
        measures=measure_charts(store(), trends[0]) if trends and not page else [],
    )


@pages.get("/report/<int:person_id>")
def report(person_id: int) -> str:
    person, sections = find_person(person_id), []
    for test in TESTS.values():
        trends = find_trends(store(), person, test)
        recent = store().results.of(person_id, test.key, 10 * REPORT_ROWS)
        # The longest trend says the most. The table lists every kind, unfinished tests too.
        trend = max(trends, key=lambda one: len(one.entries), default=None)
        rows = [e for e in recent if e.score is not None and not (e.excluded or e.original_id)]
        if rows or trend:
            result = store().results.details(trend.latest).result if trend else None
            alerts = find_alerts(store(), person, test, trends)
            sections.append((test, trend, result, alerts, rows[:REPORT_ROWS]))
    return render_template(
        "report.html",
        person=person,
        sections=sections,
        today=clock.now(),
        efforts=EFFORTS,
        concerns=[SAFETY_QUESTIONS[key] for key in person.safety_concerns],
    )
