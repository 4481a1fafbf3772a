"""Following the person from frame to frame, with several frames at the workers at once."""

import dataclasses
from collections import deque
from concurrent.futures import Future

from analysis.arrays import Floats, Image
from analysis.landmarks import PoseFrame
from analysis.pose._clearing import Cleared, Clearing, Trial
from analysis.pose._lookout import Lookout, Plan
from analysis.pose.sighting import Region, Sighting
from analysis.pose.workers import MAX_WORKERS, PoseWorker, PoseWorkers
from analysis.recordings.video import Frame

# Enough to keep every worker busy. It is fixed, so the landmarks do not depend on the machine.
FRAMES_IN_FLIGHT = MAX_WORKERS + 1

_Answer = tuple[tuple[list[Sighting], ...], Cleared | None, int]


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
        self.clearing = Clearing()
        self._workers, self._in_place = workers, in_place
        self._better_regions: list[Region] = []
        self._pending: deque[tuple[Frame, Plan, Trial | None, Future[_Answer]]] = deque()

    @property
    def waiting(self) -> int:
        return len(self._pending)

    @property
    def is_full(self) -> bool:
        """Until somebody is found, the next frame has nowhere to look without the last answer."""
        return self.waiting >= (FRAMES_IN_FLIGHT if self.lookout.found_somebody else 1)

    @property
    def has_answer(self) -> bool:
        return bool(self._pending) and self._pending[0][-1].done()

    def read(self, frame: Frame) -> None:
        plan, trial = self.lookout.plan(frame), self.clearing.next_trial()
        if self._better_regions:
            plan = dataclasses.replace(plan, region=self._better_regions.pop())
        answer = self._workers.submit(_carry_out, plan, trial, self.clearing.cleared(frame).image)
        self._pending.append((frame, plan, trial, answer))

    def settle(self) -> Reading:
        frame, plan, trial, answer = self._pending.popleft()
        sightings, cleared, runs = answer.result()
        pose = self.lookout.take(frame, plan, sightings)
        if trial:
            self.clearing.settle(cleared, frame.time_s)
        if cleared:  # The frames in flight would pull the region back to what it was.
            self._better_regions = [cleared.region] * (self.waiting + 1)
        if self._in_place and pose.seen and (region := self.lookout.follower.region):
            self.clearing.see(frame, pose, region)
        figures = tuple(one.points for found in sightings for one in found)
        return Reading(frame, pose, runs, figures)


def _carry_out(worker: PoseWorker, plan: Plan, trial: Trial | None, picture: Image) -> _Answer:
    before = worker._runs
    sightings = plan.carry_out(worker, picture)
    return sightings, trial.carry_out(worker) if trial else None, worker._runs - before
