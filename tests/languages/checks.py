"""What can be wrong with a catalogue. Each check gives the entries that have its fault."""

import re
from datetime import datetime

from analysis.messages.aloud import Aloud
from analysis.messages.formats import parse
from tests.languages.sources import SPOKEN

_WHOLE_NUMBERS = ("count", "low", "high", "points")


def entries(catalogue):
    return [entry for entry in catalogue if entry.id]


def forms(texts):
    return [texts] if isinstance(texts, str) else list(texts)


def unfinished(catalogue):
    for entry in entries(catalogue):
        given = forms(entry.string or "")
        wanted = catalogue.num_plurals if entry.pluralizable else 1
        if entry.fuzzy or len(given) != wanted or not all(given):
            yield entry.id


def with_other_places(catalogue):
    """A place keeps its name and layout. Its options, and a list's mark, are the language's."""
    for entry in entries(catalogue):
        allowed = list(map(_places, forms(entry.id)))
        allowed += [{("month", "")}] * (entry.context == "spoken date")
        for form in filter(None, forms(entry.string)):
            try:
                if _places(form) not in allowed:
                    yield form
            except ValueError:
                yield form


def with_unknown_options(catalogue):
    speaker = Aloud(catalogue.locale.language)
    for entry in entries(catalogue):
        for form in forms(entry.string):
            for place in (place for _, place in parse(form) if place and place.options):
                options, is_a_day = place.options, "M" in place.layout
                value = ["a", "b"] if "list" in options else "a" if "case" in options else 21
                try:
                    speaker.fill(
                        _written(place), {place.name: datetime.now() if is_a_day else value}
                    )
                    assert options.get("case", "lower") in ("lower", "capital")
                except Exception:
                    yield form


def with_numbers_left_to_the_engine(catalogue):
    """An engine reads 1, 2 and 21 in one gender, whatever follows."""
    for entry in (x for x in entries(catalogue) if SPOKEN in x.auto_comments):
        for form in forms(entry.string):
            places = [place for _, place in parse(form) if place and "say" not in place.options]
            if any(
                x.layout == ".0f" or (x.name in _WHOLE_NUMBERS and not x.layout) for x in places
            ):
                yield form


def with_signs_that_are_misread(catalogue):
    """Such as "m/s", or the full stop of an abbreviation, at which the voice would pause."""
    for entry in (x for x in entries(catalogue) if SPOKEN in x.auto_comments):
        for form in forms(entry.string):
            words = re.sub(r"{.*?}", "0", form)
            if re.search(r"\d\s(s|m|cm)\b|\w/\w|%|\b\w\.\s\w\.", words):
                yield form


def _places(template):
    return {
        (x.name, "" if re.fullmatch(r"[,;]( \w+,)?", x.layout) else x.layout)
        for _, x in parse(template)
        if x
    }


def _written(place):
    options = "".join(f" {name}={choice}" for name, choice in place.options.items())
    return f"{{{place.name}:{place.layout}{options}}}"


ALL = (
    unfinished,
    with_other_places,
    with_unknown_options,
    with_numbers_left_to_the_engine,
    with_signs_that_are_misread,
)
