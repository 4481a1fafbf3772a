"""One table of gyroscope readings, from any of the usual apps or a plain time, x, y, z."""

import dataclasses
import re
from pathlib import PurePath

import numpy as np

from analysis.arrays import Floats
from analysis.errors import BadInput
from analysis.recordings.tables import Table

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


@dataclasses.dataclass(frozen=True)
class GyroRecording:
    """Strictly rising times from 0, and (n, 3) rates. At `pauses_s` the app was stopped."""

    times_s: Floats
    rates_deg_s: Floats
    pauses_s: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()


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
            bare = named[0] in ("x", "gx") and re.search(
                _OTHER_SENSORS, PurePath(table_name).name.lower()
            )
            return None if bare else named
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
    return degrees, () if stated else (f"The file names no unit; its values were read as {unit}.",)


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
