"""The Timed Up and Go as the device gives it."""

import numpy as np

from analysis.landmarks import PoseSeries
from analysis.messages import join, phrase
from analysis.messages.feedback import About, Title, Variant
from analysis.messages.speech import Say, Tell, twice
from analysis.messages.units import Unit
from analysis.mobility_test import Live, Measures, MobilityTest, NoSettings, Rehearsal
from analysis.result import Participant
from analysis.simulator.tug import UpAndGo, tug_view
from analysis.tug.length import Length
from analysis.tug.norms import look_up_norms
from analysis.tug.result import TugResult
from analysis.tug.score import for_participant, score_tug_video, time_the_walk

SEATED_FOR_S = 1.5
# None is published for healthy elders. These are 1.1 s in knee arthritis and 30%
# in Parkinson's disease; the larger is the cautious choice.
DETECTABLE_S, DETECTABLE_SHARE = 1.1, 0.3
_COURSE = ("course_m", "course_low", "course_high")


class TimedUpAndGo(MobilityTest[TugResult]):
    key = "tug"
    title = Title.UP_AND_GO()
    about = About.UP_AND_GO
    result_type = TugResult
    unit = Unit.SECONDS()
    decimals = 1
    higher_is_better = False
    in_place = False
    starts_seated = True
    method = 4
    limit_s = 120.0
    instructions = Say.UP_AND_GO
    measures = (
        ("stand_s", phrase("Standing up"), Unit.SECONDS()),
        ("turn_s", phrase("Turning"), Unit.SECONDS()),
    )
    conditions = ("aid", "course_m", "seat_cm", "footwear", "medicine")
    score_field = "total_s"
    score_limits = (3.0, 300.0)
    clinical_name = phrase("Timed Up and Go")
    ucum = "s"
    loinc = "89423-8"

    def watch(self, pose: PoseSeries, go_s: float, settings: NoSettings) -> Live:
        contact_s = time_the_walk(pose).seat_contact_s
        return Live(finished=contact_s is not None and pose.times_s[-1] > contact_s + SEATED_FOR_S)

    def score(
        self,
        pose: PoseSeries,
        go_s: float | None,
        settings: NoSettings,
        who: Participant,
        source: str,
    ) -> TugResult:
        return score_tug_video(pose, who, go_s=go_s, source=source)

    def for_participant(
        self, result: TugResult, who: Participant, settings: NoSettings
    ) -> TugResult:
        return for_participant(result, who)

    def spoken(self, result: TugResult) -> str:
        return join(twice(Tell.SECONDS(seconds=result.total_s)), result.summary, Say.REST_AFTER)

    def span_s(self, result: TugResult) -> tuple[float, float] | None:
        return (result.phases.stand.start_s, result.phases.sit.end_s) if result.phases else None

    def peer_band(self, who: Participant) -> tuple[float, float] | None:
        norms = look_up_norms(0, who.age)
        return norms.mean_interval_s if norms else None

    def detectable_change(self, usual: float) -> float:
        return max(DETECTABLE_S, DETECTABLE_SHARE * usual)

    def rehearse(self, seed: int) -> Rehearsal:
        scene = UpAndGo(np.random.default_rng(seed).uniform(9.5, 11.5), seated_s=3.0)
        reaction_s, seat_m = 0.3, 0.42
        return Rehearsal(
            scene,
            tug_view(75),
            scene.seated_s - reaction_s,
            truth={"simulated_total_s": scene.total_s + reaction_s},
            loop_s=(scene.seated_s - 1, scene.end_s - 2),
            guide_m=np.array(
                [[0, -0.15, 0.95], [0, -0.15, seat_m], [0, 0.3, seat_m], [0, 0.3, 0], [0, 3.3, 0]]
            ),
        )

    def measure(self, result: TugResult) -> dict[str, float | None]:
        phases = result.phases
        return {
            "stand_s": phases.stand.duration_s if phases else None,
            "turn_s": phases.turn.duration_s if phases and not phases.turn.estimated else None,
            **{name: getattr(result, name) for name in _COURSE},
        }

    def are_alike(self, one: Measures, other: Measures) -> bool:
        known = [[m for name in _COURSE if (m := own.get(name))] for own in (one, other)]
        return not all(known) or Length(*known[0]).is_like(Length(*known[1]))

    def reminder(self, last: TugResult) -> Say | None:
        if last.length is None or last.length.is_standard:
            return None
        return Say.LINE_TOO_NEAR if last.length.is_short else Say.LINE_TOO_FAR

    def variant(self, result: TugResult) -> Variant | None:
        if result.length is None or result.length.is_standard:
            return None
        return Variant.ON_A_SHORT_COURSE if result.length.is_short else Variant.ON_A_LONG_COURSE
