"""A household in which nearly everything has happened, and a walk through all of its pages."""

import html
import io
import re

from flask import template_rendered

from analysis.catalogue import TESTS, settings_of
from analysis.messages.reasons import Because, Note, Reason
from analysis.result import Participant
from device.history import corrections
from device.history.called_off import CalledOff, ask_why
from device.session.alarm import Concern
from device.store.conditions import Conditions
from device.store.entries import Scored
from device.store.events import KINDS, Event
from device.store.people import Goal, Person
from device.system import clock
from tests.check_ups import check_up, stood, walked, whole
from tests.device.store.samples import ranged
from tests.servers import agreed
from tests.support import scored_march
from tests.webui.household import add, ago, failed, slide, up_and_go, weekly

HER, HIM, NOTE = "Άννα", "Νίκος", "Μια σημείωση"  # No language here could be taken for these.


def rehearsed(key):
    test = TESTS[key]
    show, settings = test.rehearse(0), settings_of(test, {"course_m": 4.0})
    pose, who = show.scene.pose(show.view, 10), Participant(80, "female", 1.6)
    return Scored(test.score(pose, show.go_s, settings, who, "camera"), settings, pose)


def fill(store):
    """She is person 1."""
    year = clock.now().year
    goal = Goal("2mst", 90, ago(days=-30).date(), ago(days=10))
    she = store.people.save(Person(HER, year - 80, "female", height_m=1.6, goals=(goal,)))
    he = store.people.save(
        Person(HIM, year - 84, "male", safety_concerns=("chest",), blocked=("5xsts",))
    )
    store.people.choose(she.id)
    store.results.set_walking_course(3.5)
    weekly(store, she.id, slide(80, 50, weeks=12), last_days_ago=8)
    store.results.update(2, note=NOTE, effort=4, tester_count=77, excluded=True)
    store.results.update(12, range_reason=Note.COUNT_UNSURE(cause=Because.NEAR_MARK), score_high=70)
    corrections.rescore(store, store.results.get(3), 0.4)
    corrections.add_clinic_score(store, she, TESTS["2mst"], 64, ago(days=60).date(), NOTE)
    store.results.update(
        add(store, she.id, scored_march(marching_s=40), days=2), stopped_for="breath"
    )
    add(store, she.id, scored_march(knees=(0.8, 0.3), marching_s=40), days=3)
    add(store, she.id, failed(Reason.LEGS_UNSEEN(cause=Because.FEET_CUT)), days=4)
    for key in ("chair_stand", "5xsts", "tug", "walk"):
        add(store, she.id, rehearsed(key), days=5)
    check_up(store, she.id, *whole()[:-1], rehearsed("5xsts"), at=ago(days=40))
    check_up(store, she.id, stood("together", seen=False), walked(0.7))
    *_, last = weekly(store, he.id, [up_and_go(s) for s in (10, 10.4, 9.8, 10.1, 13.4, 13, 13.6)])
    store.results.attribute(store.results.get(last), he, Conditions(aid="stick", course_m=2.95))
    add(store, he.id, failed(Reason.FELL()), days=1)
    add(store, None, ranged(33), days=1)
    for days, kind in enumerate([*KINDS, "fall"]):
        store.events.save(Event(she.id, ago(days=10 + days).date(), kind, NOTE))
    agreed(store, she, name=HIM)
    ask_why(store, CalledOff("2mst", she.id, ago(hours=1), False))


def sound_the_alarm(site):
    site.appliance.alarm.expect(Concern(1, "tug", True, clock.now().isoformat()))
    site.appliance.alarm.sound()


def pages(phone, *starts):
    """Each page that a link leads to. Of those about one of many results, only the result's own."""
    waiting, seen = list(starts), set(starts)
    while waiting:
        page = phone.get(url := waiting.pop(), follow_redirects=True)
        if page.mimetype == "text/html":
            yield url, page
            for link in map(html.unescape, re.findall(r'<a [^>]*href="(/[^"#?]*)', page.text)):
                kind = re.sub(r"\d+(?=/(change|delete|conditions))", "", link)
                if kind not in seen:
                    seen.add(kind), waiting.append(link)


def shown(page):
    """All that is read or heard of it, with the words that it holds for its scripts."""
    text = re.sub(r"<style.*?</style>", "", page, flags=re.S)
    held = "aria-label|alt|data-(?:heading|lost|low|play|paused?|sending|too-\\w+|failed|in-use)"
    labels = re.findall(f'(?:{held})="([^"]*)"', text)
    return html.unescape(" ".join([re.sub(r"<[^>]*>", " ", text), *labels]))


def sent(content, name="αρχείο"):
    return io.BytesIO(content), name


class Rendered(set):
    """The names of the templates that an application renders from now on."""

    def __init__(self, app):
        template_rendered.connect(self.note, app)

    def note(self, app, template, **_):
        self.add(template.name)

    __hash__ = object.__hash__
