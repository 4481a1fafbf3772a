"""Reading forms. A mistake keeps what was typed, and says what to fix."""

import unicodedata
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from flask import render_template
from flask.typing import ResponseReturnValue

from analysis.chair_stand.settings import SEAT_RANGE_M
from analysis.messages import phrase
from analysis.messages.languages import language_of
from analysis.mobility_test import MobilityTest
from analysis.step_test.settings import MARK_RANGE_THIGHS, STANDARD_MARK_THIGHS
from analysis.walk.settings import COURSE_LIMITS_M
from device.history.record import Period
from device.store.conditions import CHOICES, Conditions
from device.system import clock
from webui import amounts
from webui.context import store
from webui.language import page_language, worded
from webui.taps import refusal

NOTE_LETTERS = 2000


class Form:
    def __init__(self, values: Mapping[str, object]) -> None:
        self.values = {
            name: "" if value is None else worded(value) for name, value in values.items()
        }
        self.errors: dict[str, str] = {}
        self.changed: dict[str, str] = {}  # What is stored now, where an old page showed otherwise.

    def page(self, template: str, **context: Any) -> ResponseReturnValue:
        if refused := refusal():
            self.changed = {name: self.values.get(name, "") for name in refused.changed}
            self.values = {name: x for name, x in (self.values | refused.typed).items() if x}
        return render_template(template, form=self, **context), 400 if self.errors else 200

    def text(
        self, name: str, longest: int, required: str | None = None, *, lines: bool = False
    ) -> str:
        typed = unicodedata.normalize("NFC", self.values.get(name, ""))
        text = "\n".join(map(_printable, typed.splitlines())) if lines else _printable(typed)
        text = text.strip()
        if required and not text:
            self.errors[name] = required
        elif len(text) > longest:
            self.errors[name] = phrase(
                "Use at most {longest} letters. This has {length}.",
                longest=longest,
                length=len(text),
            )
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

    def note(self, required: str | None = None) -> str:
        return self.text("note", NOTE_LETTERS, required, lines=True)

    def day(self, name: str = "day", required: bool = False, ahead: bool = False) -> date | None:
        """Only with `ahead` may it lie in the future."""
        typed, now = self.values.get(name, "").strip(), clock.now()
        try:
            day = date.fromisoformat(typed)
        except ValueError:
            if typed or required:
                self.errors[name] = phrase(
                    "Give the date as year, month and day, such as {today}.",
                    today=now.date().isoformat(),
                )
            return None
        today, is_doubtful = now.date(), clock.is_doubtful(now)
        if is_doubtful and not ahead and day > store().results.horizon().date():
            self.errors[name] = phrase(
                "Check the year: the device thinks that today is {today}. If {day} is right, set "
                "the device's clock first, under More.",
                today=str(today),
                day=str(day),
            )
        elif day > today and not (is_doubtful or ahead):
            self.errors[name] = phrase("That day has not come yet.")
        elif day.year < 2000:
            self.errors[name] = phrase("Check the year: give all four digits, from 2000 on.")
        return None if name in self.errors else day

    def period(self) -> Period:
        first, last = self.day("from"), self.day("to", ahead=True)
        if first and last and last < first:
            self.errors["to"] = phrase("The last day is before the first.")
        return Period() if self.errors else Period(first, last)

    def score(self, test: MobilityTest[Any]) -> float | None:
        low, high = test.score_limits
        score = amounts.read(
            self.values.get("score", ""), amounts.units_of(test.unit), language=page_language()
        )
        if score is not None and low <= score <= high and (test.decimals or score % 1 == 0):
            return float(score)
        limits: dict[str, Any] = {"unit": test.unit, "low": low, "high": high}
        self.errors["score"] = (
            phrase("Give the {unit} as a number from {low:g} to {high:g}.", **limits)
            if test.decimals
            else phrase("Give the {unit} as a whole number from {low:g} to {high:g}.", **limits)
        )
        return None

    def mark(self, required: bool = False) -> float | None:
        """The knee mark, typed as a percentage of the thigh."""
        low, high = (round(100 * limit) for limit in MARK_RANGE_THIGHS)
        standard = round(100 * STANDARD_MARK_THIGHS)
        advice = phrase(
            "Give the mark as a whole number from {low} to {high}. The standard is {standard}.",
            low=low,
            high=high,
            standard=standard,
        )
        percent = self.whole("mark", low, high, advice, required)
        return percent / 100 if percent else None

    def conditions(self, test: MobilityTest[Any], names: Iterable[str]) -> Conditions:
        """Of these, whichever the form gives."""
        read: dict[str, Any] = {
            name: typed for name in CHOICES if (typed := self.values.get(name)) in CHOICES[name]
        }
        lowest, highest = (round(100 * limit) for limit in SEAT_RANGE_M)
        seat = self._length("seat_cm", "cm", lowest, highest)
        read |= {"seat_cm": seat and round(seat), "course_m": self.course_m(test)}
        return Conditions(**read).only(names)

    def course_m(self, test: MobilityTest[Any]) -> float | None:
        return self._length("course_m", "m", *(COURSE_LIMITS_M if test.takes_a_course else (1, 10)))

    def _length(self, name: str, unit: str, low: float, high: float) -> float | None:
        typed, size = self.values.get(name, "").strip(), amounts.METRES[unit]
        metres = amounts.read(typed, amounts.METRES, size, page_language())
        if metres and low <= (length := round(metres / size, 2)) <= high:
            return length
        if typed:
            self.errors[name] = phrase(
                "Give it in {unit}, from {low:g} to {high:g}, or leave it empty.",
                unit=unit,
                low=low,
                high=high,
            )
        return None

    def language(self, otherwise: str) -> str:
        return language_of(self.values.get("language")) or otherwise

    def height_m(self) -> float | None:
        metres = amounts.read_height(
            typed := self.values.get("height", "").strip(), page_language()
        )
        if metres and 1.0 <= metres <= 2.3:
            return round(metres, 2)
        if typed:
            self.errors["height"] = phrase(
                "Give the height like 165 cm or 5 ft 5, or leave it empty."
            )
        return None


def _printable(text: str) -> str:
    return "".join(" " if unicodedata.category(c) == "Cc" else c for c in text).rstrip()
