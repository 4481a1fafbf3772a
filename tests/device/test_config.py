import dataclasses
import tomllib

import pytest

from analysis.errors import BadInput
from device.config import Config, WebConfig, read_config
from tests.support import ROOT


def test_the_shipped_file_lists_every_setting_at_its_default():
    path = ROOT / "deploy/stepwell.toml"
    assert read_config(path) == Config(web=WebConfig(port=80))
    listed = {name: set(table) for name, table in tomllib.loads(path.read_text()).items()}
    assert listed == {name: set(table) for name, table in dataclasses.asdict(Config()).items()}


def test_a_file_saved_by_notepad(tmp_path):
    (tmp_path / "a.toml").write_bytes(
        "[camera]\r\nsource = 0\r\ndistance_m = 3\r\n".encode("utf-8-sig")
    )
    assert dataclasses.astuple(read_config(tmp_path / "a.toml").camera) == ("0", 0, 3.0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[camera]\nrotaton = 90",
            r"\[camera\] 'rotaton' is not a setting. Did you mean 'rotation'",
        ),
        ("[camera]\nrotation = 45", "rotation must be one of"),
        ("[pins]\nbutton = 40", "whole number from -1 to 27, not 40"),
        ("[pins]\nbutton = 27", "the same pin"),
        ('[voice]\nenabled = "no"', "true or false"),
        ("[web]\nport = true", "whole number"),
        ("[feedback]\nlow_lift_share = nan", "number from 0 up"),
        ('camera = "pi"', "is a section"),
        ("[camera]\nsource = pi", "line 2"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(BadInput, match=message):
        read_config(tmp_path / "a.toml")
