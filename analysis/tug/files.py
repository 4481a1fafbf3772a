"""Scoring a Timed Up and Go from a video or a landmark CSV, and finding its settings."""

import dataclasses
from pathlib import Path

import numpy as np

from analysis.errors import BadInput
from analysis.landmarks import PoseSeries
from analysis.messages import phrase
from analysis.pose.tracking import read_pose
from analysis.recordings.files import check_file, looks_like_text
from analysis.recordings.landmark_csv import is_landmark_header, is_of_one_camera, read_landmarks
from analysis.recordings.tables import has_header
from analysis.recordings.times import rate_warnings
from analysis.recordings.trial_3d import TrialConfig, read_config, read_trial
from analysis.recordings.video import MAX_VIDEO_BYTES, Video
from analysis.result import Progress
from analysis.tug.outputs import render_report, write_tables
from analysis.tug.result import TugResult
from analysis.tug.score import on_grid, participant_of, score_tug_3d, score_tug_video

TRIAL_SUFFIXES = (".csv", ".tsv", ".mp4", ".mov", ".m4v", ".webm", ".mkv", ".avi")


def list_trials(folder: Path) -> list[Path]:
    """Hidden files, and the tables that an earlier run wrote here, are not trials."""
    trials = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in TRIAL_SUFFIXES and path.name[0] != "." and "_bd_" not in path.stem
    ]
    if not trials:
        raise BadInput(phrase("{folder} holds no CSV or video files.", folder=folder))
    return trials


def find_config(
    trial: Path, given: Path | None, in_batch: bool, y_chair_tol: float | None = None
) -> TrialConfig:
    """A trial's own TOML overrules a batch's shared one, and yields to one given for it alone."""
    own = next(filter(Path.is_file, (trial.with_suffix(s) for s in (".toml", ".TOML"))), None)
    config = read_config(*filter(None, (given, own) if in_batch else (own, given)))
    if y_chair_tol is None:
        return config
    spatial = dataclasses.replace(config.spatial, y_chair_tol=y_chair_tol)
    return dataclasses.replace(config, spatial=spatial)


def analyse_trial(
    path: Path,
    config: TrialConfig,
    outputs: tuple[Path, str] | None = None,
    progress: Progress | None = None,
) -> TugResult:
    """`outputs` is the folder to write to, and the stem of the files' names."""
    check_file(path, MAX_VIDEO_BYTES)
    motion = None
    if looks_like_text(path) and not is_of_one_camera(path):
        trial = read_trial(path, config.fps)
        result, times_s, points = score_tug_3d(trial, config), np.empty(0), trial.points_m
        if result.phases:
            timeline, points = on_grid(trial)
            times_s = timeline.grid_s
            motion = times_s, points
    else:
        pose, source = _read_one_camera(path, config.fps, progress)
        result = score_tug_video(pose, participant_of(config), source=source)
        result = dataclasses.replace(result, metadata=config.metadata)
        times_s, points = pose.times_s, pose.points[..., :2]
    if outputs:
        folder, stem = outputs
        folder.mkdir(parents=True, exist_ok=True)
        write_tables(result, motion, folder, stem)
        report = render_report(result, stem, times_s, points)
        (folder / f"{stem}_tug_report.html").write_text(report, encoding="utf-8")
    return result


def _read_one_camera(
    path: Path, fps: float | None, progress: Progress | None
) -> tuple[PoseSeries, str]:
    if has_header(path, is_landmark_header):
        return read_landmarks(path, fps), "landmarks"
    pose, source = read_pose(path, progress, in_place=False, at_a_chair=False)
    warnings = rate_warnings(Video.open(path).rate_hz, fps) if fps else ()
    return dataclasses.replace(pose, warnings=pose.warnings + warnings), source
