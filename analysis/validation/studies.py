"""Each study as one table of the accuracy page."""

import dataclasses
import json
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from analysis.agreement import Agreement, measure_agreement
from analysis.gyro.paired import read_person
from analysis.gyro.training import Comparison, compare_on_held_out_people
from analysis.pose.workers import PoseWorkers
from analysis.simulator.march import MarchScript
from analysis.simulator.view import View
from analysis.step_test.score import score_step_test
from analysis.step_test.settings import STANDARD_MARK_THIGHS
from analysis.validation import (
    _altered_clips,
    _chair_tables,
    _falls,
    _histories,
    _older_cohort,
    gyro_cohort,
    real_people,
    real_recordings,
    step_cohort,
    strack_timings,
)
from analysis.validation.treadmill_cohort import TRIALS, marker_trial
from analysis.validation.tug_cohort import hallway_trial, tug_trial

Rows = list[list[Any]]
"""A table, with its headings first."""

ANGLES_DEG = (0, 30, 60, 90)
STRACKS_PAIRS = (82, 58, 76, 58)


def real_videos(folder: Path) -> Rows:
    def cell(values: dict[str, object]) -> str:
        return ", ".join(f"{key} {_plain(value)}" for key, value in values.items())

    expected = real_recordings._labels(folder)
    rows = [real_recordings.check(folder, name, labels) for name, labels in expected.items()]
    return [["Recording", "Label", "Stepwell", "Holds"]] + [
        [f"`{Path(r.name).name}`", cell(r.labels), cell(r.found), "yes" if r.holds else "**no**"]
        for r in rows
    ]


def _altered_videos(folder: Path) -> Rows:
    def counts(clip: str, alteration: str) -> str:
        result = _altered_clips.score(folder / "video" / clip, alteration, workers)
        return f"{result.right_knee_count}, {result.left_knee_count}"

    names, clips = _altered_clips.ALTERATIONS, _altered_clips.CLIPS
    with PoseWorkers() as workers:
        rows = [[name, *(counts(clip, name) for clip in clips)] for name in names]
    return [["Right and left lifts", *(f"`{Path(clip).stem}`" for clip in clips)], *rows]


def real_gyroscopes(folder: Path) -> Rows:
    exact, trials = real_recordings.walk_in_place(folder / "gyro" / "walk_in_place")
    return [["Trials", "With exactly the labelled cycles"], [trials, exact]]


def real_velocities(folder: Path) -> Rows:
    people = [read_person(path) for path in sorted((folder / "paired").glob("*.csv"))]
    rows = _comparison_rows(compare_on_held_out_people(people))
    for one in people:
        alone = measure_agreement(one.reference_deg_s, one.analytical_deg_s)
        rows.append([f"analytical, `{one.person}` alone", *_limits(alone)])
    return rows


def strack_timings_replayed(folder: Path) -> Rows:
    recordings = json.loads((folder / "labels" / "strack_2mst_events.json").read_text())
    rows: Rows = [["Recording", "Labelled steps", "Stepwell", "Knee F1", "Hand F1", "Contact F1"]]
    for labels, pairs in zip(recordings, STRACKS_PAIRS, strict=True):
        steps, *scores = dataclasses.astuple(strack_timings.replay(labels))
        rows.append([labels["recording"], pairs, steps, *(f"{f1:.3f}" for f1 in scores)])
    return [*rows, ["Strack's best, on real bodies", "", "", 0.987, 0.973, 0.977]]


def simulated_landmarks() -> Rows:
    trials = [step_cohort.landmark_trial(seed) for seed in range(600)]
    groups = {
        "All": trials,
        "No gap reported": [trial for trial in trials if trial.result.unseen == ()],
        "A gap reported": [trial for trial in trials if trial.result.unseen != ()],
        "10 frames a second": [trial for trial in trials if trial.rate_hz == 10],
        "20 or more a second": [trial for trial in trials if trial.rate_hz >= 20],
    }
    rows = [[name, *_scores(own), _share(t.in_range for t in own)] for name, own in groups.items()]
    return [["Tests", *_SCORE_HEADINGS, "Truth in range"], *rows]


def simulated_videos(max_rate_hz: float | None = None, count: int | None = None) -> Rows:
    with PoseWorkers() as workers:
        cohort = map(_older_cohort.older_marcher, _older_cohort.UNTUNED_SEEDS[:count])
        trials = [(one, one.trial(workers, max_rate_hz)) for one in cohort]
    rows: Rows = [["Videos", *_RANGE_HEADINGS, "Knee height error, thighs"]]
    for name, belongs in _older_cohort.GROUPS.items():
        own = [trial for one, trial in trials if belongs(one)]
        errors = [error for trial in own for error in trial.height_errors()] or [np.nan]
        rows.append([name, *_ranges(own), f"{np.mean(errors):+.3f} ± {np.std(errors):.3f}"])
    return rows


def camera_places() -> Rows:
    march = MarchScript(
        knee_thighs=(STANDARD_MARK_THIGHS,) * 2, knee_spread_thighs=0, marching_s=15
    ).perform()

    def error(angle_deg: float, height_m: float) -> str:
        lifts = score_step_test(march.pose(View(angle_deg, 3.0, height_m))).lifts or ()
        return f"{np.mean([lift.height_thighs for lift in lifts]) - STANDARD_MARK_THIGHS:+.2f}"

    rows: Rows = [["Camera height", *(f"{angle}°" for angle in ANGLES_DEG)]]
    return rows + [[f"{m} m", *(error(a, m) for a in ANGLES_DEG)] for m in (0.3, 0.7, 1.0, 1.5)]


def simulated_gyroscopes() -> Rows:
    trials = [gyro_cohort.gyro_trial(seed) for seed in range(200)]
    errors = [trial.velocity_error_percent for trial in trials]
    return [
        ["Tests", "Cycles exact", "Steps exact", "Peak velocity error"],
        [
            len(trials),
            sum(trial.cycle_error == 0 for trial in trials),
            sum(trial.step_error == 0 for trial in trials),
            f"{min(errors):+.1f}% to {max(errors):+.1f}%",
        ],
    ]


def simulated_velocities() -> Rows:
    people = [gyro_cohort.soft_tissue_person(seed) for seed in range(60)]
    return _comparison_rows(compare_on_held_out_people(people))


def simulated_tugs() -> Rows:
    seeds = range(1000, 1200)
    groups = {
        "From 45° to side-on": [tug_trial(seed) for seed in seeds],
        "Along the walk": [hallway_trial(seed, knows_lens=False) for seed in seeds],
        "The same, with a Pi camera's lens": [
            hallway_trial(seed, knows_lens=True) for seed in seeds
        ],
    }
    rows: Rows = [
        ["Camera", "Scored", "Mean error", "Largest", "Turn's way", "Course in range", "1.8 m told"]
    ]
    for name, trials in groups.items():
        errors = np.abs([r.total_s - scene.total_s for scene, r in trials if r.total_s is not None])
        turns = [r.turn_direction == s.turn_direction for s, r in trials if r.turn_direction]
        lengths = [(scene.course_m, r.length) for scene, r in trials if r.length]
        rows.append(
            [
                *(name, f"{len(errors)} of {len(trials)}"),
                *(f"{errors.mean():.2f} s", f"{errors.max():.2f} s"),
                f"{sum(turns)} of {len(turns)} given",
                _share(found.low <= true_m <= found.high for true_m, found in lengths),
                _share(found.is_short for true_m, found in lengths if true_m < 3),
            ]
        )
    return rows


def simulated_treadmills() -> Rows:
    counts = [marker_trial(number) for number in range(len(TRIALS))]
    icc = measure_agreement(*np.array(counts, float).T).icc_2_1
    rows: Rows = [["Condition", "Frames a second", "True left strikes", "Counted"]]
    rows += [[*trial, *count] for trial, count in zip(TRIALS, counts, strict=True)]
    return [*rows, ["ICC(2,1)", "", "", f"{icc:.4f}"]]


def _simulated_histories() -> Rows:
    rows: Rows = [
        ["Testing", "Histories", "Any false warning", "A slide is found", "A drop is found"]
    ]
    for name, habit in _histories.HABITS.items():
        seeds = _histories.UNTUNED_SEEDS[: habit.histories]
        false, slide, drop = map(_share, zip(*map(habit.warnings, seeds), strict=True))
        rows.append([name, len(seeds), false, slide, f"{drop} within {habit.drop_within} tests"])
    return rows


NEED_RECORDINGS: dict[str, Callable[[Path], Rows]] = {
    "real-hallway": real_people.hallway_table,
    "real-falls": real_people.falls_table,
    "real-videos": real_videos,
    "altered-videos": _altered_videos,
    "real-chair-stands": _chair_tables.recordings,
    "real-gyroscopes": real_gyroscopes,
    "real-velocities": real_velocities,
    "strack-timings": strack_timings_replayed,
}
SELF_CONTAINED: dict[str, Callable[[], Rows]] = {
    "simulated-landmarks": simulated_landmarks,
    "simulated-videos": simulated_videos,
    "simulated-videos-pi4": partial(simulated_videos, _older_cohort.PI_4_RATE_HZ),
    "simulated-chair-stands": _chair_tables.drawn_counts,
    "simulated-chair-measures": _chair_tables.drawn_measures,
    "falls": _falls.table,
    "camera-places": camera_places,
    "simulated-gyroscopes": simulated_gyroscopes,
    "simulated-velocities": simulated_velocities,
    "simulated-tugs": simulated_tugs,
    "simulated-treadmills": simulated_treadmills,
    "trend": _simulated_histories,
}


def as_markdown(rows: Sequence[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def replace_table(page: str, name: str, table: str) -> str:
    """Put a table between the page's `<!-- name -->` and `<!-- end -->`."""
    marked = rf"(<!-- {re.escape(name)} -->\n).*?(<!-- end -->)"
    return re.sub(marked, lambda found: f"{found[1]}\n{table}\n\n{found[2]}", page, flags=re.S)


_SCORE_HEADINGS = ["Number", "Exact", "Within 1 step", "Errors from", "ICC(2,1)"]
_RANGE_HEADINGS = ["Number", "Refused", "Truth in range", "Exact", "Range at most 2 wide"]


def _ranges(trials: Sequence[step_cohort.Trial]) -> list[object]:
    """A refused test is left out of "in range", and counts as neither exact nor narrow."""
    ranges = [trial.result.steps_range for trial in trials]
    return [
        len(trials),
        ranges.count(None),
        _share(trial.in_range for trial in trials if trial.result.steps is not None),
        _share(trial.error == 0 for trial in trials),
        _share(ends is not None and ends[1] - ends[0] <= 2 for ends in ranges),
    ]


def _share(cases: Iterable[bool]) -> str:
    listed = list(cases)
    return f"{np.mean(listed):.1%}" if listed else "–"


def _scores(trials: Sequence[step_cohort.Trial]) -> list[object]:
    """A test that the scorer refused counts as neither exact nor within 1."""
    errors = np.array([trial.error for trial in trials], float)
    truth = np.array([trial.truth for trial in trials], float)
    icc, refused = measure_agreement(truth, truth + errors).icc_2_1, np.isnan(errors).sum()
    return [
        f"{len(trials)} ({refused} unscorable)" if refused else len(trials),
        f"{np.mean(errors == 0):.1%}",
        f"{np.mean(np.abs(errors) <= 1):.1%}",
        f"{np.nanmin(errors):.0f} to {np.nanmax(errors):.0f}",
        "–" if icc is None else f"{icc:.4f}",
    ]


def _comparison_rows(comparison: Comparison) -> Rows:
    rows: Rows = [["Approach", "Cycles", "Bias, °/s", "Limits of agreement, °/s"]]
    return rows + [
        [one.device, *_limits(one)] for one in (comparison.analytical, comparison.trained)
    ]


def _limits(agreement: Agreement) -> list[object]:
    low, high = agreement.limits_of_agreement or (np.nan, np.nan)
    return [agreement.pairs, f"{agreement.bias:+.1f}", f"{low:+.1f} to {high:+.1f}"]


def _plain(value: object) -> str:
    if isinstance(value, list):
        return "–".join(map(str, value))
    return f"{value:.1f}" if isinstance(value, float) else str(value)
