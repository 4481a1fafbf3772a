"""An Up and Go on a course of the wrong length is told, and compared only with its like."""

from functools import cache

from analysis.catalogue import TESTS, settings_of
from analysis.result import Participant
from analysis.simulator.tug import UpAndGo, tug_view
from device.store.entries import Scored
from device.store.people import Person
from device.system import clock
from tests.support import filmed

TUG, WOMAN = TESTS["tug"], Participant(82, "female", 1.68)


@cache
def walked(total_s, course_m):
    pose, settings = filmed(UpAndGo(total_s, course_m=course_m), tug_view(80), 15), settings_of(TUG)
    return Scored(TUG.score(pose, None, settings, WOMAN, "camera"), settings, pose)


def add(store, *results):
    person = Person("A", clock.now().year - WOMAN.age, WOMAN.sex, height_m=WOMAN.height_m)
    store.people.choose(store.people.save(person).id)
    for scored in results:
        store.results.add(scored, 1)


def test_a_shorter_course_is_no_gain(store, phone):
    add(store, *[walked(15.8, 3.0)] * 5, *[walked(11.5, 1.8)] * 4)
    assert "recent tests" not in phone.get("/results/6").text
    for url in ("/results/9", "/history/1/tug", "/report/1"):
        page = phone.get(url).text
        assert ("On a short course" in page, "year of birth is given" in page) == (True, False)
        assert "No clear change from recent tests (about 11." in page


def test_the_same_course_shows_a_real_gain(store, phone):
    add(store, *[walked(15.8, 3.0)] * 5, walked(10.0, 3.0))
    assert "Clearly better than recent tests (about 15." in phone.get("/results/6").text


def test_a_wrong_course_is_told_before_the_next_test_until_it_is_put_right(store, site, phone):
    add(store, walked(11.5, 1.8))
    reminder = TUG.reminder(walked(11.5, 1.8).result)
    for url in ("/tests/tug", "/tests/tug/set-up"):
        assert str(reminder) in phone.get(url).text
    site.camera.hook = lambda frame, _: None if site.voice.said else frame
    site.appliance.start(TUG)
    site.finish()
    assert str(reminder) in site.voice.said[0]
    store.results.add(walked(15.8, 3.0), 1)
    assert str(reminder) not in phone.get("/tests/tug").text
