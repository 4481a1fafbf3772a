"""Staying on the person being tested, among posters and helpers. Drawn, through the real model."""

import numpy as np
import pytest

from analysis.landmarks import HIPS
from analysis.recordings.video import Frame
from analysis.simulator.drawing import Outfit, Painter
from analysis.simulator.march import March, MarchScript
from analysis.simulator.view import View
from analysis.step_test.score import score_step_test
from tests.support import read_as_a_march, short_march, slow

HELPER = Outfit(shirt=(60, 150, 90), trousers=(190, 180, 150))


def filmed_with_another(view, person, other, rate_hz=15, outfit=HELPER):
    """`person` and `other` each turn times into landmarks."""
    times_s, painter = np.arange(0, 14, 1 / rate_hz), Painter(view)
    figures = zip(times_s.tolist(), person(times_s), other(times_s), strict=True)
    return read_as_a_march(
        Frame(t, painter.paint([(a, Outfit()), (b, outfit)])) for t, a, b in figures
    )


@pytest.mark.parametrize(
    ("angle_deg", "standing_s", "outfit"),
    [slow(90, 1, Outfit()), (0, 6, HELPER)],
    ids=["dressed alike", "the helper starts first"],
)
def test_a_helper_walks_in_and_marches_a_metre_away(angle_deg, standing_s, outfit):
    view, person = (
        View(angle_deg, 3.6, frame_size=(640, 480)),
        short_march(4, standing_s=standing_s),
    )
    helper = MarchScript(130, (0.9, 0.9), standing_s=0).perform()
    across = np.array([np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg)), 0])

    def walking_in(times_s):
        return (
            helper.points(times_s) + np.outer(np.interp(times_s, [1, 4], [3, 1]), across)[:, None]
        )

    result = score_step_test(filmed_with_another(view, person.points, walking_in, outfit=outfit))
    assert (result.steps, result.right_knee_count, result.left_knee_count) == (4, 4, 4)


@pytest.mark.parametrize("metres", [slow(-1), 1])
def test_a_helper_whose_legs_show_beside_the_persons_is_no_reason_to_refuse(metres):
    person = short_march(7, knee_thighs=(0.65, 0.65))
    helper = MarchScript(100, (0.9, 0.9), standing_s=0, height_m=1.85).perform()

    def walking_in(times_s):
        away = np.outer(np.interp(times_s, [2, 5], [3, 1]), [metres, 0, 0])
        return helper.points(times_s) + away[:, None]

    view = View(50, 3.4, frame_size=(640, 480))
    assert score_step_test(filmed_with_another(view, person.points, walking_in)).steps == 7


@pytest.mark.parametrize("knee_thighs", [slow(0.75), 0.35])
def test_a_poster_in_the_middle_gives_way_to_the_person(knee_thighs):
    view = View(20, 3.2, frame_size=(640, 480))
    person, aside = short_march(5, knee_thighs=(knee_thighs,) * 2), np.array([1.1, 0, 0])
    pose = filmed_with_another(view, lambda t: person.points(t) + aside, March(()).points)
    truth = view.project(person.points(pose.times_s)[:, HIPS].mean(axis=1) + aside)[:, 0]
    assert np.nanmax(np.abs(pose.points[:, HIPS, 0].mean(axis=1) - truth)) < 25
    result = score_step_test(pose)
    assert (result.steps, result.cycles) == (person.true_steps(), 5)
    assert not any("Two people" in warning for warning in result.warnings)


def test_the_poster_does_not_take_over_when_the_person_walks_off():
    person, view = short_march(3), View(20, 3.2, frame_size=(640, 480))

    def leaving(times_s):
        away = np.outer(np.interp(times_s, [7, 8], [1.1, 4]), [1, 0, 0])
        return person.points(times_s) + away[:, None]

    pose = filmed_with_another(view, leaving, March(()).points)
    assert score_step_test(pose.select(pose.times_s < 7)).steps == 3


def test_a_person_who_does_not_march_is_not_given_the_score_of_one_who_does():
    def swaying(times_s):
        return March(()).points(times_s) + np.outer(np.sin(times_s), [0.02, 0, 0])[:, None]

    view, helper = View(20, 3.2, frame_size=(640, 480)), short_march(5)
    pose = filmed_with_another(view, swaying, lambda t: helper.points(t) + np.array([1.1, 0, 0]))
    assert "Two people were in view" in score_step_test(pose).reason
