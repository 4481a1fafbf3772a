"""Counting and timing the rises of one recording by the rules of either chair test."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence

from analysis.arrays import Floats
from analysis.chair_stand import count_range, technique
from analysis.chair_stand.motion import CURVED_HOLE_S, follow
from analysis.chair_stand.result import ChairResult, Outcome, Rise, is_wide
from analysis.chair_stand.rises import (
    HALFWAY,
    Crest,
    find_crests,
    first_movement_s,
    moments,
    own_upright,
    require_a_chair,
)
from analysis.chair_stand.settings import FIVE, TEST_S, ChairSettings
from analysis.errors import Unscorable
from analysis.landmarks import PoseSeries
from analysis.messages.reasons import Note, Reason
from analysis.timeline import GRID_HZ

_LEAST_S = 0.5  # Of the test, for any result.
_LEAD_IN_S, _OVERRUN_S = 3.0, 5.0  # Around a filmed test: where a stand may hide, or is harmless.
_SLIGHT, _SETTLED_S = 0.3, 3.0
_SHORT_BY_S = 1.0  # A film that is trimmed to 30 s from "go" lacks this much after a slow start.
_SLACK_S, _SLACK_IN_A_FILE_S = 0.04, 0.12  # How far out the clock may be.
_USELESS_STANDS, _USELESS_SHARE = 4, 0.5  # A range wider than both says nothing.


class Trial:
    """One recording's rises and clock. Raises `Unscorable` unless somebody is at a chair."""

    def __init__(self, pose: PoseSeries, go_s: float | None, settings: ChairSettings) -> None:
        self._settings, self._go_s = settings, go_s
        self._motion = motion = follow(pose)
        self._upright = own_upright(motion)
        self._risen = motion.lift / self._upright
        self._crests = find_crests(motion, self._risen, settings)
        if motion.walked_off and len(_stands(self._crests)) < 2:
            raise Unscorable(Reason.WALKED_AWAY)
        require_a_chair(motion, self._risen)
        self.start_s = self._start()
        self._settled = go_s is None and self._is_settling(self._crests[0])
        self._crests = self._since_start(self._crests)
        self._seen_s = float(motion.times_s[-1]) - self.start_s
        last_s = motion.times_s[-1] if motion.walked_off else pose.times_s[-1]
        self._filmed_s = float(last_s) - self.start_s
        if not self._seen_s >= _LEAST_S:
            raise Unscorable(Reason.ENDS_BEFORE_THE_TEST)

    def every_rise(self) -> list[Rise]:
        """Until the end of the recording, and not of the test."""
        return self._rises(self._crests)

    def thirty_seconds(self, blank: ChairResult) -> ChairResult:
        complete = self._filmed_s >= TEST_S - _SHORT_BY_S
        duration_s = TEST_S if complete else self._filmed_s
        rises = self._rises(self._until(min(duration_s, self._seen_s), halfway_counts=complete))
        slack_s = _SLACK_IN_A_FILE_S if self._go_s is None else _SLACK_S
        allowed = self._allow(duration_s, slack_s * complete)
        counted = self._counted(blank, rises, duration_s, allowed)
        return dataclasses.replace(counted, status="complete" if complete else "partial")

    def five_times(self, blank: ChairResult) -> ChairResult:
        if self._risen[self._index(0)] > HALFWAY:
            raise Unscorable(Reason.STOOD_AT_GO)
        lenient = count_range.leaning(self._settings, 1)
        sit_s = self._sit_after_s(FIVE, self._settings)
        if sit_s is None and (sit_s := self._sit_after_s(FIVE, lenient)):
            # The person counted five, and has stopped. A doubt is a warning, and no failure.
            self._settings = lenient
            self._crests = self._since_start(find_crests(self._motion, self._risen, lenient))
        stands = _stands(self._crests)
        last = self._crests.index(stands[FIVE - 1]) + 1 if len(stands) >= FIVE else None
        rises = self._rises(self._until(self._seen_s, halfway_counts=False)[:last])
        stand_s = rises[-1].upright_s if last else None
        duration_s = self._filmed_s if sit_s is None else sit_s
        allowed = self._allow(duration_s, 0)
        counted = self._counted(blank, rises, duration_s, allowed)
        if sit_s is None:
            if allowed.hidden and allowed.high >= FIVE and not last:
                raise Unscorable(Reason.STANDS_HIDDEN)
            return dataclasses.replace(counted, status="partial", to_fifth_stand_s=stand_s)
        hidden = min(allowed.hidden, allowed.high - FIVE)
        start_seen = self._go_s is not None or self.saw(-0.1, 0.1)
        if hidden > 1 or not (start_seen and self.saw(sit_s - 0.2, sit_s)):
            raise Unscorable(Reason.STANDS_HIDDEN)
        others_s = [
            self._sit_after_s(FIVE, count_range.leaning(self._settings, way)) for way in (1, -1)
        ]
        others_s.append(self._sit_after_s(FIVE - max(hidden, 0), self._settings))
        times_s = [sit_s, *filter(None, others_s)]
        cause = Reason.STANDS_HIDDEN if hidden > 0 else Reason.STANDS_ONLY_JUST
        return dataclasses.replace(
            counted,
            warnings=counted.warnings + (Note.DOUBTFUL_STAND(),) * (None in others_s),
            status="complete",
            to_fifth_stand_s=stand_s,
            to_fifth_sit_s=sit_s,
            to_fifth_sit_range_s=(min(times_s), max(times_s)),
            range_reason=cause() if is_wide(min(times_s), max(times_s)) else None,
        )

    def _start(self) -> float:
        """A rise that is under way at "go" starts the clock itself."""
        motion, go_s, crests = self._motion, self._go_s, self._crests
        if go_s is None and not crests:
            raise Unscorable(Reason.NEVER_ROSE)
        if go_s is None:
            first = next(crest for crest in crests if not self._is_settling(crest))
            since = 0 if first is crests[0] else first.start
            return first_movement_s(motion, self._risen, first, since)
        for before, crest in zip([None, *crests], crests, strict=False):
            leaves_s, top_s = motion.times_s[[moments(self._risen, crest)[0], crest.top]]
            if leaves_s < go_s < top_s:
                return first_movement_s(motion, self._risen, crest, before.top if before else 0)
        return go_s

    def _is_settling(self, crest: Crest) -> bool:
        """A slight rise with a long rest after it."""
        later = [moments(self._risen, one)[0] for one in self._crests if one.top > crest.top]
        rest_s = (min(later, default=0) - moments(self._risen, crest)[3]) / GRID_HZ
        return bool(self._risen[crest.top] < _SLIGHT and rest_s > _SETTLED_S)

    def _index(self, clock_s: float) -> int:
        times_s = self._motion.times_s
        return min(int(times_s.searchsorted(self.start_s + clock_s)), len(times_s) - 1)

    def _clock_s(self, index: int) -> float:
        return float(self._motion.times_s[index] - self.start_s)

    def _since_start(self, crests: Iterable[Crest]) -> list[Crest]:
        return [crest for crest in crests if crest.top > self._index(0)]

    def _until(self, end_s: float, halfway_counts: bool) -> list[Crest]:
        """A rise that the end cuts short is judged by how far up it is then."""
        end, risen, settings = self._index(end_s), self._risen, self._settings
        crests = [crest for crest in self._crests if crest.top < end]
        still_up = crests and risen[crests[-1].top : end + 1].min() > settings.seated_share
        if still_up and crests[-1].outcome == "half_rise" and not halfway_counts:
            crests.pop()
        for crest in self._crests[len(crests) :][:1]:
            since = _stands(crests)[-1].top if _stands(crests) else 0
            has_sat = risen[since : end + 1].min() < settings.seated_share
            height = risen[crest.start : end + 1].max(initial=0)
            enough = HALFWAY if halfway_counts else settings.full_share
            if height > settings.seated_share:
                outcome: Outcome = "counted" if has_sat and height > enough else "unfinished"
                crests.append(dataclasses.replace(crest, outcome=outcome))
        return crests

    def _rises(self, crests: Sequence[Crest]) -> list[Rise]:
        lean_deg = technique.trunk_lean_deg(self._motion, self._risen)
        return [self._rise(crest, lean_deg) for crest in crests]

    def _rise(self, crest: Crest, lean_deg: Floats | None) -> Rise:
        motion, risen, settings = self._motion, self._risen, self._settings
        leaves, up, sinks, down = moments(risen, crest)
        came_up = risen[crest.top] >= settings.full_share and up < len(risen) - 1
        sat = came_up and risen[crest.stop] < settings.seated_share
        leaves_s, up_s, sinks_s, down_s = map(self._clock_s, (leaves, up, sinks, down))
        return Rise(
            crest.outcome,
            float(risen[crest.top]),
            leaves_s,
            self._clock_s(crest.top),
            upright_s=up_s if came_up else None,
            seated_s=down_s if sat else None,
            rise_s=up_s - leaves_s if came_up and self.saw(leaves_s, up_s) else None,
            sit_s=down_s - sinks_s if sat and self.saw(sinks_s, down_s) else None,
            lean_deg=None if lean_deg is None else float(lean_deg[leaves]),
            hands=technique.hands_in(motion, leaves, crest.top),
        )

    def saw(self, from_s: float, to_s: float) -> bool:
        return not any(
            end_s - start_s > CURVED_HOLE_S
            for start_s, end_s in self._motion.timeline.gaps_s
            if start_s < self.start_s + to_s and end_s > self.start_s + from_s
        )

    def _allow(self, duration_s: float, slack_s: float) -> count_range.Allowed:
        span_s = self.start_s, self.start_s + duration_s
        return count_range.allow(self._motion, self._upright, span_s, slack_s, self._settings)

    def _counted(
        self, blank: ChairResult, rises: list[Rise], duration_s: float, allowed: count_range.Allowed
    ) -> ChairResult:
        stands = sum(rise.outcome == "counted" for rise in rises)
        low, high = min(allowed.low, stands), max(allowed.high, stands)
        if high - low > max(_USELESS_STANDS, _USELESS_SHARE * stands):
            raise Unscorable(allowed.cause)
        return dataclasses.replace(
            blank,
            warnings=blank.warnings + tuple(self._warnings(duration_s)),
            stands=stands,
            stands_low=low,
            stands_high=high,
            range_reason=allowed.cause() if is_wide(low, high) else None,
            clock_start_s=self.start_s,
            duration_s=duration_s,
            rises=tuple(rises),
        )

    def _warnings(self, duration_s: float) -> Iterator[str]:
        # Nobody tells a person who is filmed at home to stop at exactly 30 s.
        over_s = duration_s + _OVERRUN_S * (duration_s == TEST_S)
        later = [one for one in _stands(self._crests) if self._clock_s(one.top) > over_s]
        if self._go_s is not None and self.start_s < self._go_s:
            yield Note.SET_OFF_EARLY()
        if self._go_s is None and self._missed_the_start():
            yield Note.START_UNSEEN()
        if self._settled:
            yield Note.SETTLING()
        if self._go_s is None and later and (len(later) > 1 or not self._motion.walked_off):
            yield Note.MORE_STANDS()

    def _missed_the_start(self) -> bool:
        """Whether the first frames show a rise under way, or a gap could hide one."""
        before = self._risen[: self._crests[0].start + 1] if self._crests else self._risen[:1]
        off_the_seat = self._settings.seated_share < before[0] < self._settings.full_share
        rising = off_the_seat and before.max() > before[0] + self._settings.seated_share / 2
        return bool(rising) or not self.saw(-_LEAD_IN_S, 0)

    def _sit_after_s(self, stands: int, settings: ChairSettings) -> float | None:
        """The first seat contact after so many stands, which may follow a bounce."""
        crests = self._since_start(find_crests(self._motion, self._risen, settings))
        for last in _stands(crests)[stands - 1 : stands]:
            for crest in crests[crests.index(last) :]:
                if self._risen[crest.stop] < settings.seated_share:
                    return self._clock_s(moments(self._risen, crest)[3])
        return None


def _stands(crests: Iterable[Crest]) -> list[Crest]:
    return [crest for crest in crests if crest.outcome == "counted"]
