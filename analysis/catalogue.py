"""The tests that the device offers."""

from typing import Any

from analysis.mobility_test import MobilityTest
from analysis.step_test.guide import StepTest
from analysis.tug.guide import TimedUpAndGo

TESTS: dict[str, MobilityTest[Any]] = {test.key: test for test in (StepTest(), TimedUpAndGo())}
BUTTON_TEST = TESTS[StepTest.key]
