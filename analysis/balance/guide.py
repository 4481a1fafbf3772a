"""One stance as the device gives it, with a helper beside the person."""

import dataclasses
import math
from pathlib import Path

import numpy as np

from analysis.balance.figure import Figure, judge_feet
from analysis.balance.files import score_file
from analysis.balance.placing import Placing
from analysis.balance.result import KEY, BalanceResult, Belief, is_wide
from analysis.balance.score import end_by_a_fall, score_balance
from analysis.balance.settings import HOLD_S, BalanceSettings, Stance
from analysis.balance.start import stance_from, steps_after
from analysis.balance.steps import STAYS_S, place_of, shift_between
from analysis.landmarks import RIGHT, PoseSeries
from analysis.messages import Words, codes_in, join, phrase
from analysis.messages.balance import BalanceName, SayBalance, TellBalance
from analysis.messages.reasons import Reason
from analysis.messages.speech import Say
from analysis.messages.units import Unit
from analysis.mobility_test import Live, MobilityTest, Rehearsal
from analysis.pose.framing import Framing, check_view
from analysis.result import Participant, Progress
from analysis.simulator.stance import Standing, Step
from analysis.simulator.view import View

_SHORTEST_S = 2.5  # The device scores no attempt of under 2 s.
_SHUFFLES = 0.04  # Body heights, in about half a second.
_DETECTABLE_S = 3.0  # A judgement: the least time that the battery gives a point for.


class Balance(MobilityTest[BalanceResult]):
    key = KEY
    title = BalanceName.TITLE()
    about = BalanceName.ABOUT
    result_type = BalanceResult
    settings_type = BalanceSettings
    unit = Unit.SECONDS()
    decimals = 1
    limit_s = HOLD_S
    with_helper = True
    score_field = "held_s"
    score_limits = (0.0, HOLD_S)
    clinical_name = phrase("Standing balance (SPPB)")
    ucum = "s"

    def __init__(self, stance: Stance | None = None) -> None:
        self.stance = stance
        self._feet = feet = SayBalance[(stance or "together").upper()]
        # The later stances follow the first, so both people are in their places already.
        places = SayBalance.PLACES if feet is SayBalance.TOGETHER else None
        self.instructions = join(places, SayBalance.SKIP, feet, SayBalance.ON_GO)

    def score(
        self,
        pose: PoseSeries,
        go_s: float | None,
        settings: BalanceSettings,
        who: Participant,
        source: str,
    ) -> BalanceResult:
        return score_balance(pose, settings, go_s=go_s, source=source)

    def score_file(
        self, path: Path, settings: BalanceSettings, who: Participant, progress: Progress
    ) -> tuple[BalanceResult, PoseSeries]:
        return score_file(path, settings, progress=progress)

    def unscorable(self, reason: str, source: str, settings: BalanceSettings) -> BalanceResult:
        blank = super().unscorable(reason, source, settings)
        return dataclasses.replace(blank, stance=settings.stance)

    def check_position(self, recent: PoseSeries) -> Words | None:
        """Only the view. Sway holds nobody up."""
        if (judge_feet(recent) == Framing.GOOD).sum() > len(recent) / 2:
            return Say.STAND_UP if Figure.of(recent).is_seated.mean() > 0.5 else None
        return check_view(recent) or Say.FEET_HIDDEN

    def suggest(self, recent: PoseSeries) -> list[Words]:
        """Time for somebody who is still placing their feet, and none for doing it better."""
        if len(figure := Figure.of(recent)) < 2:
            return []
        placing, middle_s = Placing.of(figure), figure.times_s[len(figure) // 2]
        halves = figure.between(-math.inf, middle_s), figure.between(middle_s, math.inf)
        is_easy = placing.is_apart or self._feet is SayBalance.TOGETHER
        advice: dict[Words, bool] = {
            SayBalance.TO_THE_MIDDLE: is_easy and recent.had_rival and not placing.is_in_the_middle,
            self._feet: placing.is_apart,
            Say.KEEP_STILL: shift_between(*map(place_of, halves)) > _SHUFFLES,
        }
        return [words for words, is_needed in advice.items() if is_needed]

    def watch(self, pose: PoseSeries, go_s: float, settings: BalanceSettings) -> Live:
        """Only a sure step ends it early. After anything less, the rest may be needed."""
        now_s = float(pose.times_s[-1]) if len(pose) else go_s
        figure = stance_from(Figure.of(pose), go_s)
        stepped = len(figure) > 2 and any(
            one.belief is Belief.SURE and figure.times_s[-1] - one.at_s > STAYS_S
            for one in steps_after(figure, go_s)
        )
        return Live(finished=now_s - go_s >= (_SHORTEST_S if stepped else HOLD_S))

    def spoken(self, result: BalanceResult) -> str:
        assert result.score_range
        low_s, high_s = result.score_range
        if result.status == "partial":
            return TellBalance.HELD_AT_LEAST(seconds=low_s)
        if result.range_reason:
            return TellBalance.HELD_BETWEEN(low=low_s, high=high_s)
        if result.ended_by == "time":
            return SayBalance.FULL_TIME()
        return TellBalance.HELD(seconds=result.held_s)

    def cut_short(
        self, result: BalanceResult, reason: str, who: Participant, settings: BalanceSettings
    ) -> BalanceResult:
        if Reason.FELL in codes_in(reason):
            return end_by_a_fall(result)
        if result.ended_by in ("step", "grab"):  # It was over before they left.
            return result
        return super().cut_short(result, reason, who, settings)

    def score_range(self, result: BalanceResult) -> tuple[float, float] | None:
        return result.score_range

    def is_wide(self, low: float, high: float) -> bool:
        return is_wide(low, high)

    def span_s(self, result: BalanceResult) -> tuple[float, float] | None:
        start_s, held_s = result.clock_start_s, result.held_s
        return None if start_s is None or held_s is None else (start_s, start_s + held_s)

    def detectable_change(self, usual: float) -> float:
        return _DETECTABLE_S

    def rehearse(self, seed: int) -> Rehearsal:
        scene, held_s = Standing(self.stance or "together", seed=seed), HOLD_S
        if self.stance == "tandem":
            held_s = np.random.default_rng(seed).uniform(4, 8)
            scene = dataclasses.replace(scene, steps=(Step(RIGHT, scene.go_s + held_s, 0.25),))
        truth, loop_s = {"simulated_held_s": held_s}, (scene.go_s, scene.go_s + 3)
        return Rehearsal(scene, View(30, 3.0, 0.9), scene.go_s, truth, loop_s)
