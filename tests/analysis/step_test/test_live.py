import numpy as np
import pytest

from analysis.catalogue import BUTTON_TEST
from analysis.simulator.march import MarchScript
from analysis.step_test import _live
from analysis.step_test.settings import DEFAULT_SETTINGS
from tests.support import filmed


def live_counts(pose, go_s, every_s):
    watch = BUTTON_TEST._watcher(go_s, DEFAULT_SETTINGS)
    ends_s = [*np.arange(go_s + 1, pose.times_s[-1], every_s), np.inf]
    return [watch(pose.select(pose.times_s < end_s)).count for end_s in ends_s]


@pytest.mark.parametrize(("pace", "every_s"), [(20, 7), (70, 7), (180, 45)])
def test_the_live_count_ends_on_the_truth(pace, every_s):
    march = MarchScript(pace, (0.7, 0.7)).perform()
    counts = live_counts(filmed(march, rate_hz=20, jitter=0.01), march.go_s, every_s)
    assert counts == sorted(counts)
    assert counts[-1] == march.true_steps()


def test_the_work_does_not_grow_with_the_test(monkeypatch):
    def follow(pose, settings, real=_live.follow_movement):
        spans_s.append(np.ptp(pose.times_s))
        return real(pose, settings)

    march, spans_s = MarchScript(60).perform(), []
    monkeypatch.setattr(_live, "follow_movement", follow)
    live_counts(filmed(march, rate_hz=10), march.go_s, every_s=8)
    assert max(spans_s) < 40


def test_the_count_stays_when_the_person_is_lost():
    march = MarchScript(60, (0.8, 0.8), timing_spread=0).perform()
    pose = filmed(march, rate_hz=10, gaps_s=((march.go_s + 40, 200),))
    assert live_counts(pose, march.go_s, every_s=8)[-1] == 20
