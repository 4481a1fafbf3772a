"""Following the person from frame to frame, with several frames at the workers at once."""

import dataclasses
from collections import deque
from concurrent.futures import Future

from analysis.arrays import Floats, Image
from analysis.landmarks import PoseFrame
from analysis.pose._lookout import Lookout, Plan
from analysis.pose.sighting import Sighting
from analysis.pose.workers import MAX_WORKERS, PoseWorker, PoseWorkers
from analysis.recordings.video import Frame

# Enough to keep every worker busy. It is fixed, so the landmarks do not depend on the machine.
FRAMES_IN_FLIGHT = MAX_WORKERS + 1

_Answer = tuple[tuple[list[Sighting], ...], int]


@dataclasses.dataclass(frozen=True)
class Reading:
    frame: Frame
    pose: PoseFrame
    runs: int  # Of either network. A search takes several, and a poster none.
    figures: tuple[Floats, ...] = ()  # The landmarks of everybody who was sighted.


class BasePass:
    """`read` hands a frame to the workers, and `settle` waits for the oldest one's answer."""

    def __init__(self, workers: PoseWorkers, in_place: bool, at_a_chair: bool = False) -> None:
        self.lookout = Lookout(in_place, at_a_chair)
        self._workers = workers
        self._pending: deque[tuple[Frame, Plan, Future[_Answer]]] = deque()

    @property
    def waiting(self) -> int:
        return len(self._pending)

    @property
    def is_full(self) -> bool:
        """Until somebody is found, the next frame has nowhere to look without the last answer."""
        return self.waiting >= (FRAMES_IN_FLIGHT if self.lookout.found_somebody else 1)

    @property
    def has_answer(self) -> bool:
        return bool(self._pending) and self._pending[0][2].done()

    def read(self, frame: Frame) -> None:
        plan = self.lookout.plan(frame)
        self._pending.append((frame, plan, self._workers.submit(_carry_out, plan, frame.image)))

    def settle(self) -> Reading:
        frame, plan, answer = self._pending.popleft()
        sightings, runs = answer.result()
        figures = tuple(one.points for found in sightings for one in found)
        return Reading(frame, self.lookout.take(frame, plan, sightings), runs, figures)


def _carry_out(worker: PoseWorker, plan: Plan, picture: Image) -> _Answer:
    before = worker._runs
    return plan.carry_out(worker, picture), worker._runs - before
