"""Typed amounts with their units. What could mean two things is not read at all."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache

from babel.units import format_unit

from analysis.messages.languages import ENGLISH, LOCALES
from analysis.messages.translation import translate
from analysis.messages.units import Amount

Units = Mapping[str, float]
"""Each way to write a unit, with its size."""

_INCH_M, _FOOT_M = 0.0254, 0.3048
_NUMBER = r"(\d{1,4}(?:\.\d{1,3})?)"


def _units(*groups: tuple[str, float]) -> Units:
    return {name: size for names, size in groups for name in names.split()}


METRES = _units(
    ("m metre metres meter meters", 1),
    ("cm cms centimetre centimetres centimeter centimeters", 0.01),
    ("mm", 0.001),
    ("' ft foot feet", _FOOT_M),
    ("\" '' in ins inch inches", _INCH_M),
)
SECONDS = _units(("s sec secs second seconds", 1), ("min mins minute minutes", 60))


def units_of(name: str) -> Units:
    """For a test whose score is in this unit."""
    if name == "seconds":
        return SECONDS
    if name == "m/s":
        return _units(("m/s mps", 1), ("cm/s", 0.01))
    return _units((f"{name} {name.removesuffix('s')} x times rep reps repetitions", 1))


def read(typed: str, units: Units, bare: float = 1, language: str = ENGLISH) -> float | None:
    """One amount, or two such as "1 min 5 s". A number alone is in units of the size `bare`.

    No amount here reaches 1,000, so a comma and a point are both the decimal mark, in any language.
    """
    text = unicodedata.normalize("NFKC", typed.replace("½", ".5")).lower().strip().removesuffix(".")
    text = text.translate(str.maketrans(",’‘′“”", ".'''\"\""))
    text = re.sub(r"[^\W\d]+", lambda word: _in_english(language).get(word[0], word[0]), text)
    if units is SECONDS and (found := re.fullmatch(r"(\d):([0-5]\d(?:\.\d{1,2})?)", text)):
        return 60 * int(found[1]) + float(found[2])
    unit = r"\s*([a-z/'\"]*)"
    found = re.fullmatch(rf"{_NUMBER}(?![\d.]){unit}(?:\.?\s*{_NUMBER}{unit})?", text)
    if not found or not {found[2], found[4]} <= {*units, "", None}:
        return None
    first, size = float(found[1]), units.get(found[2])
    if found[3] is None:
        return first * (size or bare)
    rest_size = units.get(found[4]) or _implied(size, found[3], units)
    rest = float(found[3]) * (rest_size or 0)
    is_a_pair = (size, rest_size) in ((1, 0.01), (_FOOT_M, _INCH_M), (60, 1))
    return first * size + rest if size and is_a_pair and first % 1 == 0 and rest < size else None


def read_height(typed: str, language: str = ENGLISH) -> float | None:
    """In metres. Nobody is 165 m or 1.65 cm tall, so those need no unit."""
    if found := re.fullmatch(r"\s*([3-7])\s+(\d.*)", typed):
        typed = f"{found[1]} ft {found[2]}"
    if re.fullmatch(r"\s*\d[.,]\d+\s*(f\w*\.?|['’′])\s*", typed.lower()):
        return None  # 5.5 ft is as often meant for 5 ft 5.
    return read(typed, METRES, 1 if re.match(r"\s*\d(?!\d)", typed) else 0.01, language)


@cache
def _in_english(language: str) -> dict[str, str]:
    """The names of the units in a language, singular and plural."""
    locale, names = LOCALES[language], {}
    for count in (1, 2):
        for unit in ("meter", "centimeter", "second", "minute"):
            names[format_unit(count, unit, locale=locale)] = unit
        for amount in (Amount.STEPS, Amount.STANDS, Amount.POINTS):
            names[translate(amount(count=count), language)] = amount.name.lower()
    return {words.lower().split()[-1]: english for words, english in names.items()}


def _implied(size: float | None, rest: str, units: Units) -> float | None:
    """The unit that a second number goes without. The 5 of "1 m 5" may be 5 cm, or 50."""
    if units is SECONDS:
        return 1
    return _INCH_M if size == _FOOT_M else 0.01 if re.match(r"\d\d", rest) else None
