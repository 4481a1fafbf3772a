"""Finding the recordings in a folder, among the notes, photos and tables that lie beside them."""

import mimetypes
from collections.abc import Iterator
from pathlib import Path

from analysis.recordings.files import looks_like_text
from analysis.recordings.gyro import is_zip
from analysis.recordings.gyro_table import is_sensor_header
from analysis.recordings.landmark_csv import is_landmark_header
from analysis.recordings.tables import has_header

_OTHER_KINDS = ("image/", "application/pdf", "application/msword", "application/vnd.")
_OFFICE = (".xlsx", ".docx", ".ods", ".odt", ".numbers")  # Zips, and not in every table of types.
_LITTER = (".", "~$", "__macosx", "thumbs.db", "desktop.ini")  # How their names begin.
_BESIDE_A_GYROSCOPE = ("Metadata.csv", "Accelerometer.csv")


def list_folder(folder: Path) -> Iterator[Path]:
    """Its files by name, those of inner folders too. A sensor app's export counts as one."""
    if _is_sensor_export(folder):
        yield folder
        return
    for path in sorted(folder.iterdir(), key=lambda path: path.name.casefold()):
        if path.name.casefold().startswith(_LITTER) or (path.is_symlink() and path.is_dir()):
            continue
        yield from list_folder(path) if path.is_dir() else [path]


def is_recording(path: Path) -> bool:
    """A broken video is one, so that it is reported and not passed over."""
    kind = mimetypes.guess_type(path.name)[0] or ""
    if path.is_dir() or kind.startswith("video/"):
        return True
    if kind.startswith(_OTHER_KINDS) or path.suffix.lower() in _OFFICE or not path.is_file():
        return False
    return not looks_like_text(path) or has_header(
        path, lambda row: is_landmark_header(row) or is_sensor_header(row)
    )


def is_from_a_camera(path: Path) -> bool:
    if not (path.is_file() and is_recording(path)) or is_zip(path):
        return False
    return not looks_like_text(path) or has_header(path, is_landmark_header)


def _is_sensor_export(folder: Path) -> bool:
    """Of Sensor Logger, or of phyphox."""
    names = {path.name for path in folder.iterdir()}
    logged = "Gyroscope.csv" in names and not names.isdisjoint(_BESIDE_A_GYROSCOPE)
    return logged or (folder / "meta" / "time.csv").is_file()
