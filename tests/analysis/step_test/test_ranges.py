"""A camera score's range, and what may be claimed of it. All on simulated landmarks."""

import dataclasses

import numpy as np
import pytest

from analysis.catalogue import BUTTON_TEST
from analysis.landmarks import LEG_PAIRS, SHOULDERS, Joint
from analysis.result import Participant
from analysis.simulator.march import MarchScript
from analysis.simulator.view import View
from analysis.step_test.score import score_step_test
from tests.support import edited, filmed, short_march

WOMAN = Participant(80, "female")  # Her usual range is 60 to 91.


def heights(result):
    return [lift.height_thighs for lift in result.lifts]


def test_clear_lifts_are_spoken_as_one_number():
    result = score_step_test(filmed(MarchScript(70, (0.75, 0.75)).perform()))
    assert (result.steps_low, result.steps_high) == (result.steps, result.steps)
    assert result.range_reason is None
    assert BUTTON_TEST.spoken(result).startswith(f"You did {result.steps} steps.")


def test_lifts_at_the_mark_are_spoken_as_a_range_with_its_cause():
    march = MarchScript(70, (0.54, 0.54), knee_spread_thighs=0.03).perform()
    result = score_step_test(filmed(march))
    assert result.steps_low <= march.true_steps() <= result.steps_high
    assert result.steps_low <= result.steps <= result.steps_high
    spoken = BUTTON_TEST.spoken(result)
    assert spoken.startswith(f"You did between {result.steps_low} and {result.steps_high} steps.")
    assert "close to the mark. Lift a little higher" in spoken
    assert not any("every time" in words for words in result.feedback.went_well)


def test_the_same_landmarks_always_get_the_same_range():
    pose = filmed(short_march(20, knee_thighs=(0.52, 0.52)))
    assert score_step_test(pose) == score_step_test(pose)


@pytest.mark.parametrize(
    ("pace", "gap_s", "place"),
    [(64, 20, "below or within"), (40, 20, "below"), (85, 20, "within")],
)
def test_norms_claim_only_what_holds_at_both_ends(pace, gap_s, place):
    march = MarchScript(pace, timing_spread=0).perform()
    result = score_step_test(filmed(march, gaps_s=((40, 40 + gap_s),)), who=WOMAN)
    assert result.steps < march.true_steps() <= result.steps_high
    assert result.feedback.summary == f"That is {place} the usual range for women of your age."


@pytest.mark.parametrize("roll_deg", [-12, 12])
@pytest.mark.parametrize(("height", "steps"), [(0.4, 0), (0.6, 8)])
def test_a_crooked_camera_changes_no_height(roll_deg, height, steps):
    march = short_march(8, knee_thighs=(height, height), knee_spread_thighs=0)
    result = score_step_test(filmed(march, View(90, roll_deg=roll_deg)))
    assert result.steps == steps
    assert heights(result) == pytest.approx([height] * 16, abs=0.05)


def test_a_foot_put_on_the_other_shin_between_lifts_is_no_lift():
    march = MarchScript(20, (0.7, 0.7), marching_s=24).perform()
    pose = filmed(march, View(90), rate_hz=15)
    standing = march.thigh_angles(pose.times_s).max(axis=1) == 0
    slipped = standing & np.roll(standing, 5) & np.roll(standing, -5)
    foot = np.ix_(slipped, [Joint.LEFT_ANKLE, Joint.LEFT_HEEL, Joint.LEFT_FOOT_INDEX])
    pose.points[..., 1][foot] -= 50
    pose.visibility[foot] = 0.55
    result = score_step_test(pose)
    assert len(result.lifts) == len(march.lifts)
    assert result.steps_range == (4, 4)


def test_a_leg_put_on_an_arm_between_lifts_is_no_lift():
    march = MarchScript(20, (0.7, 0.7), marching_s=24).perform()
    pose = filmed(march, View(90), rate_hz=15)
    standing = march.thigh_angles(pose.times_s).max(axis=1) == 0
    leg = np.ix_(standing & np.roll(standing, 5) & np.roll(standing, -5), np.ravel(LEG_PAIRS)[2::2])
    pose.points[..., :2][leg] += [50, -150]
    pose.visibility[leg] = 0.3, 0.8, 0.8, 0.8
    assert len(score_step_test(pose).lifts) == len(march.lifts)


def test_opening_frames_that_end_the_body_at_a_chair_are_left_out():
    march = short_march(4, standing_s=2)
    pose, legs = filmed(march, rate_hz=15), np.ravel(LEG_PAIRS[1:])
    pose.points[:12, legs, 1] -= np.linspace(30, 110, len(legs))
    pose.points[4:9, legs[::2], 1] -= 70
    pose.visibility[:12, legs] = 0.55
    result = score_step_test(pose)
    assert len(result.lifts) == len(march.lifts)
    assert result.clock_start_s == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize("height_m", [0.4, 1.4])
def test_the_feet_tell_the_cameras_height_when_the_shoulders_do_not(height_m):
    def level(points):
        points[:, SHOULDERS, 1] = points[:, SHOULDERS, 1].mean(axis=1, keepdims=True)

    march = short_march(4, knee_thighs=(0.6, 0.6), knee_spread_thighs=0)
    result = score_step_test(edited(filmed(march, View(72, 3.2, height_m)), level))
    assert np.mean(heights(result)) == pytest.approx(0.6, abs=0.045)


def test_the_foot_places_a_hidden_knee():
    march = short_march(8, knee_thighs=(0.65, 0.65), knee_spread_thighs=0)
    pose = filmed(march, View(90))
    plain = score_step_test(pose)
    pose.points[:, Joint.LEFT_KNEE] = pose.points[0, Joint.LEFT_KNEE]
    pose.visibility[:, Joint.LEFT_KNEE] = 0.15
    result = score_step_test(pose)
    assert result.steps == 8
    assert result.left.height_thighs == pytest.approx(0.65, abs=0.06)
    assert result.lifts[1].height_sd_thighs > plain.lifts[1].height_sd_thighs
    assert not any("left knee" in words for words in result.feedback.to_try)


def test_a_knee_that_reads_low_from_the_front_gets_no_advice_if_its_foot_rises():
    """Black trousers show the model no knee, so it leaves one part of the way up."""
    pose = filmed(short_march(12, knee_thighs=(0.8, 0.8), knee_spread_thighs=0), View(0))
    knee = pose.points[:, Joint.LEFT_KNEE]
    knee[:] = knee[0] + 0.7 * (knee - knee[0])
    pose.visibility[:, Joint.LEFT_KNEE] = 0.7
    result = score_step_test(pose)
    assert result.steps == 12
    assert not any("left knee" in words for words in result.feedback.to_try)


@pytest.mark.parametrize("angle_deg", [0, 45, 90, -90])
def test_a_knee_that_really_rises_less_gets_advice(angle_deg):
    march = short_march(12, knee_thighs=(0.62, 0.95), knee_spread_thighs=0)
    result = score_step_test(filmed(march, View(angle_deg)))
    assert any("left knee rose less" in words for words in result.feedback.to_try)


def test_a_result_stored_without_a_range_has_its_score_at_both_ends():
    result = score_step_test(filmed(short_march(3)))
    assert dataclasses.replace(result, steps_low=None, steps_high=None).steps_range == (3, 3)


@pytest.mark.parametrize(
    ("rate_hz", "seen_every", "cause"), [(4, 1, "4.0 times a second"), (20, 5, "nobody was seen")]
)
def test_legs_seen_too_seldom_blame_the_frame_rate_only_when_it_is_low(rate_hz, seen_every, cause):
    def glimpse(points):
        points[np.arange(len(points)) % seen_every > 0] = np.nan

    pose = edited(filmed(MarchScript(130).perform(), rate_hz=rate_hz), glimpse)
    assert cause in score_step_test(pose).reason
