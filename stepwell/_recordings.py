"""What the commands that score a person's recordings share."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import click

from analysis.participant import Sex
from stepwell.output import PATH, R, show, show_batch

_SEXES: dict[str, Sex] = {"female": "female", "male": "male", "f": "female", "m": "male"}

paths_argument = click.argument("paths", nargs=-1, required=True, type=PATH, metavar="PATH...")
age_option = click.option("--age", type=click.IntRange(1, 124), help="In years, for the norms.")
sex_option = click.option(
    "--sex", type=click.Choice(list(_SEXES), case_sensitive=False), help="For the norms."
)


def start_option(default: str) -> Callable[[Callable[..., int]], Callable[..., int]]:
    def check(context: click.Context, option: click.Parameter, start_s: float | None) -> object:
        if start_s is not None and math.isnan(start_s):  # `click.FloatRange` lets it through.
            raise click.BadParameter("it must be a number of seconds.")
        return start_s

    words = f"Where the clock starts, in seconds. The default is {default}."
    return click.option("--start", type=click.FloatRange(0, 1e6), callback=check, help=words)


def as_sex(option: str | None) -> Sex | None:
    return _SEXES.get(option or "")


def score_all(
    paths: Sequence[Path],
    score: Callable[[Path, str], R],
    out: Path | None,
    as_json: bool,
    describe: Callable[[R], list[str]],
) -> int:
    if out:
        out.mkdir(parents=True, exist_ok=True)  # Fails now, and not after the long work.
    if len(paths) > 1:
        return show_batch(paths, score, as_json, describe)
    return show(score(paths[0], paths[0].absolute().stem), as_json, describe)
