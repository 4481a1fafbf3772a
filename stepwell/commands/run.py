import math
from pathlib import Path
from typing import Literal

import click

from device.hardware.voice import make_voice
from stepwell import options
from stepwell.service import claimed_store, make_camera, serve


@click.command()
@options.camera_option
@options.host_option
@options.port_option
@options.config_option
@options.data_option
@options.max_pose_fps_option
@click.option(
    "--play-from",
    type=click.Choice(["go", "press"]),
    help="When a video camera starts to play. It then holds its last frame.",
)
def command(
    camera: str | None,
    host: str | None,
    port: int | None,
    config: Path | None,
    data: Path,
    max_pose_fps: float = math.inf,
    play_from: Literal["go", "press"] | None = None,
) -> None:
    """Run the service: the button, the camera and the phone pages."""
    settings = options.configure(config, camera, host, port)
    source = make_camera(settings.camera, play_from)

    def ready(address: str) -> None:
        click.echo(f"Stepwell is at {address} . To connect a phone, run: stepwell invite")

    with claimed_store(data, demo=False) as store:
        serve(store, source, make_voice(settings.voice), settings, ready, max_pose_fps)
