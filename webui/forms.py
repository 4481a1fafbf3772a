"""Reading forms. A mistake keeps what was typed, and says what to fix."""

import unicodedata
from collections.abc import Mapping

from analysis.step_test.settings import MARK_RANGE_THIGHS


class Form:
    def __init__(self, values: Mapping[str, object]) -> None:
        self.values = {name: "" if value is None else str(value) for name, value in values.items()}
        self.errors: dict[str, str] = {}

    def text(self, name: str, longest: int, required: str | None = None) -> str:
        typed = self.values.get(name, "")
        text = "".join(" " if unicodedata.category(c) == "Cc" else c for c in typed).strip()
        if required and not text:
            self.errors[name] = required
        elif len(text) > longest:
            self.errors[name] = f"Use at most {longest} letters. This has {len(text)}."
        return text

    def whole(
        self, name: str, low: int, high: int, advice: str, required: bool = False
    ) -> int | None:
        typed = self.values.get(name, "").strip().removesuffix("%").strip()
        if typed.isdecimal() and len(typed) < 9 and low <= int(typed) <= high:
            return int(typed)
        if typed or required:
            self.errors[name] = advice
        return None

    def mark(self, required: bool = False) -> float | None:
        """The knee mark, typed as a percentage of the thigh."""
        low, high = (round(100 * limit) for limit in MARK_RANGE_THIGHS)
        advice = f"Give the mark as a whole number from {low} to {high}. The standard is 50."
        percent = self.whole("mark", low, high, advice, required)
        return percent / 100 if percent else None
