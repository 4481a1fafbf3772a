import pytest

from analysis.result import Participant
from analysis.simulator.march import MarchScript
from analysis.step_test.norms import look_up_norms
from analysis.step_test.pace import classify_pacing
from analysis.step_test.score import score_step_test
from analysis.step_test.settings import FeedbackSettings, StepSettings
from tests.support import filmed

# Rikli and Jones: percentiles 10, 25, 50, 75 and 90 (1999), then the standard (2013).
PUBLISHED = {
    (60, "male"): (74, 87, 101, 115, 128, 106),
    (65, "male"): (72, 86, 101, 116, 130, 101),
    (70, "male"): (66, 80, 95, 110, 125, 95),
    (75, "male"): (56, 73, 91, 109, 125, 88),
    (80, "male"): (56, 71, 87, 103, 118, 80),
    (85, "male"): (44, 59, 75, 91, 106, 71),
    (90, "male"): (36, 52, 69, 86, 102, 60),
    (60, "female"): (60, 75, 91, 107, 122, 97),
    (65, "female"): (57, 73, 90, 107, 123, 93),
    (70, "female"): (53, 68, 84, 101, 116, 89),
    (75, "female"): (52, 68, 84, 100, 115, 84),
    (80, "female"): (46, 60, 75, 91, 104, 78),
    (85, "female"): (42, 55, 70, 85, 98, 70),
    (90, "female"): (31, 44, 58, 72, 85, 60),
}


@pytest.mark.parametrize(("age", "sex"), PUBLISHED)
def test_measured_norms_match_the_published_tables(age, sex):
    *cells, standard = PUBLISHED[age, sex]
    for percentile, steps in zip((10, 25, 50, 75, 90), cells, strict=True):
        norms = look_up_norms(steps, Participant(age + 4, sex))
        assert norms.percentile == pytest.approx(percentile, abs=1)
        assert norms.meets_standard == (steps >= standard)
    assert (norms.usual_range, norms.mean) == ((cells[1], cells[3]), cells[2])
    assert (norms.independence_standard, norms.estimated) == (standard, False)


@pytest.mark.parametrize(
    ("age", "mean", "standard"), [(15, 110, None), (59, 91, None), (95, 53, 55), (124, 30, 28)]
)
def test_other_ages_are_estimates(age, mean, standard):
    norms = look_up_norms(80, Participant(age, "female"))
    assert (norms.estimated, norms.mean, norms.independence_standard) == (True, mean, standard)


@pytest.mark.parametrize(
    "who", [Participant(), Participant(70), Participant(None, "male"), Participant(9, "male")]
)
def test_no_norms_without_a_row(who):
    assert look_up_norms(80, who) is None


def test_no_norms_for_a_lowered_mark():
    pose = filmed(MarchScript().perform())
    result = score_step_test(pose, StepSettings(target_thighs=0.3), Participant(80, "male"))
    assert result.norms is None
    assert "not compared with other people" in result.warnings[0]


@pytest.mark.parametrize(
    ("script", "tip"),
    [
        (MarchScript(low_share=0.3), "lift your knees higher"),
        (MarchScript(knee_thighs=(0.65, 0.95)), "left knee rose less"),
        (MarchScript(rests_s=((40, 50),)), "Resting is fine"),
        (MarchScript(slowing=0.5), "pace that you can hold"),
        (MarchScript(timing_spread=0.22), "steady beat"),
        (MarchScript(arm_lag_s=0.35), "swing each arm"),
    ],
)
def test_each_topic_has_its_tip(script, tip):
    feedback = score_step_test(filmed(script.perform())).feedback
    assert any(tip in words for words in feedback.to_try)
    assert feedback.went_well


def test_a_hard_day_gets_two_tips_at_most_and_no_verdict():
    script = MarchScript(30, (0.55, 0.9), low_share=0.3, rests_s=((40, 60),), timing_spread=0.2)
    feedback = score_step_test(filmed(script.perform()), who=Participant(97, "male")).feedback
    assert len(feedback.to_try) == 2
    assert feedback.summary == "That is below the estimated usual range for men of your age."
    assert not any(word in str(feedback) for word in ("independent", "risk"))


def test_feedback_thresholds_are_settings():
    strict = StepSettings(feedback=FeedbackSettings(rhythm_cv_percent=0.5))
    assert (
        "steady beat" in score_step_test(filmed(MarchScript().perform()), strict).feedback.to_try[0]
    )


def test_pacing_classes_change_at_11_5():
    classes = [classify_pacing(change) for change in (-11.6, -11.5, 11.5, 11.6)]
    assert classes == ["descending", "steady", "steady", "ascending"]
