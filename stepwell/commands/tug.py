import dataclasses
from pathlib import Path

import click

from analysis.recordings.trial_3d import read_config
from analysis.tug.files import analyse_trial, find_config, list_trials
from analysis.tug.outputs import PHASE_NAMES
from analysis.tug.result import TugResult
from stepwell.batch import show_batch
from stepwell.output import PATH, json_option, progress_bar, show


@click.command()
@click.option("-i", "--input", "path", type=PATH, required=True, help="A video, a CSV or a folder.")
@click.option("-c", "--config", type=PATH, help="A TOML with FPS, metadata and [spatial].")
@click.option("-o", "--output", type=PATH, help="A folder for the tables, JSON and HTML report.")
@click.option(
    "-y",
    "--y_chair_tol",
    type=click.FloatRange(0, 10),
    help="How far past y_chair the seated pelvis may be, in metres.",
)
@click.option("--height", type=click.IntRange(100, 230), metavar="CM", help="For the course.")
@json_option
def command(
    path: Path,
    config: Path | None,
    output: Path | None,
    y_chair_tol: float | None,
    height: int | None,
    as_json: bool,
) -> int:
    """Analyse a Timed Up and Go."""

    def score(trial: Path, stem: str) -> TugResult:
        settings = find_config(trial, config, path.is_dir(), y_chair_tol)
        if height:
            metadata = settings.metadata | {"HEIGHT": height}
            settings = dataclasses.replace(settings, metadata=metadata)
        with progress_bar(trial.name) as progress:
            return analyse_trial(trial, settings, (output, stem) if output else None, progress)

    if not path.is_dir():
        return show(score(path, path.stem), as_json, _describe)
    if config:
        read_config(config)  # A fault in it is one complaint, not one for each trial.
    return show_batch(list_trials(path), score, as_json, _describe)


def _describe(result: TugResult) -> list[str]:
    assert result.phases
    lines = [f"{result.total_s:.1f} s to seat contact. {result.summary or ''}".strip()]
    lines.append(
        f"The course was about {result.course_m:.1f} m "
        f"({result.course_low:.1f} to {result.course_high:.1f})."
    )
    for name, phase in result.phases.named().items():
        way = (
            f", to the {result.turn_direction}" if name == "turn" and result.turn_direction else ""
        )
        lines.append(f"  {PHASE_NAMES[name]:13}{phase.start_s:6.2f} to {phase.end_s:5.2f} s{way}")
    if result.cadence_steps_per_min and result.steps_first_gait and result.steps_second_gait:
        lines.append(
            f"{result.steps_first_gait} steps out and {result.steps_second_gait} back, at "
            f"{result.cadence_steps_per_min:.0f} a minute and {result.speed_m_s:.2f} m/s"
        )
    return lines
