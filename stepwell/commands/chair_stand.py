from functools import partial
from pathlib import Path

import click

from analysis.chair_stand.files import score_file, write_outputs
from analysis.chair_stand.guide import ChairStand, FiveStands
from analysis.chair_stand.result import ChairResult
from analysis.chair_stand.settings import ChairSettings
from analysis.result import Participant, Sex
from stepwell.batch import Scorer, counts_option, csv_option
from stepwell.options import age_option, paths_argument, sex_option, start_option
from stepwell.output import PATH, json_option


@click.command()
@paths_argument
@click.option("--five", is_flag=True, help="Time five stands, and do not count for 30 s.")
@age_option
@sex_option
@click.option("--height", type=click.IntRange(100, 230), metavar="CM", help="For the power.")
@click.option(
    "--seat",
    default=round(100 * ChairSettings.seat_height_m),
    show_default=True,
    metavar="CM",
    help="The seat's height, for the power.",
)
@start_option("the first movement")
@click.option("--out", type=PATH, help="A folder for the JSON, a table of rises and a plot.")
@json_option
@csv_option
@counts_option
def command(
    paths: tuple[Path, ...],
    five: bool,
    age: int | None,
    sex: Sex | None,
    height: int | None,
    seat: int,
    start: float | None,
    out: Path | None,
    as_json: bool,
    as_csv: bool,
    counts: Path | None,
) -> int:
    """Score 30-second chair stands, or five stands, from videos, landmark CSVs or a folder."""
    settings = ChairSettings(seat / 100)
    who = Participant(age, sex, height and height / 100)
    if (age is None) != (sex is None) and not (as_json or as_csv or five):
        click.echo("Note: the norms need both --age and --sex.")
    score = partial(score_file, settings=settings, who=who, five=five, start_s=start)
    scorer = Scorer(FiveStands() if five else ChairStand(), score, write_outputs, _describe)
    return scorer.run(paths, out, as_json, as_csv, counts)


def _describe(result: ChairResult) -> list[str]:
    lines = [f"{_headline(result)}. {result.summary}", result.range_reason]
    if result.to_fifth_stand_s:
        lines.append(f"To the fifth upright: {result.to_fifth_stand_s:.1f} s")
    if (norms := result.norms) and norms.usual_range:
        lines.append("Usual range {} to {}".format(*norms.usual_range))
    elif norms:
        lines.append(f"Average for this age: up to {norms.average_up_to_s} s, to the seat contact")
    measures = {
        "Rising {:.2f} s": result.rise_s,
        "sitting {:.2f} s": result.sit_s,
        "lean {:.0f}°": result.lean_deg,
        "slowing {:.0f}%": result.slowing_percent,
        "power {:.2f} W/kg": result.power_w_per_kg,
    }
    lines.append(", ".join(words.format(x) for words, x in measures.items() if x is not None))
    for rise in result.missed:
        lines.append(f"Not counted, at {rise.top_s:.0f} s: {rise.why_not_counted}")
    return [*filter(None, lines), *(f"To try: {words}" for words in result.to_try)]


def _headline(result: ChairResult) -> str:
    timed, ends = result.to_fifth_sit_s is not None, result.score_range
    unit = "s to the fifth seat contact" if timed else f"stand{'s' * (result.stands != 1)}"
    layout = "{:.1f}" if timed else "{}"
    if result.range_reason and ends:
        return f"Between {' and '.join(map(layout.format, ends))} {unit}"
    return f"{layout.format(result.to_fifth_sit_s or result.stands)} {unit}"
