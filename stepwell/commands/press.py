from pathlib import Path

import click

from device import control
from stepwell.options import data_option


@click.command()
@data_option
def command(data: Path) -> None:
    """Press the running service's button."""
    control.press(data)
    click.echo("Pressed.")
