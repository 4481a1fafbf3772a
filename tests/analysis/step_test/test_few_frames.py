"""Scoring at the frame rates of a slow machine."""

import numpy as np
import pytest

from analysis.landmarks import ANKLES, HEELS, KNEES, LEFT, RIGHT, TOES
from analysis.simulator.march import MarchScript
from analysis.step_test.score import score_step_test
from tests.support import edited, filmed


def quick_march(pace, knee_thighs=0.9):
    return MarchScript(pace, (knee_thighs, knee_thighs), marching_s=20).perform()


@pytest.mark.parametrize(("pace", "rate_hz"), [(144, 7.5), (185, 7.5), (144, 5), (100, 4.6)])
def test_a_quick_march_is_counted_from_two_or_three_frames_a_lift(pace, rate_hz):
    march = quick_march(pace)
    result = score_step_test(filmed(march, rate_hz=rate_hz, jitter=0.01))
    assert result.steps_low <= march.true_steps() <= result.steps_high
    assert result.steps >= march.true_steps() - 1


@pytest.mark.parametrize("rate_hz", [7.5, 5])
def test_the_range_holds_when_crests_near_the_mark_fall_between_frames(rate_hz):
    march = quick_march(150, knee_thighs=0.56)
    result = score_step_test(filmed(march, rate_hz=rate_hz, jitter=0.01))
    assert result.steps_low <= march.true_steps() <= result.steps_high


def test_a_quick_lift_that_the_model_misses_raises_the_upper_end():
    march = quick_march(144)
    pose = filmed(march, rate_hz=7.5)

    def miss(points):
        for lift in march.lifts[5::8]:
            during = (pose.times_s > lift.start_s) & (pose.times_s < lift.end_s)
            points[during] = points[0]

    result = score_step_test(edited(pose, miss))
    assert result.steps < march.true_steps() == result.steps_high
    assert "too quick" in result.range_reason


@pytest.mark.parametrize("which", [0, -1], ids=["first", "last"])
def test_a_lift_at_either_end_that_falls_between_frames_raises_the_upper_end(which):
    march = quick_march(144)
    pose, lift = filmed(march, rate_hz=5), march.lifts[which]
    pose.points[(pose.times_s > lift.start_s) & (pose.times_s < lift.end_s)] = pose.points[0]
    result = score_step_test(pose, start_s=0)
    assert result.steps < march.true_steps() <= result.steps_high


@pytest.mark.parametrize("rate_hz", [5, 6, 7.5])
def test_a_quick_march_with_blurred_feet_is_not_taken_for_a_hidden_one(rate_hz):
    march = quick_march(144, knee_thighs=1.3)
    pose = filmed(march, rate_hz=rate_hz)
    pose.visibility[:, TOES] = 0.4
    assert score_step_test(pose).steps == march.true_steps()


def with_a_jumping_leg(march, rate_hz, shanks_xy):
    pose = filmed(march, rate_hz=rate_hz)
    legs = [pair[0] for pair in (KNEES, ANKLES, TOES)]
    lost = np.flatnonzero(np.random.default_rng(0).random(len(pose)) < 0.3)[:, None]
    shank_px = np.ptp(pose.points[0, [KNEES[0], ANKLES[0]], 1])
    pose.points[lost, legs, :2] += np.multiply(shanks_xy, shank_px)
    pose.visibility[:, legs[1:]] = 0.3
    return pose


@pytest.mark.parametrize("rate_hz", [20, 7.5])
def test_a_leg_that_jumps_about_is_noticed_at_any_rate(rate_hz):
    march = MarchScript(40, (0.7, 0.7), marching_s=20).perform()
    assert "hidden" in score_step_test(with_a_jumping_leg(march, rate_hz, (0.3, -0.3))).reason


def test_a_leg_that_only_jumps_straight_up_is_put_back_and_counted():
    march = MarchScript(40, (0.7, 0.7), marching_s=20).perform()
    assert score_step_test(with_a_jumping_leg(march, 7.5, (0, -0.3))).steps == march.true_steps()


def test_a_lost_standing_leg_put_above_the_lifted_one_is_no_higher_lift():
    march = MarchScript(40, (0.7, 0.7), knee_spread_thighs=0, marching_s=20).perform()
    pose = filmed(march, rate_hz=15)
    left, right = ([pair[side] for pair in (KNEES, ANKLES, HEELS, TOES)] for side in (LEFT, RIGHT))
    shank_px = np.ptp(pose.points[0, [KNEES[LEFT], ANKLES[LEFT]], 1])
    for lift in march.true_lifts(RIGHT):
        top = np.flatnonzero(np.abs(pose.times_s - lift.peak_s) < 0.1)[:, None]
        pose.points[top, left] = pose.points[top, right] - [0, 0.8 * shank_px, 0]
        pose.visibility[top, left] = 0
    result = score_step_test(pose)
    assert result.steps == march.true_steps()
    assert [lift.height_thighs for lift in result.lifts] == pytest.approx(
        [0.7] * len(march.lifts), abs=0.08
    )
