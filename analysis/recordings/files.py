"""The checks that every file gets before it is read."""

from pathlib import Path

from analysis.errors import BadInput

MB = 1_000_000


def check_file(path: Path, max_bytes: int) -> None:
    """Raise `BadInput` unless `path` is a readable file that is neither empty nor too large."""
    if path.is_dir():
        raise BadInput(f"{path} is a folder, not a file.")
    if not path.is_file():
        raise BadInput(f"{path} does not exist.")
    try:
        path.open("rb").close()
    except OSError as error:
        raise BadInput(f"{path} cannot be read: {error.strerror}.") from error
    size = path.stat().st_size
    if size == 0:
        raise BadInput(f"{path} is empty.")
    if size > max_bytes:
        raise BadInput(f"{path} is {size / MB:,.0f} MB; the limit is {max_bytes / MB:,.0f} MB.")


def looks_like_text(path: Path) -> bool:
    """Whether a file starts as a table of text would, in any usual encoding."""
    with path.open("rb") as file:
        head = file.read(4096)
    control = sum(byte < 9 or 13 < byte < 26 for byte in head.replace(b"\0", b""))
    return control <= 2 and b"\0\0\0\0" not in head
