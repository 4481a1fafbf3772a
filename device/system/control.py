"""The service's lock on its folder, its pipe for `stepwell press`, and its messages to systemd."""

import errno
import fcntl
import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from analysis.errors import BadInput

_PIPE = "button.fifo"  # A pipe in the data folder: whoever may read the data may press.
_PRESS, _HOLD, _QUIT = b"p", b"h", b"q"


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    with (folder / "service.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BadInput(f"Stepwell is already running with {folder}.") from None
        yield


@contextmanager
def listening(
    folder: Path, pressed: Callable[[], None], held: Callable[[], None] | None = None
) -> Iterator[None]:
    (folder / _PIPE).unlink(missing_ok=True)
    os.mkfifo(folder / _PIPE, 0o600)
    with (folder / _PIPE).open("r+b", buffering=0) as pipe:

        def listen() -> None:
            while (message := pipe.read(1)) != _QUIT:
                held() if held and message == _HOLD else pressed()

        thread = threading.Thread(target=listen, name="control", daemon=True)
        thread.start()
        try:
            yield
        finally:
            pipe.write(_QUIT)
            thread.join()
            (folder / _PIPE).unlink(missing_ok=True)


def press(folder: Path, *, hold: bool = False) -> None:
    if not _send(folder, _HOLD if hold else _PRESS):
        raise BadInput(f"Stepwell is not running with {folder}. Start it with 'stepwell run'.")


def is_running(folder: Path) -> bool:
    return _send(folder, b"")


def _send(folder: Path, message: bytes) -> bool:
    try:
        pipe = os.open(folder / _PIPE, os.O_WRONLY | os.O_NONBLOCK)
    except OSError as error:
        if error.errno in (errno.ENOENT, errno.ENXIO):
            return False
        raise
    os.write(pipe, message)
    os.close(pipe)
    return True


def notify(message: str) -> None:
    """Does nothing outside systemd."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)
