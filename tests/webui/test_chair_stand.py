"""The chair tests on the pages, in the exports and at the command line."""

import csv
import io
import json
import re
from functools import cache

import pytest

from analysis.catalogue import TESTS, settings_of
from analysis.recordings.landmark_csv import write_landmarks
from analysis.result import GUEST
from analysis.simulator.chair_stands import ChairStands
from device.store.entries import Scored
from tests.analysis.chair_stand.test_chair_stand import GO_S, filmed, stands
from tests.support import wait_for
from tests.webui import household
from tests.webui.browsing import SCREENS, audit, visit


@cache
def chair(key="chair_stand", count=10, hands="crossed"):
    scene = ChairStands(stands(count + 1, n1={"height": 0.55}), hands=hands)
    test, pose = TESTS[key], filmed(scene)
    return Scored(
        test.score(pose, GO_S, settings_of(test), GUEST, "camera"), settings_of(test), pose, GO_S
    )


def words(page):
    assert page.status_code == 200
    return " ".join(re.sub(r"<[^>]*>", " ", page.text).split())


@pytest.fixture
def mother(store):
    return household.two_people(store)[0]


def test_the_button_and_the_start_page_follow_the_persons_choice(site, phone, store, mother):
    assert "Start the Step Test" in words(phone.get("/"))
    phone.submit(f"/people/{mother.id}", name=mother.name, test="chair_stand", height="5 ft 5")
    phone.submit(f"/people/{mother.id}", name=mother.name)  # As an older program posts it.
    assert store.people.current().height_m == 1.65
    assert "Start the Chair Stand" in words(phone.get("/"))
    assert phone.get("/history").location.endswith("/chair_stand")
    site.hold_at(None)
    site.appliance.press()
    assert site.appliance.status.test == "chair_stand"


@pytest.mark.parametrize(
    ("typed", "height_m"),
    [
        *((typed, 1.65) for typed in ("165", "165 cm", "1.65", "1,65 m", "1m65", "5'5\"", "5 5")),
        *(("5 feet 10 inches", 1.78), ("5ft", 1.52), ("1.7", 1.7), ("", None)),
    ],
)
def test_a_height_is_read_as_people_type_it(phone, store, mother, typed, height_m):
    assert phone.submit(f"/people/{mother.id}", name="A", height=typed).status_code == 200
    assert store.people.current().height_m == height_m


@pytest.mark.parametrize("typed", ["65", "5.5", "tall", "1650", "5 ft 13"])
def test_a_height_that_could_be_anything_is_asked_for_again(phone, mother, typed):
    page = phone.submit(f"/people/{mother.id}", name="A", height=typed)
    assert (page.status_code, "like 165 cm" in page.text) == (400, True)


def test_a_height_given_later_gives_earlier_results_their_power(phone, store, mother):
    household.add(store, mother.id, chair(), days=1)
    phone.submit(
        f"/people/{mother.id}", name="A", birth_year=mother.birth_year, sex="female", height="165"
    )
    page = words(phone.get("/results/1"))
    assert "10 stands That is within the usual range" in page
    assert "did not come all the way up" in page
    assert "about 2.3 watts" in page
    assert store.results.get(1).measures["power_w_per_kg"] == pytest.approx(2.32, abs=0.01)


def test_the_history_opens_with_all_of_a_persons_tests(phone, store, mother):
    household.weekly(store, mother.id, household.slide(80, 57))
    for scored in (chair(), chair("5xsts"), household.up_and_go(10.2)):
        household.add(store, mother.id, scored, days=1)
    page = words(phone.get(f"/history/{mother.id}/chair_stand"))
    assert re.search(
        r"Step Test 57 steps .* Needs attention Up and Go 10.2 seconds .* "
        r"Chair Stand 10 stands .* Five Stands 15.\d seconds",
        page.partition("Latest")[0],
    )


def test_a_push_with_the_hands_is_never_compared_with_a_test_without(phone, store, mother):
    pushed = chair(hands="on_thighs")
    household.weekly(store, mother.id, [*[chair(count=5)] * 3, pushed])
    assert "Clearly better" not in words(phone.get("/results/4"))
    page = words(phone.get(f"/history/{mother.id}/chair_stand"))
    assert "It has been done with the hands since the test of" in page
    assert page.count("Shaded: the usual range") == 1
    assert "no norms apply" in words(phone.get(f"/report/{mother.id}"))


def test_five_stands_that_were_not_finished_are_no_failure_to_measure(phone, store, mother):
    household.add(store, mother.id, chair("5xsts", count=3), days=1)
    for url in ("/results/1", f"/history/{mother.id}/5xsts", f"/report/{mother.id}"):
        page = words(phone.get(url)).lower()
        assert "not finished" in page
        assert "could not measure" not in page


def test_the_exports_tell_the_tests_apart(stepwell, phone, store, mother):
    for scored in (chair(), chair(hands="on_armrests"), chair("5xsts")):
        household.add(store, mother.id, scored, days=1)
    phone.submit(f"/people/{mother.id}/clinic", test="5xsts", score="13.5", day="2026-01-05")
    assert "13.5 seconds" in words(phone.get("/results/4"))
    rows = list(csv.DictReader(io.StringIO(stepwell("export", "--csv", "--data", store.folder)[1])))
    assert [(row["unit"], row["variant"]) for row in rows[1:]] == [
        *(("stands", ""), ("stands", "With the hands"), ("seconds", ""))
    ]
    bundle = json.loads(stepwell("export", "--fhir", "--data", store.folder)[1])
    found = [one["resource"] for one in bundle["entry"] if "valueQuantity" in one["resource"]]
    assert [(x["code"]["coding"][0]["code"], x["valueQuantity"]["code"]) for x in found[1:]] == [
        *(("66247-8", "{#}/(30.s)"), ("93125-3", "{#}/(30.s)"), ("5xsts", "s"))
    ]


def test_an_upload_and_the_command_agree(site, stepwell, store, mother, tmp_path):
    path = tmp_path / "pose.csv"
    write_landmarks(chair().pose, path)
    key = site.uploads.add(
        [("pose.csv", lambda to: to.write_bytes(path.read_bytes()))], TESTS["5xsts"], mother
    )
    wait_for(lambda: site.uploads.get(key)[0].done)
    status, printed, _ = stepwell(
        "chair-stand", path, "--five", "--json", "--out", tmp_path / "out"
    )
    assert (status, printed["stands"]) == (0, 5)
    assert printed["to_fifth_sit_s"] == store.results.get(1).score
    assert {one.name for one in (tmp_path / "out").iterdir()} == {
        *("pose.json", "pose_rises.csv", "pose_rises.svg")
    }
    _, text, _ = stepwell("chair-stand", path, "--age", 82, "--sex", "f", "--height", 165)
    assert text.startswith("10 stands. That is within the usual range")
    assert "power 2.32 W/kg" in text
    assert "Not counted, at 4 s: Did not come all the way up" in text


def test_the_command_names_what_is_wrong_with_its_input(stepwell, tmp_path):
    (tmp_path / "gyro.csv").write_text("time,x,y,z\n0,0,0,0\n")
    for arguments, cause in (
        ([], "needs a video or a landmark CSV"),
        (["--seat", 17], "30 to 65"),
        (["--start", "nan"], "number of seconds"),
    ):
        status, _, complaint = stepwell("chair-stand", tmp_path / "gyro.csv", *arguments)
        assert (status, cause in complaint) == (2, True)


@pytest.mark.xdist_group("browser")
def test_the_pages_are_accessible_and_four_tests_fit_the_reports_first_page(
    browser, site, store, mother
):
    for scored in (chair(), chair("5xsts"), chair("5xsts", count=3), chair(hands="on_thighs")):
        household.add(store, mother.id, scored, days=1)
    with visit(browser, site, *SCREENS[0]) as page:
        page.goto(f"/invite/{store.phones.invite()}")
        for url in (
            "/tests/5xsts",
            "/history/1/chair_stand",
            *(f"/results/{n}" for n in (1, 2, 3)),
        ):
            assert page.goto(url).status == 200
            audit(page)
        household.weekly(store, mother.id, household.slide(80, 57))
        household.weekly(store, mother.id, [household.up_and_go(s) for s in (10, 11, 10)])
        page.goto("/report/1")
        page.locator("#record").evaluate("one => one.remove()")
        assert page.locator("#summary .card").count() == 4
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 1
