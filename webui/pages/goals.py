"""A target and a date for one test."""

from datetime import timedelta

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from device.history import corrections
from device.history.goals import meets
from device.history.standing import summarise
from device.store.people import Goal, Person
from device.system import clock
from webui.context import find_person, find_test, go_to, store
from webui.forms import Form

pages = Blueprint("goals", __name__)

_FURTHEST = timedelta(days=5 * 365)


@pages.route("/people/<int:person_id>/goals/<key>", methods=["GET", "POST"])
def edit(person_id: int, key: str) -> ResponseReturnValue:
    person, test = find_person(person_id), find_test(key)
    goal = person.goal_for(key)
    form = Form({"score": test.format(goal.target), "day": goal.by} if goal else {})
    if request.method == "POST":
        form = Form(request.form)
        wanted = None if "remove" in form.values else _read_goal(form, person, key)
        if not form.errors:
            corrections.set_goal(store(), person, key, wanted)
            message = "Saved." if wanted else "The goal has been removed."
            return go_to("history.show", message, person_id=person_id, key=key)
    return form.page("goal.html", person=person, test=test, goal=goal)


def _read_goal(form: Form, person: Person, key: str) -> Goal | None:
    test, before, now = find_test(key), person.goal_for(key), clock.now()
    target, by = form.score(test), form.day(required=True, ahead=True)
    if target is None or by is None:
        return None
    today = now.astimezone().date()
    if not (today <= by <= today + _FURTHEST or (before and by == before.by)):
        form.errors["day"] = "Give a day from today on, within five years."
    if before and before.target == target:  # A new date does not undo reaching it.
        return Goal(key, target, by, before.set_at)
    goal = Goal(key, target, by, now)
    trends = (one.trend for one in summarise(store(), person).standings if one.test is test)
    for trend in filter(None, trends):
        if all(meets(goal, entry) for entry in trend.entries[-3:]) and not trend.latest.at_clinic:
            way = "higher" if test.higher_is_better else "quicker"
            form.errors["score"] = f"The latest tests meet that already. Give a {way} target."
    return goal
