"""Each study as one table of the accuracy page."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from analysis.agreement import Agreement, measure_agreement
from analysis.gyro.training import Comparison, compare_on_held_out_people, read_person
from analysis.pose.workers import PoseWorkers
from stepwell.validation import (
    chair_tables,
    falls,
    gyro_cohort,
    histories,
    real_people,
    real_recordings,
    step_cohort,
)
from stepwell.validation.treadmill_cohort import TRIALS, marker_trial
from stepwell.validation.tug_cohort import hallway_trial, tug_trial

Rows = list[list[Any]]
"""A table, with its headings first."""


def real_videos(folder: Path) -> Rows:
    def cell(values: dict[str, object]) -> str:
        return ", ".join(f"{key} {_plain(value)}" for key, value in values.items())

    expected = real_recordings.read_labels(folder)
    rows = [real_recordings.check(folder, name, labels) for name, labels in expected.items()]
    return [["Recording", "Label", "Stepwell", "Holds"]] + [
        [f"`{Path(r.name).name}`", cell(r.labels), cell(r.found), "yes" if r.holds else "**no**"]
        for r in rows
    ]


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


def simulated_videos(max_rate_hz: float | None = None, count: int | None = None) -> Rows:
    with PoseWorkers() as workers:
        cohort = map(step_cohort.older_marcher, step_cohort.UNTUNED_SEEDS[:count])
        trials = [(one, one.trial(workers, max_rate_hz)) for one in cohort]
    rows: Rows = [["Videos", *_RANGE_HEADINGS, "Knee height error, thighs"]]
    for name, belongs in step_cohort.GROUPS.items():
        own = [trial for one, trial in trials if belongs(one)]
        errors = [error for trial in own for error in trial.height_errors()] or [np.nan]
        rows.append([name, *_ranges(own), f"{np.mean(errors):+.3f} ± {np.std(errors):.3f}"])
    return rows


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
    for name, habit in histories.HABITS.items():
        seeds = histories.UNTUNED_SEEDS[: habit.histories]
        false, slide, drop = map(_share, zip(*map(habit.warnings, seeds), strict=True))
        rows.append([name, len(seeds), false, slide, f"{drop} within {habit.drop_within} tests"])
    return rows


NEED_RECORDINGS: dict[str, Callable[[Path], Rows]] = {
    "real-hallway": real_people.hallway_table,
    "real-falls": real_people.falls_table,
    "real-videos": real_videos,
    "real-chair-stands": chair_tables.recordings,
    "real-gyroscopes": real_gyroscopes,
    "real-velocities": real_velocities,
}
SELF_CONTAINED: dict[str, Callable[[], Rows]] = {
    "simulated-videos": simulated_videos,
    "simulated-videos-pi4": partial(simulated_videos, step_cohort.PI_4_RATE_HZ),
    "simulated-chair-stands": chair_tables.drawn_counts,
    "simulated-chair-measures": chair_tables.drawn_measures,
    "falls": falls.table,
    "simulated-gyroscopes": simulated_gyroscopes,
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
