"""Goals, what the device adds aloud, the report's table, and several recordings at once."""

import io
from datetime import timedelta

import pytest

from analysis.messages.speech import Say
from analysis.recordings.landmark_csv import write_landmarks
from device.history.remarks import remark_on
from device.store.conditions import Conditions
from device.store.people import Person
from device.system import clock
from tests.device.store.samples import ranged
from tests.support import filmed, scored_march, short_march, wait_for
from tests.webui.household import ago, fill, read, two_people, up_and_go, weekly, words

NEXT_MONTH = (clock.now() + timedelta(days=30)).date()


def take(store, scored, **columns):
    return remark_on(store, store.results.add(scored, 1, **columns))


@pytest.fixture
def aiming(store, phone):
    two_people(store)
    weekly(store, 1, list(map(ranged, (50, 52, 54))))
    return phone.submit("/people/1/goals/2mst", score=60, day=NEXT_MONTH)


def test_a_goal_is_on_the_chart_and_is_spoken_once_when_reached(store, phone, aiming):
    assert f"The goal is 60 steps by {NEXT_MONTH:%-d %b %Y}." in words(aiming)
    assert ">Goal 60<" in aiming.text
    remarks = [take(store, one) for one in (ranged(59), ranged(61, 55, 66), ranged(60), ranged(62))]
    assert remarks == [None, None, Say.GOAL_REACHED, None]
    phone.submit("/people/1", name="Renamed")
    assert "was reached on" in read(phone, "/overview")
    assert "Set a goal" in words(phone.submit("/people/1/goals/2mst", remove="yes"))


def test_a_goal_is_not_reached_by_a_visitor_a_lower_mark_or_more_help(store, aiming):
    store.results.update(3, conditions='{"support": "none"}')
    assert take(store, ranged(110)) is None
    assert take(store, scored_march(64, mark=0.35)) is None
    assert take(store, ranged(61), conditions=Conditions(support="both_hands")) is None


def test_a_quicker_time_reaches_a_goal(store, phone):
    two_people(store)
    phone.submit("/people/1/goals/tug", score="12,5", day=NEXT_MONTH)
    assert "Change the goal of 12.5 seconds" in read(phone, "/history/1/tug")
    assert [take(store, up_and_go(s)) for s in (12.6, 12.5)] == [None, Say.GOAL_REACHED]


@pytest.mark.parametrize(
    ("score", "day", "cause"),
    [(45, NEXT_MONTH, "meet that already"), (70, "2020-01-01", "from today on"), ("", "", "Give")],
)
def test_a_bad_goal_changes_nothing(store, phone, aiming, score, day, cause):
    page = phone.submit("/people/1/goals/2mst", score=score, day=day)
    assert (page.status_code, cause in page.text) == (400, True)
    assert store.people.get(1).goal_for("2mst").target == 60


def test_a_much_lower_score_is_told_aloud(store):
    two_people(store)
    weekly(store, 1, [ranged(70)] * 8)
    assert [take(store, ranged(steps)) for steps in (66, 35)] == [None, Say.MUCH_LOWER]


def test_the_report_opens_with_the_change_in_every_test_and_gives_it_as_text(store, phone):
    fill(store)
    first, last = (f"{ago(days=days).astimezone():%-d %b %Y}" for days in (169, 8))
    text = phone.get("/report/1.txt")
    assert text.mimetype == "text/plain"
    assert (
        f"2-Minute Step Test, steps: baseline 80 on {first}; latest 58 on {last}; change -22. "
        "Beyond the detectable change: yes, worse (over 21).\n"
    ) in text.text
    assert "change -0.1. Beyond the detectable change: no (within 3.1)." in text.text
    assert "steps (at a clinic): baseline 64 on" in text.text
    page = read(phone, "/report/1")
    row = f"2-Minute Step Test, steps 80 on {first} 58 on {last} -22 Yes, worse (over 21)"
    assert page.index(row) < page.index("gradual decline")
    assert " ".join(text.text.split()) in page
    assert (
        f"baseline {store.results.get(21).score:g} on"
        in phone.get(f"/report/1.txt?from={ago(days=30).date()}").text
    )


def test_a_change_within_the_ranges_is_unsure(store, phone):
    two_people(store)
    weekly(store, 1, [ranged(80), ranged(55, 48, 66)])
    assert "latest between 48 and 66 on" in (text := phone.get("/report/1.txt").text)
    assert "Beyond the detectable change: unsure" in text


def test_a_period_that_ends_in_the_future_is_judged_as_of_today(store, phone):
    fill(store)
    today, ahead = (phone.get(f"/report/1.txt{end}").text for end in ("", "?to=2099-12-31"))
    assert ahead.splitlines()[2:] == today.splitlines()[2:]
    assert "no full test for" not in read(phone, "/report/1?to=2099-12-31")


def test_a_name_stays_text_in_the_report(store, phone):
    store.people.save(Person("</textarea><b>O'Neil"))
    assert "<b>" not in phone.get("/report/1").text
    assert "</textarea><b>O'Neil" in phone.get("/report/1.txt").text


def test_several_recordings_are_sent_at_once_and_a_bad_one_costs_only_itself(site, phone, tmp_path):
    two_people(site.store)
    files = [(io.BytesIO(b"Just some words."), "march.csv")]
    for steps in (4, 6):
        write_landmarks(filmed(short_march(steps), rate_hz=15), tmp_path / "march.csv")
        files.append((io.BytesIO((tmp_path / "march.csv").read_bytes()), "march.csv"))
    url = phone.submit("/upload", recording=files, person=2, test="2mst").request.path
    wait_for(lambda: "2 of 3 files gave a result" in read(phone, url))
    assert "is text, not a video" in read(phone, url)
    assert [(one.person_id, one.score) for one in site.store.results.all()] == [(2, 4), (2, 6)]
    many = [(io.BytesIO(b"x"), "a.mp4") for _ in range(31)]
    assert "Up to 30" in phone.submit("/upload", recording=many, person=2, test="2mst").text
    assert list((site.store.folder / "uploads").iterdir()) == []
