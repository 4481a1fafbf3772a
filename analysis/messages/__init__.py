"""The one layer that turns facts into words.

Everything that people are told is a `Message`: English text that remembers its source and its
values, so that `translation` can word it again where it is shown or spoken.

Code that decides something names a `Code`, and branches only on codes. A code's name is stored with
results, so it never changes. Its English may. Words that decide nothing are a `phrase`.
"""

import dataclasses
import importlib
import pkgutil
from enum import Enum
from functools import cache
from typing import Any

from analysis.messages.formats import Formats
from analysis.messages.languages import ENGLISH, LOCALES

_IN_ENGLISH = Formats(LOCALES[ENGLISH])


class Code(Enum):
    """Its value is the English, or the singular and the plural for a `count`."""

    @property
    def key(self) -> str:
        return f"{type(self).__name__}.{self.name}".lower()

    def __call__(self, **values: Any) -> "Message":
        return _in_english(self, values)

    def __str__(self) -> str:
        return self()


@dataclasses.dataclass(frozen=True)
class Phrase:
    """Like a code, but with no name. `context` tells apart two uses of the same English."""

    value: str | tuple[str, str]
    context: str | None = None


class Message(str):
    code: Code | Phrase
    values: dict[str, Any]

    @classmethod
    def of(cls, text: str, code: Code | Phrase, values: dict[str, Any]) -> "Message":
        message = cls(text)
        message.code, message.values = code, values
        return message

    def __str__(self) -> str:
        """So that `str(error)` and the like can still be translated."""
        return self


class Stored(str):
    """Stepwell's own English, which was stored without its codes. It is known by its wording."""


Words = str | Code
"""Text, or a code that needs no values. Plain text is a user's, and is never translated."""


class Join(Code):
    SENTENCES = "{parts}"


def phrase(english: str, /, context: str | None = None, **values: Any) -> Message:
    """`english` must be written out in the call, where the catalogues' tool can find it."""
    return _in_english(Phrase(english, context), values)


def plural(one: str, many: str, /, context: str | None = None, **values: Any) -> Message:
    """The same, by the value `count`."""
    return _in_english(Phrase((one, many), context), values)


def figure(value: float, layout: str = "g") -> Message:
    """A number alone, which gets the reader's decimal mark."""
    return _in_english(Phrase(f"{{value:{layout}}}"), {"value": value})


def join(*parts: Words | None) -> Message:
    return Join.SENTENCES(parts=[part for part in parts if part])


def as_text(words: Words) -> str:
    return words() if isinstance(words, Code) else words


def codes_in(*texts: Words | None) -> list[Code]:
    """Those of each sentence. Plain text has none."""
    found = [text.code if isinstance(text, Message) else text for text in texts]
    joined = [text for text in texts if isinstance(text, Message) and text.code is Join.SENTENCES]
    own = [code for code in found if isinstance(code, Code) and code is not Join.SENTENCES]
    return own + [code for text in joined for code in codes_in(*text.values["parts"])]


@cache
def all_codes() -> dict[str, Code]:
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return {code.key: code for kind in Code.__subclasses__() for code in kind}


def _in_english(code: Code | Phrase, values: dict[str, Any]) -> Message:
    english = code.value if isinstance(code.value, str) else code.value[values["count"] != 1]
    return Message.of(_IN_ENGLISH.fill(english, values), code, values)
