"""The two chair tests as the device gives them."""

import dataclasses
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from analysis import _spoken
from analysis._spoken import Say
from analysis.chair_stand import _coaching, _summary, norms
from analysis.chair_stand._coaching import Words
from analysis.chair_stand._plots import rises_chart
from analysis.chair_stand.result import FIVE_TIMES, THIRTY_SECONDS, ChairResult, is_wide
from analysis.chair_stand.score import score_chair_stand
from analysis.chair_stand.settings import (
    DEFAULT_SETTINGS,
    FIVE,
    FIVE_LIMIT_S,
    TEST_S,
    ChairSettings,
)
from analysis.charts import Chart
from analysis.landmarks import PoseSeries
from analysis.mobility_test import Live, MobilityTest, Rehearsal, _Practice
from analysis.participant import Participant
from analysis.simulator._chair_stands import ChairStands, at_a_pace
from analysis.simulator.view import View

_WITH_HANDS = "With the hands"
_SEATED_FOR_S = 0.8  # After the fifth stand, before "stop".
_MOST_STANDS = 35  # Whose sentence is rendered ahead.


class _ChairTest(MobilityTest[ChairResult]):
    result_type = ChairResult
    settings_type = ChairSettings
    method = 2
    starts_seated = True
    instructions = Words.INSTRUCTIONS
    measures = (
        ("rise_s", "Standing up, seconds"),
        ("sit_s", "Sitting down, seconds"),
        ("lean_deg", "Leaning forward, degrees"),
        ("power_w_per_kg", "Leg power, watts a kilogram"),
    )
    _template = "chair_stand"
    _counts = "stands"
    _briefing: str

    def score(
        self, pose: PoseSeries, go_s: float | None, settings: Any, who: Participant, source: str
    ) -> ChairResult:
        five = self.key == FIVE_TIMES
        return score_chair_stand(pose, _own(settings), who, five=five, go_s=go_s, source=source)

    def for_participant(self, result: ChairResult, who: Participant, settings: Any) -> ChairResult:
        return _summary.for_participant(result, who, _own(settings))

    def check_position(self, recent: PoseSeries) -> str | None:
        return _coaching.check_position(recent)

    def _suggest(self, recent: PoseSeries) -> list[str]:
        return list(_coaching.suggest(recent))

    def _practice(self, settings: Any, briefly: bool) -> _Practice:
        return _Practice(
            Words.PRACTISE_BRIEFLY if briefly else Words.PRACTISE,
            partial(_coaching.judge_practice, settings=_own(settings)),
            moves_a_try=1,
            briefing=self._briefing,
            praise=Words.FULL_STAND,
            do_your_best=Words.DO_YOUR_BEST,
        )

    def watch(self, pose: PoseSeries, go_s: float, settings: Any) -> Live:
        result = self.score(pose, go_s, settings, Participant(), "camera")
        end_s = go_s + self.limit_s
        if result.clock_start_s is not None and result.to_fifth_sit_s:
            end_s = result.clock_start_s + result.to_fifth_sit_s + _SEATED_FOR_S
        return Live(result.stands, finished=bool(pose.times_s[-1] > end_s))

    def _watcher(self, go_s: float, settings: Any) -> Callable[[PoseSeries], Live]:
        """The count stays on the page while the scorer cannot tell."""
        last = Live()

        def watch(pose: PoseSeries) -> Live:
            nonlocal last
            live = self.watch(pose, go_s, settings)
            last = dataclasses.replace(live, count=last.count) if live.count is None else live
            return last

        return watch

    def spoken(self, result: ChairResult) -> str:
        why = [result.range_reason] if result.range_reason else []
        then = Say.REST_IF_UNWELL if result.status == "partial" else Say.REST_AFTER
        return " ".join([_spoken.twice(_score_in_words(result)), result.summary or "", *why, then])

    def _phrases(self) -> Iterator[str]:
        yield from Words
        yield from (_spoken.done("stand", count, count) for count in range(_MOST_STANDS + 1))

    def score_range(self, result: ChairResult) -> tuple[float, float] | None:
        return result.score_range

    def range_reason(self, result: ChairResult) -> str | None:
        return result.range_reason

    def is_wide(self, low: float, high: float) -> bool:
        return is_wide(low, high)

    def _variant(self, result: ChairResult) -> str | None:
        return _WITH_HANDS if result.hands == "pushed" else None

    def span_s(self, result: ChairResult) -> tuple[float, float] | None:
        start_s, duration_s = result.clock_start_s, result.duration_s
        return None if start_s is None or duration_s is None else (start_s, start_s + duration_s)

    def measure(self, result: ChairResult) -> dict[str, float | None]:
        names = [*dict(self.measures), "slowing_percent", "stands", "to_fifth_stand_s"]
        return {name: getattr(result, name) for name in names}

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
            _practice=dataclasses.replace(
                scene, attempts=at_a_pace(10, from_s=0.5)[:1], lasts_s=4.5
            ),
        )


class ChairStand(_ChairTest):
    key = THIRTY_SECONDS
    title = "Chair Stand"
    unit = "stands"
    limit_s = TEST_S
    _briefing = Words.ON_GO_THIRTY
    _score_field = "stands"
    _score_limits = (0.0, 60.0)
    _clinical_name = "30-Second Chair Stand"
    _ucum = "{#}/(30.s)"
    _loinc = "66247-8"
    _variant_loinc = "93125-3"

    def peer_band(self, who: Participant) -> tuple[float, float] | None:
        found = norms.thirty_second_norms(who)
        return found.usual_range if found else None

    def detectable_change(self, usual: float) -> float:
        return norms.DETECTABLE_STANDS

    def least_change(self, usual: float) -> float:
        return 1.0


class FiveStands(_ChairTest):
    key = FIVE_TIMES
    title = "Five Stands"
    unit = "seconds"
    decimals = 1
    higher_is_better = False
    limit_s = FIVE_LIMIT_S
    _briefing = Words.ON_GO_FIVE
    _score_field = "to_fifth_sit_s"
    _score_limits = (3.0, 120.0)
    _clinical_name = "Five Times Sit-to-Stand"
    _ucum = "s"

    def detectable_change(self, usual: float) -> float:
        return max(norms.DETECTABLE_S, norms.DETECTABLE_SHARE * usual)


def _own(settings: Any) -> ChairSettings:
    """A program written for release 1.0.0 hands every test the step test's settings."""
    return settings if isinstance(settings, ChairSettings) else DEFAULT_SETTINGS


def _score_in_words(result: ChairResult) -> str:
    assert result.stands is not None
    ends = result.score_range if result.range_reason else None
    if result.to_fifth_sit_s is None:
        low, high = ends or (result.stands, result.stands)
        return _spoken.done("stand", round(low), round(high))
    if ends:
        return "You took between {:.1f} and {:.1f} seconds.".format(*ends)
    return _spoken.seconds_taken(result.to_fifth_sit_s)
