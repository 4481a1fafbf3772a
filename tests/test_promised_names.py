"""The names that the docs show to programs keep working from release to release."""

import importlib

import pytest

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
    "trend": ["assess"],
    "result": ["to_json"],
}


@pytest.mark.parametrize(("module", "names"), PROMISED.items())
def test_a_promised_name_is_there(module, names):
    assert set(names) <= set(dir(importlib.import_module(f"analysis.{module}")))
