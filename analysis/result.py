"""What every result has, who it is of, and how it becomes JSON and comes back."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from enum import StrEnum
from typing import Any, Literal, Self, TypeGuard, TypeVar

import cattrs
import numpy as np

from analysis.messages import Code, Message, Stored, all_codes, as_text, codes_in
from analysis.messages.reasons import Reason

Sex = Literal["female", "male"]
Status = Literal["complete", "partial", "unscorable"]

Progress = Callable[[float], None]
"""Told the share of long work that is done, from 0 to 1."""

JSON_DECIMALS = 4
T = TypeVar("T")


@dataclasses.dataclass(frozen=True)
class Participant:
    age: int | None = None
    sex: Sex | None = None
    height_m: float | None = None
    is_compared: bool = True  # With the times from which guidelines suggest seeing a doctor.


GUEST = Participant()


@dataclasses.dataclass(frozen=True)
class Utterance:
    """Something that the device said. Its time counts from "go", or from the end without one."""

    time_s: float
    words: str


@dataclasses.dataclass(frozen=True, kw_only=True)
class Result:
    """The fields common to all tests. In a subclass, what could not be measured is None."""

    test: str
    source: str
    status: Status
    reason: str | None = None
    reason_code: Reason | None = None  # It follows `reason`.
    warnings: tuple[str, ...] = ()
    said: tuple[Utterance, ...] = ()
    fall_s: float | None = None  # When a fall began, on the recording's own time.

    def __post_init__(self) -> None:
        code = next((x for x in codes_in(self.reason) if isinstance(x, Reason)), Reason.OTHER)
        object.__setattr__(self, "reason_code", code if self.reason else None)

    def warned(self, *words: str, instead_of: Iterable[Code] = ()) -> Self:
        """With these warnings first, and each only once."""
        replaced = {*codes_in(*words), *instead_of}
        others = (one for one in self.warnings if replaced.isdisjoint(codes_in(one)))
        return dataclasses.replace(self, warnings=(*words, *others))


def to_json(value: Any) -> Any:
    """Plain JSON data, in which NaN is None.

    A result also gets `messages`: for each of its texts, the code and values behind it.
    """
    data = _converter.unstructure(value)
    if isinstance(value, Result):
        texts = (leaf for leaf in _leaves(data) if _has_a_code(leaf))
        data["messages"] = {text: _facts(text) for text in texts}
    return data


def from_json(data: dict[str, Any], kind: type[T]) -> T:
    """A text keeps its stored words, and gets its code back where `messages` has one."""
    known = data.get("messages", {})
    texts = {text: _worded(facts, text) for text, facts in known.items()}
    has_words = isinstance(kind, type) and issubclass(kind, Result)
    return _converter.structure(_with_texts(data, texts) if has_words else data, kind)


def _has_a_code(value: object) -> TypeGuard[Message]:
    return isinstance(value, Message) and isinstance(value.code, Code)


def _leaves(data: Any) -> Iterator[Any]:
    for item in data.values() if isinstance(data, dict) else data:
        yield from _leaves(item) if isinstance(item, dict | list) else [item]


def _with_texts(data: Any, texts: dict[str, str]) -> Any:
    if isinstance(data, dict):
        return {key: _with_texts(item, texts) for key, item in data.items()}
    if isinstance(data, list):
        return [_with_texts(item, texts) for item in data]
    if isinstance(data, str) and " " in data:
        return texts.get(data) or Stored(data)
    return texts.get(data, data)


def _facts(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_facts, value))
    if isinstance(value := as_text(value), Message) and isinstance(value.code, Code):
        return {"code": value.code.key, **{name: _facts(v) for name, v in value.values.items()}}
    return _plain(value)


def _worded(facts: Any, text: str = "") -> Any:
    if isinstance(facts, str):
        return Stored(facts)
    if not isinstance(facts, dict):
        return list(map(_worded, facts)) if isinstance(facts, list) else facts
    values = {name: _worded(value) for name, value in facts.items() if name != "code"}
    return Message.of(text, all_codes()[facts["code"]], values)


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return round(value, JSON_DECIMALS) if math.isfinite(value) else None
    return value


_converter = cattrs.Converter(unstruct_collection_overrides={Sequence: list})
_converter.register_unstructure_hook(Code, lambda code: code.name.lower())
_converter.register_structure_hook(Code, lambda name, kind: kind[name.upper()])
_converter.register_structure_hook(StrEnum, lambda text, kind: kind(text))
_converter.register_structure_hook(datetime, lambda text, _: datetime.fromisoformat(text))
_converter.register_structure_hook(date, lambda text, _: date.fromisoformat(text))
for _leaf in (str, int, float, np.generic):
    _converter.register_unstructure_hook(_leaf, _plain)
for _leaf in (str, float):  # A message stays one, and so does a whole number.
    _converter.register_structure_hook(_leaf, lambda value, _: value)
