"""The walk as the device gives it."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from analysis.landmarks import PoseSeries
from analysis.messages import Words, codes_in, join, phrase
from analysis.messages.feedback import About, Title, Variant
from analysis.messages.speech import Say, Tell, twice
from analysis.messages.units import Unit
from analysis.mobility_test import Live, Measures, MobilityTest, Rehearsal
from analysis.result import Participant, Progress
from analysis.simulator.walk import Walking, walk_view
from analysis.walk.files import score_file
from analysis.walk.live import Finish
from analysis.walk.norms import look_up_norms
from analysis.walk.position import advise, check_start, could_start
from analysis.walk.result import WalkResult, is_wide
from analysis.walk.score import OFF_THE_COURSE, for_participant, score_walk
from analysis.walk.settings import WalkSettings

# Perera 2006 calls these substantial and small. One pair of walks cannot show a small change.
SUBSTANTIAL_M_S, SMALL_M_S = 0.1, 0.05
_DETECTABLE_SHARE = 0.15  # Our own allowance: over 4 m, retest reliability is only fair.


class Walk(MobilityTest[WalkResult]):
    key = "walk"
    title = Title.WALK()
    about = About.WALK
    result_type = WalkResult
    settings_type = WalkSettings
    unit = Unit.SPEED()
    decimals = 2
    in_place = False
    limit_s = 90.0
    instructions = Say.WALK
    measures = (
        ("cadence_steps_per_min", phrase("Cadence"), phrase("steps a minute")),
        ("step_length_m", phrase("Step length"), phrase("metres")),
    )
    conditions = ("aid", "course_m", "footwear", "medicine")
    score_field = "speed_m_s"
    score_limits = (0.05, 3.0)
    clinical_name = phrase("Usual gait speed")
    ucum = "m/s"

    def score(
        self,
        pose: PoseSeries,
        go_s: float | None,
        settings: WalkSettings,
        who: Participant,
        source: str,
    ) -> WalkResult:
        return score_walk(pose, settings, who, go_s=go_s, source=source)

    def score_file(
        self, path: Path, settings: WalkSettings, who: Participant, progress: Progress
    ) -> tuple[WalkResult, PoseSeries]:
        return score_file(path, settings, who, progress=progress)

    def for_participant(
        self, result: WalkResult, who: Participant, settings: WalkSettings
    ) -> WalkResult:
        return for_participant(result, who, settings)

    def could_do(self, recent: PoseSeries) -> bool:
        return could_start(recent)

    def check_position(self, recent: PoseSeries) -> Say | None:
        return check_start(recent)

    def suggest(self, recent: PoseSeries) -> list[Words]:
        return advise(recent)

    def reminder(self, last: WalkResult) -> Say | None:
        is_off = not OFF_THE_COURSE.isdisjoint(codes_in(*last.warnings))
        return Say.CHECK_THE_COURSE if is_off else None

    def watch(self, pose: PoseSeries, go_s: float, settings: WalkSettings) -> Live:
        return Finish(go_s, settings)(pose)

    def watcher(self, go_s: float, settings: WalkSettings) -> Callable[[PoseSeries], Live]:
        return Finish(go_s, settings)

    def spoken(self, result: WalkResult) -> str:
        assert result.speed_range
        low, high = result.speed_range
        between = Tell.SPEED_BETWEEN(low=low, high=high)
        speed = between if is_wide(low, high) else Tell.SPEED(speed=result.speed_m_s)
        return join(twice(speed), result.summary, result.range_reason, Say.REST_AFTER)

    def score_range(self, result: WalkResult) -> tuple[float, float] | None:
        return result.speed_range

    def is_wide(self, low: float, high: float) -> bool:
        return is_wide(low, high)

    def variant(self, result: WalkResult) -> Variant | None:
        return Variant.ALREADY_WALKING if result.is_flying else None

    def span_s(self, result: WalkResult) -> tuple[float, float] | None:
        return (result.seen.passing_s[0], result.seen.over_s) if result.seen else None

    def measure(self, result: WalkResult) -> Measures:
        names = ("time_s", "length_m", *(key for key, _, _ in self.measures))
        return {name: getattr(result, name) for name in names}

    def peer_band(self, who: Participant) -> tuple[float, float] | None:
        norms = look_up_norms(who.age)
        return norms.averages_m_s if norms else None

    def detectable_change(self, usual: float) -> float:
        return max(SUBSTANTIAL_M_S, _DETECTABLE_SHARE * usual)

    def least_change(self, usual: float) -> float:
        return SMALL_M_S

    def rehearse(self, seed: int) -> Rehearsal:
        scene = Walking(np.random.default_rng(seed).uniform(0.9, 1.15), standing_s=4.0)
        reaction_s, course_m = 0.6, scene.course_m
        return Rehearsal(
            scene,
            walk_view(80),
            scene.standing_s - reaction_s,
            truth={"simulated_speed_m_s": scene.speed_m_s, "simulated_time_s": scene.time_s},
            loop_s=(scene.standing_s - 1, scene.end_s - 3),
            guide_m=np.array([[0.4, 0, 0], [0, 0, 0], [0, course_m, 0], [0.4, course_m, 0]]),
        )
