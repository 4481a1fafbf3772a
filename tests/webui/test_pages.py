import io
from datetime import timedelta

import pytest

from analysis.catalogue import BUTTON_TEST
from analysis.recordings.landmark_csv import write_landmarks
from analysis.recordings.tables import format_table
from analysis.simulator.phone import Phone
from analysis.step_test.settings import StepSettings
from device.store.entries import Scored
from device.store.people import Person
from device.system import clock
from tests.support import scored_march, short_march, wait_for
from tests.website import change


@pytest.fixture
def person(store):
    person = store.people.save(Person("Test person", clock.now().year - 80, "female"))
    store.people.choose(person.id)
    return person


def add(store, person, paces, weeks_ago=0, **march):
    for week, pace in enumerate(paces):
        taken_at = clock.now() - timedelta(weeks=weeks_ago + len(paces) - week - 1)
        store.results.add(scored_march(pace, **march), person.id, taken_at=taken_at)


def upload(site, phone, name, content, person_id=0):
    page = phone.submit(
        "/upload", recording=(io.BytesIO(content), name), person=person_id, test="2mst"
    )
    if not page.request.path.startswith("/upload/"):
        return page
    wait_for(lambda: phone.get(page.request.path.replace("/upload/", "/api/uploads/")).json["done"])
    return phone.get(page.request.path, follow_redirects=True)


def test_a_mistyped_form_keeps_what_was_typed(site, phone):
    page = phone.submit("/people/new", name="Typed", birth_year="41", sex="male", chest="yes")
    assert (page.status_code, site.store.people.all()) == (400, [])
    for kept in (
        'value="Typed"',
        'value="41"',
        'value="male" checked',
        'name="chest" value="yes" checked',
    ):
        assert kept in page.text
    assert "four digits" in page.text
    assert "ask your doctor" in phone.submit("/people/new", name="Typed", chest="yes").text


def test_it_is_plain_whose_test_the_button_starts(phone, person):
    assert "for <strong>Test person</strong>" in phone.get("/").text
    assert "for <strong>a guest</strong>" in phone.submit("/people/choose", person=0).text


@pytest.mark.parametrize(
    ("last", "words"), [(70, "No clear change from recent tests (about 80"), (50, "Clearly lower")]
)
def test_the_change_from_usual(store, phone, person, last, words):
    add(store, person, [80, 80, last])
    assert words in phone.get("/results/3").text
    assert "talk this over" not in phone.get("/history/1/2mst").text


def test_a_sustained_decline_and_a_long_gap_suggest_a_doctor(store, phone, person):
    add(store, person, [80, 80, 80, 50, 50, 50], weeks_ago=6)
    for url in ("/", "/overview", "/history/1/2mst", "/report/1"):
        assert "About 30 fewer steps than in" in phone.get(url).text
        assert ("talk this over with a doctor" in phone.get(url).text) == (url != "/report/1")
        assert "no full test for 6 weeks" in phone.get(url).text


def test_other_marks_partial_and_unscorable_results_are_no_decline(store, phone, person):
    add(store, person, [80, 80, 80])
    add(store, person, [80, 80, 80], marching_s=30)
    for _ in range(3):
        store.results.add(
            Scored(BUTTON_TEST.unscorable("Dark.", "camera", StepSettings()), StepSettings()), 1
        )
    page = phone.get("/history/1/2mst").text
    assert ("Latest: 80 steps" in " ".join(page.split()), "fewer steps" in page) == (True, False)
    add(store, person, [80, 80, 80], mark=0.9)
    page = phone.get("/history/1/2mst").text
    assert ("rise 90% of the way" in page, "fewer steps" in page) == (True, False)
    assert "Could not measure" in phone.get("/results/7").text


def test_no_longer_finishing_is_never_shown_as_stable(store, phone, person):
    add(store, person, [80, 80, 80], weeks_ago=8)
    add(store, person, [80, 80], marching_s=30)
    for url in ("/", "/history/1/2mst", "/report/1"):
        assert "last 2 tests were stopped early" in phone.get(url).text
        assert "no full test for 8 weeks" in phone.get(url).text


def test_another_mark_does_not_hide_a_decline(store, phone, person):
    add(store, person, [80, 80, 80, 50, 50, 50])
    change(phone, store, 6, mark="40")
    add(store, person, [80], mark=0.6)
    assert "talk this over with a doctor" in phone.get("/").text


def test_the_report_shows_notes_unfinished_tests_and_whose_estimate_it_is(store, phone):
    person = store.people.save(Person("Old", clock.now().year - 101, "female"))
    add(store, person, [80])
    add(store, person, [80], marching_s=30)
    change(phone, store, 1, person=person.id)
    phone.submit("/results/2", note="Dizzy after.")
    page = " ".join(phone.get("/report/1").text.split())
    for words in ("Dizzy after.", "Not a full test", "49 (both extrapolated estimates"):
        assert words in page


def test_an_old_recording_stays_out_of_the_trend(site, phone, person, tmp_path):
    write_landmarks(scored_march(marching_s=9).pose, tmp_path / "l.csv")
    phone.submit(
        "/upload",
        recording=((tmp_path / "l.csv").open("rb"), "l.csv"),
        person=1,
        test="2mst",
        old="on",
    )
    (entry,) = wait_for(site.store.results.all)
    assert (entry.excluded, entry.date_doubtful) == (True, True)


def test_a_caregivers_changes(store, phone, person):
    add(store, person, [80])
    assert "Left out" in change(phone, store, 1, excluded="yes").text
    assert change(phone, store, 1, mark="5").status_code == 400
    assert change(phone, store, 1, mark="90%").request.path == "/results/2"
    assert "Step Test for a guest" in change(phone, store, 1, person=0).text
    assert [(e.score, e.person_id) for e in store.results.all()] == [(80, None), (0, None)]
    change(phone, store, 1, excluded="no")
    assert not any(entry.excluded for entry in store.results.all())
    add(store, person, [80])
    phone.submit("/results/1/delete")
    assert [phone.get(f"/results/{n}").status_code for n in (1, 2, 3, 10**30)] == [
        404,
        404,
        200,
        404,
    ]
    phone.submit("/people/1/delete")
    assert (store.results.all(), store.people.all()) == ([], [])


def test_own_counts_export_in_the_form_that_agreement_reads(
    store, phone, person, tmp_path, stepwell
):
    add(store, person, [80, 70, 50, 80])
    for result_id, count in ((1, 81), (2, 70), (3, 52)):
        change(phone, store, result_id, tester_count=count)
    (tmp_path / "c.csv").write_bytes(phone.get("/data/counts.csv").data)
    _, found, _ = stepwell(
        "agreement",
        tmp_path / "c.csv",
        "--reference",
        "tester",
        "--device",
        "stepwell",
        "--out",
        tmp_path,
        "--json",
    )
    assert (found["pairs"], found["bias"]) == (3, -1)
    assert "Bias: -1.00" in (tmp_path / "c_stepwell_bland_altman.svg").read_text()


def test_backup_download_and_restore(store, phone, person):
    add(store, person, [80])
    backup = phone.get("/data/backup").data
    phone.submit("/people/1/delete")
    assert (
        phone.submit(
            "/data/restore", backup=(io.BytesIO(backup[:9000]), "b.db"), sure="on"
        ).status_code
        == 400
    )
    page = phone.submit("/data/restore", backup=(io.BytesIO(backup), "b.db"), sure="on")
    assert "Hello, Test person" in page.text
    assert [entry.score for entry in store.results.all()] == [80]


def test_a_gyroscope_upload_joins_the_history_marked_with_its_source(site, phone, person):
    gyro = Phone().record(short_march(5))
    rows = [[t, *w] for t, w in zip(gyro.times_s, gyro.rates_deg_s, strict=True)]
    page = upload(
        site,
        phone,
        "../../a.csv",
        format_table(["t", "x (deg/s)", "y (deg/s)", "z (deg/s)"], rows).encode(),
        1,
    )
    assert 'id="score">5<' in page.text
    assert "Phone on thigh" in phone.get("/history/1/2mst").text
    assert list((site.store.folder / "uploads").iterdir()) == []


def test_a_bad_upload_names_the_file_and_stores_nothing(site, phone):
    page = upload(site, phone, "holiday.mp4", b"")
    assert ">holiday.mp4 is empty." in page.text
    assert site.store.results.all() == []


def test_an_upload_waits_for_a_test_in_progress(site, phone, tmp_path):
    write_landmarks(scored_march(marching_s=9).pose, tmp_path / "l.csv")
    site.hold_at(1.0)
    site.appliance.press()
    page = phone.submit(
        "/upload", recording=((tmp_path / "l.csv").open("rb"), "l.csv"), person=0, test="2mst"
    )
    wait_for(
        lambda: phone.get(page.request.path.replace("/upload/", "/api/uploads/")).json["paused"]
    )
    site.resume()
    wait_for(lambda: len(site.store.results.all()) == 2)
    assert [entry.source for entry in site.store.results.all()] == ["camera", "landmarks"]


def test_the_status_page_tries_every_part(phone):
    page = phone.submit("/device").text
    for part in (
        "Camera",
        "Light level",
        "Pose speed",
        "Button",
        "Sound",
        "Disk",
        "Clock",
        "Temperature",
        "Power",
    ):
        assert f">{part}: " in page
