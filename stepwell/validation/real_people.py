"""People with and without Parkinson's in a real hallway, and real falls, against their labels."""

import dataclasses
import json
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from analysis.catalogue import TESTS, settings_of
from analysis.chair_stand.files import score_file
from analysis.chair_stand.result import ChairResult
from analysis.falls.detector import find_fall
from analysis.falls.monitor import Trouble
from analysis.pose.workers import PoseWorkers
from analysis.recordings.landmark_csv import read_landmarks
from analysis.recordings.trial_3d import TrialConfig
from analysis.recordings.video import Frame, Video, write_video
from analysis.result import GUEST, Result
from analysis.tug.files import analyse_trial
from analysis.tug.result import TugResult
from stepwell.validation.falls import watch_as_a_pi_4
from stepwell.validation.tables import Rows, out_of

CLOSE_S = 0.8
HELD_FIRST_S, HELD_LAST_S = 2.0, 16.0
_RATE_HZ, _WIDTH_PX, _NOISE_LEVELS = 15, 640, 3


def labels(folder: Path, prefix: str = "") -> dict[str, dict[str, Any]]:
    every = json.loads((folder / "expected.json").read_text())
    return {name: own for name, own in every.items() if name.startswith(prefix)}


def walks(folder: Path) -> list[tuple[TugResult, float]]:
    """Each Up and Go, and its error in seconds. A refusal's is infinite."""
    results = [
        (analyse_trial(folder / name, TrialConfig()), np.mean(label["total_s"]))
        for name, label in labels(folder, "tug").items()
    ]
    return [(result, float((result.total_s or np.inf) - label_s)) for result, label_s in results]


def stands(folder: Path) -> list[tuple[ChairResult, bool]]:
    """Each single stand, and whether its source says that it used the chair's arms."""
    return [
        (score_file(folder / name)[0], label["used_chair_arms"])
        for name, label in labels(folder, "stand").items()
    ]


def hallway_table(recordings: Path) -> Rows:
    folder = recordings / "remap"
    trials, errors_s = zip(*walks(folder), strict=True)
    lengths = [result.length for result in trials if result.length]
    rises = stands(folder)
    falls = [find_fall(read_landmarks(folder / name)) is not None for name in labels(folder)]

    def hands(used_arms: bool) -> str:
        seen = [result.hands or "not claimed" for result, used in rises if used == used_arms]
        return ", ".join(f"{seen.count(one)} {one}" for one in sorted(set(seen)))

    low_m, high_m = np.percentile([length.best for length in lengths], [0, 100])
    return [
        ["Measure", "Result"],
        [f"Up and Go within {CLOSE_S} s", out_of([abs(error) <= CLOSE_S for error in errors_s])],
        ["Its error", f"{np.mean(errors_s):+.2f} ± {np.std(errors_s):.2f} s"],
        ["Its largest error", f"{np.abs(errors_s).max():.2f} s"],
        ["Its course, taken to be 3 m: estimates", f"{low_m:.1f} to {high_m:.1f} m"],
        ["The course's range holds 3 m", out_of([x.low <= 3 <= x.high for x in lengths])],
        ["The course is said not to be 3 m", out_of([not x.is_standard for x in lengths])],
        ["Single stands counted", out_of([result.stands == 1 for result, _ in rises])],
        ["Hands, where the chair's arms were used", hands(True)],
        ["Hands, where they were not", hands(False)],
        ["Taken for a fall", out_of(falls)],
    ]


@dataclasses.dataclass(frozen=True)
class Clip:
    """A short clip, lengthened by holding its first and last frames, with sensor noise added."""

    path: Path
    test: str

    def frames(self) -> Iterator[Frame]:
        random = np.random.default_rng(0)
        filmed = list(Video.open(self.path).frames(max_side_px=2 * _WIDTH_PX, max_rate_hz=_RATE_HZ))
        filmed_s = [frame.time_s + HELD_FIRST_S for frame in filmed]
        width, height = filmed[0].size
        size = _WIDTH_PX, 2 * round(_WIDTH_PX * height / width / 2)
        noise = random.integers(0, _NOISE_LEVELS + 1, (7, *size[::-1], 3), np.uint8)
        for n, time_s in enumerate(np.arange(0, filmed_s[-1] + HELD_LAST_S, 1 / _RATE_HZ).tolist()):
            nearest = filmed[int(np.abs(np.subtract(filmed_s, time_s)).argmin())]
            picture = cv2.add(cv2.resize(nearest.image, size), noise[n % len(noise)])
            yield Frame(time_s, np.asarray(picture, np.uint8))

    def watch(self, workers: PoseWorkers) -> tuple[Trouble, float] | None:
        return watch_as_a_pi_4(self.frames(), TESTS[self.test], workers, gone_s=np.inf)

    def score(self, scratch: Path) -> Result:
        test, path = TESTS[self.test], scratch / self.path.name
        write_video(path, self.frames())
        return test.score_file(path, settings_of(test), GUEST, lambda _: None)[0]


def falls_table(recordings: Path) -> Rows:
    folder, found = recordings / "falls", defaultdict(list)
    with PoseWorkers() as workers, tempfile.TemporaryDirectory() as scratch:
        for name, label in labels(folder).items():
            clip = Clip(folder / name, label["test"])
            live, fall_s = clip.watch(workers), clip.score(Path(scratch)).fall_s
            kind = "No fall" if label["fall_s"] is None else label["shows"].capitalize()
            times_s = np.array([live and live[1], fall_s], float)
            found[kind].append(np.abs(times_s - HELD_FIRST_S - (label["fall_s"] or 0)))
    rows: Rows = [
        ["Clips", "Number", "Called a fall live", "Longest wait", "In a file", "Largest error"]
    ]
    for kind, own in found.items():
        called = [times_s[np.isfinite(times_s)] for times_s in np.transpose(own)]
        cells = [(len(one), f"{one.max():.1f} s" if len(one) else "–") for one in called]
        rows.append([kind, len(own), *cells[0], *cells[1]])
    return rows
