"""Copies of a database that are whole, and on the card, before anything relies on them."""

import os
from pathlib import Path

from device.store.database import reading, verify


def copy_whole(source: Path, path: Path) -> None:
    for leftover in ("", "-journal", "-wal", "-shm"):
        Path(f"{path}{leftover}").unlink(missing_ok=True)
    path.touch(mode=0o600)
    with reading(source) as connection:
        connection.execute("VACUUM INTO ?", [str(path)])
    verify(path)
    flush(path)


def flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
