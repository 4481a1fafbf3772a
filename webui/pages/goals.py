"""A target and a date for one test."""

from datetime import timedelta

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from analysis.messages import phrase
from device.history import corrections
from device.history.goals import meets
from device.history.standing import summarise
from device.store.people import Goal, Person
from device.system import clock
from webui.context import SAVED, find_person, find_test, go_to, store, which_person
from webui.forms import Form
from webui.taps import Facts, about

pages = Blueprint("goals", __name__)

_FURTHEST = timedelta(days=5 * 365)
_TOO_LOW = phrase("The latest tests meet that already. Give a higher target.")
_TOO_SLOW = phrase("The latest tests meet that already. Give a quicker target.")


def _stored(person_id: int, key: str) -> Facts:
    test, goal = find_test(key), find_person(person_id).goal_for(key)
    fields = {"score": test.format(goal.target), "day": goal.by} if goal else {}
    return which_person(person_id) | fields


@pages.route("/people/<int:person_id>/goals/<key>", methods=["GET", "POST"])
@about(_stored)
def edit(person_id: int, key: str) -> ResponseReturnValue:
    person, test = find_person(person_id), find_test(key)
    goal, form = person.goal_for(key), Form(_stored(person_id, key))
    if request.method == "POST":
        form = Form(request.form)
        wanted = None if "remove" in form.values else _read_goal(form, person, key)
        if not form.errors:
            corrections.set_goal(store(), person, key, wanted)
            message = SAVED if wanted else phrase("The goal has been removed.")
            return go_to("history.show", message, person_id=person_id, key=key)
    return form.page("goal.html", person=person, test=test, goal=goal)


def _read_goal(form: Form, person: Person, key: str) -> Goal | None:
    test, before, now = find_test(key), person.goal_for(key), clock.now()
    target, by = form.score(test), form.day(required=True, ahead=True)
    if target is None or by is None:
        return None
    today = now.date()
    if not (today <= by <= today + _FURTHEST or (before and by == before.by)):
        form.errors["day"] = phrase("Give a day from today on, within five years.")
    if before and before.target == target:  # A new date does not undo reaching it.
        return Goal(key, target, by, before.set_at)
    goal = Goal(key, target, by, now)
    trends = (one.trend for one in summarise(store(), person).standings if one.test is test)
    for trend in filter(None, trends):
        if all(meets(goal, entry) for entry in trend.entries[-3:]) and not trend.latest.at_clinic:
            form.errors["score"] = _TOO_LOW if test.higher_is_better else _TOO_SLOW
    return goal
