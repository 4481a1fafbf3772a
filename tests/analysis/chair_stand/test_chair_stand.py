"""The chair tests' rules, on simulated landmarks. `test_accuracy.py` has the pose model's."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.catalogue import TESTS
from analysis.chair_stand import guide
from analysis.chair_stand.files import score_file
from analysis.chair_stand.score import score_chair_stand
from analysis.chair_stand.settings import DEFAULT_SETTINGS
from analysis.landmarks import ANKLES, ELBOWS, KNEES, WRISTS
from analysis.messages.reasons import Reason
from analysis.messages.speech import Say
from analysis.recordings.landmark_csv import write_landmarks
from analysis.result import Participant
from analysis.simulator.body import Body
from analysis.simulator.chair_stands import Attempt, ChairStands, at_a_pace
from analysis.simulator.flaws import Flaws
from analysis.simulator.march import MarchScript
from analysis.simulator.mishaps import Sequel, Stance, Travelling
from analysis.simulator.tug import UpAndGo, tug_view
from analysis.simulator.view import View
from tests.support import edited, short_march, toppled

SIDE = View(80, 3.3, 0.9, aim=(0, -0.1, 0.9))
GO_S = 2.0
WOMAN = Participant(82, "female", 1.65)


def stands(count=10, first_s=2.3, cycle_s=2.6, **changes):
    """Even stands, all over by 30 s. `changes` alter one each, as in `n3={"height": 0.5}`."""
    return tuple(
        replace(
            Attempt(*(first_s + cycle_s * (n + np.array([0, 0.15, 0.5, 0.55, 0.9])))),
            **changes.get(f"n{n}", {}),
        )
        for n in range(count)
    )


def filmed(scene, view=SIDE, rate_hz=15, **flaws):
    return Flaws(**flaws).spoil(scene.pose(view, rate_hz))


def scored(attempts, who=WOMAN, five=False, go_s=GO_S, **scene):
    return score_chair_stand(filmed(ChairStands(attempts, **scene)), who=who, five=five, go_s=go_s)


def counts(result):
    return result.stands_low, result.stands, result.stands_high


@pytest.mark.parametrize("angle_deg", [90, -90, 45, -35, 110, 5])
@pytest.mark.parametrize("rate_hz", [8, 30])
def test_the_count_is_the_same_from_any_side(angle_deg, rate_hz):
    view = replace(SIDE, angle_deg=angle_deg, roll_deg=7)
    result = score_chair_stand(filmed(ChairStands(stands()), view, rate_hz), go_s=GO_S)
    assert (result.status, counts(result)) == ("complete", (10, 10, 10))
    assert (result.lean_deg is None) == (angle_deg == 5)


def test_half_rises_and_bounces_are_listed_and_not_counted():
    result = scored(stands(n1={"height": 0.6}, n3={"height": 0.22}, n5={"ends_at": 0.45}))
    assert counts(result) == (7, 7, 7)
    assert [(rise.outcome, round(rise.top_s / 2.6 - 0.6)) for rise in result.missed] == [
        ("half_rise", 1),
        ("half_rise", 3),
        ("bounce", 6),
    ]
    assert len(result.to_try) == 2
    assert abs(result.slowing_percent) < 5


def test_a_rise_that_sags_and_then_gets_there_is_one_stand():
    assert scored(stands(n2={"height": 0.65, "ends_at": 0.35})).stands == 9


def test_full_is_the_persons_own_upright():
    bent = {"stoop_deg": 32, "knees_bent_deg": 25, "body": Body(1.52), "seat_m": 0.47}
    assert counts(scored(stands(), **bent)) == (10, 10, 10)
    assert scored(stands(n4={"height": 0.6}), **bent).stands == 9


@pytest.mark.parametrize("height", [0.25, 0.5])
def test_somebody_who_never_gets_up_scores_0_and_their_best_is_no_stand(height):
    result = scored(tuple(replace(one, height=height) for one in stands(6)))
    assert (result.status, counts(result), len(result.missed)) == ("complete", (0, 0, 0), 6)


def test_sitting_still_scores_0_on_the_device_and_is_no_test_in_a_file():
    assert counts(scored(())) == (0, 0, 0)
    assert "not seen to rise" in scored((), go_s=None).reason


@pytest.mark.parametrize(
    ("share", "expected"),
    [(0.3, (5, 5, 5)), (0.47, (5, 5, 6)), (0.53, (5, 6, 6)), (0.7, (6, 6, 6))],
)
@pytest.mark.parametrize("filmed_s", [32.1, 34])
def test_more_than_halfway_up_at_30_s_is_a_stand(share, expected, filmed_s):
    leaves_s = 32 - 2 * np.arccos(1 - 2 * share) / np.pi
    last = Attempt(leaves_s - 0.5, leaves_s, leaves_s + 2, leaves_s + 3, leaves_s + 4)
    scene = ChairStands((*stands(5), last), lasts_s=filmed_s)
    assert counts(score_chair_stand(scene.pose(SIDE, 15), go_s=GO_S)) == expected


def test_a_stand_that_only_just_comes_up_widens_the_range():
    result = scored(stands(**{f"n{n}": {"height": 0.8} for n in (2, 5, 7)}))
    assert (result.stands_low, result.stands_high) == (7, 10)
    assert "only just" in result.range_reason
    assert "below or within" in result.summary


def test_stands_that_a_gap_could_hide_widen_the_range_and_are_not_invented():
    pose = filmed(ChairStands(stands()), gaps_s=((9.9, 15.2),))
    result = score_chair_stand(pose, go_s=GO_S)
    assert result.stands_low == result.stands == 8
    assert result.stands_high >= 10
    assert "not seen" in result.range_reason
    lost = score_chair_stand(filmed(ChairStands(stands()), gaps_s=((8, 30),)), go_s=GO_S)
    assert (lost.status, lost.stands) == ("unscorable", None)


def test_in_a_file_the_clock_starts_at_the_first_movement():
    scene = ChairStands(stands(first_s=6), lasts_s=38)
    result = score_chair_stand(filmed(scene))
    assert result.clock_start_s == pytest.approx(scene.first_movement_s, abs=0.15)
    assert (result.status, result.stands) == ("complete", 10)


def test_a_short_recording_is_partial_and_has_no_norms():
    result = scored(stands(4), lasts_s=14)
    assert (result.status, result.stands) == ("partial", 4)
    assert result.norms is result.power_w_per_kg is None


def test_each_stand_has_its_times_and_lean_and_the_test_its_slowing():
    scene = ChairStands(stands(), lean_deg=45)
    result = score_chair_stand(filmed(scene))
    eased = 0.713 * 0.35 * 2.6  # From 5% to 95% of the way.
    for rise in result.stood:
        assert (rise.rise_s, rise.sit_s) == pytest.approx((eased, eased), abs=0.15)
        assert rise.lean_deg == pytest.approx(45, abs=7)
    assert abs(result.slowing_percent) < 3
    assert scored(at_a_pace(12, slowing=0.45, spread=0)).slowing_percent == pytest.approx(30, abs=8)


def test_norms_and_alcazars_power():
    result = scored(stands(12, cycle_s=2.4))
    assert (result.norms.usual_range, result.norms.independence_standard) == ((9, 14), 12)
    assert result.power_w_per_kg == pytest.approx(2.79, abs=0.005)
    for who in (Participant(59, "male"), Participant(95, "male"), Participant(80)):
        other = scored(stands(), who)
        assert other.norms is other.power_w_per_kg is None


@pytest.mark.parametrize(
    ("hands", "seen"),
    [
        *(("crossed", "crossed"), ("hanging", "free"), ("reaching", "free")),
        *(("on_thighs", "pushed"), ("on_armrests", "pushed")),
    ],
)
def test_a_push_keeps_the_count_and_loses_the_norms(hands, seen):
    result = scored(stands(), hands=hands)
    assert (result.hands, result.stands) == (seen, 10)
    assert (result.norms is None) == (result.power_w_per_kg is None) == (seen == "pushed")
    assert ("pushed off" in result.summary) == (seen == "pushed")


def test_five_stands_have_both_times_and_the_norms_use_the_seat():
    scene = ChairStands(stands(5, cycle_s=3.2), lasts_s=19)
    result = score_chair_stand(filmed(scene), who=WOMAN, five=True, go_s=GO_S)
    times_s = result.to_fifth_stand_s + GO_S, result.to_fifth_sit_s + GO_S
    assert times_s == pytest.approx(scene.true_five_s(), abs=0.15)
    assert result.to_fifth_stand_s < result.norms.average_up_to_s < result.to_fifth_sit_s
    assert result.norms.compared_with == "to_fifth_sit_s"
    assert "slower than the average" in result.summary


def test_a_half_rise_is_not_one_of_the_five_and_later_stands_are_no_part_of_them():
    scene = ChairStands(stands(8, n1={"height": 0.55}))
    result = score_chair_stand(filmed(scene), five=True)
    assert (result.stands, len(result.rises)) == (5, 6)
    assert result.clock_start_s + result.to_fifth_sit_s == pytest.approx(
        scene.true_five_s()[1], abs=0.15
    )
    assert "More stands follow" in result.warnings[0]


def test_a_doubtful_stand_gives_the_time_a_range():
    result = scored(stands(7, n1={"height": 0.8}), five=True)
    assert np.ptp(result.to_fifth_sit_range_s) == pytest.approx(2.6, abs=0.2)
    assert result.range_reason


def test_unfinished_five_stands_have_no_score():
    three = scored(stands(3), five=True)
    assert (three.status, three.stands, three.to_fifth_stand_s) == ("partial", 3, None)
    standing = scored(stands(5), five=True, lasts_s=14.15)
    assert (standing.status, standing.to_fifth_sit_s, standing.norms) == ("partial", None, None)
    assert standing.to_fifth_stand_s == pytest.approx(11.87, abs=0.15)


@pytest.mark.parametrize("height", [0.78, 0.82])
def test_five_stands_with_a_doubtful_one_are_timed_but_not_praised(height):
    result = scored(stands(5, n2={"height": height}), five=True)
    assert (result.status, counts(result)) == ("complete", (4, 5, 5))
    assert result.summary == "You finished all five stands."
    assert "strict tester" in result.warnings[0]


def test_a_hidden_one_of_five_stands_is_not_blamed_on_the_person():
    pose = filmed(ChairStands(stands(5)), gaps_s=((7.6, 10.1),))
    assert "not seen clearly" in score_chair_stand(pose, five=True, go_s=GO_S).reason


def test_a_minute_that_runs_out_is_named():
    result = scored(stands(5, cycle_s=14), five=True, lasts_s=62.5)
    assert "not finished in a minute" in result.summary
    assert [rise.outcome for rise in result.missed] == ["unfinished"]


def test_slow_stands_with_the_hands_are_still_worth_a_word_to_a_doctor():
    summary = scored(stands(5, cycle_s=5), five=True, hands="on_thighs").summary
    assert "pushed off" in summary and "doctor" in summary


@pytest.mark.parametrize(
    ("attempts", "five", "gap_s", "words"),
    [
        (stands(1) + stands(4, first_s=20), True, (0, 0), "is part of the score"),
        (stands(5), False, (0, 0), "five-times test"),
        (stands(11), False, (2, 4.8), "first stand may be missing"),
        (stands(5), True, (0, 3.1), "first stand may be missing"),
    ],
)
def test_a_file_that_may_not_be_what_it_seems_has_a_warning(attempts, five, gap_s, words):
    pose = filmed(ChairStands(attempts, lasts_s=38), gaps_s=(gap_s,))
    (warning,) = score_chair_stand(pose, five=five).warnings
    assert words in warning


@pytest.mark.parametrize("practice", [1, 2])
def test_a_practice_in_a_file_does_not_start_the_clock(practice):
    for five, count in ((True, 5), (False, 13)):
        attempts = stands(practice) + stands(count, first_s=12, cycle_s=2.1)
        result = score_chair_stand(filmed(ChairStands(attempts, lasts_s=43)), five=five)
        assert result.clock_start_s == pytest.approx(12, abs=0.2)
        assert (result.status, counts(result)) == ("complete", (count,) * 3)
        assert ["practice" in warning for warning in result.warnings] == [True]


@pytest.mark.parametrize("gap_s", [(0, 0), (17, 21)])
@pytest.mark.parametrize(
    ("five", "count", "again_s"), [(True, 5, 22), (False, 5, 22), (False, 11, 45)]
)
def test_of_two_trials_in_a_file_the_first_is_scored(five, count, again_s, gap_s):
    scene = ChairStands(stands(count) + stands(count, first_s=again_s), lasts_s=again_s + 32)
    gap_s = np.add(gap_s, again_s - 22)
    result = score_chair_stand(filmed(scene, gaps_s=(tuple(gap_s),)), five=five)
    assert (counts(result), result.warnings) == (
        (count,) * 3,
        ("The recording holds 2 trials. This is the first.",),
    )
    assert result.status == ("complete" if five or count > 5 else "partial")


def test_a_rest_in_the_middle_of_a_test_does_not_divide_it():
    result = score_chair_stand(filmed(ChairStands(stands(4) + stands(4, first_s=20))))
    assert (result.status, result.stands, result.warnings) == ("complete", 8, ())


def test_an_early_start_does_not_shorten_the_time():
    prompt, early = (scored(stands(5), five=True, go_s=go_s) for go_s in (None, 3.2))
    assert early.to_fifth_sit_s == prompt.to_fifth_sit_s
    assert "before “go”" in early.warnings[0]
    assert "not seated" in scored(stands(7), five=True, go_s=3.9).reason


def squats():
    down, up = Stance(-0.13, 0.31, 48), Stance(0, 0.53, 0)
    moves = [(1.2 * n + 1, up if n % 2 else down) for n in range(12)]
    return Sequel(MarchScript(marching_s=0.1).perform(), tuple(moves))


@pytest.mark.parametrize("five", [False, True])
@pytest.mark.parametrize(
    ("scene", "view", "cause"),
    [
        (short_march(12), SIDE, "Nobody was seen sitting"),
        (Travelling(short_march(4), 1.0), tug_view(), "Nobody was seen sitting"),
        (UpAndGo(), tug_view(), "walked away"),
        (squats(), SIDE, "as in a squat"),
        (squats(), replace(SIDE, angle_deg=40, roll_deg=-9), "as in a squat"),
        (squats(), replace(SIDE, angle_deg=0), "like a squat"),
    ],
    ids=["march", "walk", "up and go", "squats", "oblique squats", "squats from the front"],
)
def test_other_movements_are_unscorable_with_the_cause(scene, view, cause, five):
    result = score_chair_stand(filmed(scene, view), five=five)
    assert (result.status, result.stands) == ("unscorable", None)
    assert cause in result.reason


def test_a_march_on_the_device_is_no_score_of_0():
    march = short_march(22, stoop_deg=25)
    assert "Nobody was seen sitting" in score_chair_stand(filmed(march), go_s=1).reason


def test_squats_that_begin_at_the_bottom_are_no_stands():
    pose = filmed(squats())
    bottom_s = squats().march.end_s + 1
    assert "as in a squat" in score_chair_stand(pose.select(pose.times_s >= bottom_s)).reason


@pytest.mark.parametrize("angle_deg", [80, 40])
def test_walking_to_the_chair_and_off_to_the_camera_changes_nothing(angle_deg):
    comes, goes = Attempt(-2, -1, 0.01, 3, 4.2), Attempt(21, 21.4, 22.3, 40, 41)
    scene = ChairStands((comes, *stands(5, first_s=6.3), goes), lasts_s=26)
    times_s = scene.times(15)
    points = scene.points(times_s + 0.02)
    points[..., 1] += 0.6 * ((2.5 - times_s).clip(0) + (times_s - 22.5).clip(0))[:, None]
    view = replace(SIDE, angle_deg=angle_deg, frame_size=(1000, 640))
    result = score_chair_stand(Flaws().spoil(view.film(times_s, points)), five=True)
    assert result.to_fifth_sit_s == pytest.approx(12.5, abs=0.2)
    assert result.warnings == ()


def test_a_step_forward_for_balance_does_not_make_half_rises_of_the_other_stands():
    scene = ChairStands(stands())
    times_s = scene.times(15)
    points = scene.points(times_s)
    points[..., 1] += 0.35 * (scene.risen(times_s) * (abs(times_s - 8.9) < 1.3))[:, None]
    assert score_chair_stand(Flaws().spoil(SIDE.film(times_s, points))).stands == 10


@pytest.mark.parametrize("five", [False, True])
def test_starting_at_the_backrest_and_then_perching_on_the_edge(five):
    attempts = stands(18, first_s=9, cycle_s=1.5)
    scene = ChairStands(attempts, lasts_s=40 - 22 * five, lean_deg=50, body=Body(1.55))
    times_s = scene.times(15)
    points = scene.points(times_s)
    points[:, : ANKLES[0], 1] -= 0.2 * np.interp(times_s, (9, 9.6), (1, 0))[:, None]
    result = score_chair_stand(Flaws().spoil(SIDE.film(times_s, points)), five=five)
    assert counts(result) == (5 if five else 18,) * 3


def test_settling_on_the_seat_well_before_the_test_does_not_start_the_clock():
    shift = replace(stands(1)[0], height=0.2)
    result = scored((shift, *stands(5, first_s=9)), five=True, go_s=None)
    assert result.clock_start_s == pytest.approx(9, abs=0.2)
    assert "settling" in result.warnings[0]


def test_a_camera_in_the_hand_may_drift():
    def drift(points):
        points[..., :2] += np.linspace(0, 1, len(points))[:, None, None] * [60, -45]

    assert score_chair_stand(edited(filmed(ChairStands(stands())), drift), go_s=GO_S).stands == 10


def test_a_fall_ends_the_test():
    result = score_chair_stand(toppled(filmed(ChairStands(stands(4, n3={"ends_at": 1}))), 12.5))
    assert (result.status, result.stands, result.reason) == ("partial", 4, Reason.FELL())


@pytest.mark.parametrize("frame_size", [(360, 640), (1140, 640)])
def test_a_landmark_csv_scores_alike_whatever_the_pictures_shape(frame_size, tmp_path):
    scene = ChairStands(stands(n2={"height": 0.6}), stoop_deg=20, knees_bent_deg=20)
    pose = filmed(scene, replace(SIDE, frame_size=frame_size))
    write_landmarks(pose, tmp_path / "pose.csv")
    direct, read = score_chair_stand(pose), score_file(tmp_path / "pose.csv")[0]
    assert (read.source, counts(read), read.hands) == ("landmarks", (9, 9, 9), "crossed")
    assert read.lean_deg == pytest.approx(direct.lean_deg, abs=2)


def test_legs_that_the_model_folds_up_at_each_top_are_no_half_rises():
    scene = ChairStands(stands())

    def fold(points):
        up = np.flatnonzero(scene.risen(scene.times(15)) > 0.9)[:, None]
        points[up, KNEES + ANKLES] += [40, -90, 0]

    assert score_chair_stand(edited(filmed(scene), fold)).stands == 10


def test_landmarks_without_arms_are_counted():
    def no_arms(points):
        points[:, WRISTS + ELBOWS] = np.nan

    result = score_chair_stand(edited(filmed(ChairStands(stands())), no_arms))
    assert (result.stands, result.hands) == (10, None)


def test_hands_that_were_not_seen_get_no_norms():
    pose = filmed(ChairStands(stands()))
    pose.visibility[:, WRISTS] = 0.1
    result = score_chair_stand(pose, who=WOMAN, go_s=GO_S)
    assert (result.stands, result.hands, result.norms) == (10, None, None)
    assert "could not tell" in result.summary


def test_any_scrap_of_a_recording_gives_a_result():
    """The live count scores each of these beginnings."""
    pose = filmed(ChairStands(stands(6, n1={"ends_at": 0.5})), rate_hz=8, dropped_share=0.1)
    flat = edited(pose, lambda points: points.fill(100))
    footless = edited(pose, lambda points: points.__setitem__((slice(None), ANKLES), np.nan))
    assert {score_chair_stand(one).status for one in (flat, footless)} == {"unscorable"}
    for five, go_s in ((False, GO_S), (True, GO_S), (True, None), (False, 99)):
        for first, last in [*((0, n) for n in range(0, 150, 3)), *((n, n + 25) for n in range(40))]:
            result = score_chair_stand(pose.select(slice(first, last)), five=five, go_s=go_s)
            assert result.status == "unscorable" or 0 <= result.stands <= 5


@pytest.mark.parametrize(
    ("view", "advice"),
    [
        (SIDE, []),
        (replace(SIDE, angle_deg=10), [Say.TURN_THE_CHAIR()]),
        (replace(SIDE, distance_m=2.1, aim=(0, -0.1, 0.62)), [Say.HEADROOM()]),
    ],
)
def test_what_would_spoil_the_test_is_found_while_they_sit(view, advice):
    seated = filmed(ChairStands((), lasts_s=1.3, body=Body(1.55), seat_m=0.48), view)
    assert TESTS["chair_stand"].check_position(seated) is None
    assert [one() for one in TESTS["chair_stand"].suggest(seated)] == advice


@pytest.mark.parametrize(
    ("height", "hands", "words"),
    [
        (1, "crossed", Say.FULL_STAND()),
        (1, "on_thighs", f"{Say.FULL_STAND()} {Say.WITH_HANDS()}"),
        (0.45, "crossed", Say.ALL_THE_WAY()),
    ],
)
def test_the_practice_is_judged_once_they_are_seated_again(height, hands, words):
    attempt = replace(stands(1)[0], height=height)
    pose = filmed(ChairStands((attempt,), lasts_s=6, hands=hands))
    for until_s, tip in ((2.5, None), (3.4, None), (3.8, None), (5.5, words)):
        so_far = pose.select(pose.times_s < until_s)
        assert guide.judge_practice(so_far, 1.0, DEFAULT_SETTINGS).tip == tip, until_s
