"""What is said between "go" and "stop". Encouragement changes a score, so the rules are fixed."""

import math
from typing import Any

from analysis.mobility_test import MobilityTest
from device._guide import Guide
from device.hardware.panel import Cue, Signals

TIP_EVERY_S = 25.0
TIP_HOLDS_S = 3.0  # Should pose stall, an old tip may no longer be true.
MAX_TIPS = 3
_FIRST_TIP_S = 5.0
_RECALL_EVERY_S = 4.0  # After the words end.
_MAX_RECALLS = 3  # For each time that they stray.
_BACK_S = 2.0  # In view for this long, they have come back.


class Coach:
    def __init__(self, test: MobilityTest[Any], guide: Guide, signals: Signals) -> None:
        self.is_advising = False  # The latest words ask for a change.
        self._guide, self._signals, self._in_place = guide, signals, test.in_place
        self._calls = list(test.calls)
        self._tips, self._next_tip_s = 0, _FIRST_TIP_S
        self._recalls, self._astray_s = 0, -math.inf

    def speak(self, gone_s: float) -> None:
        guide, watch = self._guide, self._guide.watch
        fresh = watch.lag_s < TIP_HOLDS_S
        recall = watch._recall() if fresh and self._in_place else None
        if recall:
            self._astray_s = gone_s
        elif gone_s - self._astray_s > _BACK_S:
            self._recalls = 0
        again = self._recalls < _MAX_RECALLS and guide.quiet_s > _RECALL_EVERY_S
        if recall and (again or not self._recalls):
            self._say(recall, Cue.ADVICE)
            self._recalls += 1
        elif self._calls and gone_s >= self._calls[0][0] and (guide.quiet_s or not recall):
            self._say(self._calls.pop(0)[1], Cue.CALL)
        elif (tip := watch.live.tip) and fresh and not recall and self._may_tip(gone_s):
            self._say(tip, Cue.ADVICE)
            self._tips, self._next_tip_s = self._tips + 1, gone_s + TIP_EVERY_S

    def _may_tip(self, gone_s: float) -> bool:
        return self._tips < MAX_TIPS and gone_s >= self._next_tip_s and self._guide.quiet_s > 0

    def _say(self, words: str, cue: Cue) -> None:
        self.is_advising = cue == Cue.ADVICE
        self._signals.show(cue)
        self._guide.say(words)
