"""The real pose model, asked only once about any one picture.

It has no memory, so the same crop always gets the same answer, and many tests show it the same
clip or the same drawn march. The answers last from run to run, until the pose code or a pinned
version changes. Tests of the worker processes themselves are marked `own_workers`.
"""

import hashlib
import pickle
import shutil
import threading
import uuid

from analysis.pose.workers import PoseWorker
from tests.support import ROOT


class SharedPose:
    """Answers are files under `cache`, which all of the run's processes share."""

    def __init__(self, cache):
        sources = [ROOT / "constraints.txt", *sorted((ROOT / "analysis/pose").glob("*.py"))]
        folder = cache / hashlib.sha256(b"".join(one.read_bytes() for one in sources)).hexdigest()
        for stale in set(cache.iterdir()) - {folder}:
            shutil.rmtree(stale, ignore_errors=True)
        folder.mkdir(exist_ok=True)
        self._folder, self._lock = folder, threading.Lock()
        worker = PoseWorker()
        self._ask_model, self.close = worker._ask, worker.close

    def ask(self, method, picture):
        answer = self._folder / f"{method}-{hashlib.sha256(picture.tobytes()).hexdigest()}"
        with self._lock:
            if not answer.exists():
                draft = self._folder / uuid.uuid4().hex
                draft.write_bytes(pickle.dumps(self._ask_model(method, picture)))
                draft.replace(answer)
        return pickle.loads(answer.read_bytes())

    def serve_every_worker(self, monkeypatch):
        monkeypatch.setattr(PoseWorker, "__init__", lambda _: None)
        monkeypatch.setattr(PoseWorker, "_ask", staticmethod(self.ask))
        monkeypatch.setattr(PoseWorker, "close", lambda _: None)
