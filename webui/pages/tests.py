"""Taking a test: the start page, how to do it, the camera's set-up, and the live page."""

from functools import cache
from typing import Any

import numpy as np
from flask import Blueprint, abort, g, render_template, request
from flask.typing import ResponseReturnValue

from analysis.charts import animate
from analysis.messages import Stored, Words, phrase
from analysis.messages.translation import translate
from analysis.mobility_test import MobilityTest
from device.history import called_off
from device.history.next_test import obstacle, tests_for_the_button
from device.history.pause import find_pause
from device.history.standing import most_urgent_first, summarise, summarise_all
from device.history.visits import look
from device.session.events import Signal
from device.store.entries import STOP_REASONS
from device.system import clock
from webui.context import SAVED, chosen_person, device, find_test, go_to, start_test, store
from webui.language import page_language
from webui.taps import Facts, about

pages = Blueprint("tests", __name__)

_ANOTHER_PERSON = phrase(
    "No test was started, since another phone has chosen somebody else. Check the name."
)
_ANOTHER_NOTICE = phrase("The notice had changed, so nothing was cleared.")


@pages.get("/")
def home() -> str:
    """Every warning in the house reaches this page, whoever's test is next."""
    current, summaries = chosen_person(), summarise_all(store())
    own = next((x for x in summaries if x.person == current), None) or summarise(store(), current)
    newest, people = [standing.leading[0] for standing in own.standings], store().people.all()
    test = tests_for_the_button(store(), current)[0]
    return render_template(
        "home.html",
        first_use=not people,
        test=test,
        summary=own,
        pause=own.pause,
        obstacle=obstacle(store(), current, test),
        button=device().check_button(),
        date_doubtful=clock.is_doubtful(clock.now()),
        busy=device().appliance.busy,
        latest=max(newest, key=lambda entry: (entry.placed_s, entry.id), default=None),
        in_use=device().appliance.status_of(store().only) is None,
        button_is_theirs=device().appliance.store.people.current() == current,
        borrower=store().people.borrower(),
        changes=look(store(), g.phone, summaries),
        notices=store().notices(),
        warned=most_urgent_first(summaries),
        called_off=called_off.find_called_off(store()),
        people=people,
        restore=request.args.get("restore", type=int),
    )


@pages.post("/notices/dismiss")
@about(lambda: {"notices": store().database.notices()}, page="tests.home")
def dismiss_notices() -> ResponseReturnValue:
    store().database.remember("notices", [])
    return go_to("tests.home")


def _concerns() -> Facts:
    return {"concerns": device().appliance.alarm.concerns(store().only)}


@pages.post("/notice/clear")
@about(_concerns, "history.overview", _ANOTHER_NOTICE)
def clear_notice() -> ResponseReturnValue:
    device().appliance.clear_notice(store().only)
    return go_to("history.overview")


@pages.get("/tests/<key>")
def how(key: str) -> str:
    test, course_m = find_test(key), store().results.walking_course_m
    return render_template(
        "how.html",
        test=test,
        figure=_moving_figure(key, page_language()),
        reminder=_reminder(key),
        course_m=course_m,
        **_in_the_way(test),
    )


@pages.get("/tests/<key>/set-up")
def set_up(key: str) -> str:
    test = find_test(key)
    for_a_helper = list(map(Stored, store().database.recall("for_a_helper") or []))
    return render_template(
        "set_up.html",
        test=test,
        for_a_helper=for_a_helper,
        reminder=_reminder(key),
        **_in_the_way(test),
    )


def _whose_test() -> Facts:
    return {"who": (person := chosen_person()) and person.uuid}


def _which_test() -> Facts:
    return {"run": device().appliance.run_id}


@pages.post("/start")
@about(_whose_test, "tests.home", _ANOTHER_PERSON)
def start() -> ResponseReturnValue:
    test = find_test(request.form.get("visitor") or request.form.get("test"))
    person = None if "visitor" in request.form else chosen_person()
    return start_test(test, person.id if person else None)


@pages.post("/stop")
@about(_which_test, page="tests.live")
def stop() -> ResponseReturnValue:
    device().appliance.send(Signal.STOP)
    return go_to("tests.live")


def _called_off() -> Facts:
    return {"began": (found := called_off.find_called_off(store())) and found.began}


@pages.post("/called-off")
@about(_called_off, page="tests.home")
def say_why() -> ResponseReturnValue:
    why = request.form.get("stopped_for", "")
    if why not in STOP_REASONS:
        abort(400)
    if result_id := called_off.explain(store(), why):
        return go_to("results.show", SAVED, result_id=result_id)
    return go_to("tests.home", answered=1)


@pages.post("/all-right")
@about(_which_test, page="tests.live")
def all_right() -> ResponseReturnValue:
    device().appliance.send(Signal.ALL_RIGHT)
    return go_to("tests.live")


def _which_question() -> Facts:
    return {"question": device().appliance.question_id}


@pages.post("/answer")
@about(_which_question, "tests.live", phrase("That question was over, so the answer was not used."))
def answer() -> ResponseReturnValue:
    device().appliance.send(Signal.YES if request.form.get("answer") == "yes" else Signal.NO)
    return go_to("tests.live")


@pages.get("/live")
def live() -> ResponseReturnValue:
    view, status = device().appliance.view_id, device().appliance.status_of(store().only)
    if status is None:
        return go_to("tests.home")
    if status.state.in_test:
        test, taker = find_test(status.test), device().appliance.person
        return render_template("live.html", status=status, test=test, taker=taker, view=view)
    if status.result_id and store().results.get(status.result_id):
        return go_to("results.show", result_id=status.result_id)
    if status.state == "result" and not status.result_id:
        pause = find_pause(store(), device().appliance.person)
        return render_template("no_result.html", words=status.message, pause=pause)
    return go_to("tests.home")


def _in_the_way(test: MobilityTest[Any]) -> dict[str, Any]:
    """What a page shows in place of its Start."""
    person = chosen_person()
    return {"pause": find_pause(store(), person), "obstacle": obstacle(store(), person, test)}


def _reminder(key: str) -> Words | None:
    person = chosen_person()
    return store().results.reminder(person.id if person else None, find_test(key))


@cache
def _moving_figure(key: str, language: str) -> str:
    test = find_test(key)
    show = test.rehearse(0)
    start_s, end_s = show.loop_s
    moments_s = np.linspace(start_s, end_s, round(12 * (end_s - start_s)))
    points = show.view.project(show.scene.points(moments_s))[..., :2]
    guide = None if show.guide_m is None else show.view.project(show.guide_m)[:, :2]
    description = translate(phrase("A figure shows the {test}.", test=test.title), language)
    return animate(description, points, end_s - start_s, guide)
