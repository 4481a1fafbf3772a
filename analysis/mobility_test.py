"""What the device and the pages need to know about a test, so that neither knows any one test.

To add a test: write a subpackage with a subclass of `MobilityTest`, add it to
`analysis.catalogue.TESTS`, and write `webui/templates/tests/<key>.html`.
"""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any, Generic, TypeVar

from analysis.arrays import Floats
from analysis.charts import Chart
from analysis.landmarks import PoseSeries
from analysis.messages import Code, Message, Words, figure, join
from analysis.messages.feedback import Variant
from analysis.messages.history import Moved
from analysis.messages.speech import Say, Tell, twice
from analysis.messages.units import Amount, Unit
from analysis.pose.framing import check_seated, check_still, check_view, could_do
from analysis.pose.second_looks import Doubt
from analysis.pose.tracking import read_pose
from analysis.posture import may_be_seated
from analysis.result import Participant, Progress, Result
from analysis.simulator.scene import Scene
from analysis.simulator.view import View

R = TypeVar("R", bound=Result)
Measures = dict[str, float | None]


@dataclasses.dataclass(frozen=True)
class NoSettings:
    """The `settings_type` of a test that has none."""


@dataclasses.dataclass(frozen=True)
class TrendMeasure:
    """A key of `MobilityTest.measure` that can show a change which the score hides.

    `least` is the smallest lasting change worth a word. `sentence` is given `earlier`, `now`, `way`
    and `when`.
    """

    key: str
    title: str
    unit: str
    sentence: Moved
    least: float
    higher_is_better: bool = True
    follows_the_score: bool = False  # Beside a change in the score, it is then no news.

    def least_change(self, usual: float) -> float:
        return self.least


@dataclasses.dataclass(frozen=True)
class Live:
    """A test so far. `knees` is the height of each knee's last lift, as a share of the mark."""

    count: int | None = None
    knees: tuple[float | None, float | None] = (None, None)
    tip: Words | None = None
    finished: bool = False
    offer: str | None = None  # In a practice, for somebody whose tries do not get there.
    doubts: tuple[Doubt, ...] = dataclasses.field(default=(), compare=False)


@dataclasses.dataclass(frozen=True)
class Practice:
    """A few tries before a test.

    `judge` is given the landmarks and the time that the practice began. It answers with the
    movements so far, the words for the latest, and whether those were good enough.
    """

    invitation: Words
    judge: Callable[[PoseSeries, float], Live]
    moves_a_try: int
    briefing: Say  # For the rest that follows.
    praise: Say  # In a verdict that needs no change.
    do_your_best: Say  # For somebody whose tries never get there.


@dataclasses.dataclass(frozen=True)
class Rehearsal:
    """A simulated performance, for the demo and the how-to figure. It starts at `go_s`."""

    scene: Scene
    view: View
    go_s: float
    truth: dict[str, float]
    loop_s: tuple[float, float]  # A stretch that shows the movement, and can repeat.
    guide_m: Floats | None = None  # A line to draw with it, such as the mark or the chair.
    practice: Scene | None = None  # Acted out when the device asks for one.


class MobilityTest(ABC, Generic[R]):
    """A test writes `score`, `detectable_change` and `rehearse`. The rest have defaults."""

    key: str
    title: str
    result_type: type[R]
    settings_type: type[Any] = NoSettings  # A dataclass with defaults, as each `settings` below.
    unit: str  # That of a `Unit`.
    limit_s: float
    instructions: Words  # Spoken before the test.
    decimals: int = 0
    higher_is_better: bool = True
    uses_mark: bool = False
    in_place: bool = True
    starts_seated: bool = False
    with_helper: bool = False  # Who stands beside them, and is ignored from the countdown on.
    calls: tuple[tuple[float, Words], ...] = ()  # Spoken at these times after "go".
    measures: tuple[tuple[str, str, str], ...] = ()  # The history's charts: key, title and unit.
    trend_measures: tuple[TrendMeasure, ...] = ()
    conditions: tuple[str, ...] = ("footwear", "medicine")  # Those that bear on its score.
    method: int = 1  # Raised by any change that scores the same landmarks differently.
    alike_since: tuple[tuple[str, int], ...] = ()  # A source, and the last method to change it.
    score_field: str | None = None  # Of the result. With it, a clinic's score can be typed in.
    score_limits = (0.0, 400.0)
    template: str | None = None  # In `webui/templates/tests`, if it is not named by the key.
    counts: str | None = None  # What the live count is of, if not of the unit.
    about: Words | None = None  # A few words, for somebody who does not know the test.
    clinical_name: str | None = None
    ucum = "1"  # The unit, for FHIR.
    loinc: str | None = None  # Only a published code.
    variant_loinc: str | None = None
    parts: tuple["MobilityTest[Any]", ...] = ()  # Given in turn, in place of its own recording.

    @abstractmethod
    def score(
        self, pose: PoseSeries, go_s: float | None, settings: Any, who: Participant, source: str
    ) -> R:
        """Without `go_s`, as for a file, the clock starts with the movement."""

    @abstractmethod
    def detectable_change(self, usual: float) -> float:
        """The smallest change that is more than the day-to-day scatter of the test."""

    @abstractmethod
    def rehearse(self, seed: int) -> Rehearsal: ...

    # Giving the test

    @property
    def stands_in_place(self) -> bool:
        return self.in_place and not self.starts_seated

    @property
    def stays_at_a_chair(self) -> bool:
        return self.in_place and self.starts_seated

    @property
    def walks_from_standing(self) -> bool:
        return not (self.in_place or self.starts_seated)

    @property
    def is_offered(self) -> bool:
        """One that always needs a helper is given, and shown, only as a part of the check-up."""
        return not self.with_helper

    @property
    def takes_a_course(self) -> bool:
        """Whether its score needs a measured course, or failing that the person's height."""
        return hasattr(self.settings_type, "course_m")

    @property
    def is_of_speed(self) -> bool:
        """Whether a worse score is called slower, and not lower."""
        return self.takes_a_course or not self.higher_is_better

    @property
    def own_settings(self) -> dict[str, Any]:
        """Those that it was made with, such as the stance of a balance test."""
        names = (field.name for field in dataclasses.fields(self.settings_type))
        return {name: getattr(self, name) for name in names if getattr(self, name, None)}

    @property
    def page(self) -> str:
        return f"tests/{self.template or self.key}.html"

    def could_do(self, recent: PoseSeries) -> bool:
        """Whether the test may start, once the advice on their position has been tried."""
        return could_do(recent)

    def check_position(self, recent: PoseSeries) -> Words | None:
        """What the person must change before the test can start, or None."""
        if self.starts_seated:
            return check_seated(recent, may_be_seated, Say.SIT_BACK)
        return check_view(recent) or check_still(recent)

    def suggest(self, recent: PoseSeries) -> list[Words]:
        """For somebody who could start: what would make the score surer."""
        return []

    def reminder(self, last: R) -> Words | None:
        """What the last result showed that should be put right before the next test."""
        return None

    def practice(self, settings: Any, briefly: bool) -> Practice | None:
        return None

    def went_well(self, result: R) -> bool:
        """Whether the person showed that they know the test."""
        return result.status == "complete" and self.range_reason(result) is None

    def watch(self, pose: PoseSeries, go_s: float, settings: Any) -> Live:
        """Without a `finished` from here, the test runs for `limit_s`."""
        return Live()

    def watcher(self, go_s: float, settings: Any) -> Callable[[PoseSeries], Live]:
        """`watch` for one test, which may remember what it has seen."""
        return lambda pose: self.watch(pose, go_s, settings)

    def spoken(self, result: R) -> str:
        """What the device says after a test that it could score."""
        score = self.headline(result)
        assert score is not None
        return join(twice(Tell.AMOUNT(amount=self.amount(score))), Say.REST_AFTER)

    # Making results

    def score_file(
        self, path: Path, settings: Any, who: Participant, progress: Progress
    ) -> tuple[R, PoseSeries | None]:
        """From a video or a landmark CSV."""
        pose, source = read_pose(
            path,
            progress,
            in_place=self.stands_in_place,
            at_a_chair=self.stays_at_a_chair,
            on_foot=self.walks_from_standing,
        )
        return self.score(pose, None, settings, who, source), pose

    def unscorable(self, reason: str, source: str, settings: Any) -> R:
        return self.result_type(test=self.key, source=source, status="unscorable", reason=reason)

    def for_participant(self, result: R, who: Participant, settings: Any) -> R:
        """The same measurements, with the norms and words for another person."""
        return result

    def cut_short(self, result: R, reason: str, who: Participant, settings: Any) -> R:
        """By trouble. The count until then may stand, but never as a full score."""
        if result.status != "partial":
            return self.unscorable(reason, result.source, settings)
        return self.for_participant(dataclasses.replace(result, reason=reason), who, settings)

    def as_shown(self, result: R) -> R:
        """A stored result, less any claim that an earlier release should not have made."""
        return result

    def is_standard_mark(self, mark_thighs: float) -> bool:
        """For a test that `uses_mark`: whether the norms hold at this one."""
        return True

    def at_another_mark(self, result: R, settings: Any) -> R:
        """For a test that `uses_mark`: a result that has no landmarks, counted again."""
        return result

    def typed_in(self, score: float, source: str, settings: Any) -> R:
        assert self.score_field
        fields: dict[str, Any] = {self.score_field: round(score, self.decimals or None)}
        blank = self.unscorable("", source, settings)
        return dataclasses.replace(blank, status="complete", reason=None, **fields)

    # Reading results

    def headline(self, result: R) -> float | None:
        """The one number that is the score."""
        assert self.score_field, "a test needs either this or a `headline` of its own"
        return getattr(result, self.score_field)

    def score_range(self, result: R) -> tuple[float, float] | None:
        """The lowest and the highest that the score could be."""
        score = self.headline(result)
        return None if score is None else (score, score)

    def range_reason(self, result: R) -> str | None:
        """For a wide range: its cause, and what to change. It is the field of that name, if any."""
        return getattr(result, "range_reason", None)

    def variant(self, result: R) -> Variant | None:
        return None

    def are_alike(self, one: Measures, other: Measures) -> bool:
        """Whether two results were taken in such like ways that their scores can be compared."""
        return True

    def is_wide(self, low: float, high: float) -> bool:
        """Whether this range is shown as "between", and not as one number."""
        return self.format(low) != self.format(high)

    def format(self, score: float) -> str:
        return figure(score, f".{self.decimals}f")

    def rounded(self, score: float) -> int | Decimal:
        """As it is shown. It keeps a last zero."""
        return Decimal(self.format(score)) if self.decimals else int(self.format(score))

    def amount(self, score: float, kind: type[Code] = Amount, **values: object) -> Message:
        """With its unit, in the words of one kind from `messages.units`."""
        return kind[Unit(self.unit).name](count=self.rounded(score), **values)

    def span_s(self, result: R) -> tuple[float, float] | None:
        """The part of the recording that was the test."""
        return None

    def measure(self, result: R) -> dict[str, float | None]:
        """A value for each key of `measures`, and anything else worth exporting."""
        return {}

    def charts(self, result: R, pose: PoseSeries | None) -> dict[str, list[Chart]]:
        return {}

    def peer_band(self, who: Participant) -> tuple[float, float] | None:
        return None

    def least_change(self, usual: float) -> float:
        """The smallest lasting change worth a word. Many tests can show less than two can."""
        return min(self.detectable_change(usual) / 3, max(usual / 5, 3 * 10**-self.decimals))
