"""Brings each catalogue up to date with the English. Given a locale, it begins a new one."""

import sys

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from analysis.messages.languages import CATALOGUES, ENGLISH, LOCALES, language_of
from tests.languages import checks, sources

HEADER = "# Stepwell's words. docs/languages.md says how to correct them."


def write(catalogue, path):
    for entry in catalogue:  # gettext's own check knows neither the dates nor the options.
        entry.flags -= {"python-brace-format", "python-format"}
    with path.open("wb") as file:
        write_po(file, catalogue, width=100, ignore_obsolete=True, include_previous=True)


def update(path, english):
    catalogue = Catalog(path.stem, header_comment=HEADER, project="Stepwell", fuzzy=False)
    if path.exists():
        with path.open("rb") as file:
            catalogue = read_po(file)
    catalogue.update(english, update_creation_date=False)
    write(catalogue, path)
    print(
        f"{path.name}: {len(list(checks.unfinished(catalogue)))} of {len(catalogue)} are left to do"
    )


def main(new):
    for locale in new:
        if language := language_of(locale):
            sys.exit(f"{LOCALES[language]} serves {locale} already. A language has one catalogue.")
    for locale in sorted({*LOCALES.values(), *new} - {LOCALES[ENGLISH]}):
        update(CATALOGUES / f"{locale}.po", sources.template())


if __name__ == "__main__":
    main(sys.argv[1:])
