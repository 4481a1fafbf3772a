"""The seam: what a new test has to write, and that one written for release 1.0.0 still runs."""

import dataclasses

import pytest

from analysis.catalogue import TESTS, settings_of
from analysis.mobility_test import MobilityTest, NoSettings
from analysis.result import Result
from analysis.step_test.settings import StepSettings
from device.store.people import Person
from tests.bench import Bench


@dataclasses.dataclass(frozen=True, kw_only=True)
class Watched(Result):
    test: str = "watched"
    seen_s: float | None = None


@dataclasses.dataclass(frozen=True)
class WatchSettings:
    counts_from_s: float = 1.0


class NewTest(MobilityTest[Watched]):
    key, title, unit, limit_s, instructions = "watched", "Being Seen", "seconds", 3.0, "Stand."
    result_type, settings_type, score_field = Watched, WatchSettings, "seen_s"

    def score(self, pose, go_s, settings, who, source):
        seen_s = self.limit_s - settings.counts_from_s if pose.seen.all() else 0
        return Watched(source=source, status="complete", seen_s=seen_s)

    def detectable_change(self, usual):
        return 1.0

    def rehearse(self, seed):
        return TESTS["2mst"].rehearse(seed)


@pytest.fixture
def take(store, monkeypatch):
    def take(test):
        monkeypatch.setitem(TESTS, test.key, test)
        store.people.choose(store.people.save(Person("A", mark_thighs=0.4)).id)
        with Bench(store) as bench:
            bench.appliance.start(test)
            return bench.finish()[0], bench.appliance.status.message

    return take


def test_a_new_test_writes_three_methods_and_gets_its_own_settings(take, store):
    entry, spoken = take(NewTest())
    assert (entry.score, entry.mark_thighs) == (2, None)
    assert spoken.startswith("2 seconds. I will say that again. 2 seconds.")
    assert store.results.details(entry).settings == {"counts_from_s": 1.0}


def test_each_test_takes_only_the_choices_that_are_its_own():
    choices = {"target_thighs": 0.6}
    assert settings_of(TESTS["2mst"], choices) == StepSettings(target_thighs=0.6)
    assert settings_of(TESTS["tug"], choices) == NoSettings()
