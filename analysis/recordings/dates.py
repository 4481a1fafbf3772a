"""The date of a recording, from a video's tags or a table's first timestamp."""

import contextlib
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from analysis.errors import BadInput
from analysis.recordings.files import decode_text, looks_like_text
from analysis.recordings.gyro import MAX_MEMBERS, is_zip
from analysis.recordings.tables import column_key, find_header, split_rows
from analysis.recordings.video import open_container

# An iPhone that trims or shares a video renews `creation_time`, but keeps its own tag.
_TAGS = ("com.apple.quicktime.creationdate", "creation_time", "date")
# A camera whose clock was never set says 1970 or 2000.
_EARLIEST = datetime(2005, 1, 1, tzinfo=UTC)
_LATEST = datetime(2100, 1, 1, tzinfo=UTC)
_HEAD_BYTES = 64_000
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
                    with archive.open(name) as member:
                        yield from _first_times(member.read(_HEAD_BYTES))
        return
    with path.open("rb") as file:
        yield from _first_times(file.read(_HEAD_BYTES))
    if not looks_like_text(path):
        with open_container(path) as container:
            tags = container.streams.video[0].metadata | container.metadata
        yield from (value for tag in _TAGS for key, value in tags.items() if key.lower() == tag)


def _first_times(head: bytes) -> Iterator[str]:
    """The first cell of each column of times. A GPS fix or the like may be days old."""

    def is_time(heading: str) -> bool:
        return bool(re.fullmatch(_TIME_HEADING, column_key(heading)))

    text = decode_text(head).replace("\0", "")
    if header := find_header(text, lambda row: len(row) > 2 and any(map(is_time, row))):
        skipped, separator, headings = header
        rows = split_rows(text, separator, skipped + 1)
        first = next((row for _, row in rows if re.search(r"\d", "".join(row))), [])
        cells = zip(headings, first, strict=False)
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
