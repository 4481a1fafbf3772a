"""Passwords and tokens. Each is a file beside the database, so that no copy of that holds one."""

from pathlib import Path

from device.store.files import flush


class Vault:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def names(self) -> list[str]:
        return [path.name for path in self._folder.glob("*")]

    def get(self, name: str) -> str | None:
        try:
            return (self._folder / name).read_text("utf-8", "replace")
        except FileNotFoundError:
            return None

    def put(self, name: str, secret: str) -> None:
        self._folder.mkdir(exist_ok=True, mode=0o700)
        (draft := self._folder / f"{name}.draft").touch(mode=0o600)
        draft.write_text(secret, "utf-8")
        flush(draft)
        draft.replace(self._folder / name)
        flush(self._folder)

    def remove(self, name: str) -> None:
        (self._folder / name).unlink(missing_ok=True)
        flush(self._folder)
