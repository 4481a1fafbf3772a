from pathlib import Path

import click
import segno

from device.config import WebConfig
from device.store import Store
from device.store.phones import INVITE_LIFE_S
from device.system import control
from device.system.network import base_url
from stepwell.options import data_option


@click.command()
@data_option
def command(data: Path) -> None:
    """Print a one-time link that signs a phone in, and its QR code."""
    with Store.existing(data) as store:
        host, port = store.database.recall("listening") or (WebConfig.host, WebConfig.port)
        link = f"{base_url(host, port)}/invite/{store.phones.invite()}"
    click.echo(f"Open this on one phone, on the same Wi-Fi, within {INVITE_LIFE_S // 60} minutes.")
    if not control.is_running(data):
        click.echo("Stepwell is not running, so start it first with 'stepwell run'.")
    click.echo(link)
    try:
        segno.make(link).terminal(compact=True, border=2)
    except UnicodeEncodeError:
        segno.make(link).terminal(border=2)
