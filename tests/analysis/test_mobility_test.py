"""The seam: what a new test has to write, and that one written for release 1.0.0 still runs."""

import dataclasses

import pytest

from analysis.catalogue import TESTS, settings_of
from analysis.mobility_test import Live, MobilityTest, NoSettings
from analysis.participant import Participant
from analysis.result import Result
from analysis.step_test.settings import StepSettings
from device.corrections import move_result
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
    result_type, settings_type, _score_field = Watched, WatchSettings, "seen_s"

    def score(self, pose, go_s, settings, who, source):
        seen_s = self.limit_s - settings.counts_from_s if pose.seen.all() else 0
        return Watched(source=source, status="complete", seen_s=seen_s)

    def detectable_change(self, usual):
        return 1.0

    def rehearse(self, seed):
        return TESTS["2mst"].rehearse(seed)


class ReleasedTest(MobilityTest[Watched]):
    """It has every attribute and method that the release asked for, and reads the mark."""

    key, title, unit, limit_s, instructions = "watched", "Being Seen", "seconds", 3.0, "Stand."
    result_type, decimals, higher_is_better, uses_mark, in_place = Watched, 1, True, True, True
    detectable_change, rehearse = NewTest.detectable_change, NewTest.rehearse

    def check_position(self, recent):
        return None if recent.seen.any() else "Come here."

    def watch(self, pose, go_s, settings):
        return Live(knees=(settings.target_thighs, None))

    def score(self, pose, go_s, settings, who, source):
        return Watched(source=source, status="complete", seen_s=settings.target_thighs)

    def score_file(self, path, settings, who, progress):
        return self.unscorable("No files.", "video", settings), None

    def unscorable(self, reason, source, settings):
        return Watched(source=source, status="unscorable", reason=reason)

    def for_participant(self, result, who, settings):
        return dataclasses.replace(result, warnings=(f"Mark {settings.target_thighs}",))

    def headline(self, result):
        return result.seen_s

    def spoken(self, result):
        return "Done."

    def span_s(self, result):
        return None

    def peer_band(self, who):
        return None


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


def test_a_test_written_for_the_release_still_gets_the_step_settings(take, store):
    entry, spoken = take(ReleasedTest())
    assert (entry.score, entry.mark_thighs, spoken) == (0.4, 0.4, "Done.")
    move_result(store, entry, None)
    assert store.results.details(entry).result.warnings == ("Mark 0.4",)


def test_each_test_takes_only_the_choices_that_are_its_own():
    choices = {"target_thighs": 0.6}
    assert settings_of(TESTS["2mst"], choices) == StepSettings(target_thighs=0.6)
    assert settings_of(TESTS["tug"], choices) == NoSettings()


@pytest.mark.parametrize("key", TESTS)
def test_a_program_may_still_hand_any_test_the_step_settings(key):
    test, show = TESTS[key], TESTS[key].rehearse(0)
    pose, who = show.scene.pose(show.view, 10), Participant(80, "female")
    own, handed = (
        test.score(pose, show.go_s, settings, who, "camera")
        for settings in (settings_of(test), StepSettings())
    )
    assert own == handed
    assert own.status == "complete"
