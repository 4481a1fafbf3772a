"""The settings file. `deploy/stepwell.toml` explains each setting."""

import dataclasses
import difflib
import math
from pathlib import Path
from typing import Any

from platformdirs.unix import Unix

from analysis.errors import BadInput
from analysis.recordings.files import read_toml
from analysis.step_test.settings import FeedbackSettings

NO_PIN = -1


def _within(default: float, low: float, high: float) -> Any:
    return dataclasses.field(default=default, metadata={"range": (low, high)})


@dataclasses.dataclass(frozen=True)
class CameraConfig:
    source: str = "auto"
    rotation: int = dataclasses.field(default=0, metadata={"choices": (0, 90, 180, 270)})
    distance_m: float = _within(2.7, 0.5, 10)


@dataclasses.dataclass(frozen=True)
class PinConfig:
    button: int = _within(17, NO_PIN, 27)
    light: int = _within(27, NO_PIN, 27)
    buzzer: int = _within(22, NO_PIN, 27)


@dataclasses.dataclass(frozen=True)
class VoiceConfig:
    enabled: bool = True
    voice: str = "en"
    words_per_minute: int = _within(145, 80, 300)


@dataclasses.dataclass(frozen=True)
class WebConfig:
    host: str = "0.0.0.0"
    port: int = _within(8000, 0, 65535)
    names: tuple[str, ...] = ()


@dataclasses.dataclass(frozen=True)
class Config:
    camera: CameraConfig = dataclasses.field(default_factory=CameraConfig)
    pins: PinConfig = dataclasses.field(default_factory=PinConfig)
    voice: VoiceConfig = dataclasses.field(default_factory=VoiceConfig)
    web: WebConfig = dataclasses.field(default_factory=WebConfig)
    feedback: FeedbackSettings = dataclasses.field(default_factory=FeedbackSettings)


def default_data_folder() -> Path:
    return Unix("stepwell").user_data_path  # On a Mac too, where results may already be stored.


def read_config(path: Path | None) -> Config:
    if path is None:
        return Config()
    config = _fill(Config(), read_toml(path), f"{path}: ")
    pins = [pin for pin in dataclasses.astuple(config.pins) if pin != NO_PIN]
    if len(set(pins)) < len(pins):
        raise BadInput(f"{path}: [pins] gives two parts the same pin.")
    return config


def _fill(defaults: Any, table: dict[str, Any], where: str) -> Any:
    fields, values = {field.name: field for field in dataclasses.fields(defaults)}, {}
    for key, value in table.items():
        if key not in fields:
            guess = difflib.get_close_matches(key.lower(), fields, 1)
            hint = f"Did you mean '{guess[0]}'?" if guess else f"Known: {', '.join(fields)}."
            raise BadInput(f"{where}'{key}' is not a setting. {hint}")
        default = getattr(defaults, key)
        if not dataclasses.is_dataclass(default):
            values[key] = _checked(value, default, dict(fields[key].metadata), where + key)
        elif isinstance(value, dict):
            values[key] = _fill(default, value, f"{where}[{key}] ")
        else:
            raise BadInput(f"{where}'{key}' is a section. Write [{key}], with its settings below.")
    return dataclasses.replace(defaults, **values)


def _checked(value: Any, default: Any, rules: dict[str, Any], name: str) -> Any:
    low, high = rules.get("range", (0, math.inf))
    if isinstance(default, bool):
        fits, wanted = isinstance(value, bool), "true or false"
    elif isinstance(default, str):
        fits, wanted = type(value) in (str, int), "text in quotes"
    elif isinstance(default, tuple):
        fits = isinstance(value, list) and all(isinstance(item, str) for item in value)
        wanted = 'a list such as ["one", "two"]'
    elif "choices" in rules:
        fits, wanted = value in rules["choices"], f"one of {rules['choices']}"
    else:
        fits = type(value) in (int, type(default)) and low <= value <= high
        wanted = f"a {'whole ' * isinstance(default, int)}number from {low}"
        wanted += f" to {high}" if high < math.inf else " up"
    if not fits:
        raise BadInput(f"{name} must be {wanted}, not {value!r}.")
    return type(default)(value)
