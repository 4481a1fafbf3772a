"""The targets of the accuracy page, held against the same studies that produce its figures."""

import json
from itertools import islice

import numpy as np
import pytest

from analysis.agreement import measure_agreement
from analysis.chair_stand import files as chair_files
from analysis.chair_stand.score import score_chair_stand
from analysis.gyro import thigh
from analysis.gyro.training import compare_on_held_out_people
from analysis.pose.workers import PoseWorkers
from analysis.step_test.files import score_file
from stepwell.validation import (
    chair_cohort,
    gyro_cohort,
    real_chair_stands,
    real_recordings,
    step_cohort,
)
from stepwell.validation.treadmill_cohort import marker_trial
from stepwell.validation.tug_cohort import tug_trial
from tests.analysis.gyro import soft_tissue
from tests.analysis.step_test import altered_clips, cohorts, strack_timings
from tests.support import RECORDINGS, real, slow, slow_if_named

LABELS = real_recordings.read_labels(RECORDINGS) if (RECORDINGS / "expected.json").exists() else {}
MORE_OF_A_KIND = (
    *("looped", "near_mark_skirt", "near_mark_half", "near_mark_rolled", "tug_office"),
    *("highknees_sportshall", "spotjog", "jog_low_knees", "run_garage", "below_mark_skirt"),
)


@pytest.mark.parametrize("name", slow_if_named(LABELS or ["expected.json"], MORE_OF_A_KIND))
def test_real_recording(name):
    real(name)
    row = real_recordings.check(RECORDINGS, name, LABELS[name])
    assert row.holds, row


def test_a_lift_on_tiptoe_is_no_hop():
    result, _ = score_file(real("video/knee_lifts_on_tiptoe.mp4"))
    assert (result.steps, result.right_knee_count, result.running) == (2, 2, False)


@pytest.mark.parametrize("name", ["highknees_wall_front", slow("highknees_sportshall_side")])
def test_real_running_is_flagged(name):
    assert score_file(real(f"video/{name}.mp4"))[0].running


@pytest.mark.parametrize(
    ("clip", "alteration", "counts"),
    [
        slow("highknees_sportshall_side.mp4", "slowed 2×", (15, 15)),
        slow("highknees_sportshall_side.mp4", "slowed 3×", (15, 15)),
        slow("highknees_sportshall_side.mp4", "dimmed", (15, 15)),
        slow("kneetap_side_slow.mp4", "mirrored", (10, 10)),
        slow("march_livingroom_front.mp4", "slowed 5×", (5, 4)),
        ("march_livingroom_front.mp4", "dimmed", (5, 4)),
        ("march_livingroom_front.mp4", "rolled left", (5, 4)),
        slow("march_livingroom_front.mp4", "mirrored", (4, 5)),
        slow("march_wide_low_front.mp4", "rolled right", (0, 0)),
        ("march_livingroom_front.mp4", "poor quality", (5, 4)),
        slow("highknees_sportshall_side.mp4", "60 a second", (15, 15)),
        ("highknees_wall_front.mp4", "360 px", (4, 4)),
        slow("highknees_sportshall_side.mp4", "poor quality", (15, 15)),
        slow("knee_lifts_on_tiptoe.mp4", "24 a second", (2, 3)),
    ],
)
def test_an_altered_clip_keeps_its_counts(clip, alteration, counts):
    with PoseWorkers() as workers:
        result = altered_clips.score(real(f"video/{clip}"), alteration, workers)
    assert (result.right_knee_count, result.left_knee_count) == counts


@pytest.mark.parametrize("number", [0, slow(1), slow(2)])
def test_a_drawn_older_marcher_through_the_pose_model(number):
    cohort = map(step_cohort.older_marcher, range(2300, 2320))
    marcher = [one for one in cohort if not one.behind_chair][number]
    with PoseWorkers() as workers:
        trial = marcher.trial(workers)
    assert trial.in_range
    if marcher.is_clear_cut:
        assert trial.error == 0


@pytest.mark.slow
def test_a_faint_leg_that_the_model_overshoots_is_brought_down():
    """Taken as seen, four of these lifts read 0.7 to 1.1 thighs too high."""
    with PoseWorkers() as workers:
        errors = step_cohort.older_marcher(160).trial(workers).height_errors()
    assert np.abs(errors).max() < 0.4


@pytest.mark.slow
def test_a_chair_taken_for_a_leg_is_no_lift():
    with PoseWorkers() as workers:
        trial = step_cohort.older_marcher(1065).trial(workers)
    assert trial.in_range
    assert max(lift.height_thighs for lift in trial.result.lifts) < 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed",
    [21, 374, 2106, 2122],
    ids=[
        "both legs put on the lifted one",
        "a foot lost under a gown",
        "a hidden leg put on an arm",
        "every lifted leg called the right",
    ],
)
def test_the_range_allows_for_a_leg_that_the_model_loses(seed):
    with PoseWorkers() as workers:
        assert step_cohort.older_marcher(seed).trial(workers).in_range


@pytest.mark.slow
def test_lifts_under_a_gown_do_not_read_low_when_half_turned():
    """One person's mean error has an SD of 0.04, so it takes several to show a bias of 0.03."""
    people = (
        one
        for one in map(step_cohort.older_marcher, range(100, 200))
        if one.outfit.skirt and one.outfit.hem_thighs > 1.2 and not one.behind_chair
        if 30 < abs(one.view.angle_deg) < 65
    )
    with PoseWorkers() as workers:
        errors = [np.mean(one.trial(workers).height_errors()) for one in islice(people, 8)]
    assert abs(np.mean(errors)) < 0.03


@pytest.mark.parametrize("seed", [63, slow(144), slow(205), slow(1030), slow(1050)])
def test_legs_behind_a_chair_are_counted(seed):
    with PoseWorkers() as workers:
        trial = step_cohort.older_marcher(seed).trial(workers)
    assert trial.in_range
    assert abs(trial.error) <= 1
    assert trial.result.clock_start_s > trial.march.lifts[0].start_s - 1


@pytest.mark.slow
def test_a_chair_that_hides_only_the_lifted_leg_is_painted_out():
    """Standing, these legs are clear. With the chair left in, the error is 0.17 thighs."""
    with PoseWorkers() as workers:
        errors = step_cohort.older_marcher(1879).trial(workers).height_errors()
    assert np.sqrt(np.mean(np.square(errors))) < 0.05


@pytest.mark.slow
@pytest.mark.parametrize("seed", [205, 1030, 1050])
def test_legs_lost_behind_a_chair_that_stays_are_refused_as_hidden(seed, monkeypatch):
    """They are neither a wrong score nor too far away."""
    monkeypatch.setattr("analysis.pose.furniture.Furniture.find", lambda *_: None)
    with PoseWorkers() as workers:
        result = step_cohort.older_marcher(seed).trial(workers).result
    assert result.status == "unscorable"
    assert "hid" in result.reason


CHAIR_LABELS = real_chair_stands.labels(RECORDINGS) if LABELS else {}


@pytest.mark.parametrize(
    "name",
    [
        slow(name) if name.endswith(".csv") and "b_weak_legs" not in name else name
        for name in CHAIR_LABELS or ["expected-chair.json"]
    ],
)
def test_real_chair_stands(name):
    path, label = real(name), CHAIR_LABELS[name]
    times = [key for key in real_chair_stands.TIMES if key in label]
    result = real_chair_stands.score_recording(path, five=bool(times))
    assert result.stands == label["stands"]
    assert result.hands != "pushed"
    assert [getattr(result, key) for key in times] == pytest.approx(
        [label[key] for key in times], abs=0.4
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("video/squats_sportshall_side.mp4", "as in a squat"),
        slow("video/kneetap_side_slow.mp4", "Nobody was seen sitting"),
        slow("tug/tug_office_a1_oblique.mp4", "walked away"),
    ],
)
def test_real_movements_that_are_no_chair_stand(name, cause):
    assert cause in chair_files.score_file(real(name))[0].reason


@pytest.mark.slow
@pytest.mark.parametrize("seed", [51, 71, 129, *range(2000, 2004)])
def test_a_drawn_older_riser_through_the_pose_model(seed):
    """The first three: bounces in a gown, bent knees in a crooked room, and no knees to be seen."""
    riser = chair_cohort.older_riser(seed)
    with PoseWorkers() as workers:
        result = score_chair_stand(riser.film(workers), go_s=riser.scene.go_s)
    truth = len(riser.scene.true_stands(riser.scene.go_s + 30))
    assert result.stands_low <= truth <= result.stands_high <= result.stands_low + 1


def test_real_gyroscope_cycles():
    exact, trials = real_recordings.walk_in_place(real("gyro/walk_in_place"))
    assert trials == 30
    assert exact >= 28


@pytest.mark.parametrize("count", [20, slow(200)])
def test_simulated_step_tests(count):
    trials = [cohorts.landmark_trial(seed) for seed in range(count)]
    errors = np.array([trial.error for trial in trials])
    truth = np.array([trial.truth for trial in trials], float)
    assert np.mean(np.abs(errors) <= 1) >= 0.95
    assert measure_agreement(truth, truth + errors).icc_2_1 >= 0.999
    assert errors.max() <= 0, "no step may be invented"


@pytest.mark.parametrize(("recording", "steps"), list(enumerate([82, 58, 76, 58])))
def test_stracks_labelled_timings(recording, steps):
    labels = json.loads(real("labels/strack_2mst_events.json").read_text())[recording]
    replay = strack_timings.replay(labels)
    assert abs(replay.steps - steps) <= 1
    assert replay.knee_f1 > 0.987
    assert replay.hand_f1 > 0.973
    assert replay.contact_f1 > 0.977


def test_simulated_phones():
    for trial in map(gyro_cohort.gyro_trial, range(60)):
        assert (trial.cycle_error, trial.step_error) == (0, 0)
        assert abs(trial.velocity_error_percent) <= 3


def test_the_filters_line_is_the_fitted_one():
    line = (thigh.CUTOFF_AT_REST_HZ, thigh.CUTOFF_PER_HZ)
    assert soft_tissue.fit_cutoff_line() == pytest.approx(line, abs=0.1)


@pytest.mark.slow
def test_the_trained_model_has_narrower_limits_on_unseen_people():
    found = compare_on_held_out_people([soft_tissue.soft_tissue_person(seed) for seed in range(30)])
    assert np.ptp(found.trained.limits_of_agreement) < np.ptp(found.analytical.limits_of_agreement)


def test_simulated_up_and_go_trials():
    trials = [tug_trial(seed) for seed in range(60)]
    assert np.mean([abs(result.total_s - scene.total_s) for scene, result in trials]) < 0.2
    assert all(result.turn_direction in (scene.turn_direction, None) for scene, result in trials)


@pytest.mark.slow
def test_drawn_marker_videos():
    """The four have each speed, both rates and both directions. `stepwell validate` runs eight."""
    truth, counted = np.array([marker_trial(number) for number in (0, 4, 6, 3)], float).T
    assert np.abs(counted - truth).max() <= 1
    assert measure_agreement(truth, counted).icc_2_1 >= 0.999
    assert measure_agreement(truth[:3], counted[:3]).icc_2_1 >= 0.999, "at 30 frames a second"
