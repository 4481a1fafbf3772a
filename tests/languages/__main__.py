"""Brings each catalogue up to date with the English. Given a locale, it begins a new one."""

import sys

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from analysis.messages.languages import CATALOGUES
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


if __name__ == "__main__":
    for path in sorted({*CATALOGUES.glob("*.po"), *(CATALOGUES / f"{x}.po" for x in sys.argv[1:])}):
        update(path, sources.template())
