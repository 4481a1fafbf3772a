"""The options that several commands share."""

import dataclasses
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from analysis.result import Sex
from device.config import Config, default_data_folder, read_config
from stepwell.output import PATH

_SEXES: dict[str, Sex] = {"female": "female", "male": "male", "f": "female", "m": "male"}


class Number(click.types.FloatParamType):
    """It takes a decimal comma too, but not in "1,500", which could be two numbers."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        value = re.sub(r",(?=\d\d?$)", ".", str(value))
        return super().convert(value, param, ctx)


class NumberRange(Number, click.FloatRange):
    pass


def _check_pose_rate(context: click.Context, option: click.Parameter, rate_hz: float) -> float:
    if not rate_hz >= 1:  # `click.FloatRange` would let NaN through.
        raise click.BadParameter(f"it must be 1 or more, not {rate_hz:g}.")
    return rate_hz


paths_argument = click.argument("paths", nargs=-1, required=True, type=PATH, metavar="PATH...")
age_option = click.option("--age", type=click.IntRange(1, 124), help="In years, for the norms.")
sex_option = click.option(
    "--sex",
    type=click.Choice(list(_SEXES), case_sensitive=False),
    callback=lambda context, option, typed: _SEXES.get(typed),
    help="For the norms.",
)
data_option = click.option(
    "--data",
    type=PATH,
    envvar="STEPWELL_DATA",
    default=default_data_folder,
    metavar="DIR",
    help="The data folder. The default is ~/.local/share/stepwell.",
)
config_option = click.option(
    "--config", type=PATH, envvar="STEPWELL_CONFIG", metavar="TOML", help="The settings file."
)
camera_option = click.option(
    "--camera", metavar="pi|INDEX|FILE", help="A Pi camera, a webcam's number, or a video."
)
host_option = click.option("--host", metavar="H", help="The address to listen on.")
port_option = click.option("--port", type=click.IntRange(0, 65535), metavar="P")
max_pose_fps_option = click.option(
    "--max-pose-fps",
    type=Number(),
    default=math.inf,
    callback=_check_pose_rate,
    metavar="N",
    help="Run the pose model at most N times a second, as a slower machine would.",
)


def start_option(default: str) -> Callable[[Callable[..., int]], Callable[..., int]]:
    def check(context: click.Context, option: click.Parameter, start_s: float | None) -> object:
        if start_s is not None and math.isnan(start_s):  # `click.FloatRange` lets it through.
            raise click.BadParameter("it must be a number of seconds.")
        return start_s

    words = f"Where the clock starts, in seconds. The default is {default}."
    return click.option("--start", type=NumberRange(0, 1e6), callback=check, help=words)


def configure(
    path: Path | None, camera: str | None = None, host: str | None = None, port: int | None = None
) -> Config:
    """The settings file, overruled by whichever options were given."""
    config = read_config(path)
    return dataclasses.replace(
        config,
        camera=dataclasses.replace(config.camera, source=camera or config.camera.source),
        web=dataclasses.replace(
            config.web, host=host or config.web.host, port=config.web.port if port is None else port
        ),
    )
