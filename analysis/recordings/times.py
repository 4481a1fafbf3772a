"""The times of a table's rows: from a column of them, or from the frames and their rate."""

import re
from collections.abc import Callable

import numpy as np

from analysis.arrays import Floats
from analysis.errors import BadInput
from analysis.messages import phrase
from analysis.messages.reasons import Note
from analysis.recordings.tables import Block, Table, gather

SAME_RATE = 0.01  # 59.94 is 60, and a tenth of a second in ten is within a stopwatch's error.
CAMERA_RATES_HZ = (5.0, 500.0)
STRACKS_TIME = "timestamp_seconds"

_DAY_S = 86400
_MOST_SUMMARIES = 8
_TIME = (
    r"(t|(elapsed_|frame_)?time_?(stamp)?|seconds(_elapsed)?)"
    r"([_(\[]*(s|secs?|seconds|(?P<milli>ms|msec|millis|milliseconds))[)\]]?)?"
)
_COUNTER = r"frame(_?(number|no|index|idx|id|#))?"

Timed = tuple[Floats, tuple[str, ...]]
"""Each row's time in seconds, NaN if it has none, and what a result should say of them."""


def time_reader(table: Table, column: str, needs_hours: bool = True) -> Callable[[Block], Floats]:
    """It reads plain numbers as they are, and times of day as seconds, also over midnight."""
    first = next((text for _, text in table.cells(column) if re.search(r"\d", text)), "")
    if ":" not in first:
        return lambda block: block.numbers(column)[:, 0]

    def seconds(text: str) -> float:
        """Physics Toolbox may put a colon before the milliseconds."""
        found = re.search(r"(?:(\d{1,2}):)?(\d{1,2}):(\d\d)(?:[.,:](\d+))?", text)
        if found and (found[1] or not needs_hours):
            hours, minutes, whole, fraction = found.groups("0")
            return int(hours) * 3600 + int(minutes) * 60 + float(f"{whole}.{fraction}")
        if not text:
            return np.nan
        raise BadInput(
            phrase(
                "{name}: in column '{column}', '{text}' is not a time of day; a spreadsheet may "
                "have changed it.",
                name=table.name,
                column=column,
                text=text[:40],
            )
        )

    def read(block: Block) -> Floats:
        times_s = np.array([seconds(text) for text in block.texts(column)])
        return times_s + _DAY_S * np.round((seconds(first) - times_s) / _DAY_S)

    return read


def read_frame_times(table: Table, fps: float | None) -> Timed | None:
    """A column of times outranks a column `fps`, and both outrank the setting `fps`."""
    clock = STRACKS_TIME if STRACKS_TIME in table.columns else _find(_TIME, table)
    counter = _find(_COUNTER, table)
    rates_hz = [] if fps is None else [fps]
    if "fps" in table.columns and clock != STRACKS_TIME:
        stated = table.numbers("fps")
        if (stated > 0).any():
            rates_hz.insert(0, float(np.median(stated[stated > 0])))
        elif not (clock or rates_hz):
            raise BadInput(phrase("{name}: the column 'fps' holds no frame rate.", name=table.name))
    if not rates_hz:
        return (_read_clock(table, clock), ()) if clock else None
    frames = (
        _without_summaries(table.numbers(counter))
        if counter
        else np.arange(sum(len(one.rows) for one in table.blocks()), dtype=float)
    )
    times_s, warnings = frames / rates_hz[0], tuple[str, ...]()
    if clock and _changes(table, clock):
        times_s = _read_clock(table, clock)
    elif clock:
        warnings = (Note.TIMES_UNREAD(column=clock, stated_hz=rates_hz[0]),)
    for rate_hz in rates_hz:
        times_s, said = _beside_a_rate(times_s, frames, rate_hz, table.name)
        warnings += said
    return times_s, warnings


def rate_warnings(own_hz: float, stated_hz: float) -> tuple[str, ...]:
    if abs(own_hz / stated_hz - 1) <= SAME_RATE:
        return ()
    return (Note.OWN_TIMES(own_hz=own_hz, stated_hz=stated_hz),)


def rows_before_summaries(times: Floats) -> int:
    """A spreadsheet's closing rows hold the sum, mean or the like of the times too."""
    for end in range(max(len(times) - _MOST_SUMMARIES, 3), len(times)):
        body, own = times[:end], times[end]
        span = body[-1] - body[0]
        if body[-1] <= own <= body[-1] + span or not (body[1:] >= body[:-1]).all():
            continue
        averages = np.array([body.mean(), body[end // 2], body.std(ddof=1), body[0]])
        if abs(own - body.sum()) < 0.01 * body.sum() or (abs(own - averages) < 0.01 * span).any():
            return end
    return len(times)


def _without_summaries(times: Floats) -> Floats:
    times[rows_before_summaries(times) :] = np.nan
    return times


def _find(pattern: str, table: Table) -> str | None:
    return next((column for column in table.columns if re.fullmatch(pattern, column)), None)


def _changes(table: Table, column: str) -> bool:
    """A column of times may be empty, or hold only the date."""
    texts = (text for _, text in table.cells(column) if text)
    first = next(texts, "")
    return any(text != first for text in texts)


def _read_clock(table: Table, column: str) -> Floats:
    heading, read = re.fullmatch(_TIME, column), time_reader(table, column, needs_hours=False)
    times = _without_summaries(gather(map(read, table.blocks())))
    return times / 1000 if heading and heading["milli"] else times


def _beside_a_rate(times: Floats, frames: Floats, stated_hz: float, name: str) -> Timed:
    """The rows' own times. The rate only tells their unit, and undoes their rounding."""
    known = np.isfinite(times + frames)
    steps = np.diff(np.unique(times[known]))
    counted = np.diff(np.unique(frames[known]))
    if not (len(steps) and len(counted)):
        return times, ()
    slowest_hz, fastest_hz = CAMERA_RATES_HZ
    own_hz = float(counted.sum() / steps.sum())
    units = (1000**power for power in (1, 2, 3) if slowest_hz <= own_hz * 1000**power <= fastest_hz)
    unit = next(units, 1)
    times_s, step_s, own_hz = times / unit, np.median(steps) / unit, own_hz * unit
    even_s = frames / stated_hz
    if np.ptp((times_s - even_s)[known]) <= 1.01 * step_s:
        return even_s, ()
    # Where frames were dropped and not numbered, only the usual step shows the rate.
    warnings = rate_warnings(np.median(counted) / step_s, stated_hz) and rate_warnings(
        own_hz, stated_hz
    )
    if warnings and (own_hz < slowest_hz or len(steps) < 0.75 * len(counted)):
        raise BadInput(
            phrase(
                "{name}: its times give {own_hz:.4g} frames a second, but its frame rate is "
                "stated as {stated_hz:.4g}. Correct whichever is wrong.",
                name=name,
                own_hz=own_hz,
                stated_hz=stated_hz,
            )
        )
    return times_s, warnings
