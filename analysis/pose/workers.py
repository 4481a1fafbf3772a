"""A pool of pose worker processes.

Processes use every core, give all their memory back when a test ends, and keep a crash inside
MediaPipe from taking the service with it.
"""

import math
import os
import pickle
import queue
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, Self, TypeVar

import analysis
from analysis.arrays import Floats, Image
from analysis.errors import StepwellError
from analysis.messages import phrase

MAX_WORKERS = 3  # Leaves one of a Pi's four cores to the camera and the pages.
ANSWER_TIMEOUT_S = 120.0  # Covers the first start on a slow card, which derives the network.

T = TypeVar("T")


class PoseFailed(StepwellError):
    """A worker process died or hung."""


class PoseWorker:
    """A proxy for one worker process, with the methods of `PoseModel`."""

    _pool: "PoseWorkers | None" = None
    runs = 0

    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        # MediaPipe chatters on standard error; only its last line is ever of use.
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-m", "analysis.pose.mediapipe_model", str(theirs.fileno())],
            pass_fds=[theirs.fileno()],
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=self._log,
            cwd=Path(analysis.__file__).parents[1],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            process_group=0,  # Ctrl-C is for the parent, which then closes the pool.
        )
        theirs.close()

    def detect(self, picture: Image) -> Floats:
        return self._run("detect", picture)

    def landmarks(self, picture: Image) -> tuple[float, Floats, Floats]:
        return self._run("landmarks", picture)

    def _run(self, method: str, picture: Image) -> Any:
        self.runs += 1
        return self._pool._ask(self, method, picture) if self._pool else self._ask(method, picture)

    def _ask(self, method: str, picture: Image) -> Any:
        try:
            # The connection's own `send` would copy the picture once more.
            self._connection.send_bytes(pickle.dumps((method, picture), protocol=5))
            if self._connection.poll(ANSWER_TIMEOUT_S):
                return self._connection.recv()
            raise PoseFailed(phrase("The pose model stopped answering."))
        except (EOFError, ConnectionError) as error:
            status = self._process.wait()
            self._log.seek(0)
            last_words = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
            cause = f"signal {-status}" if status < 0 else last_words
            raise PoseFailed(phrase("The pose model stopped ({cause}).", cause=cause)) from error

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._connection.close()
        self._log.close()


class PoseWorkers:
    """A pool that runs jobs side by side, each on its own worker. Use it as a context manager.

    `max_rate_hz` caps the runs of both networks, by all workers together.
    """

    def __init__(
        self,
        count: int | None = None,
        start_worker: Callable[[], PoseWorker] = PoseWorker,
        max_rate_hz: float = math.inf,
    ) -> None:
        self.max_rate_hz = max_rate_hz
        self._took_s: deque[float] = deque(maxlen=15)
        self._timing_lock, self._next_s = threading.Lock(), 0.0
        self.count = count or min(MAX_WORKERS, _usable_cores())
        self._workers = [start_worker() for _ in range(self.count)]
        self._locks = {worker: threading.Lock() for worker in self._workers}
        self._idle: queue.SimpleQueue[PoseWorker] = queue.SimpleQueue()
        for worker in self._workers:
            worker._pool = self
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(self.count, thread_name_prefix="pose")

    def submit(self, job: Callable[..., T], *arguments: Any) -> Future[T]:
        """Call `job(worker, *arguments)` as soon as a worker is free."""
        return self._threads.submit(self._run, job, arguments)

    def _ask(self, worker: PoseWorker, method: str, picture: Image) -> Any:
        # The detector is seldom needed, and takes 45 MB in each process that has run it.
        worker = self._workers[0] if method == "detect" else worker
        with self._locks[worker]:
            turn_s = self._wait_for_a_turn()
            answer = worker._ask(method, picture)
            with self._timing_lock:
                self._took_s.append(time.monotonic() - turn_s)
        return answer

    def _wait_for_a_turn(self) -> float:
        with self._timing_lock:
            turn_s = max(self._next_s, time.monotonic())
            self._next_s = turn_s + 1 / self.max_rate_hz
        if (early_s := turn_s - time.monotonic()) > 0:
            time.sleep(early_s)
        return turn_s

    def measured_rate_hz(self) -> float:
        """How many runs a second they can make, going by the latest."""
        with self._timing_lock:
            # The zeros outvote each worker's first run, which waits for its process to start.
            run_s = statistics.median([*self._took_s, *[0.0] * (MAX_WORKERS + 1)])
        return min(self.max_rate_hz, self.count / max(run_s, 1e-6))

    def _run(self, job: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        worker = self._idle.get()
        try:
            return job(worker, *arguments)
        finally:
            self._idle.put(worker)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.close()
            worker._pool = None


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
