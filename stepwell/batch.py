"""Scoring one recording or many, for a reader, as JSON, or as a table beside a tester's counts."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, Generic, TypeVar

import click

from analysis.errors import BadInput
from analysis.messages import join, phrase
from analysis.mobility_test import MobilityTest
from analysis.recordings.folders import is_from_a_camera, is_recording, list_folder
from analysis.recordings.tables import column_key, format_table
from analysis.recordings.tester_counts import TesterCounts, read_tester_counts
from analysis.result import Result, to_json
from stepwell.output import (
    BAD_INPUT,
    PATH,
    SCORED,
    complain,
    exit_status,
    print_json,
    progress_bar,
    show,
    worded,
)

R = TypeVar("R", bound=Result)

csv_option = click.option("--csv", "as_csv", is_flag=True, help="One row for each recording.")
counts_option = click.option(
    "--counts",
    type=PATH,
    metavar="FILE",
    help="With --csv: a table with the columns file and tester, to set beside the scores.",
)


@dataclasses.dataclass(frozen=True)
class Scorer(Generic[R]):
    """One command's way to score a file, to write what it found, and to word it."""

    test: MobilityTest[Any]
    score_file: Callable[..., tuple[R, Any]]
    write_outputs: Callable[[R, Any, Path, str], None] | None
    describe: Callable[[R], list[str]]

    def run(
        self,
        paths: Sequence[Path],
        out: Path | None,
        as_json: bool,
        as_csv: bool,
        counts: Path | None,
    ) -> int:
        def score(path: Path, stem: str) -> R:
            with progress_bar(path.name) as progress:
                result, pose = self.score_file(path, progress=progress)
            if out and self.write_outputs:
                self.write_outputs(result, pose, out, stem)
            return result

        if as_json and as_csv:
            raise BadInput("Give --json or --csv, not both.")
        if counts and not as_csv:
            raise BadInput("--counts goes with --csv.")
        recordings = [one for path in paths for one in _recordings(path, as_csv, counts)]
        # These two fail now, and not after the long work.
        tester = read_tester_counts(counts, recordings) if counts else None
        if out:
            out.mkdir(parents=True, exist_ok=True)
        if as_csv:
            return _print_table(self.test, recordings, score, tester)
        if recordings != [paths[0]]:
            return show_batch(recordings, score, as_json, self.describe)
        return show(score(paths[0], paths[0].absolute().stem), as_json, self.describe)


def show_batch(
    paths: Sequence[Path],
    score: Callable[[Path, str], R],
    as_json: bool,
    describe: Callable[[R], list[str]],
) -> int:
    outcomes, listed = [], []
    for path, outcome in _score_each(paths, score):
        outcomes.append(outcome)
        if isinstance(outcome, BadInput):
            continue
        listed.append({"file": str(path)} | to_json(outcome))
        if not as_json:
            click.echo(f"\n{path}")
            show(outcome, False, describe)
    if as_json:
        print_json(listed)
    return _worst_status(outcomes)


def _recordings(path: Path, as_csv: bool, counts: Path | None) -> list[Path]:
    """Outside a table, a folder with nothing from a camera is one sensor's export."""
    if not path.is_dir():
        return [path]
    files = [one for one in list_folder(path) if not counts or one.resolve() != counts.resolve()]
    if not as_csv and not any(map(is_from_a_camera, files)):
        return [path]
    recordings = list(filter(is_recording, files))
    if not recordings:
        raise BadInput(phrase("{path} holds no recordings.", path=path))
    if others := [one.name for one in files if one not in recordings]:
        complain(phrase("These are not recordings, and are passed over: {names:,}.", names=others))
    return recordings


def _score_each(
    paths: Sequence[Path], score: Callable[[Path, str], R]
) -> Iterator[tuple[Path, R | BadInput]]:
    """Each under a stem of its own. A bad file is reported, and the rest go on."""
    stems = []
    for path in paths:
        stem = path.resolve().stem if path.is_dir() else path.stem
        stems.append(stem)
        try:
            yield path, score(path, stem + f"_{stems.count(stem)}" * (stems.count(stem) > 1))
        except BadInput as error:
            complain(str(error))
            yield path, error


def _worst_status(outcomes: Sequence[Result | BadInput]) -> int:
    results = [one for one in outcomes if isinstance(one, Result)]
    return (
        max(map(exit_status, results), default=SCORED) if results == list(outcomes) else BAD_INPUT
    )


def _print_table(
    test: MobilityTest[Any],
    recordings: Sequence[Path],
    score: Callable[[Path, str], R],
    tester: TesterCounts | None,
) -> int:
    for words in tester.unmatched if tester else ():
        complain(words)
    for path in recordings:
        if tester and path not in tester.counts:
            complain(phrase("{path} has no tester's count.", path=path))
    scored = list(_score_each(recordings, score))
    rows = [_row(test, path, outcome, tester) for path, outcome in scored]
    click.echo(format_table(list(rows[0]), [list(row.values()) for row in rows]), nl=False)
    return _worst_status([outcome for _, outcome in scored])


def _row(
    test: MobilityTest[Any], path: Path, outcome: Result | BadInput, tester: TesterCounts | None
) -> dict[str, object]:
    is_bad = isinstance(outcome, BadInput)
    result = outcome if isinstance(outcome, Result) else _blank(test, str(outcome))
    low, high = test.score_range(result) or (None, None)
    count = tester and tester.counts.get(path)
    row: dict[str, object] = {
        "file": str(path),
        "status": "bad_input" if is_bad else result.status,
        **({"tester": None if count is None else f"{count:g}"} if tester else {}),
        "stepwell": test.headline(result),
        **{"score_low": low, "score_high": high, "unit": test.unit},
        **test.measure(result),
        "reason_code": None if is_bad else to_json(result.reason_code),
        "reason": result.reason and worded(result.reason),
        "warnings": worded(join(test.range_reason(result), *result.warnings)),
    }
    for heading, cells in tester.others.items() if tester else ():
        row[f"tester_{heading}" if column_key(heading) in row else heading] = cells.get(path)
    return to_json(row)


def _blank(test: MobilityTest[Any], reason: str) -> Result:
    return test.unscorable(reason, "", test.settings_type())
