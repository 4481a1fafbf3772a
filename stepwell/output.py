"""Commands' output: results on standard output; progress and complaints on standard error."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from analysis.messages import join, phrase
from analysis.messages.languages import ENGLISH, LOCALES, language_of

if TYPE_CHECKING:
    from analysis.result import Progress, Result

SCORED, BAD_INPUT, UNSCORABLE = 0, 2, 3

LANGUAGE = ContextVar("language", default=ENGLISH)  # Of the command that is running.

R = TypeVar("R", bound="Result")

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")
PATH = click.Path(path_type=Path, readable=False)


def _choose_language(context: click.Context, option: click.Parameter, typed: str) -> None:
    if (language := language_of(typed)) is None:
        raise click.BadParameter(f"'{typed}' is not one of {', '.join(LOCALES)}.")
    LANGUAGE.set(language)


language_option = click.option(
    "--language",
    default=ENGLISH,
    metavar="|".join(LOCALES),
    callback=_choose_language,
    expose_value=False,
    is_eager=True,
    help="Of the words. The default is English.",
)


def worded(words: object) -> str:
    from analysis.messages.translation import translate

    return translate(words, LANGUAGE.get())


def complain(message: str) -> None:
    click.echo(f"stepwell: {' '.join(worded(message).split())}", err=True)


def _translated(data: Any) -> Any:
    """Plain data. Keys and codes stay, and so do `messages`, which are listed by their English."""
    if isinstance(data, dict):
        return {k: x if k == "messages" else _translated(x) for k, x in data.items()}
    if isinstance(data, list):
        return list(map(_translated, data))
    return worded(data) if isinstance(data, str) else data


def print_json(value: Any) -> None:
    from analysis.result import to_json

    click.echo(json.dumps(_translated(to_json(value)), indent=2))


def show(result: R, as_json: bool, describe: Callable[[R], list[str]]) -> int:
    """Print one result, and return the exit status that goes with it."""
    if as_json:
        print_json(result)
    elif result.status == "unscorable":
        click.echo(worded(join(phrase("Could not measure."), result.reason)))
    else:
        lines = [*describe(result), *map(note, result.warnings)]
        click.echo("\n".join(map(worded, lines)))
    return exit_status(result)


def note(words: str) -> str:
    return phrase("Note: {words}", words=words)


def exit_status(result: "Result") -> int:
    return UNSCORABLE if result.status == "unscorable" else SCORED


@contextmanager
def progress_bar(label: str) -> Iterator["Progress"]:
    """A bar that appears after a second, and only on a terminal."""
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}% |{bar}| {remaining}"
    with tqdm(
        total=1.0, desc=worded(label), bar_format=layout, delay=1, leave=False, disable=None
    ) as bar:
        yield lambda share: bar.update(share - bar.n)
