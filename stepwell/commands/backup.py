from pathlib import Path

import click

from device.store import Store
from stepwell.options import data_option


@click.command()
@data_option
def command(data: Path) -> None:
    """Make a verified backup in the data folder, and print its path."""
    with Store.existing(data) as store:
        click.echo(store.backups.make())
