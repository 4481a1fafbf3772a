"""The Timed Up and Go as the device gives it."""

from pathlib import Path

import numpy as np

from analysis import _spoken
from analysis._spoken import Say
from analysis.landmarks import PoseSeries
from analysis.mobility_test import Live, MobilityTest, NoSettings, Rehearsal
from analysis.participant import Participant
from analysis.pose.tracking import track_video
from analysis.result import Progress
from analysis.simulator.tug import UpAndGo, tug_view
from analysis.tug.norms import look_up_norms
from analysis.tug.result import TugResult
from analysis.tug.score import for_participant, score_tug_video

SEATED_FOR_S = 1.5
# None is published for healthy elders. These are 1.1 s in knee arthritis and 30%
# in Parkinson's disease; the larger is the cautious choice.
DETECTABLE_S, DETECTABLE_SHARE = 1.1, 0.3


class TimedUpAndGo(MobilityTest[TugResult]):
    key = "tug"
    title = "Up and Go"
    result_type = TugResult
    settings_type = NoSettings
    unit = "seconds"
    decimals = 1
    higher_is_better = False
    in_place = False
    starts_seated = True
    method = 2
    limit_s = 120.0
    instructions = Say.UP_AND_GO
    measures = (("stand_s", "Standing up, seconds"), ("turn_s", "Turning, seconds"))
    _score_field = "total_s"
    _score_limits = (3.0, 300.0)
    _clinical_name = "Timed Up and Go"
    _ucum = "s"
    _loinc = "89423-8"

    def watch(self, pose: PoseSeries, go_s: float, settings: NoSettings) -> Live:
        contact_s = score_tug_video(pose).seat_contact_s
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

    def score_file(
        self, path: Path, settings: NoSettings, who: Participant, progress: Progress
    ) -> tuple[TugResult, PoseSeries | None]:
        pose = track_video(path, progress, in_place=False)
        return score_tug_video(pose, who), pose

    def for_participant(
        self, result: TugResult, who: Participant, settings: NoSettings
    ) -> TugResult:
        return for_participant(result, who)

    def spoken(self, result: TugResult) -> str:
        assert result.total_s is not None
        score = _spoken.twice(_spoken.seconds_taken(result.total_s))
        return f"{score} {result.summary} {Say.REST_AFTER}"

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
        }
