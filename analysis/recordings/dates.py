"""The date of a recording, from a video's tags or a table's first timestamp."""

import contextlib
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from itertools import islice
from pathlib import Path

from analysis.errors import BadInput
from analysis.recordings.files import looks_like_text
from analysis.recordings.gyro import MAX_MEMBERS, is_zip
from analysis.recordings.rows import Opener
from analysis.recordings.tables import column_key, find_rows
from analysis.recordings.video import open_container

# An iPhone that trims or shares a video renews `creation_time`, but keeps its own tag.
_TAGS = ("com.apple.quicktime.creationdate", "creation_time", "date")
# A camera whose clock was never set says 1970 or 2000.
_EARLIEST = datetime(2005, 1, 1, tzinfo=UTC)
_LATEST = datetime(2100, 1, 1, tzinfo=UTC)
_FIRST_ROWS = 100
_TIME_HEADING = r"t|(system_|logging|date_?|unix_|epoch_)?time(stamp)?(_?[(\[_].*)?"
_STAMP = r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:[.,:]\d+)? ?(?:UTC)?(Z|[+-]\d\d:?\d\d)?"


def recorded_at(path: Path) -> datetime | None:
    """In UTC. A time with no zone is taken as this machine's. It never raises for a bad file."""
    with contextlib.suppress(BadInput, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        return next(filter(None, map(_moment, _candidates(path))), None)
    return None


def _candidates(path: Path) -> Iterator[str]:
    if is_zip(path):
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist()[:MAX_MEMBERS]:
                if name.lower().endswith((".csv", ".tsv", ".txt")):
                    yield from _first_times(partial(archive.open, name))
        return
    yield from _first_times(lambda: path.open("rb"))
    if not looks_like_text(path):
        with open_container(path) as container:
            tags = container.streams.video[0].metadata | container.metadata
        yield from (value for tag in _TAGS for key, value in tags.items() if key.lower() == tag)


def _first_times(opener: Opener) -> Iterator[str]:
    """The first cell of each column of times. A GPS fix or the like may be days old."""

    def is_time(heading: str) -> bool:
        return bool(re.fullmatch(_TIME_HEADING, column_key(heading)))

    rows = find_rows(opener, "", lambda row: len(row) > 2 and any(map(is_time, row)))
    if rows is None:
        return
    with contextlib.suppress(BadInput):
        top = (cells for _, cells in islice(rows, _FIRST_ROWS))
        first = next((cells for cells in top if re.search(r"\d", "".join(cells))), [])
        cells = zip(rows.header[1], first, strict=False)
        yield from (cell for heading, cell in cells if is_time(heading))


def _moment(text: str) -> datetime | None:
    """From a written date, or from the seconds, or thousandths of them and so on, since 1970."""
    try:
        if found := re.fullmatch(_STAMP, text.strip()):
            moment = datetime.fromisoformat("".join(found.groups(""))).astimezone(UTC)
            return moment if _EARLIEST < moment < _LATEST else None
        number = float(text.replace(",", "."))
    except (ValueError, OverflowError):
        return None
    # A spreadsheet rounds such a number to a few digits, which is days off.
    if len(re.sub(r"\D", "", text.lower().partition("e")[0]).rstrip("0")) < 8:
        return None
    for seconds in (number / 1000**power for power in range(4)):
        if _EARLIEST.timestamp() < seconds < _LATEST.timestamp():
            return datetime.fromtimestamp(int(seconds), UTC)
    return None
