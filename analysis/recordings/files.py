"""What every reader of a file needs: the checks before it is read, its text, and TOML."""

import io
import math
import tomllib
from pathlib import Path
from typing import IO, Any

from charset_normalizer import from_bytes

from analysis.errors import BadInput
from analysis.messages import phrase

MB = 1_000_000
HEAD_BYTES = 256_000
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]


def check_file(path: Path, max_bytes: int) -> None:
    """Raise `BadInput` unless `path` is a readable file that is neither empty nor too large."""
    if path.is_dir():
        raise BadInput(phrase("{path} is a folder, not a file.", path=path))
    if not path.is_file():
        raise BadInput(phrase("{path} does not exist.", path=path))
    try:
        path.open("rb").close()
    except OSError as error:
        raise BadInput(
            phrase("{path} cannot be read: {cause}.", path=path, cause=error.strerror)
        ) from error
    size = path.stat().st_size
    if size == 0:
        raise BadInput(phrase("{path} is empty.", path=path))
    if size > max_bytes:
        raise BadInput(
            phrase(
                "{path} is {size:,.0f} MB; the limit is {limit:,.0f} MB.",
                path=path,
                size=size / MB,
                limit=max_bytes / MB,
            )
        )


def looks_like_text(path: Path) -> bool:
    """Whether a file starts as a table of text would, in any usual encoding."""
    with path.open("rb") as file:
        head = file.read(4096)
    control = sum(byte < 9 or 13 < byte < 26 for byte in head.replace(b"\0", b""))
    return control <= 2 and b"\0\0\0\0" not in head


def read_toml(path: Path) -> dict[str, Any]:
    check_file(path, MB)
    # Text pasted from a web page brings no-break spaces, which nobody can see to fix.
    text = decode_text(path.read_bytes()).replace("\u00a0", " ")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise BadInput(
            phrase("{path} is not valid TOML: {cause}.", path=path, cause=error)
        ) from error


def decode_text(data: bytes) -> str:
    return open_text(io.BytesIO(data)).read().lstrip("\ufeff").rstrip("\x1a\0")


def open_text(file: IO[bytes]) -> IO[str]:
    """Text with plain newlines. Only names could differ between code pages; numbers cannot."""
    match = from_bytes(_head(file), threshold=math.inf, cp_isolation=_ENCODINGS).best()
    return io.TextIOWrapper(file, match.encoding if match else "utf_8", errors="replace")


def _head(file: IO[bytes]) -> bytes:
    """The start of a file, not cut in the middle of a character."""
    head = file.read(HEAD_BYTES)
    file.seek(0)
    ends = range(HEAD_BYTES, 0, -4)
    return head[: next((end for end in ends if head[end - 4 : end].isascii()), None)]
