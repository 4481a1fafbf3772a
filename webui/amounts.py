"""Typed amounts with their units. What could mean two things is not read at all."""

import re
from collections.abc import Mapping
from functools import cache

from babel.units import format_unit

from analysis.messages import phrase
from analysis.messages.formats import without_accents
from analysis.messages.languages import ENGLISH, LOCALES
from analysis.messages.translation import translate
from analysis.messages.units import Amount

Units = Mapping[str, float]
"""Each way to write a unit, with its size."""

_INCH_M, _FOOT_M = 0.0254, 0.3048
_NUMBER = r"(\d{1,4}(?:\.\d{1,3})?)"
_ALSO_TYPED = {
    "times": phrase("times", context="the words that people type after a count"),
    "second": phrase("sec secs", context="the short forms that people type for seconds"),
}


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
    text = _plain(typed, language)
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
    text = _plain(typed, language)
    if found := re.fullmatch(r"([3-7])\s+(\d.*)", text):
        text = f"{found[1]} ft {found[2]}"
    if re.fullmatch(r"\d\.\d+\s*(f\w*|')", text):
        return None  # 5.5 ft is as often meant for 5 ft 5.
    return read(text, METRES, 1 if re.match(r"\d(?!\d)", text) else 0.01)


def _plain(typed: str, language: str) -> str:
    """With a point for the decimal mark, and the units in English."""
    text = _folded(typed.replace("½", ".5")).strip().removesuffix(".")
    text = text.translate(str.maketrans(",’‘′“”", ".'''\"\""))
    return re.sub(r"[^\W\d]+", lambda word: _in_english(language).get(word[0], word[0]), text)


def _folded(text: str) -> str:
    return without_accents(text.casefold())


@cache
def _in_english(language: str) -> dict[str, str]:
    """The names of the units in a language, long and short, singular and plural."""
    locale = LOCALES[language]
    names = {
        word: english
        for english, others in _ALSO_TYPED.items()
        for word in translate(others, language).split()
    }
    for count in (1, 2):
        for unit in ("meter", "centimeter", "foot", "inch", "second", "minute"):
            names[format_unit(count, unit, "long", locale=locale)] = unit
            names[format_unit(count, unit, "short", locale=locale)] = unit
        for amount in (Amount.STEPS, Amount.STANDS, Amount.POINTS):
            names[translate(amount(count=count), language)] = amount.name.lower()
    found = {_folded(words).split()[-1].rstrip("."): english for words, english in names.items()}
    return {word: found[word] for word in found.keys() - {*METRES, *SECONDS}}  # "m/s" must stay.


def _implied(size: float | None, rest: str, units: Units) -> float | None:
    """The unit that a second number goes without. The 5 of "1 m 5" may be 5 cm, or 50."""
    if units is SECONDS:
        return 1
    return _INCH_M if size == _FOOT_M else 0.01 if re.match(r"\d\d", rest) else None
