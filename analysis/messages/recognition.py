"""Finding the sources and values of `Stored` English, such as the reasons of an older result."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple

from analysis.messages import Message, Phrase, Stored, figure, join
from analysis.messages.catalogue import Catalogue
from analysis.messages.formats import Place, parse

_NUMBER = r"-?\d+(?:\.\d+)?"
_ENDS_WITH_SENTENCES = ("cause", "advice")
_LEAST_LETTERS = 8  # Fewer could be part of any sentence.


class _Known(NamedTuple):
    source: Phrase
    template: str
    longest_run: str  # Of its own words, which is much quicker to look for than the whole.
    letters: int


@lru_cache(maxsize=512)
def recognise(text: str, catalogue: Catalogue) -> Message:
    """A sentence that the catalogue does not have stays as it is."""
    likely = [known for known in _sentences(catalogue) if known.longest_run in text]
    parts, at = [], 0
    while at < len(text):
        part = next(_matches(likely, text, at), None) or re.split(r"(?<=\.) ", text[at:])[0]
        parts.append(part)
        at += len(part) + 1
    return join(*parts)


@cache
def _sentences(catalogue: Catalogue) -> list[_Known]:
    """Those that say the most come first."""
    found = []
    for source in catalogue.forms:
        for template in [source.value] if isinstance(source.value, str) else source.value:
            runs, last = [words for words, _ in parse(template)], parse(template)[-1][1]
            is_whole = last.name in _ENDS_WITH_SENTENCES if last else template.endswith(".")
            if is_whole and (letters := sum(map(len, runs))) >= _LEAST_LETTERS:
                found.append(_Known(source, template, max(runs, key=len), letters))
    return sorted(found, key=lambda known: -known.letters)


def _matches(likely: list[_Known], text: str, at: int) -> Iterator[Message]:
    for known in likely:
        parts = parse(known.template)
        pattern = "".join(re.escape(words) + _pattern(place) for words, place in parts)
        if found := re.compile(f"{pattern}(?= |$)").match(text, at):
            places = [place for _, place in parts if place]
            values = {x.name: _value(y, x) for x, y in zip(places, found.groups(), strict=True)}
            yield Message.of(found[0], known.source, {"count": 1} | values)


def _pattern(place: Place | None) -> str:
    if place is None:
        return ""
    if place.name in _ENDS_WITH_SENTENCES:
        return "(.+)"
    if place.name == "count":
        return r"(\d+)"
    return f"({_NUMBER})" if re.fullmatch(r"[.\d]*[fg]", place.layout) else "(.+?)"


def _value(text: str, place: Place) -> Any:
    if "list" in place.options:
        return [Message.of(item, Phrase(item), {}) for item in re.split(", | and ", text)]
    if not re.fullmatch(_NUMBER, text):
        return Stored(text)
    if "." not in text:
        return int(text)
    return float(text) if place.layout else figure(float(text))
