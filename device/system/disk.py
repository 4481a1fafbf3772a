"""Room on the memory card. A full one must be announced, and that needs a service that starts."""

import contextlib
import shutil
from pathlib import Path

from analysis.recordings.files import MB

MIN_FREE_BYTES = 50 * MB
RESERVE_BYTES = 2 * MB


def free_bytes(folder: Path) -> int:
    """On the disk that holds this folder, or would hold it."""
    return shutil.disk_usage(
        next(p for p in (folder, *folder.absolute().parents) if p.exists())
    ).free


def make_room(folder: Path) -> None:
    """Empty what a power cut left half done. SQLite cannot even open on a disk with no room at all,
    so a reserve is kept, and given up on such a disk.
    """
    for draft in (*folder.glob("backups/draft*"), *folder.glob("*.restoring")):
        draft.unlink()
    for upload in folder.glob("uploads/*/*"):
        upload.write_bytes(b"")  # Its name stays, for the household to be told that it was lost.
    reserve = folder / "reserve"
    if free_bytes(folder) < RESERVE_BYTES:
        reserve.unlink(missing_ok=True)
    elif free_bytes(folder) > MIN_FREE_BYTES and not reserve.exists():
        with contextlib.suppress(OSError):
            reserve.write_bytes(bytes(RESERVE_BYTES))
