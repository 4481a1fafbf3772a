from pathlib import Path

import click

from analysis.errors import StepwellError
from device.config import Config
from device.hardware.panel import open_panel
from device.session.announcer import sound_in
from device.system import control, doctor
from stepwell import options
from stepwell.output import SCORED, UNSCORABLE, json_option, print_json
from stepwell.service import make_camera


@click.command()
@options.camera_option
@options.config_option
@options.data_option
@click.option("--settings-only", is_flag=True, help="Check the settings file, and nothing else.")
@json_option
def command(
    camera: str | None, config: Path | None, data: Path, settings_only: bool, as_json: bool
) -> int:
    """Check the camera, light level, pose speed, button, sound, disk, clock, heat and power."""
    settings = options.configure(config, camera)
    source = make_camera(settings.camera)
    checks = [
        doctor.Check("Settings", "good", f"Read from {config}." if config else "The defaults.")
    ]
    if not settings_only:
        checks += [*doctor.check_camera(source), doctor.check_pose(), _check_button(settings, data)]
        checks += [doctor.check_sound(settings.voice, sound_in(data)), *doctor.check_system(data)]
    if as_json:
        print_json({"checks": checks})
    else:
        for one in checks:
            click.echo(f"{one.part:12}{one.verdict:13}{one.finding} {one.action}".rstrip())
    return UNSCORABLE if any(check.verdict == "fault" for check in checks) else SCORED


def _check_button(settings: Config, data: Path) -> doctor.Check:
    if control.is_running(data):
        return doctor.Check(
            "Button", "not checked", "The service has the pins. See its status page."
        )
    try:
        panel = open_panel(settings.pins)
    except StepwellError as error:
        return doctor.check_button(None, str(error))
    check = doctor.check_button(panel)
    if panel:
        panel.close()
    return check
