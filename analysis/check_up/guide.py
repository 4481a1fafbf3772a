"""The check-up as the device and the pages know it. Each part is a test of its own."""

from collections.abc import Sequence
from typing import Any

from analysis.balance.guide import Balance
from analysis.balance.settings import STANCES
from analysis.chair_stand.guide import FiveStands
from analysis.check_up import combine
from analysis.check_up.points import MOST_POINTS
from analysis.check_up.result import KEY, CheckUpResult, PartName
from analysis.landmarks import PoseSeries
from analysis.messages import Words, join, phrase
from analysis.messages.check_up import CheckUpName, SayCheckUp, Tally
from analysis.messages.reasons import Reason
from analysis.messages.speech import Say, twice
from analysis.messages.units import Unit
from analysis.mobility_test import Measures, MobilityTest, Rehearsal
from analysis.result import Participant
from analysis.walk.guide import Walk

BY_STANCE = {stance: Balance(stance) for stance in STANCES}
WALK, FIVE_STANDS = Walk(), FiveStands()
# A substantial change (Perera 2006), if it lasts. Between two tests it can be chance.
_CHANGE_POINTS = 1.0


class CheckUp(MobilityTest[CheckUpResult]):
    key = KEY
    title = CheckUpName.TITLE()
    about = CheckUpName.ABOUT
    result_type = CheckUpResult
    unit = Unit.POINTS()
    instructions = SayCheckUp.INSTRUCTIONS
    parts = (*BY_STANCE.values(), WALK, FIVE_STANDS)
    limit_s = sum(part.limit_s for part in parts)
    in_place = False
    measures = (
        ("balance_points", phrase("Balance"), Unit.POINTS()),
        ("walk_points", phrase("The walk"), Unit.POINTS()),
        ("chair_points", phrase("Five stands"), Unit.POINTS()),
    )
    conditions = ("aid", "footwear", "medicine")
    score_field = "total"
    score_limits = (0.0, float(MOST_POINTS))
    clinical_name = phrase("Short Physical Performance Battery")
    ucum = "{score}"

    def score(
        self, pose: PoseSeries, go_s: float | None, settings: Any, who: Participant, source: str
    ) -> CheckUpResult:
        return self.unscorable(Reason.BY_PARTS(), source, settings)

    def check_position(self, recent: PoseSeries) -> Words | None:
        """For setting up the camera. The walk asks the most of its place."""
        return WALK.check_position(recent)

    def suggest(self, recent: PoseSeries) -> list[Words]:
        return WALK.suggest(recent)

    def rehearse(self, seed: int) -> Rehearsal:
        return WALK.rehearse(seed)

    def spoken(self, result: CheckUpResult) -> str:
        parts = [
            Tally.PART(part=CheckUpName[name.upper()](), points=score.points)
            if score.low == score.high
            else Tally.PART_BETWEEN(
                part=CheckUpName[name.upper()](), low=score.low, high=score.high
            )
            for name, score in result.scores.items()
            if score
        ]
        if result.total is None:
            return join(SayCheckUp.FINISHED, *parts, result.reason, Say.REST_AFTER)
        told = Tally.POINTS(count=result.total)
        if result.total_low != result.total_high:
            told = Tally.POINTS_BETWEEN(low=result.total_low, high=result.total_high)
        return join(SayCheckUp.FINISHED, *parts, twice(told), result.range_reason, Say.REST_AFTER)

    def score_range(self, result: CheckUpResult) -> tuple[float, float] | None:
        if result.total_low is None or result.total_high is None:
            return super().score_range(result)
        return result.total_low, result.total_high

    def measure(self, result: CheckUpResult) -> Measures:
        return {f"{name}_points": x.points if x else None for name, x in result.scores.items()}

    def detectable_change(self, usual: float) -> float:
        return _CHANGE_POINTS

    def least_change(self, usual: float) -> float:
        return _CHANGE_POINTS


def parts_left(tries: Sequence[combine.Try]) -> list[MobilityTest[Any]]:
    """In the protocol's order. Each stance is given only if the one before it is held."""
    stance = combine.next_stance(tries)
    stances = STANCES[STANCES.index(stance) :] if stance else ()
    stands = [] if combine.chair_score(tries) else [FIVE_STANDS]
    return [*(BY_STANCE[one] for one in stances), *[WALK] * combine.walks_left(tries), *stands]


def part_name(key: str) -> PartName:
    return "walk" if key == WALK.key else "chair" if key == FIVE_STANDS.key else "balance"


def has_points(check_up: Measures, key: str) -> bool:
    """For the part that this test is of."""
    return check_up.get(f"{part_name(key)}_points") is not None
