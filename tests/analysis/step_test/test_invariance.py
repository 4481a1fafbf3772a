"""Seeded property tests: how a march happens to be recorded changes no count."""

import dataclasses

import numpy as np
import pytest

from analysis.landmarks import PoseSeries
from analysis.simulator.view import View
from analysis.step_test.score import score_step_test
from analysis.timeline import resample
from tests.analysis.step_test.cohorts import random_script
from tests.support import filmed, slow


def counts(pose):
    result = score_step_test(pose)
    assert result.steps
    return result.steps, result.right_knee_count, result.left_knee_count


@pytest.mark.parametrize("seed", [*range(3), *map(slow, range(3, 15))])
def test_scaling_shifting_or_resampling_changes_no_count(seed):
    random = np.random.default_rng(seed)
    # It ends early, so that no lift lies on the clock's edge.
    march = dataclasses.replace(random_script(seed), marching_s=110).perform()
    pose = filmed(march, View(random.uniform(-90, 90), 3.6, frame_size=(640, 640)), 60, seed=seed)
    expected = counts(pose)

    scale = random.uniform(0.3, 4, 2)
    size = tuple(int(side) for side in scale * pose.frame_size)
    assert (
        counts(PoseSeries(pose.times_s, pose.points * [*scale, 1], pose.visibility, size))
        == expected
    )

    shift = random.uniform(0, 300, 3)
    later_s = pose.times_s + random.uniform(0, 1e4)
    assert counts(PoseSeries(later_s, pose.points + shift, pose.visibility, (940, 940))) == expected

    times_s = np.cumsum(random.uniform(0.7, 1.3, 9000) / random.uniform(20, 60))
    times_s = times_s[times_s < pose.times_s[-1]]
    points, visibility = (
        resample(pose.times_s, a, times_s) for a in (pose.points, pose.visibility)
    )
    assert counts(PoseSeries(times_s, points, visibility, pose.frame_size)) == expected
