"""What an earlier release stored opens whole, and is scored again without being changed."""

import contextlib
import csv
import dataclasses
import io
import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from analysis.catalogue import BUTTON_TEST, TESTS
from analysis.messages import codes_in
from analysis.messages.reasons import Note, Reason
from analysis.result import GUEST
from analysis.step_test.settings import StepSettings
from device.history import corrections, reviews
from device.store import Store, export
from device.store.entries import Scored
from device.store.people import Person
from device.system import clock
from tests.device.store.samples import (
    REASON,
    now_refused,
    ranged,
    restore_from,
    review_all,
    without_landmarks,
    write_format1,
)
from tests.support import real, scored_march, wait_for
from tests.website import Site


def upgraded(folder, results):
    write_format1(folder / "stepwell.db", results)
    return Store(folder, repair=True)


def exported(store):
    return json.loads("".join(export.as_json(store, store.results.all())))


def test_a_real_format_1_database_opens_whole(tmp_path):
    shutil.copyfile(real("stored/format1.db"), tmp_path / "stepwell.db")
    released = json.loads(real("stored/format1-export.json").read_text())
    with Store(tmp_path, repair=True) as store, Site(store) as site:
        phone = site.phone()
        for _ in ("before the reviews", "after them"):
            for old, new in zip(released, exported(store), strict=True):
                assert {name: new[name] for name in old} == old
            for url in [
                *(f"/results/{old['id']}" for old in released),
                *(f"/history/{person}/{test}" for person in (1, 2) for test in TESTS),
                *("/", "/report/1", "/report/2"),
            ]:
                assert phone.get(url).status_code == 200
            review_all(store)
        reviews = [one["review_score"] for one in exported(store)]
        assert reviews == [72, 85, None, pytest.approx(10.5, abs=0.7), None]
        assert store.database.notices() == []


def test_each_older_full_test_is_reviewed_once_and_keeps_its_score(tmp_path):
    old = [ranged(0), without_landmarks(70), now_refused(60), scored_march(marching_s=30)]
    with upgraded(tmp_path, old) as store:
        store.results.add(ranged(50), 1)
        before = [store.results.stored_json(entry) for entry in store.results.all()]
        assert [reviews.review_next(store) for _ in range(4)] == [True, True, True, False]
        assert [store.results.stored_json(entry) for entry in store.results.all()] == before
        assert [
            (one["score"], one["method"], one["review_method"], one["review_score"])
            for one in exported(store)
        ] == [
            (0, 1, 5, 80),
            (70, 1, 5, None),
            (60, 1, 5, None),
            (old[3].result.steps, 1, None, None),
            (50, 5, None, None),
        ]


def test_an_older_up_and_go_is_timed_again(tmp_path):
    test, settings = TESTS["tug"], StepSettings()
    show = test.rehearse(0)
    pose = show.scene.pose(show.view, 15)
    today = test.score(pose, show.go_s, settings, GUEST, "camera")
    old = dataclasses.replace(today, total_s=today.total_s + 0.4)
    with upgraded(tmp_path, [Scored(old, settings, pose, show.go_s)]) as store:
        review_all(store)
        (entry,) = store.results.all()
        assert entry.score - entry.review.score == pytest.approx(0.4, abs=0.1)


def test_the_next_method_reviews_everything_again(tmp_path, monkeypatch):
    with upgraded(tmp_path, [ranged(0)]) as store:
        store.results.add(ranged(50), 1)
        review_all(store)
        monkeypatch.setattr(BUTTON_TEST, "method", 6)
        review_all(store)
        assert [(e.review.method, e.review.score) for e in store.results.all()] == [(6, 80)] * 2


def test_unreadable_landmarks_do_not_hold_up_the_rest(tmp_path):
    with upgraded(tmp_path, [ranged(0), ranged(0)]) as store:
        with store.database.transaction() as db:
            db.execute("UPDATE details SET landmarks = x'0102' WHERE result_id = 2")
        review_all(store)
        assert [entry.review.score for entry in store.results.all()] == [80, None]


@pytest.mark.parametrize("change", ["deleted", "replaced by a restore"])
def test_a_review_is_dropped_if_its_result_goes_meanwhile(store, tmp_path, monkeypatch, change):
    restore_from(store, write_format1(tmp_path / "a.db", [ranged(0)]))
    other, score = write_format1(tmp_path / "b.db", [ranged(9, pace=50)]), BUTTON_TEST.score

    def interrupted(*arguments):
        store.deletions.of_result(1) if change == "deleted" else restore_from(store, other)
        return score(*arguments)

    monkeypatch.setattr(BUTTON_TEST, "score", interrupted)
    assert reviews.review_next(store)
    assert store.database.query("SELECT * FROM reviews") == []


def test_rescoring_moving_backing_up_and_deleting_a_reviewed_result(tmp_path):
    with upgraded(tmp_path, [ranged(0), ranged(0)]) as store:
        review_all(store)
        rescored = store.results.get(corrections.rescore(store, store.results.get(1), 0.4))
        assert (rescored.score, rescored.method, rescored.review) == (80, 5, None)
        corrections.move_result(store, rescored, None)
        entries = store.results.all()
        store.backups.copy_to(tmp_path / "backup.db")
        store.deletions.of_result(1)
        assert store.database.query("SELECT result_id FROM reviews") == [{"result_id": 2}]
        store.deletions.of_person(1)
        assert store.database.query("SELECT * FROM reviews") == []
        restore_from(store, tmp_path / "backup.db")
        assert store.results.all() == entries


def test_reviews_wait_while_the_camera_is_on(tmp_path, monkeypatch):
    looks, on = [], [True]
    monkeypatch.setattr(reviews, "REST_S", 0.01)
    with (
        upgraded(tmp_path, [ranged(0)]) as store,
        reviews.reviewing(store, lambda: looks.append(1) or bool(on)),
    ):
        wait_for(lambda: len(looks) > 3)
        assert store.results.get(1).review is None
        on.clear()
        assert wait_for(lambda: store.results.get(1).review).score == 80


def test_the_csv_gains_its_columns_at_the_end(tmp_path):
    with upgraded(tmp_path, [ranged(0)]) as store:
        store.results.add(ranged(62, 58, 66), 1)
        store.results.add(ranged(62, 61, 63), 1)
        review_all(store)
        rows = list(csv.reader(io.StringIO(export.as_csv(store, store.results.all()))))
    assert (rows[0][7], rows[0][17], rows[0][23]) == ("score", "software_version", "rests")
    assert [row[24:31] for row in rows] == [
        [
            *("score_low", "score_high", "score_text", "range_reason", "method"),
            *("review_method", "review_score"),
        ],
        ["", "", "0", "", "1", "5", "80"],
        ["58", "66", "between 58 and 66", REASON, "5", "", ""],
        ["61", "63", "62", "", "5", "", ""],
    ]


def test_a_released_fall_keeps_its_words_and_gains_its_code(tmp_path):
    fell = "The person seems to have fallen, so the test ends there. If so, tell a doctor."
    asked = "The device asked whether they were all right, and nobody answered."
    shutil.copyfile(real("stored/format2.db"), tmp_path / "stepwell.db")
    with contextlib.closing(sqlite3.connect(tmp_path / "stepwell.db")) as db, db:
        db.execute("UPDATE results SET status = 'partial', variant = 'With the hands' WHERE id < 3")
        change = "json_set(result, '$.status', 'partial', '$.reason', ?, '$.warnings', json(?))"
        for row in ((fell, json.dumps([asked]), 1), ("Words of its day.", "[]", 2)):
            db.execute(f"UPDATE details SET result = {change} WHERE result_id = ?", row)
    with Store(tmp_path) as store:
        first, second = map(store.results.get, (1, 2))
        result = store.results.details(first).result
    assert (first.reason, first.fell, str(first.variant)) == (fell, True, "With the hands")
    assert (result.reason_code, result.warnings) == (Reason.FELL, (asked,))
    assert codes_in(*result.warnings) == [Note.UNANSWERED]
    assert (second.reason, second.reason_code) == ("Words of its day.", Reason.OTHER)


def test_an_older_notice_of_trouble_follows_its_result(tmp_path):
    path = write_format1(tmp_path / "stepwell.db", [ranged(70), ranged(71)], days_ago=0)
    concern = {"person_id": 1, "test": "2mst", "fell": True, "at": clock.now().isoformat()}
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("INSERT INTO memory VALUES ('concerns', ?)", [json.dumps([concern])])
    with Store(tmp_path) as store, Site(store) as site:
        assert site.appliance.alarm.notice().startswith("Test person")
        corrections.move_result(store, store.results.get(2), store.people.save(Person("Other")))
        assert site.appliance.alarm.notice().startswith("Other")
