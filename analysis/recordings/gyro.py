"""Reading a gyroscope app's export: a table, a folder, or a zip that is never unpacked."""

import dataclasses
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePath, PurePosixPath

import numpy as np

from analysis.arrays import Floats
from analysis.errors import BadInput
from analysis.messages.reasons import Note
from analysis.recordings.files import MB, check_file
from analysis.recordings.tables import MAX_TABLE_BYTES, Table, parse_table, read_table

MAX_DURATION_S = 3 * 60 * 60
MIN_RATE_HZ = 10.0
FASTEST_RAD_S = 25.0  # No thigh turns faster, so unlabelled values above this are degrees.
SENSOR_LIMIT_DEG_S = 5000.0

# The best first. SensorLog's loggingTime is when a row was written, not when it was measured.
_TIMES = (r"gyrotimestamp.*", r"motiontimestamp.*", r"seconds_elapsed", r"(t|.*time.*|sec.*)")
_AXES = (
    r"(.*[_.])?(gyro(scope|rotation)?|gyr|ang(ular)?_?(velocity|vel|rate|speed)|omega|w|ω)[_.]?%s",
    r"(motion)?rotation_?rate[_.]?%s",
    r"%s_?(gyro(scope)?|gyr|rate)",
    r"[a-z_.]*%s(_axis)?(?=_?[(\[_](rad|deg|°)[/_]s|_?[(\[_]dps)",  # The unit alone tells.
    r"g_?%s",
    r"%s(_axis)?",
)
_UNIT = r"(_?[(\[].*[)\]]|_(rad|deg|dps|°|m|g|s|ms|us|ns)\b.*|_(rad|deg)_.*)?"
_TIME_UNITS = ("s|secs?|seconds", "ms|millis.*", "us|μs|micros.*", "ns|nanos.*")
_WORD = r"(?<![a-zμ])(%s)(?![a-z])"
_OTHER_SENSORS = r"accel|gravity|magnet|orientation|compass"
MAX_UNPACKED_BYTES = 300 * MB
MAX_MEMBERS = 200
_WANTED = "a time and a gyroscope's x, y and z"

Members = dict[PurePosixPath, Callable[[], bytes]]


@dataclasses.dataclass(frozen=True)
class GyroRecording:
    """Angular rates, (n, 3), at strictly rising times from 0. At `pauses_s` the app stopped."""

    times_s: Floats
    rates_deg_s: Floats
    pauses_s: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()


def read_gyro(path: Path) -> GyroRecording:
    if path.is_dir():
        files = [file for file in sorted(path.rglob("*")) if file.is_file()]
        members: Members = {PurePosixPath(f.relative_to(path)): partial(_read, f) for f in files}
        return _read_members(members, path)
    check_file(path, MAX_TABLE_BYTES)
    if is_zip(path):
        return _read_zip(path)
    recording = parse_gyro(read_table(path, is_sensor_header, _WANTED))
    events = path.parent / "meta" / "time.csv"
    return _with_pauses(recording, _read(events)) if events.is_file() else recording


def is_zip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


def _read(path: Path) -> bytes:
    check_file(path, MAX_TABLE_BYTES)
    return path.read_bytes()


def _read_zip(path: Path) -> GyroRecording:
    try:
        with zipfile.ZipFile(path) as archive:
            if "[Content_Types].xml" in archive.namelist():
                raise BadInput(f"{path} is a spreadsheet. Export the recording as CSV.")
            # `zipfile` stops at a member's declared size, so these sizes can be relied on.
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > MAX_UNPACKED_BYTES:
                raise BadInput(
                    f"{path} unpacks to {unpacked / MB:,.0f} MB; "
                    f"the limit is {MAX_UNPACKED_BYTES // MB} MB."
                )
            names = archive.namelist()
            return _read_members({PurePosixPath(n): partial(archive.read, n) for n in names}, path)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise BadInput(f"{path} is a zip that is cut off, damaged or locked.") from error


def _read_members(members: Members, path: Path) -> GyroRecording:
    tables = [
        name
        for name in members
        if name.suffix.lower() in (".csv", ".tsv", ".txt") and not name.name.startswith(".")
    ]
    if len(tables) > MAX_MEMBERS:
        raise BadInput(f"{path} holds {len(tables)} tables. Give one recording at a time.")
    named = [name for name in tables if "gyro" in name.name.lower()]
    calibrated = [name for name in named if "uncalibrated" not in name.name.lower()]
    found: list[tuple[PurePosixPath, Table]] = []
    for name in calibrated or named or tables:
        try:
            table = parse_table(members[name](), f"{path}/{name}", is_sensor_header, _WANTED)
        except BadInput:
            if named:
                raise
            continue
        if gyro_columns(table.name, table.columns):
            found.append((name, table))
        if len(found) > 1:
            raise BadInput(f"{path} holds several gyroscope recordings. Name the one to score.")
    if not found:
        raise BadInput(f"{path} holds no gyroscope readings.")
    name, table = found[0]
    recording, events = parse_gyro(table), members.get(name.parent / "meta" / "time.csv")
    return _with_pauses(recording, events()) if events else recording


def _with_pauses(recording: GyroRecording, events: bytes) -> GyroRecording:
    """phyphox stops its clock while paused, so only its list of events shows the pauses."""
    table = parse_table(events, "meta/time.csv", lambda row: "event" in row, "phyphox's events")
    rows = zip(table.texts("event"), table.numbers("experiment time"), strict=True)
    starts_s = [float(time_s) for event, time_s in rows if event.upper() == "START"]
    return dataclasses.replace(recording, pauses_s=tuple(starts_s[1:]))


def is_sensor_header(columns: list[str]) -> bool:
    """A time and three axes of any sensor, so that the wrong sensor can be named as the cause."""
    axes = [column for column in columns if re.search(r"[xyz]($|[_(\[])|^[xyz]gyr", column)]
    return _time_column(columns) is not None and len(axes) >= 3


def gyro_columns(table_name: str, columns: list[str]) -> list[str] | None:
    for pattern in _AXES:
        found = [_first_match(pattern % axis + _UNIT, columns) for axis in "xyz"]
        if all(found):
            named = [column for column in found if column]
            unit = re.search(r"[(\[].*", named[0])
            if unit and not re.search(r"rad|deg|dps|°", unit[0]):
                continue
            of_another_sensor = re.search(_OTHER_SENSORS, PurePath(table_name).name.lower())
            return None if named[0] in ("x", "gx") and of_another_sensor else named
    return None


def parse_gyro(table: Table) -> GyroRecording:
    axes, time_column = gyro_columns(table.name, table.columns), _time_column(table.columns)
    if axes is None or time_column is None:
        raise BadInput(
            f"{table.name} has no gyroscope readings, only another sensor's. "
            "Record again with the gyroscope switched on."
        )
    # Stray headers, and rows with a word for a time, have no digit there.
    table = table.where([bool(re.search(r"\d", text)) for text in table.texts(time_column)])
    times, rates = _read_times(table, time_column), np.column_stack([*map(table.numbers, axes)])
    whole = np.isfinite(times) & np.isfinite(rates).all(axis=1)
    if whole.sum() < MIN_RATE_HZ:
        empty = [axis for axis, own in zip(axes, rates.T, strict=True) if np.isnan(own).all()]
        cause = f": column '{empty[0]}' is empty" if empty and len(rates) else ""
        raise BadInput(f"{table.name} has too few gyroscope readings{cause}.")
    times, rates = times[whole], rates[whole]
    # Sensor Logger and Physics Toolbox name no unit, and always write radians.
    known_app = time_column == "seconds_elapsed" or (axes[0] == "wx" and "ax" in table.columns)
    rates, warnings = _in_degrees(rates, axes[0] + " rad" * known_app, table.name)
    if np.diff(times).min() < -0.25 * np.ptp(times) and np.median(np.diff(times)) > 0:
        table.refuse_grouped_thousands(time_column)  # 1,000 after 983 also goes back.
        raise BadInput(f"{table.name}: its time starts again part-way. Keep one recording a file.")
    times, first = np.unique(times - times.min(), return_index=True)
    times_s = _in_seconds(times, len(rates), time_column, table.name)
    return GyroRecording(times_s, rates[first], (), warnings)


def _first_match(pattern: str, columns: list[str]) -> str | None:
    return next((column for column in columns if re.fullmatch(pattern, column)), None)


def _time_column(columns: list[str]) -> str | None:
    return next(filter(None, (_first_match(pattern + _UNIT, columns) for pattern in _TIMES)), None)


def _read_times(table: Table, column: str) -> Floats:
    texts = table.texts(column)
    if not any(":" in text for text in texts[:5]):
        return table.numbers(column)
    try:
        return np.unwrap([_clock_seconds(text) for text in texts], period=86400)
    except ValueError as error:
        raise BadInput(f"{table.name}: in column '{column}', {error}.") from error


def _clock_seconds(text: str) -> float:
    """The time of day. Physics Toolbox may put a colon before the milliseconds."""
    found = re.search(r"(\d{1,2}):(\d\d):(\d\d)(?:[.,:](\d+))?", text)
    if found is None:
        raise ValueError(f"'{text[:40]}' is not a time of day; a spreadsheet may have changed it")
    hours, minutes, seconds, fraction = found.groups("0")
    return int(hours) * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction}")


def _in_degrees(rates: Floats, heading: str, name: str) -> tuple[Floats, tuple[str, ...]]:
    stated = re.search(r"rad|deg|dps|°", heading)
    radians = stated[0] == "rad" if stated else np.percentile(np.abs(rates), 99) < FASTEST_RAD_S
    degrees = np.degrees(rates) if radians else rates
    if (np.abs(degrees) > SENSOR_LIMIT_DEG_S).mean() > 0.002:
        raise BadInput(
            f"{name} holds impossible values such as {np.abs(rates).max():.3g}. A spreadsheet has "
            "probably lost the decimal points: use the file as the app exported it."
        )
    if not stated and np.linalg.norm(rates.mean(axis=0)) > (0.7 if radians else 40):
        raise BadInput(f"{name} has no gyroscope readings: its x, y and z look like gravity.")
    unit = "rad/s" if radians else "°/s"
    return degrees, () if stated else (Note.NO_UNIT(unit=unit),)


def _in_seconds(times: Floats, rows: int, heading: str, name: str) -> Floats:
    """Phones sample at 10 to 1,000 Hz, which tells seconds from milli-, micro- and nanoseconds."""
    interval = np.median(np.diff(times)) if len(times) > max(2, rows / 8) else np.nan
    thousands = np.ceil(np.log10(interval / 0.3) / 3).clip(0, 3)
    times_s, interval_s = times / 1000.0**thousands, interval / 1000.0**thousands
    # Two readings a second look like 2,000 in a smaller unit. The heading tells them apart, or
    # else how soon they would end. It is not believed against times that make a sound recording.
    brief, quick = times_s[-1] < 2, interval_s < 0.0015
    stated = [n for n, unit in enumerate(_TIME_UNITS) if re.search(_WORD % unit, heading)]
    if stated:
        too_slow = thousands > stated[-1] and (brief or interval_s < 0.0009)
    else:
        too_slow = thousands > 0 and ((brief and quick) or times_s[-1] < 1)
    if too_slow or not interval_s <= 1.05 / MIN_RATE_HZ:
        raise BadInput(
            f"{name} has fewer than {MIN_RATE_HZ:.0f} distinct times a second. Record at 50 Hz or "
            "more, and keep the file out of spreadsheets, which round its times."
        )
    if times_s[-1] > MAX_DURATION_S:
        raise BadInput(
            f"{name} spans {times_s[-1] / 3600:,.0f} hours; the limit is {MAX_DURATION_S // 3600}."
        )
    return times_s
