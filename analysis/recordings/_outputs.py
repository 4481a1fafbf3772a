"""The files that the tests write with a result."""

import dataclasses
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from analysis.recordings.tables import write_table
from analysis.result import Result, to_json


def write_json(path: Path, result: Result) -> None:
    path.write_text(json.dumps(to_json(result), indent=2))


def write_records(path: Path, kind: type[Any], records: Iterable[Any]) -> None:
    """A table with a column for each field of the dataclass `kind`."""
    headings = [field.name for field in dataclasses.fields(kind)]
    write_table(path, headings, [dataclasses.astuple(record) for record in records])
