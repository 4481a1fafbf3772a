"""Before the countdown: into position, a practice and a rest. None of it may trap anybody."""

from collections import Counter
from collections.abc import Callable

from analysis.errors import Unscorable
from analysis.messages import Words, codes_in, join
from analysis.messages.reasons import Reason
from analysis.messages.speech import FOR_A_HELPER, Say
from analysis.mobility_test import Practice
from device.session.events import Stage
from device.session.guide import Guide

POSITION_LIMIT_S = 120.0
ADVICE_EVERY_S = 5.0  # After the words end, to do as they say.
_HOLDS_S = 0.8  # A fault is named only once it has lasted this long.
_STILL_HOLDS_S = 3.0  # Most who move are on their way into place.
_PAUSE_S = 0.5  # Between two different things said.
_TRIES, _ALL_TRIES = 2, 5  # Of one instruction, and of all together.
_PATIENCE_S = 50.0  # Then anybody whose feet are in view may start.
_ERRAND_S = 30.0  # Out of view, to turn on a light or move a chair, once they have been in place.
_IN_THEIR_OWN_TIME = (Say.STAND_UP, Say.SIT_BACK, Say.SIT_DOWN)

_PRACTICE_TRIES = 3
_PRACTICE_S = 20.0  # From the end of the invitation.
_FIRST_LIFT_S = 7.0  # From the same.
_NO_LIFTS_S = 10.0  # From its start. The wait is then cut short, for "go" within 20 s.
_REST_S = 6.0  # The briefing and the countdown lengthen it.


class Preparation:
    """Guides positioning and practice. It remembers its advice, should it have to start again."""

    def __init__(self, guide: Guide, show: Callable[..., None], practice: Practice | None) -> None:
        self.practice = practice  # Until it has been given.
        self._guide, self._feed, self._show = guide, guide.feed, show
        self._tries: Counter[Words] = Counter()

    def get_in_position(self) -> None:
        guide, advised = self._guide, False
        began_s = changed_s = guide.time_s
        advice: Words | None = None
        while True:
            guide.wait_a_frame()
            waited_s = guide.time_s - began_s
            if self._feed.could_do():
                guide.gone_s = min(guide.gone_s, _ERRAND_S)
            if (newest := self._next_advice(waited_s)) != advice:
                advice, changed_s = newest, guide.time_s
            self._show(Stage.POSITION, guide.words, ready=advice is None)
            if advice and waited_s > POSITION_LIMIT_S:
                raise Unscorable(Reason.NOT_IN_POSITION(advice=advice))
            holds_s = _STILL_HOLDS_S if advice == Say.KEEP_STILL else _HOLDS_S
            if not self._may_speak() or (advice and guide.time_s - changed_s < holds_s):
                continue
            if advice:
                guide.say(advice)
                self._tries[advice] += self._feed.could_do()
                advised = True
            elif advised and guide.words not in FOR_A_HELPER and not self._feed.faults():
                guide.say(Say.IN_POSITION)
                advised = False
            else:
                return

    def practise(self) -> None:
        assert self.practice
        guide, since_s = self._guide, self._guide.time_s
        practice, self.practice = self.practice, None
        guide.say(practice.invitation)
        self._feed.follow(lambda pose: practice.judge(pose, since_s))
        closing = self._judge_tries(practice)
        if closing is None:
            self._say_in_full(practice.briefing)
            closing = practice.do_your_best if self._feed.live.count else None  # A late starter.
        if closing == practice.do_your_best and (offer := self._feed.live.offer):
            closing = join(closing, offer)
        self._feed.stand_by()
        if closing:
            self._say_in_full(closing, ready=practice.praise in codes_in(closing))
            self._say_in_full(Say.REST, _REST_S)
            self._say_in_full(practice.briefing)

    def _say_in_full(self, words: Words, least_s: float = 0.0, ready: bool = False) -> None:
        guide = self._guide
        guide.say(words)
        while not guide.quiet_s or guide.time_s - guide.said_s < least_s:
            self._show(Stage.PRACTICE, words, ready=ready)
            guide.wait_a_frame()

    def _next_advice(self, waited_s: float) -> Words | None:
        faults = self._feed.faults()
        if faults and self._feed.could_do():
            if waited_s > _PATIENCE_S:
                return None
            if self.practice and faults == [Say.KEEP_STILL]:  # An eager marcher may carry on.
                faults = [one for one in self._feed.suggestions() if one not in FOR_A_HELPER]
            faults = [one for one in faults if one in _IN_THEIR_OWN_TIME or self._may_try(one)]
        return next(iter(faults), None)

    def _may_try(self, advice: Words) -> bool:
        tries = 1 if advice in FOR_A_HELPER else _TRIES
        return self._tries[advice] < tries and self._tries.total() < _ALL_TRIES

    def _may_speak(self) -> bool:
        words = self._guide.words
        undone = words in self._feed.faults() and words not in FOR_A_HELPER
        return self._guide.quiet_s > (ADVICE_EVERY_S if undone else _PAUSE_S)

    def _judge_tries(self, practice: Practice) -> Words | None:
        """The words that end the practice, or None if there was nothing to rest from."""
        guide, feed = self._guide, self._feed
        began_s = asked_s = guide.time_s
        tries = judged = lifts = 0
        while True:
            self._show(Stage.PRACTICE, guide.words)
            guide.wait_a_frame()
            live, since_s = feed.live, guide.time_s - asked_s
            lifts = max(lifts, live.count or 0)
            if not guide.quiet_s:
                if guide.words == practice.invitation:
                    asked_s = guide.time_s
                else:
                    judged = lifts + 1  # Those were begun before the advice had been heard.
            elif recall := feed.recall():
                guide.say(recall)
                self.get_in_position()
                return practice.do_your_best if lifts else None
            elif live.tip and lifts >= judged + practice.moves_a_try:
                tries += 1
                if live.finished or tries == _PRACTICE_TRIES:
                    return practice.do_your_best if live.tip == Say.HIGHER else live.tip
                guide.say(live.tip)
            else:
                feed.ask_for_practice()
            late = guide.time_s - began_s > _NO_LIFTS_S
            idle = since_s > _FIRST_LIFT_S / (2 if late else 1)
            if guide.quiet_s and ((idle and not lifts) or since_s > _PRACTICE_S):
                return practice.do_your_best if lifts else None
