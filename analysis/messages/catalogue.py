"""One language's translations. They are read from its `.po` file, so nothing is compiled."""

import gettext
from functools import cache

from babel.messages import Catalog
from babel.messages.pofile import read_po

from analysis.messages import Phrase, languages


class Catalogue:
    def __init__(self, entries: Catalog) -> None:
        self._form_for = gettext.c2py(entries.plural_expr)
        self.forms = {
            Phrase(
                entry.id if isinstance(entry.id, str) else (entry.id[0], entry.id[1]), entry.context
            ): forms
            for entry in entries
            if entry.id and entry.string and not entry.fuzzy
            if all(forms := [entry.string] if isinstance(entry.string, str) else list(entry.string))
        }

    def template(self, english: Phrase, count: int | None) -> str:
        """The English stands in for a translation that is missing, or marked as fuzzy."""
        forms = self.forms.get(english)
        if isinstance(english.value, str):
            return forms[0] if forms else english.value
        assert count is not None
        return forms[self._form_for(count)] if forms else english.value[count != 1]


@cache
def catalogue_of(language: str) -> Catalogue:
    locale = languages.LOCALES[language]
    if language == languages.ENGLISH:
        return Catalogue(Catalog(locale))
    with (languages.CATALOGUES / f"{locale}.po").open("rb") as file:
        return Catalogue(read_po(file, locale, ignore_obsolete=True))
