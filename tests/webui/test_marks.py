"""The standard mark, the move to it, and people whose knees stay below it."""

import dataclasses
import json
import re
import shutil

import numpy as np
import pytest

from analysis.catalogue import BUTTON_TEST
from analysis.result import Participant
from analysis.simulator.march import MarchScript
from analysis.simulator.phone import Phone
from analysis.step_test.gyroscope import score_gyro
from analysis.step_test.score import score_step_test
from analysis.step_test.settings import StepSettings
from device.history import corrections
from device.store import Store, export
from device.store.entries import Scored
from device.store.people import Person
from tests.device.store.samples import restore_from, review_all, write_format1
from tests.support import filmed, real, scored_march
from tests.website import Site

WOMAN = Participant(82, "female")
WEAK_LEFT, JUST_OVER_HALF = (0.3, 0.75), (0.535, 0.535)


def level_march(knees, pace=84):
    return MarchScript(pace, knees, knee_spread_thighs=0.002, timing_spread=0).perform()


@pytest.mark.parametrize(("mark", "steps"), [({}, 0), ({"target_thighs": 0.5}, 84)])
def test_knees_that_stop_short_of_the_tape_count_only_at_stracks_mark(mark, steps):
    pose = filmed(level_march(JUST_OVER_HALF), rate_hz=15)
    assert score_step_test(pose, StepSettings(**mark), who=WOMAN).steps == steps


@pytest.mark.parametrize(("mark", "given"), [(0.5, False), (0.55, True), (0.7, True), (0.9, False)])
def test_norms_need_a_mark_that_matches_the_tape(mark, given):
    result = score_step_test(scored_march().pose, StepSettings(target_thighs=mark), who=WOMAN)
    assert (result.norms is not None, "usual range" in BUTTON_TEST.spoken(result)) == (given, given)


def test_a_weak_leg_hears_what_each_leg_did_before_the_score():
    result = scored_march(55, knees=WEAK_LEFT).result
    assert (result.steps, result.right.lifts, result.left.lifts) == (0, 55, 55)
    assert (result.left.height_thighs, result.right.height_thighs) == pytest.approx(
        WEAK_LEFT, abs=0.04
    )
    spoken = BUTTON_TEST.spoken(result)
    order = ["You lifted your right knee 55", "left knee 55", "Your score is 0", "a lower mark"]
    assert sorted(order, key=spoken.index) == order
    assert spoken.startswith(order[0])


@pytest.mark.parametrize("left", np.arange(0.24, 0.44, 0.03))
@pytest.mark.parametrize(("higher_by", "wordings"), [(0.03, 1), (0.12, 2)])
def test_one_leg_sounds_weaker_only_if_it_is(left, higher_by, wordings):
    result = scored_march(55, knees=(left, left + higher_by), marching_s=20).result
    assert len(set(re.findall(r"It usually came [^.]*", result.feedback.summary))) == wordings


def test_the_page_offers_a_mark_at_which_their_steps_count(store, phone):
    person = store.people.save(Person("A"))
    store.results.add(scored_march(55, knees=(0.37, 0.75)), person.id)
    page = phone.get("/results/1").text
    assert page.index("You lifted your right knee") < page.index('id="score">0<')
    assert "Use a mark of 25%" in page
    for _ in ("a tap", "a second tap"):
        assert 'id="score">55<' in phone.submit("/results/1/own-mark").text
    assert store.people.get(person.id).mark_thighs == 0.25
    assert [(one.score, one.mark_thighs) for one in store.results.all()] == [(0, 0.55), (55, 0.25)]
    assert "Use a mark of" not in phone.get("/results/1").text
    assert "nothing was changed" in phone.submit("/results/2/own-mark").text


def test_a_real_format_2_database_opens_whole_and_moves_to_the_new_mark(tmp_path):
    shutil.copyfile(real("stored/format2.db"), tmp_path / "stepwell.db")
    released = json.loads(real("stored/format2-export.json").read_text())
    with Store(tmp_path, repair=True) as store, Site(store) as site:
        assert [store.people.get(n).mark_thighs for n in (1, 2)] == [0.55, 0.4]
        review_all(store)
        today = json.loads("".join(export.as_json(store, store.results.all())))
        for old, new in zip(released, today, strict=True):
            kept = [name for name in old if not name.startswith("review_")]
            assert [new[name] for name in kept] == [old[name] for name in kept]
            assert site.phone().get(f"/results/{old['id']}").status_code == 200
        assert {one["id"]: one["review_mark_thighs"] for one in today} == (
            dict.fromkeys(range(3, 9)) | {1: 0.55, 2: 0.55}
        )
        assert store.results.get(1).review.score == 72


def by_camera(mark):
    march, settings = level_march(JUST_OVER_HALF), StepSettings(target_thighs=mark)
    pose = filmed(march, rate_hz=15)
    result = score_step_test(pose, settings, start_s=march.go_s, source="camera")
    return Scored(result, settings, pose, march.go_s)


def by_gyroscope(mark):
    settings = StepSettings(target_thighs=mark)
    return Scored(score_gyro(Phone().record(level_march(JUST_OVER_HALF)), settings), settings)


@pytest.mark.parametrize("scored", [by_camera, by_gyroscope])
def test_the_new_mark_is_no_change_in_the_person(store, phone, tmp_path, scored):
    restore_from(store, write_format1(tmp_path / "old.db", [scored(0.5)] * 3))
    with store.database.transaction() as db:
        db.execute("UPDATE results SET method = 4")
    for _ in range(3):
        store.results.add(scored(0.55), 1)
    for reviewed in (False, True):
        for url in ("/", "/results/4", "/history/1/2mst", "/report/1"):
            page = phone.get(url).text
            assert ("Clearly lower" in page, "with a doctor." in page) == (False, False)
        assert ("with the mark at 55%" in phone.get("/results/1").text) == reviewed
        review_all(store)
    first = store.results.get(1)
    assert (first.score, first.mark_thighs, first.review.score) == (84, 0.5, 0)

    corrections.update_person(store, dataclasses.replace(store.people.get(1), mark_thighs=0.5))
    review_all(store)
    assert (store.results.get(1).compared_mark, store.results.get(1).review.score) == (0.5, 84)
