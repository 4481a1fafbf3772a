"""A made-up language: the English, in Cyrillic letters. So any Latin word is untranslated."""

import re
import string
from functools import cache

from babel.messages import Catalog

from tests.languages import sources

LANGUAGE = "ru"  # So Babel's dates and units have no Latin letters either, and a decimal comma.
_SMALL = "абцдефгхийклмнопщрстувшжыз"
_LETTERS = str.maketrans(string.ascii_letters, _SMALL + _SMALL.upper())


def marked(english):
    parts = re.split(r"({.*?})", english)
    return "".join(
        x.translate(_LETTERS) if n % 2 == 0 else _marked_place(x) for n, x in enumerate(parts)
    )


def _marked_place(place):
    return place.replace(" dot,", f" {marked('dot')},")


@cache
def catalogue():
    made_up = Catalog(LANGUAGE, fuzzy=False)
    for entry in filter(lambda entry: entry.id, sources.template()):
        forms = (
            marked(entry.id)
            if isinstance(entry.id, str)
            else [*map(marked, entry.id), marked(entry.id[1])]
        )
        made_up.add(entry.id, forms, context=entry.context)
    return made_up


def english_in(text, *allowed):
    """Its runs of Latin words, but for the product's name, symbols of units, and these."""
    text = re.sub("|".join([*allowed, r"Stepwell|\bm/s\b|\b(cm|m|C)\b"]), " ", text)
    return re.findall(r"[A-Za-z][A-Za-z ,']*", text)
