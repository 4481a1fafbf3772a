from pathlib import Path

import click

from analysis.errors import BadInput
from device.store import Store, export
from stepwell.options import data_option


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Every field, as a list.")
@click.option("--csv", "as_csv", is_flag=True, help="One row for each result.")
@data_option
def command(as_json: bool, as_csv: bool, data: Path) -> None:
    """Print all stored results, oldest first."""
    if as_json == as_csv:
        raise BadInput("Give either --json or --csv.")
    with Store.existing(data) as store:
        entries = store.results.all()
        for piece in export.as_json(store, entries) if as_json else [export.as_csv(store, entries)]:
            click.echo(piece, nl=False)
