"""What to tell the household when the store cannot be read or written."""

import errno
import logging
import sqlite3
from pathlib import Path

from analysis.messages import join, phrase
from device.store.files import Damaged, error_code
from device.system import disk

log = logging.getLogger(__name__)

FULL = join(phrase("The memory card is full, so nothing was changed."), disk.HOW_TO_MAKE_ROOM)
DAMAGED = phrase(
    "The stored data is damaged, so nothing was changed. Restart the device, which then repairs it."
)
FAILING = phrase(
    "The memory card could not be used, so nothing was changed. It may be full, or failing. Try "
    "again, and then restart the device. If it still fails, download a backup and replace the "
    "card."
)


def explain(error: BaseException, folder: Path) -> str:
    log.error("The store failed: %s", error)
    for cause in filter(None, [error, error.__cause__]):
        if error_code(cause) == sqlite3.SQLITE_FULL or getattr(cause, "errno", 0) == errno.ENOSPC:
            return FULL
        if isinstance(cause, Damaged) or error_code(cause) == sqlite3.SQLITE_CORRUPT:
            return DAMAGED
    return FULL if disk.is_full(folder) else FAILING
