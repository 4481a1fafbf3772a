"""Commands' output: results on standard output; progress and complaints on standard error."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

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
    return exit_status(result)


def exit_status(result: "Result") -> int:
    return UNSCORABLE if result.status == "unscorable" else SCORED


@contextmanager
def progress_bar(label: str) -> Iterator["Progress"]:
    """A bar that appears after a second, and only on a terminal."""
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
    with tqdm(total=1.0, desc=label, bar_format=layout, delay=1, leave=False, disable=None) as bar:
        yield lambda share: bar.update(share - bar.n)
