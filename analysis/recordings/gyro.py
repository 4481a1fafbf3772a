"""Reading a gyroscope app's export: a table, a folder, or a zip that is never unpacked."""

import dataclasses
import zipfile
import zlib
from functools import partial
from pathlib import Path, PurePosixPath

from analysis.errors import BadInput
from analysis.messages import phrase
from analysis.recordings.files import MB, check_file
from analysis.recordings.gyro_table import GyroRecording, gyro_columns, is_sensor_header, parse_gyro
from analysis.recordings.rows import Opener
from analysis.recordings.tables import (
    MAX_TABLE_BYTES,
    Table,
    find_rows,
    open_file,
    open_table,
    read_table,
)

MAX_READING_LINES = 11_000_000  # Three hours at 1,000 Hz.
MAX_UNPACKED_BYTES = 300 * MB
MAX_MEMBERS = 200
_WANTED = phrase("a time and a gyroscope's x, y and z")

Members = dict[PurePosixPath, Opener]


def read_gyro(path: Path) -> GyroRecording:
    if path.is_dir():
        files = [file for file in sorted(path.rglob("*")) if file.is_file()]
        members: Members = {
            PurePosixPath(f.relative_to(path)): partial(open_file, f) for f in files
        }
        return _read_members(members, path)
    check_file(path, MAX_TABLE_BYTES)
    if is_zip(path):
        return _read_zip(path)
    recording = parse_gyro(read_table(path, is_sensor_header, _WANTED, MAX_READING_LINES))
    events = path.parent / "meta" / "time.csv"
    return _with_pauses(recording, partial(open_file, events)) if events.is_file() else recording


def is_zip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


def _read_zip(path: Path) -> GyroRecording:
    try:
        with zipfile.ZipFile(path) as archive:
            if "[Content_Types].xml" in archive.namelist():
                raise BadInput(
                    phrase("{path} is a spreadsheet. Export the recording as CSV.", path=path)
                )
            # `zipfile` stops at a member's declared size, so these sizes can be relied on.
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > MAX_UNPACKED_BYTES:
                raise BadInput(
                    phrase(
                        "{path} unpacks to {size:,.0f} MB; the limit is {limit} MB.",
                        path=path,
                        size=unpacked / MB,
                        limit=MAX_UNPACKED_BYTES // MB,
                    )
                )
            names = archive.namelist()
            return _read_members({PurePosixPath(n): partial(archive.open, n) for n in names}, path)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise BadInput(
            phrase("{path} is a zip that is cut off, damaged or locked.", path=path)
        ) from error


def _read_members(members: Members, path: Path) -> GyroRecording:
    tables = [
        name
        for name in members
        if name.suffix.lower() in (".csv", ".tsv", ".txt") and not name.name.startswith(".")
    ]
    if len(tables) > MAX_MEMBERS:
        raise BadInput(
            phrase(
                "{path} holds {tables} tables. Give one recording at a time.",
                path=path,
                tables=len(tables),
            )
        )
    named = [name for name in tables if "gyro" in name.name.lower()]
    calibrated = [name for name in named if "uncalibrated" not in name.name.lower()]
    found: list[tuple[PurePosixPath, Table]] = []
    for name in calibrated or named or tables:
        label = f"{path}/{name}"
        if not named and find_rows(members[name], label, partial(_is_gyro_header, label)) is None:
            continue
        table = open_table(members[name], label, is_sensor_header, _WANTED, MAX_READING_LINES)
        if gyro_columns(table.name, table.columns):
            found.append((name, table))
        if len(found) > 1:
            raise BadInput(
                phrase(
                    "{path} holds several gyroscope recordings. Name the one to score.", path=path
                )
            )
    if not found:
        raise BadInput(phrase("{path} holds no gyroscope readings.", path=path))
    name, table = found[0]
    recording, events = parse_gyro(table), members.get(name.parent / "meta" / "time.csv")
    return _with_pauses(recording, events) if events else recording


def _is_gyro_header(name: str, columns: list[str]) -> bool:
    return is_sensor_header(columns) and gyro_columns(name, columns) is not None


def _with_pauses(recording: GyroRecording, events: Opener) -> GyroRecording:
    """phyphox stops its clock while paused, so only its list of events shows the pauses."""
    table = open_table(events, "meta/time.csv", lambda row: "event" in row, "phyphox's events")
    rows = zip(table.cells("event"), table.numbers("experiment time"), strict=True)
    starts_s = [float(time_s) for (_, event), time_s in rows if event.upper() == "START"]
    return dataclasses.replace(recording, pauses_s=tuple(starts_s[1:]))
