"""What the manual shows keeps working: its names, commands, flags, routes and examples."""

import importlib
import re
import shlex

import click
import pytest

from analysis.catalogue import TESTS, settings_of
from analysis.landmarks import PoseSeries
from analysis.recordings.landmark_csv import read_landmarks, write_landmarks
from analysis.result import to_json
from analysis.step_test import files
from analysis.step_test.score import score_step_test
from analysis.step_test.settings import StepSettings
from analysis.trend import assess
from device.store.people import Person
from stepwell.cli import COMMANDS, cli
from tests.support import ROOT, scored_march
from tests.website import Site

PROMISED = {
    "step_test.files": ["score_file"],
    "step_test.score": ["score_step_test"],
    "step_test.settings": ["StepSettings"],
    "chair_stand.files": ["score_file"],
    "chair_stand.score": ["score_chair_stand"],
    "tug.files": ["analyse_trial"],
    "tug.score": ["score_tug_video"],
    "pose.tracking": ["track_video"],
    "recordings.landmark_csv": ["read_landmarks"],
    "landmarks": ["PoseSeries"],
    "catalogue": ["TESTS", "settings_of"],
    "check_up": ["sppb"],
    "trend": ["assess"],
    "result": ["to_json"],
}


@pytest.mark.parametrize(("module", "names"), PROMISED.items())
def test_a_promised_name_is_there(module, names):
    assert set(names) <= set(dir(importlib.import_module(f"analysis.{module}")))


MANUAL = "\n".join(path.read_text() for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")])
SHARED, *SECTIONS = re.split(
    r"(?m)^## `stepwell ([\w-]+)`$", (ROOT / "docs/commands.md").read_text()
)
DOCUMENTED = dict(zip(SECTIONS[::2], SECTIONS[1::2], strict=True))


def command(name):
    return cli.get_command(click.Context(cli), name)


def test_the_functions_that_the_manual_starts_with_work_together(tmp_path):
    write_landmarks(scored_march(marching_s=9).pose, path := tmp_path / "march.csv")
    test = TESTS["2mst"]
    result, pose = files.score_file(path, StepSettings())
    assert isinstance(pose, PoseSeries)
    assert score_step_test(read_landmarks(path), settings_of(test)) == result
    assert {"test", "source", "status", "reason", "warnings", "said"} < set(to_json(result))
    found = assess("2mst", range(0, 84, 7), [80] * 6 + [50] * 6)
    assert (found.direction, found.gradual) == ("worse", False)
    assert (found.earlier, found.now) == pytest.approx((80, 50))


def test_every_command_has_its_section():
    assert list(DOCUMENTED) == list(COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_flags_are_those_that_its_section_shows(name):
    flags = {flag for one in command(name).params for flag in one.opts if flag.startswith("-")}
    shown = set(re.findall(r"`(--?[a-z][\w-]*)", DOCUMENTED[name]))
    assert shown <= flags
    assert flags <= shown | set(re.findall(r"`(--[\w-]+)", SHARED))


@pytest.mark.parametrize(
    "line", sorted(set(re.findall(r"(?m)^(?:\S*/)?stepwell (\w[^#>|\n]*)", MANUAL)))
)
def test_an_example_is_understood(line):
    name, *arguments = shlex.split(line)
    assert command(name).make_context(name, arguments).command is command(name)


def test_every_route_in_the_manual_answers(store):
    table = (ROOT / "docs/data.md").read_text().partition("## HTTP routes")[2]
    routes = re.findall(r"`(GET|POST) (/\S+)`", table)
    routes += [("GET", f"/data/{name}") for name in re.findall(r"`(\w+\.(?:csv|json))`", table)]
    store.people.save(Person("Test person"))
    with Site(store) as site:
        phone = site.phone()
        answers = {
            url: (phone.get if method == "GET" else phone.submit)(
                url.replace("ID", "1")
            ).status_code
            for method, url in routes
        }
        fields = set(phone.get("/api/status").json)
    assert (answers.pop("/api/picture.jpg"), answers.pop("/data/restore")) == (204, 400)
    assert list(answers.values()) == [200] * 12
    assert {
        "state",
        "message",
        "count",
        "seconds_left",
        "knees",
        "result_id",
        "said",
        "notice",
    } < fields
