"""Room on the memory card. A full one must be announced, and that needs a service that starts."""

import contextlib
import math
import shutil
from pathlib import Path

from analysis.errors import BadInput
from analysis.messages import join, phrase
from analysis.recordings.files import MB

MIN_FREE_BYTES = 50 * MB
# SQLite can neither open nor delete on a disk with no room at all, so a file holds some for each.
RESERVE_BYTES = 2 * MB
_TO_START, TO_DELETE = "reserve", "reserve-to-delete"
HOW_TO_MAKE_ROOM = phrase(
    "Under More → Export and backup, delete any copy that a restore set aside. If there is none, "
    "export the results there, and have the device moved to a larger card."
)


def free_bytes(folder: Path) -> int:
    """On the disk that holds this folder, or would hold it."""
    return shutil.disk_usage(
        next(p for p in (folder, *folder.absolute().parents) if p.exists())
    ).free


def require_room(folder: Path, size_bytes: int) -> None:
    """Refuse work that would leave too little for a test."""
    if (short := size_bytes + MIN_FREE_BYTES - free_bytes(folder)) > 0:
        lack = phrase(
            "The memory card has too little room for that, by {short:,} MB, so nothing was "
            "changed.",
            short=math.ceil(short / MB),
        )
        raise BadInput(join(lack, HOW_TO_MAKE_ROOM))


def make_room(folder: Path) -> None:
    """Empty what a power cut left half done."""
    for draft in (*folder.glob("backups/draft*"), *folder.glob("*.restoring*")):
        draft.unlink()
    for upload in folder.glob("uploads/*/*"):
        upload.write_bytes(b"")  # Its name stays, for the household to be told that it was lost.
    give_up_reserve(folder, _TO_START)
    for reserve in (folder / _TO_START, folder / TO_DELETE):
        if free_bytes(folder) > MIN_FREE_BYTES and not reserve.exists():
            with contextlib.suppress(OSError):
                reserve.write_bytes(bytes(RESERVE_BYTES))


def is_full(folder: Path) -> bool:
    return free_bytes(folder) < RESERVE_BYTES


def give_up_reserve(folder: Path, name: str) -> None:
    if is_full(folder):
        (folder / name).unlink(missing_ok=True)
