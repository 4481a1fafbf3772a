"""A small log in the data folder, which outlives a power cut and can be sent to whoever helps."""

import contextlib
import logging
import logging.handlers
import re
import sqlite3
import threading
import traceback
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from analysis import VERSION

_NAME, _MOST_BYTES = "stepwell.log", 200_000
_PRIVATE = {
    r"/invite/\S+": "/invite/…",
    r"/(home|Users)/[^/\s]+": "~",
    r"\b\d{1,3}(\.\d{1,3}){3}\b": "(an address)",
    r"\b[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}\b": "(an address)",
}


class _Discreet(logging.Formatter):
    """Hides private details, and an exception's words, which can quote a note or a file's name."""

    def format(self, record: logging.LogRecord) -> str:
        text = f"{self.formatTime(record)[:19]} {record.levelname} {record.getMessage()}"
        if record.exc_info and (error := record.exc_info[1]):
            cause = error if isinstance(error, sqlite3.Error) else getattr(error, "strerror", "")
            frames = "".join(traceback.format_tb(error.__traceback__))
            text += f"\n{frames}{type(error).__name__} {cause or ''}"
        for pattern, instead in _PRIVATE.items():
            text = re.sub(pattern, instead, text)
        return text


@contextlib.contextmanager
def kept_in(folder: Path) -> Iterator[None]:
    file = logging.handlers.RotatingFileHandler(
        folder / _NAME, maxBytes=_MOST_BYTES, backupCount=1, encoding="utf-8", delay=True
    )
    file.setFormatter(_Discreet())
    file.handle(logging.makeLogRecord({"levelname": "INFO", "msg": f"Stepwell {VERSION} started"}))
    logging.getLogger("device.system.wifi").setLevel(logging.INFO)
    logging.root.addHandler(file)
    usual_hook, threading.excepthook = threading.excepthook, _log_dead_thread
    try:
        yield
    finally:
        threading.excepthook = usual_hook
        logging.root.removeHandler(file)
        with contextlib.suppress(OSError):
            file.close()


def read_log(folder: Path, names: Iterable[str]) -> str:
    """Without these names, which another program's complaint may have quoted."""
    parts = [path for path in (folder / f"{_NAME}.1", folder / _NAME) if path.exists()]
    text = "".join(path.read_text("utf-8", "replace") for path in parts)
    for word in {word for name in names for word in re.findall(r"\w{2,}", name)}:
        text = re.sub(rf"\b{word}\b", "(a name)", text)
    return text


def _log_dead_thread(death: Any) -> None:
    logging.error("A thread stopped", exc_info=death.exc_value)
