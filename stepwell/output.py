"""Commands' output: results on standard output; progress and complaints on standard error."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from analysis.errors import BadInput

if TYPE_CHECKING:
    from analysis.result import Progress, Result

SCORED, BAD_INPUT, UNSCORABLE = 0, 2, 3

R = TypeVar("R", bound="Result")

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")
PATH = click.Path(path_type=Path, readable=False)


def complain(message: str) -> None:
    click.echo(f"stepwell: {' '.join(message.split())}", err=True)


def print_json(value: Any) -> None:
    from analysis.result import to_json

    click.echo(json.dumps(to_json(value), indent=2))


def show(result: R, as_json: bool, describe: Callable[[R], list[str]]) -> int:
    """Print one result, and return the exit status that goes with it."""
    if as_json:
        print_json(result)
    elif result.status == "unscorable":
        click.echo(f"Could not measure. {result.reason}")
    else:
        click.echo("\n".join([*describe(result), *(f"Note: {one}" for one in result.warnings)]))
    return UNSCORABLE if result.status == "unscorable" else SCORED


def show_batch(
    paths: Sequence[Path],
    score: Callable[[Path, str], R],
    as_json: bool,
    describe: Callable[[R], list[str]],
) -> int:
    """Score each path under a stem of its own. A bad file is reported, and the rest go on."""
    from analysis.result import to_json

    statuses, listed, stems = {SCORED}, [], []
    for path in paths:
        stem = path.resolve().stem if path.is_dir() else path.stem
        stems.append(stem)
        try:
            result = score(path, stem if stems.count(stem) == 1 else f"{stem}_{stems.count(stem)}")
        except BadInput as error:
            complain(str(error))
            statuses.add(BAD_INPUT)
            continue
        listed.append({"file": str(path)} | to_json(result))
        statuses.add(UNSCORABLE if result.status == "unscorable" else SCORED)
        if not as_json:
            click.echo(f"\n{path}")
            show(result, False, describe)
    if as_json:
        print_json(listed)
    return BAD_INPUT if BAD_INPUT in statuses else max(statuses)


def score_all(
    paths: Sequence[Path],
    score_file: Callable[..., tuple[R, Any]],
    write_outputs: Callable[[R, Any, Path, str], None],
    out: Path | None,
    as_json: bool,
    describe: Callable[[R], list[str]],
) -> int:
    def score(path: Path, stem: str) -> R:
        with progress_bar(path.name) as progress:
            result, pose = score_file(path, progress=progress)
        if out:
            write_outputs(result, pose, out, stem)
        return result

    if out:
        out.mkdir(parents=True, exist_ok=True)  # Fails now, and not after the long work.
    if len(paths) > 1:
        return show_batch(paths, score, as_json, describe)
    return show(score(paths[0], paths[0].absolute().stem), as_json, describe)


@contextmanager
def progress_bar(label: str) -> Iterator["Progress"]:
    """A bar that appears after a second, and only on a terminal."""
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
    with tqdm(total=1.0, desc=label, bar_format=layout, delay=1, leave=False, disable=None) as bar:
        yield lambda share: bar.update(share - bar.n)
