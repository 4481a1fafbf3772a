"""Drawn marker videos in the paper's conditions, encoded, decoded and counted."""

import tempfile
from pathlib import Path

import numpy as np

from analysis.agreement import measure_agreement
from analysis.landmarks import LEFT
from analysis.recordings.video import Video, write_video
from analysis.simulator.treadmill import CONDITIONS, TreadmillRun, treadmill_view
from analysis.simulator.view import View
from analysis.treadmill.markers import MarkerSetup, track_markers
from analysis.treadmill.score import count_with_markers
from stepwell.validation.tables import Rows

TRIALS = [(condition, rate_hz) for condition in CONDITIONS for rate_hz in (30, 60)]


def marker_setup(run: TreadmillRun, view: View) -> MarkerSetup:
    """The two points that a user would read off the first frame."""
    foot, reference = ((round(x), round(y)) for x, y, _ in run.marker_places(view, np.zeros(1))[0])
    return MarkerSetup(foot, reference)


def marker_trial(number: int) -> tuple[int, int | None]:
    """The true and the counted left strikes of one 90 s trial."""
    condition, rate_hz = TRIALS[number]
    run = TreadmillRun(CONDITIONS[condition], seed=number)
    view = treadmill_view(facing_left=number % 4 in (0, 3))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trial.mp4"
        write_video(path, run.marker_frames(view, rate_hz))
        track = track_markers(Video.open(path).frames(max_side_px=None), marker_setup(run, view))
    return len(run.true_strikes_s(LEFT)), count_with_markers(track).result.left_strikes


def table() -> Rows:
    counts = [marker_trial(number) for number in range(len(TRIALS))]
    icc = measure_agreement(*np.array(counts, float).T).icc_2_1
    rows: Rows = [["Condition", "Frames a second", "True left strikes", "Counted"]]
    rows += [[*trial, *count] for trial, count in zip(TRIALS, counts, strict=True)]
    return [*rows, ["ICC(2,1)", "", "", f"{icc:.4f}"]]
