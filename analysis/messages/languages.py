"""The languages that Stepwell has: English, and one for each catalogue."""

from pathlib import Path

ENGLISH = "en"
CATALOGUES = Path(__file__).parent / "locale"

LOCALES = {ENGLISH: "en_GB"} | {
    path.stem.partition("_")[0]: path.stem for path in sorted(CATALOGUES.glob("*.po"))
}
"""By language, such as "pt": the locale that its catalogue is named for, such as "pt_BR"."""


def language_of(tag: str | None) -> str | None:
    """The one that serves "pt", "pt-PT" or "pt_BR", if there is one."""
    language = (tag or "").lower().replace("_", "-").partition("-")[0]
    return language if language in LOCALES else None


def tag_of(language: str) -> str:
    """As HTML and espeak-ng write it."""
    return language if language == ENGLISH else LOCALES[language].replace("_", "-")
