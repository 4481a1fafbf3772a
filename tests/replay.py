"""An Up and Go as a slow, busy device would read it live, on a clock of its own."""

import dataclasses
import math

import numpy as np

from analysis.catalogue import TESTS
from analysis.falls.monitor import SafetyMonitor
from analysis.pose.reader import Reader
from analysis.pose.workers import MAX_WORKERS
from analysis.recordings.video import Frame
from analysis.tug.score import score_tug_video

GO_S, HELD_S, FRAME_S, AWAY_S = 3.0, 8.0, 0.05, 15.0
RATES_HZ = (8, 8, 7, 6)
UNTUNED_SEEDS = range(200, 232)  # Tune on lower seeds only.


@dataclasses.dataclass
class LateAnswer:
    workers: "LateWorkers"
    value: object
    due_s: float

    def done(self):
        return self.workers.now_s >= self.due_s

    def result(self):
        return self.value


class LateWorkers:
    """Each job is done at once, and its answer is kept back until `now_s` has moved on enough."""

    count = MAX_WORKERS

    def __init__(self, worker, rate_hz, random):
        self.worker, self.max_rate_hz, self.random = worker, rate_hz, random
        self.lag_s, self.now_s, self.free_s = random.uniform(0.05, 0.4), 0.0, 0.0

    def measured_rate_hz(self):
        return self.max_rate_hz

    def submit(self, job, *arguments):
        before = self.worker.runs
        value = job(self.worker, *arguments)
        self.free_s = max(self.free_s, self.now_s) + (self.worker.runs - before) / self.max_rate_hz
        lag_s = self.lag_s * self.random.uniform(0.7, 1.3)
        return LateAnswer(self, value, self.free_s - 1 / self.max_rate_hz + lag_s)


def replay_tug(frames, worker, seed):
    """The result, timed from the first frame, and any trouble that the device would have found.

    The seed picks the rate, how late the answers come, and which frames the camera drops.
    """
    random, monitor = np.random.default_rng(seed), SafetyMonitor()
    workers = LateWorkers(worker, RATES_HZ[seed % len(RATES_HZ)], random)
    dropped, filmed_s = random.uniform(0, 0.2), np.array([frame.time_s for frame in frames])
    times_s = np.arange(random.uniform(0, FRAME_S) - GO_S, filmed_s[-1] + HELD_S, FRAME_S)
    watched_s = 0.0
    with Reader(workers, in_place=False, real_time=True, monitor=monitor) as reader:
        for time_s in times_s.tolist():
            if random.random() < dropped:
                continue
            workers.now_s = GO_S + time_s
            if time_s > 0:
                reader.go(lambda _: (), every_s=math.inf)
            frame = frames[min(filmed_s.searchsorted(time_s), len(frames) - 1)]
            reader.offer(Frame(workers.now_s, frame.image))
            if monitor.trouble(AWAY_S):
                break
            if time_s > watched_s + 0.5:
                watched_s = time_s
                if TESTS["tug"].watch(reader.pose(), GO_S, None).finished:
                    break
        pose = reader.finish(cut_short=False).counted_from(GO_S).as_stored()
    return score_tug_video(pose, go_s=0.0), monitor.trouble(AWAY_S)
