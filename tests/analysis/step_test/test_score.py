import dataclasses

import numpy as np
import pytest

from analysis.errors import BadInput
from analysis.landmarks import LEFT, RIGHT
from analysis.result import Participant
from analysis.simulator.march import March, MarchScript, Swing
from analysis.simulator.view import View
from analysis.step_test.lifts.movement import follow_movement
from analysis.step_test.lifts.stance import find_ground_contact
from analysis.step_test.score import score_step_test
from analysis.step_test.settings import StepSettings
from tests.support import filmed, peak_times, short_march


def score(script, **options):
    return score_step_test(filmed(script.perform()), **options)


def lifts(sides, height=0.8, beat_s=0.8):
    """`sides` is such as "RL-R"; lower case is a low lift, and a dash is a beat's rest."""
    starts_s = 2 + beat_s * np.arange(len(sides))
    return tuple(
        Swing(int(s.upper() == "R"), at, at + 0.45, at + 0.9, height if s.isupper() else 0.3)
        for s, at in zip(sides, starts_s, strict=True)
        if s != "-"
    )


@pytest.mark.parametrize("pace", [20, 60, 120, 150, 200])
@pytest.mark.parametrize("angle_deg", [0, 45, 90, -90])
def test_counts_exactly_at_any_pace_from_any_side(pace, angle_deg):
    march = MarchScript(pace, seed=pace).perform()
    result = score_step_test(filmed(march, View(angle_deg)))
    assert (result.status, result.steps) == ("complete", march.true_steps())
    assert result.right_knee_count == len(march.true_lifts(RIGHT))
    assert result.left_knee_count == len(march.true_lifts(LEFT))
    assert not result.running


@pytest.mark.parametrize(
    ("sides", "steps", "right", "left"),
    [
        ("RLRLRL", 3, 3, 3),
        ("LRLRLR", 2, 3, 3),
        ("RLRLR-RLRL", 4, 5, 4),
        ("RLRLRlRlRLRL", 4, 6, 4),
        ("RRRRRRRR", 0, 8, 0),
        ("RLRLR-R-R-RLRL", 4, 7, 4),
        ("rlrlrl", 0, 0, 0),
    ],
)
def test_a_step_is_right_then_left(sides, steps, right, left):
    result = score_step_test(filmed(March(lifts(sides), length_s=5 + 0.8 * len(sides))))
    assert (result.steps, result.right_knee_count, result.left_knee_count) == (steps, right, left)


def test_from_the_front_the_rhythm_never_invents_a_left_lift():
    march = March(lifts("RLRLRLRLRRRRRLRLRLRL"), length_s=21)
    result = score_step_test(filmed(march, View(0)))
    assert (result.right_knee_count, result.left_knee_count) == (12, 8)


def test_each_lift_that_did_not_count_says_why():
    result = score_step_test(filmed(March(lifts("RlRL"), length_s=8)))
    assert [x.outcome for x in result.lifts] == ["unpaired", "too_low", "counted", "counted"]


def test_a_left_knee_below_the_mark_is_explained():
    result = score(MarchScript(knee_thighs=(0.35, 0.8)))
    assert (result.status, result.steps, result.left_knee_count) == ("complete", 0, 0)
    assert result.right_knee_count == 80
    assert "left knee often stayed below the mark" in result.feedback.to_try[0]


def test_smoothing_does_not_shave_a_fast_lift():
    march = MarchScript(200, (0.57, 0.57), knee_spread_thighs=0).perform()
    result = score_step_test(march.pose(View(90, distance_m=8, vertical_view_deg=17)))
    assert result.steps == march.true_steps()
    assert result.right.height_thighs == pytest.approx(0.57, abs=0.02)


def test_the_mark_can_be_set():
    script = MarchScript(knee_thighs=(0.7, 0.7), knee_spread_thighs=0)
    assert score(script, settings=StepSettings(target_thighs=0.85)).steps == 0
    with pytest.raises(BadInput, match="knee mark"):
        StepSettings(target_thighs=float("nan"))


def test_lifts_close_to_the_mark_are_counted_as_unsure():
    result = score(MarchScript(knee_thighs=(0.55, 0.8), knee_spread_thighs=0.005))
    assert 70 <= result.lifts_near_mark <= 80
    assert any("too close to the mark" in warning for warning in result.warnings)


def test_the_clock_stops_after_two_minutes():
    result = score(MarchScript(timing_spread=0, marching_s=150, standing_s=10))
    assert (result.steps, result.duration_s) == (80, 120)
    assert result.clock_start_s == pytest.approx(10, abs=0.3)


def test_a_short_recording_is_partial_and_has_no_norms():
    result = score(MarchScript(marching_s=60), who=Participant(75, "male"))
    assert (result.status, result.steps, result.norms, result.pacing) == ("partial", 40, None, None)


def test_a_start_after_the_end_is_refused():
    with pytest.raises(BadInput, match="after the recording ends"):
        score(MarchScript(marching_s=10), start_s=60)


@pytest.mark.parametrize("pace", [73, 101])
def test_the_segments_add_up_to_the_score(pace):
    result = score(MarchScript(pace, slowing=0.5))
    counts = [segment.steps for segment in result.segments]
    assert sum(counts) == result.steps
    assert counts == sorted(counts, reverse=True)
    assert result.consistency.steps.z_scores == pytest.approx(
        (np.array(counts) - np.mean(counts)) / np.std(counts)
    )
    assert result.consistency.uneven_segments == (1, 4)
    assert result.consistency.steps_coordination_correlation == pytest.approx(1)


def test_a_segment_describes_each_knee():
    segment = score(MarchScript(knee_thighs=(0.65, 0.9), knee_spread_thighs=0.05)).segments[1]
    assert segment.left.height_thighs == pytest.approx(0.65, abs=0.05)
    assert segment.right.height_thighs == pytest.approx(0.9, abs=0.05)
    assert segment.right.height_sd_thighs == pytest.approx(0.05, abs=0.02)
    assert segment.right.time_between_peaks_s == pytest.approx(1.5, abs=0.03)


def test_breaks_are_three_seconds_or_more():
    result = score(MarchScript(rests_s=((20, 22), (50, 58), (114, 125))))
    found = [(rest.start_s, rest.end_s) for rest in result.breaks]
    assert np.array(found) == pytest.approx(np.array([(50, 58), (114, 120)]), abs=1)


@pytest.mark.parametrize(("lag_s", "share"), [(0.0, 1), (0.12, 1), (0.32, 0)])
def test_the_opposite_wrist_must_peak_within_200_ms(lag_s, share):
    result = score(MarchScript(arm_lag_s=lag_s))
    assert result.coordinated_steps == share * result.steps


@pytest.mark.parametrize(
    ("swing_deg", "still"), [((0, 30), ("left",)), ((0, 0), ("left", "right"))]
)
def test_a_hand_on_a_support_is_not_scolded(swing_deg, still):
    result = score(MarchScript(arm_swing_deg=swing_deg))
    assert result.still_hands == still
    assert result.coordinated_steps == (result.steps if any(swing_deg) else 0)
    assert result.feedback.to_try == ()


def test_a_hovering_foot_is_not_on_the_ground():
    hover = Swing(RIGHT, 3.0, 3.4, 8.0, size=0.25, hold_s=4.2)
    movement = follow_movement(filmed(March((hover,), length_s=11)))
    contact = find_ground_contact(movement.timeline, movement.heights)
    during = movement.timeline.on_grid(3.6, 7.4)
    assert not contact[during, RIGHT].any()
    assert contact[during, LEFT].all()
    assert contact[movement.timeline.on_grid(8.3, 11)].all()


def test_hopping_is_flagged_and_does_not_count():
    result = score_step_test(filmed(dataclasses.replace(short_march(10), hop_m=0.2)))
    assert result.running
    assert result.steps == 0
    assert {lift.outcome for lift in result.lifts} == {"other_foot_up"}
    assert "no running" in result.warnings[0]


def test_hoffmanns_measures_from_the_camera():
    march = MarchScript(100, knee_spread_thighs=0, timing_spread=0.04).perform()
    result, lift = score_step_test(filmed(march)), march.lifts[0]
    true_velocity = np.degrees(np.arccos(1 - lift.size)) * np.pi / 2 / (0.65 * 0.6)
    assert result.cycle_duration_s == pytest.approx(1.2, abs=0.02)
    assert result.cadence_cycles_per_min == pytest.approx(50, abs=1)
    assert result.peak_thigh_velocity_deg_s == pytest.approx(true_velocity, rel=0.08)
    assert result.cycle_duration_cv_percent == pytest.approx(3, abs=1)
    assert result.pacing == "steady"
    assert len(peak_times(result, "right")) == result.cycles


@pytest.mark.parametrize(("slowing", "pacing"), [(0.2, "descending"), (-0.2, "ascending")])
def test_pacing(slowing, pacing):
    assert score(MarchScript(100, slowing=slowing)).pacing == pacing
