"""A pool of pose worker processes.

Processes use every core, give all their memory back when a test ends, and keep a crash inside
MediaPipe from taking the service with it.
"""

import os
import queue
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, Self, TypeVar

import analysis
from analysis.arrays import Floats, Image
from analysis.errors import StepwellError

MAX_WORKERS = 3  # Leaves one of a Pi's four cores to the camera and the pages.
ANSWER_TIMEOUT_S = 120.0  # Covers the first start on a slow card, which derives the network.

T = TypeVar("T")


class PoseFailed(StepwellError):
    """A worker process died or hung."""


class PoseWorker:
    """One process, with the methods of `PoseModel`."""

    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        # MediaPipe chatters on standard error; only its last line is ever of use.
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-m", "analysis.pose.worker", str(theirs.fileno())],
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
        return self._ask("detect", picture)

    def landmarks(self, picture: Image) -> tuple[float, Floats]:
        return self._ask("landmarks", picture)

    def _landmarks_and_legs(self, picture: Image) -> tuple[float, Floats, Floats]:
        return self._ask("_landmarks_and_legs", picture)

    def _ask(self, method: str, picture: Image) -> Any:
        try:
            self._connection.send((method, picture))
            if self._connection.poll(ANSWER_TIMEOUT_S):
                return self._connection.recv()
            raise PoseFailed("The pose model stopped answering.")
        except (EOFError, ConnectionError) as error:
            status = self._process.wait()
            self._log.seek(0)
            last_words = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
            cause = f"signal {-status}" if status < 0 else last_words
            raise PoseFailed(f"The pose model stopped ({cause}).") from error

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._connection.close()
        self._log.close()


class PoseWorkers:
    """Runs jobs side by side, each with a worker to itself. Use it as a context manager."""

    def __init__(
        self, count: int | None = None, start_worker: Callable[[], PoseWorker] = PoseWorker
    ) -> None:
        self.count = count or min(MAX_WORKERS, _usable_cores())
        self._workers = [start_worker() for _ in range(self.count)]
        self._idle: queue.SimpleQueue[PoseWorker] = queue.SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(self.count, thread_name_prefix="pose")

    def submit(self, job: Callable[..., T], *arguments: Any) -> Future[T]:
        """Call `job(worker, *arguments)` as soon as a worker is free."""
        return self._threads.submit(self._run, job, arguments)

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


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
