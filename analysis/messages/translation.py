"""Wording a message again, in another language."""

import logging
from collections.abc import Mapping
from functools import cache
from typing import Any

from analysis.messages import Code, Message, Phrase, Stored
from analysis.messages.catalogue import catalogue_of
from analysis.messages.choices import CHOICES, whole
from analysis.messages.formats import Formats
from analysis.messages.languages import ENGLISH, LOCALES
from analysis.messages.recognition import recognise

log = logging.getLogger(__name__)


class Translator(Formats):
    def __init__(self, language: str) -> None:
        super().__init__(LOCALES[language])
        self.language, self._catalogue = language, catalogue_of(language)

    def text(self, value: object) -> str:
        words = value if isinstance(value, str) else str(value)
        if isinstance(words, Stored):
            words = recognise(words, self._catalogue)
        if not isinstance(words, Message):
            return self.plain(words)
        try:
            return self.word(_source(words), words.values)
        except (LookupError, TypeError, ValueError) as error:  # A slip must not silence an alarm.
            log.error("%r could not be worded in %s: %r", words.code.value, self.language, error)
            return self.plain(words)

    def word(self, english: Phrase, values: Mapping[str, Any]) -> str:
        return self.fill(self._catalogue.template(english, values.get("count")), values)

    def plain(self, text: str) -> str:
        return text


def translate(words: object, language: str) -> str:
    """English is given as it was first worded. A user's text stays as it is."""
    return str(words) if language == ENGLISH else translator_of(language).text(words)


@cache
def translator_of(language: str) -> Translator:
    return Translator(language)


def _source(message: Message) -> Phrase:
    code = message.code
    if not isinstance(code, Code):
        return code
    if code in CHOICES:
        return Phrase(whole(code, message.values, translator_of(ENGLISH)))
    return Phrase(code.value)
