"""TOML files as people save them."""

import tomllib
from pathlib import Path
from typing import Any

from analysis.errors import BadInput
from analysis.recordings.files import MB, check_file
from analysis.recordings.tables import decode_text


def read_toml(path: Path) -> dict[str, Any]:
    check_file(path, MB)
    # Text pasted from a web page brings no-break spaces, which nobody can see to fix.
    text = decode_text(path.read_bytes()).replace("\u00a0", " ")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise BadInput(f"{path} is not valid TOML: {error}.") from error
