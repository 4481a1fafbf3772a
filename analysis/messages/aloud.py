"""Wording a message for the voice. A speech engine reads "1" the same before every noun."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import groupby
from typing import Any

from unicode_rbnf import RbnfEngine

from analysis.messages import Join, Message, Words, join, plural
from analysis.messages.formats import Place
from analysis.messages.languages import ENGLISH
from analysis.messages.translation import Translator


class Aloud(Translator):
    """It spells out each whole number whose place names a CLDR rule, as `say=cardinal-feminine`."""

    def number(self, value: Any, place: Place) -> str:
        written = super().number(value, place)
        digits, rule = format(value, place.layout), place.options.get("say")
        if not (digits.isdecimal() and rule):
            return written
        rules = _spelling(self.language)
        spelled = rules.format_number(int(digits), ruleset_names=[f"spellout-{rule}"]).text
        return written.replace(digits, spelled)

    def date(self, value: date, place: Place) -> str:
        if place.layout != "MMMMd":
            return super().date(value, place)
        month = super().date(value, Place(place.name, "MMMM", {}))
        day = plural(
            "{count} {month}", "{count} {month}", "spoken date", count=value.day, month=month
        )
        return self.text(day)


class _Addressed(Message):
    language: str


def addressed(words: Words, language: str) -> Message:
    """To be spoken in this language, whatever goes before it. A page shows them in its own."""
    message = _Addressed(joined := join(words))
    message.code, message.values, message.language = joined.code, joined.values, language
    return message


def in_their_languages(words: Words, usual: str) -> list[tuple[str, str]]:
    """What to say, in a run for each language."""
    runs = groupby(_parts(words, usual), key=lambda part: part[1])
    found = [(" ".join(aloud(x, language) for x, _ in run), language) for language, run in runs]
    return found or [("", usual)]


def _parts(words: Words, language: str) -> Iterator[tuple[Words, str]]:
    if isinstance(words, Message) and words.code is Join.SENTENCES:
        for part in words.values["parts"]:
            yield from _parts(part, words.language if isinstance(words, _Addressed) else language)
    else:
        yield words, language


def aloud(words: Words, language: str) -> str:
    return str(words) if language == ENGLISH else _speaker(language).text(words)


_speaker = cache(Aloud)
_spelling = cache(RbnfEngine.for_language)
