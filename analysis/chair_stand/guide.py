"""The two chair tests as the device gives them, with its advice and its practice stand."""

import dataclasses
from collections.abc import Callable
from functools import partial

import numpy as np

from analysis.chair_stand import norms
from analysis.chair_stand.files import rises_chart
from analysis.chair_stand.motion import FACING_THIGH_SHANKS, thigh_across
from analysis.chair_stand.result import FIVE_TIMES, THIRTY_SECONDS, ChairResult, is_wide
from analysis.chair_stand.score import score_chair_stand
from analysis.chair_stand.settings import FIVE, FIVE_LIMIT_S, TEST_S, ChairSettings
from analysis.charts import Chart
from analysis.landmarks import HIPS, SHOULDERS, Joint, PoseSeries
from analysis.messages import Words, join, phrase
from analysis.messages.feedback import About, Title, Variant
from analysis.messages.history import Moved
from analysis.messages.speech import Say, Tell, twice
from analysis.messages.units import Unit
from analysis.mobility_test import Live, MobilityTest, Practice, Rehearsal, TrendMeasure
from analysis.pose.framing import check_seated
from analysis.posture import look_seated
from analysis.result import Participant
from analysis.simulator.chair_stands import ChairStands, at_a_pace
from analysis.simulator.view import View

_SEATED_FOR_S = 0.8  # After the fifth stand, before "stop".
_RISES_TRUNKS = 0.9  # The head, from sitting to standing.
_TURN_BELOW = 1.5 * FACING_THIGH_SHANKS


class _ChairTest(MobilityTest[ChairResult]):
    about = About.CHAIR_TESTS
    result_type = ChairResult
    settings_type = ChairSettings
    method = 2
    starts_seated = True
    instructions = Say.CHAIR_STAND
    measures = (
        ("rise_s", phrase("Standing up"), Unit.SECONDS()),
        ("sit_s", phrase("Sitting down"), Unit.SECONDS()),
        ("lean_deg", phrase("Leaning forward"), phrase("degrees")),
        ("power_w_per_kg", phrase("Leg power"), phrase("watts a kilogram")),
    )
    trend_measures = (
        TrendMeasure(
            "hands_percent",
            phrase("Stands with the hands"),
            "%",
            Moved.HANDS,
            15,
            higher_is_better=False,
        ),
    )
    conditions = ("seat_cm", "footwear", "medicine")
    template = "chair_stand"
    counts = Unit.STANDS()
    _briefing: Say

    def score(
        self,
        pose: PoseSeries,
        go_s: float | None,
        settings: ChairSettings,
        who: Participant,
        source: str,
    ) -> ChairResult:
        five = self.key == FIVE_TIMES
        return score_chair_stand(pose, settings, who, five=five, go_s=go_s, source=source)

    def for_participant(
        self, result: ChairResult, who: Participant, settings: ChairSettings
    ) -> ChairResult:
        return norms.for_participant(result, who, settings)

    def check_position(self, recent: PoseSeries) -> Say | None:
        return check_seated(recent, look_seated, Say.SIT_DOWN)

    def suggest(self, recent: PoseSeries) -> list[Words]:
        """A seated person can be in full view, and stand up out of it."""
        points = recent.points[look_seated(recent.points), :, :2]
        if len(points) == 0:
            return []
        advice: list[Words] = []
        trunk_px = np.linalg.norm(points[:, SHOULDERS] - points[:, HIPS], axis=2).mean()
        if np.median(points[:, Joint.NOSE, 1]) < _RISES_TRUNKS * trunk_px:
            advice.append(Say.HEADROOM)
        if abs(thigh_across(points)) < _TURN_BELOW:
            advice.append(Say.TURN_THE_CHAIR)
        return advice

    def practice(self, settings: ChairSettings, briefly: bool) -> Practice:
        return Practice(
            Say.PRACTISE_A_STAND_BRIEFLY if briefly else Say.PRACTISE_A_STAND,
            partial(judge_practice, settings=settings),
            moves_a_try=1,
            briefing=self._briefing,
            praise=Say.FULL_STAND,
            do_your_best=Say.DO_WHAT_YOU_CAN,
        )

    def watch(self, pose: PoseSeries, go_s: float, settings: ChairSettings) -> Live:
        result = self.score(pose, go_s, settings, Participant(), "camera")
        end_s = go_s + self.limit_s
        if result.clock_start_s is not None and result.to_fifth_sit_s:
            end_s = result.clock_start_s + result.to_fifth_sit_s + _SEATED_FOR_S
        return Live(result.stands, finished=bool(pose.times_s[-1] > end_s))

    def watcher(self, go_s: float, settings: ChairSettings) -> Callable[[PoseSeries], Live]:
        """The count stays on the page while the scorer cannot tell."""
        last = Live()

        def watch(pose: PoseSeries) -> Live:
            nonlocal last
            live = self.watch(pose, go_s, settings)
            last = dataclasses.replace(live, count=last.count) if live.count is None else live
            return last

        return watch

    def spoken(self, result: ChairResult) -> str:
        then = Say.REST_IF_UNWELL if result.status == "partial" else Say.REST_AFTER
        return join(twice(_score_in_words(result)), result.summary, result.range_reason, then)

    def score_range(self, result: ChairResult) -> tuple[float, float] | None:
        return result.score_range

    def is_wide(self, low: float, high: float) -> bool:
        return is_wide(low, high)

    def variant(self, result: ChairResult) -> Variant | None:
        return Variant.WITH_THE_HANDS if result.hands == "pushed" else None

    def span_s(self, result: ChairResult) -> tuple[float, float] | None:
        start_s, duration_s = result.clock_start_s, result.duration_s
        return None if start_s is None or duration_s is None else (start_s, start_s + duration_s)

    def measure(self, result: ChairResult) -> dict[str, float | None]:
        names = [key for key, *_ in self.measures]
        names += ["slowing_percent", "stands", "to_fifth_stand_s"]
        pushed = [rise.hands == "pushed" for rise in result.stood if rise.hands]
        hands = {"hands_percent": 100 * float(np.mean(pushed)) if result.hands and pushed else None}
        return {name: getattr(result, name) for name in names} | hands

    def charts(self, result: ChairResult, pose: PoseSeries | None) -> dict[str, list[Chart]]:
        return {"rises": [rises_chart(result, pose)] if pose else []}

    def rehearse(self, seed: int) -> Rehearsal:
        attempts = at_a_pace(np.random.default_rng(seed).uniform(10.5, 12.5), seed)
        scene = ChairStands(attempts[:FIVE] if self.key == FIVE_TIMES else attempts)
        truth: dict[str, float] = {"simulated_stands": len(scene.true_stands(scene.go_s + TEST_S))}
        if self.key == FIVE_TIMES:
            truth["simulated_to_fifth_sit_s"] = scene.true_five_s()[1] - scene.go_s
        seat_m = scene.seat_m
        return Rehearsal(
            scene,
            View(80, 3.2, 0.9, aim=(0.0, -0.1, 0.9)),
            scene.go_s,
            truth,
            loop_s=(attempts[1].leans_s, attempts[2].leans_s),
            guide_m=np.array([[0, -0.5, 0.9], [0, -0.5, seat_m], [0, -0.1, seat_m], [0, -0.1, 0]]),
            practice=dataclasses.replace(
                scene, attempts=at_a_pace(10, from_s=0.5)[:1], lasts_s=4.5
            ),
        )


class ChairStand(_ChairTest):
    key = THIRTY_SECONDS
    title = Title.CHAIR_STAND()
    unit = Unit.STANDS()
    limit_s = TEST_S
    _briefing = Say.ON_GO_THIRTY
    score_field = "stands"
    score_limits = (0.0, 60.0)
    clinical_name = phrase("30-Second Chair Stand")
    ucum = "{#}/(30.s)"
    loinc = "66247-8"
    variant_loinc = "93125-3"

    def peer_band(self, who: Participant) -> tuple[float, float] | None:
        found = norms.thirty_second_norms(who)
        return found.usual_range if found else None

    def detectable_change(self, usual: float) -> float:
        return norms.DETECTABLE_STANDS

    def least_change(self, usual: float) -> float:
        return 1.0


class FiveStands(_ChairTest):
    key = FIVE_TIMES
    title = Title.FIVE_STANDS()
    unit = Unit.SECONDS()
    decimals = 1
    higher_is_better = False
    limit_s = FIVE_LIMIT_S
    _briefing = Say.ON_GO_FIVE
    score_field = "to_fifth_sit_s"
    score_limits = (3.0, 120.0)
    clinical_name = phrase("Five Times Sit-to-Stand")
    ucum = "s"

    def detectable_change(self, usual: float) -> float:
        return max(norms.DETECTABLE_S, norms.DETECTABLE_SHARE * usual)


def _score_in_words(result: ChairResult) -> str:
    if result.range_reason and result.score_range:
        low, high = result.score_range
        between = Tell.SECONDS_BETWEEN if result.to_fifth_sit_s else Tell.STANDS_BETWEEN
        return between(low=low, high=high)
    if result.to_fifth_sit_s:
        return Tell.SECONDS(seconds=result.to_fifth_sit_s)
    return Tell.STANDS(count=result.stands)


def judge_practice(pose: PoseSeries, since_s: float, settings: ChairSettings) -> Live:
    """One stand is enough, for each takes from the test. The verdict waits until they sit."""
    rises = score_chair_stand(pose, settings, go_s=since_s).rises or ()
    if not rises or not look_seated(pose.points[-3:]).all():
        return Live(len(rises))
    best = max(rises, key=lambda rise: rise.height)
    if best.outcome == "unfinished" or (best.outcome == "counted" and best.seated_s is None):
        return Live(len(rises))
    counted = best.outcome == "counted"
    hands = None if best.hands == "crossed" else Say.WITH_HANDS
    if best.hands is None:
        hands = Say.HANDS_UNSEEN if counted else None
    tip = join(Say.FULL_STAND if counted else Say.ALL_THE_WAY, hands)
    return Live(len(rises), tip=tip, finished=True)
