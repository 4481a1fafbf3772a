"""The step test's `MobilityTest`: how the device gives, scores and shows it."""

import dataclasses
from functools import partial
from pathlib import Path

import numpy as np

from analysis.charts import Chart
from analysis.falls.detector import TROUBLE
from analysis.landmarks import RIGHT, PoseSeries
from analysis.messages import Words, join, phrase
from analysis.messages.feedback import About, Title, about
from analysis.messages.history import Moved
from analysis.messages.speech import Say, Tell, the_mark, twice
from analysis.messages.units import Unit
from analysis.mobility_test import Live, MobilityTest, Practice, Rehearsal, TrendMeasure
from analysis.pose.framing import check_still, check_view
from analysis.posture import STANDING_THIGH_SHANKS, look_upright
from analysis.result import GUEST, Participant, Progress
from analysis.simulator.march import March, MarchScript
from analysis.simulator.view import View
from analysis.step_test import coaching, feedback, files, live, plots, uncertainty
from analysis.step_test.gyroscope import recount
from analysis.step_test.norms import look_up_norms
from analysis.step_test.result import KneeSummary, StepResult, is_wide
from analysis.step_test.score import score_step_test, unscorable
from analysis.step_test.settings import DEFAULT_SETTINGS, TEST_S, StepSettings, matches_the_tape
from analysis.step_test.summary import for_participant

TRACE_SPAN_S = 20.0
_WELL_COUNTED_SHARE = 0.8


class StepTest(MobilityTest[StepResult]):
    key = "2mst"
    title = Title.STEP_TEST()
    about = About.STEP_TEST
    result_type = StepResult
    settings_type = StepSettings
    unit = Unit.STEPS()
    uses_mark = True
    method = 5
    alike_since = (("gyroscope", 2),)
    limit_s = TEST_S
    instructions = Say.STEP_TEST
    calls = ((60.0, Say.ONE_MINUTE_LEFT), (90.0, Say.THIRTY_SECONDS_LEFT))
    measures = (
        ("cadence_per_min", phrase("Pace"), phrase("steps a minute")),
        ("knee_height_percent", phrase("Knee height"), phrase("% of thigh")),
        (
            "right_less_left_percent",
            phrase("Left–right balance"),
            phrase("Knee difference, %; 0 is even"),
        ),
        ("rests", phrase("Rests"), phrase("How many")),
    )
    trend_measures = (
        TrendMeasure(
            "left_height_percent",
            phrase("Left knee height"),
            phrase("% of thigh"),
            Moved.LEFT_KNEE,
            5,
        ),
        TrendMeasure(
            "right_height_percent",
            phrase("Right knee height"),
            phrase("% of thigh"),
            Moved.RIGHT_KNEE,
            5,
        ),
        TrendMeasure(
            "left_lifts",
            phrase("Left leg, all lifts"),
            phrase("Lifts"),
            Moved.LEFT_LIFTS,
            5,
            follows_the_score=True,
        ),
        TrendMeasure(
            "right_lifts",
            phrase("Right leg, all lifts"),
            phrase("Lifts"),
            Moved.RIGHT_LIFTS,
            5,
            follows_the_score=True,
        ),
        TrendMeasure(
            "rests", phrase("Rests"), phrase("How many"), Moved.RESTS, 1.5, higher_is_better=False
        ),
    )
    conditions = ("aid", "support", "footwear", "medicine")
    score_field = "steps"
    clinical_name = phrase("2-Minute Step Test")
    ucum = "{steps}"

    watcher = staticmethod(live.LiveCount)
    unscorable = staticmethod(unscorable)
    for_participant = staticmethod(for_participant)
    is_wide = staticmethod(is_wide)
    is_standard_mark = staticmethod(matches_the_tape)
    at_another_mark = staticmethod(recount)

    def watch(self, pose: PoseSeries, go_s: float, settings: StepSettings) -> Live:
        return self.watcher(go_s, settings)(pose)

    def check_position(self, recent: PoseSeries) -> Say | None:
        if advice := check_view(recent):
            return advice
        if look_upright(recent.points[recent.seen], STANDING_THIGH_SHANKS).mean() < 0.5:
            return Say.STAND_UP
        return check_still(recent)

    def suggest(self, recent: PoseSeries) -> list[Words]:
        return list(coaching.suggest(recent))

    def practice(self, settings: StepSettings, briefly: bool) -> Practice:
        in_full = join(Say.PRACTISE, the_mark(settings.target_thighs))
        return Practice(
            Say.PRACTISE_BRIEFLY if briefly else in_full,
            partial(coaching.judge_practice, settings=settings),
            coaching.TRY_LIFTS,
            Say.ON_GO_MARCH,
            praise=Say.HIGH_ENOUGH,
            do_your_best=Say.DO_YOUR_BEST,
        )

    def went_well(self, result: StepResult) -> bool:
        lifts = result.lifts or ()
        counted = sum(lift.outcome == "counted" for lift in lifts)
        return super().went_well(result) and counted > _WELL_COUNTED_SHARE * len(lifts)

    def score(
        self,
        pose: PoseSeries,
        go_s: float | None,
        settings: StepSettings,
        who: Participant,
        source: str,
    ) -> StepResult:
        return score_step_test(pose, settings, who, start_s=go_s, source=source)

    def score_file(
        self, path: Path, settings: StepSettings, who: Participant, progress: Progress
    ) -> tuple[StepResult, PoseSeries | None]:
        return files.score_file(path, settings, who, progress=progress)

    def score_range(self, result: StepResult) -> tuple[float, float] | None:
        return result.steps_range

    def leads_with_lifts(self, result: StepResult) -> bool:
        """Below the mark, what each leg did comes before the score."""
        return feedback.is_below_mark(result) and result.reason_code not in TROUBLE

    def as_shown(self, result: StepResult) -> StepResult:
        """Earlier releases gave norms at any mark from 0.50, and did not lead with the lifts."""
        stale = bool(result.norms) and not matches_the_tape(result.target_thighs)
        counted = any(knee and knee.lifts for knee in (result.left, result.right))
        if stale or (result.feedback and feedback.is_below_mark(result) and not counted):
            shown = for_participant(result, GUEST, DEFAULT_SETTINGS)
            return dataclasses.replace(shown, norms=None if stale else result.norms)
        return result

    def spoken(self, result: StepResult) -> str:
        assert result.feedback and result.steps_range
        summary, (low, high) = result.feedback.summary, result.steps_range
        then = Say.REST_IF_UNWELL if result.status == "partial" else Say.COOL_DOWN

        def score(exact: Tell, between: Tell) -> str:
            return between(low=low, high=high) if result.range_reason else exact(count=result.steps)

        if self.leads_with_lifts(result):
            offer = result.own_mark_thighs and Tell.OWN_MARK(height=about(result.own_mark_thighs))
            told = score(Tell.SCORE, Tell.SCORE_BETWEEN)
            return join(summary, Say.ONLY_AT_THE_MARK, told, offer or None, then)
        tips = () if result.steps else result.feedback.to_try[:1]
        why = [result.range_reason] if result.range_reason else tips
        return join(twice(score(Tell.STEPS, Tell.STEPS_BETWEEN)), summary, *why, then)

    def span_s(self, result: StepResult) -> tuple[float, float] | None:
        if result.clock_start_s is None or result.duration_s is None:
            return None
        return result.clock_start_s, result.clock_start_s + result.duration_s

    def peer_band(self, who: Participant) -> tuple[float, float] | None:
        norms = look_up_norms(0, who)
        return norms.usual_range if norms and not norms.estimated else None

    def detectable_change(self, usual: float) -> float:
        return uncertainty.DETECTABLE_STEPS

    def rehearse(self, seed: int) -> Rehearsal:
        pace = np.random.default_rng(seed).uniform(72, 90)
        march = MarchScript(pace, (0.8, 0.85), slowing=0.08, seed=seed).perform()
        rights = march.true_lifts(RIGHT)
        mark_m = march.body.hip_height_m - march.body.thigh_m * (1 - DEFAULT_SETTINGS.target_thighs)
        return Rehearsal(
            march,
            View(angle_deg=70),
            march.go_s,
            truth={"simulated_steps": march.true_steps()},
            loop_s=(rights[1].peak_s, rights[2].peak_s),
            guide_m=np.array([[0, -0.4, mark_m], [0, 0.8, mark_m]]),
            practice=_practice_march(),
        )

    def measure(self, result: StepResult) -> dict[str, float | None]:
        heights = [100 * knee.height_thighs for knee in (result.left, result.right) if knee]
        return {
            "right_knee_count": result.right_knee_count,
            "left_knee_count": result.left_knee_count,
            "cadence_per_min": result.cadence_cycles_per_min,
            "knee_height_percent": float(np.mean(heights)) if heights else None,
            "right_less_left_percent": heights[1] - heights[0] if len(heights) == 2 else None,
            "rests": None if result.breaks is None else len(result.breaks),
            **_of_one_leg(result, "left", result.left),
            **_of_one_leg(result, "right", result.right),
        }

    def charts(self, result: StepResult, pose: PoseSeries | None) -> dict[str, list[Chart]]:
        velocity = plots.velocity_chart(result)
        # A phone's width has room for about twenty lifts.
        quick = len(result.lifts or ()) / max(result.duration_s or 0, 1) > 1
        return {
            "lifts": [plots.lift_heights(result)] if result.lifts else [],
            "knees": plots.knee_traces(result, pose, TRACE_SPAN_S / 2 if quick else TRACE_SPAN_S),
            "segments": [plots.segment_bars(result)],
            "velocity": [velocity] if velocity else [],
        }


def _of_one_leg(result: StepResult, side: str, knee: KneeSummary | None) -> dict[str, float | None]:
    """A leg that was watched and never lifted has 0 lifts. A phone feels only one leg."""
    is_watched = result.lifts is not None and (knee or result.left_knee_count is not None)
    lifts = sum(lift.side == side for lift in result.lifts or ())
    return {
        f"{side}_lifts": lifts if is_watched else None,
        f"{side}_height_percent": 100 * knee.height_thighs if knee else None,
    }


def _practice_march() -> March:
    """Two lifts that are too low, and then good ones."""
    march = MarchScript(50, (0.8, 0.8), standing_s=0.3, marching_s=9).perform()
    low = (dataclasses.replace(lift, size=0.35) for lift in march.lifts[:2])
    return dataclasses.replace(march, lifts=(*low, *march.lifts[2:]))
