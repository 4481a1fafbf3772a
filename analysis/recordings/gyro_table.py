"""One table of gyroscope readings: which columns they are, and in what units."""

import dataclasses
import re
from collections.abc import Callable, Iterable
from pathlib import PurePath

import numpy as np

from analysis.arrays import Floats
from analysis.errors import BadInput
from analysis.messages import phrase
from analysis.messages.reasons import Note
from analysis.recordings.tables import Block, Table, gather
from analysis.recordings.times import rows_before_summaries, time_reader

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
_SAMPLED_INTERVALS = 50_000
_TIMED = re.compile(r"[^#\d]*\d")
_OTHER_SENSORS = r"accel|gravity|magnet|orientation|compass"


@dataclasses.dataclass(frozen=True)
class GyroRecording:
    """Angular rates, (n, 3), at strictly rising times from 0. At `pauses_s` the app stopped."""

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
            of_another_sensor = re.search(_OTHER_SENSORS, PurePath(table_name).name.lower())
            return None if named[0] in ("x", "gx") and of_another_sensor else named
    return None


def parse_gyro(table: Table) -> GyroRecording:
    return as_recording(table, map(gyro_reader(table), table.blocks()))


def gyro_reader(table: Table) -> Callable[[Block], Floats]:
    """It gives (rows, 4): the time and the three rates, in the table's own units."""
    time_column, axes = _own_columns(table)
    read_times = time_reader(table, time_column)

    def read(block: Block) -> Floats:
        # Stray headers, and rows with a word for a time, have no digit there.
        timed = [_TIMED.match(text) is not None for text in block.texts(time_column)]
        readings, block = np.full((len(timed), 4), np.nan), block.where(timed)
        readings[timed, 0], readings[timed, 1:] = read_times(block), block.numbers(*axes)
        return readings

    return read


def as_recording(table: Table, parts: Iterable[Floats]) -> GyroRecording:
    """From what `gyro_reader` gave. The readings are held once, and changed in place."""
    time_column, axes = _own_columns(table)
    rows, filled = 0, np.zeros(4, bool)

    def whole_and_new(part: Floats) -> Floats:
        nonlocal rows
        filled[:] |= np.isfinite(part).any(axis=0)
        part = part[np.isfinite(part).all(axis=1)]
        rows += len(part)
        return part[np.diff(part[:, 0], prepend=np.nan) != 0]

    readings = gather(map(whole_and_new, parts)).reshape(-1, 4)
    if rows < MIN_RATE_HZ:
        empty = [axis for axis, has_any in zip(axes, filled[1:], strict=True) if not has_any]
        if empty and filled[0]:
            raise BadInput(
                phrase(
                    "{name} has too few gyroscope readings: column '{column}' is empty.",
                    name=table.name,
                    column=empty[0],
                )
            )
        raise BadInput(phrase("{name} has too few gyroscope readings.", name=table.name))
    readings = readings[: rows_before_summaries(readings[:, 0])]
    times = readings[:, 0]
    # Sensor Logger and Physics Toolbox name no unit, and always write radians.
    known_app = time_column == "seconds_elapsed" or (axes[0] == "wx" and "ax" in table.columns)
    warnings = _make_degrees(readings[:, 1:], axes[0] + " rad" * known_app, table.name)
    if _starts_again(times):
        table.refuse_grouped_thousands(time_column)  # 1,000 after 983 also goes back.
        raise BadInput(
            phrase(
                "{name}: its time starts again part-way. Keep one recording a file.",
                name=table.name,
            )
        )
    readings = _in_order(readings)
    _make_seconds(readings[:, 0], rows, time_column, table.name)
    return GyroRecording(readings[:, 0], readings[:, 1:], (), warnings)


def _own_columns(table: Table) -> tuple[str, list[str]]:
    axes, time_column = gyro_columns(table.name, table.columns), _time_column(table.columns)
    if axes is None or time_column is None:
        raise BadInput(
            phrase(
                "{name} has no gyroscope readings, only another sensor's. Record again with the "
                "gyroscope switched on.",
                name=table.name,
            )
        )
    return time_column, axes


def _starts_again(times: Floats) -> bool:
    back = np.flatnonzero(times[1:] < times[:-1])
    return len(back) < len(times) / 2 and any(times[back] - times[back + 1] > np.ptp(times) / 4)


def _in_order(readings: Floats) -> Floats:
    """Timed from 0, with the first of any readings that share a time."""
    times = readings[:, 0]
    times -= times.min()
    if (times[1:] < times[:-1]).any():
        order = np.argsort(times, kind="stable").astype(np.int32)
        for column in readings.T:
            column[:] = column[order]
    is_new = np.append(True, times[1:] != times[:-1])
    if is_new.all():
        return readings
    kept = readings[: np.count_nonzero(is_new)]
    for column, own in zip(readings.T, kept.T, strict=True):
        own[:] = column[is_new]
    return kept


def _first_match(pattern: str, columns: list[str]) -> str | None:
    return next((column for column in columns if re.fullmatch(pattern, column)), None)


def _time_column(columns: list[str]) -> str | None:
    return next(filter(None, (_first_match(pattern + _UNIT, columns) for pattern in _TIMES)), None)


def _make_degrees(rates: Floats, heading: str, name: str) -> tuple[str, ...]:
    def share_over(limit: float) -> float:
        return (np.count_nonzero(rates > limit) + np.count_nonzero(rates < -limit)) / rates.size

    stated = re.search(r"rad|deg|dps|°", heading)
    radians = stated[0] == "rad" if stated else share_over(FASTEST_RAD_S) < 0.01
    degrees = np.degrees(1) if radians else 1
    if share_over(SENSOR_LIMIT_DEG_S / degrees) > 0.002:
        raise BadInput(
            phrase(
                "{name} holds impossible values such as {value:.3g}. A spreadsheet has probably "
                "lost the decimal points: use the file as the app exported it.",
                name=name,
                value=max(rates.max(), -rates.min()),
            )
        )
    if not stated and np.linalg.norm(rates.mean(axis=0)) > (0.7 if radians else 40):
        raise BadInput(
            phrase("{name} has no gyroscope readings: its x, y and z look like gravity.", name=name)
        )
    rates *= degrees
    return () if stated else (Note.NO_UNIT(unit="rad/s" if radians else "°/s"),)


def _make_seconds(times: Floats, rows: int, heading: str, name: str) -> None:
    """Phones sample at 10 to 1,000 Hz, which tells seconds from milli-, micro- and nanoseconds."""
    every = len(times) // _SAMPLED_INTERVALS + 1
    intervals = times[1::every] - times[:-1:every]
    interval = np.median(intervals) if len(times) > max(2, rows / 8) else np.nan
    thousands = np.ceil(np.log10(interval / 0.3) / 3).clip(0, 3)
    times_s, interval_s = np.divide(times, 1000.0**thousands, times), interval / 1000.0**thousands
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
            phrase(
                "{name} has fewer than {least:.0f} distinct times a second. Record at 50 Hz or "
                "more, and keep the file out of spreadsheets, which round its times.",
                name=name,
                least=MIN_RATE_HZ,
            )
        )
    if times_s[-1] > MAX_DURATION_S:
        raise BadInput(
            phrase(
                "{name} spans {hours:,.0f} hours; the limit is {limit}.",
                name=name,
                hours=times_s[-1] / 3600,
                limit=MAX_DURATION_S // 3600,
            )
        )
