"""The tests that the device offers."""

from collections.abc import Mapping
from typing import Any

import cattrs

from analysis.chair_stand.guide import ChairStand, FiveStands
from analysis.mobility_test import MobilityTest
from analysis.step_test.guide import StepTest
from analysis.step_test.settings import StepSettings
from analysis.tug.guide import TimedUpAndGo

TESTS: dict[str, MobilityTest[Any]] = {
    test.key: test for test in (StepTest(), TimedUpAndGo(), ChairStand(), FiveStands())
}
BUTTON_TEST = TESTS[StepTest.key]  # Unless another has been chosen for the person.


def settings_of(test: MobilityTest[Any], choices: Mapping[str, Any] | None = None) -> Any:
    """A test's own settings: its defaults, and those of `choices` that it has a field for.

    A test that names no `settings_type` was written for release 1.0.0, and gets the step test's.
    """
    return cattrs.structure(choices or {}, getattr(test, "settings_type", StepSettings))
