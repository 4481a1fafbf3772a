"""The figure rises from a chair at the origin, walks along +y, turns, returns and sits."""

import dataclasses
from functools import cached_property

import numpy as np

from analysis.arrays import Floats
from analysis.simulator.body import (
    OUTWARD,
    Body,
    Posture,
    counter_swing,
    ease,
    heading_axes,
    stepping_ankles,
)
from analysis.simulator.scene import Scene
from analysis.simulator.view import View

WALK_M = 3.0
_TIME_SHARES = {"stand": 0.14, "out": 0.27, "turn": 0.12, "back": 0.27, "spin": 0.08, "sit": 0.12}
_SETTLING = 1.37  # The hips sink on, by about 6 cm, after they touch the seat.


def tug_view(angle_deg: float = 90.0) -> View:
    """A camera that sees the whole course. At 90° it is side-on."""
    return View(angle_deg, 4.6, 1.0, (640, 480), 44.0, aim=(0.0, 1.6, 0.8))


@dataclasses.dataclass(frozen=True)
class UpAndGo(Scene):
    """One trial. `total_s` runs from first movement to seat contact, and includes `pause_s`."""

    total_s: float = 11.0
    pause_s: float = 0.0
    turn_direction: str = "left"
    seated_s: float = 2.0  # Before the first movement, and again after the last.
    body: Body = dataclasses.field(default_factory=Body)
    course_m: float = WALK_M

    @property
    def end_s(self) -> float:
        return self.total_s + 2 * self.seated_s

    @cached_property
    def spans_s(self) -> dict[str, tuple[float, float]]:
        spans, start_s = {}, self.seated_s
        for name, share in _TIME_SHARES.items():
            start_s += self.pause_s * (name == "turn")
            spans[name] = (start_s, start_s + share * (self.total_s - self.pause_s))
            start_s = spans[name][1]
        return spans

    @cached_property
    def strikes_s(self) -> Floats:
        first_s, last_s = self.spans_s["stand"][1], self.spans_s["spin"][1]
        count = round(9 + 0.75 * (self.total_s - self.pause_s))
        strikes_s = np.linspace(first_s, last_s - self.pause_s, count + 1)[1:]
        return strikes_s + self.pause_s * (strikes_s > self.spans_s["out"][1])

    def points(self, times_s: Floats) -> Floats:
        body, beat_s = self.body, float(np.diff(self.strikes_s).min())
        # Each foot lands under where the pelvis will be half a beat later.
        landings_s = np.minimum(self.strikes_s + beat_s / 2, self.spans_s["spin"][1])
        pelvis, heading = self._path(np.append([self.spans_s["stand"][1]] * 2, landings_s))
        outward = OUTWARD[np.append([0, 1], (np.arange(len(landings_s)) + 1) % 2)]
        places = pelvis + outward * body.hip_offset_m * heading_axes(heading)[0]
        places[:, 2] = body.ankle_height_m
        swings_s = np.full(len(landings_s), 0.8 * beat_s)
        ankles = stepping_ankles(times_s, self.strikes_s, places, swings_s, 0.06)
        pelvis, heading = self._path(times_s)
        # The trunk leans over the feet to rise and to sit, and straightens only after contact.
        lean = np.sin(np.pi * self._share("stand", times_s)) ** 2
        lean += np.sin(np.pi * self._share("sit", times_s, stretch=1.5)) ** 2
        arms = counter_swing(ankles, heading_axes(heading)[1])
        flat = np.zeros((len(times_s), 2))
        return body.landmarks(Posture(pelvis, heading, ankles, flat, arms, lean=0.65 * lean))

    def _share(self, name: str, times_s: Floats, stretch: float = 1.0) -> Floats:
        start_s, end_s = self.spans_s[name]
        return ((times_s - start_s) / (end_s - start_s) / stretch).clip(0, 1)

    def _path(self, times_s: Floats) -> tuple[Floats, Floats]:
        body = self.body
        risen = ease((self._share("stand", times_s) - 0.3) / 0.7)
        risen -= ease(self._share("sit", times_s, stretch=_SETTLING))
        out, back = (self._share(name, times_s) for name in ("out", "back"))
        walked = (out + ease(out) - back - ease(back)) / 2
        angle = np.radians(88 - 73 * risen)  # The thigh, from level to nearly upright.
        height_m = body.ankle_height_m + 0.99 * body.shank_m + body.thigh_m * np.cos(angle)
        y_m = body.thigh_m * (1 - np.sin(angle) + 0.26 * risen) + (self.course_m - 0.3) * walked
        turns = ease(self._share("turn", times_s)) + ease(self._share("spin", times_s))
        heading = np.pi * turns * (1 if self.turn_direction == "left" else -1)
        return np.column_stack([np.zeros_like(y_m), y_m, height_m]), heading
