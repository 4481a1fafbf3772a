"""Which language a request is answered in: the phone's own, unless it has chosen another."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import urlencode

from babel import Locale
from flask import Flask, Response, after_this_request, current_app, g, request

from analysis.messages.formats import capital
from analysis.messages.languages import ENGLISH, LOCALES, language_of
from analysis.messages.translation import translate
from device.store.database import STORE_ERRORS

COOKIE_LIFE_S = 400 * 24 * 3600  # The most that browsers allow.
_SWITCH, _COOKIE = "lang", "stepwell_language"
_REPORT_SWITCH, _REPORT_COOKIE = "language", "stepwell_report_language"


def install(app: Flask) -> None:
    app.before_request(_follow_the_switch)


def page_language() -> str:
    if "language" not in g:
        g.language = language_of(request.cookies.get(_COOKIE)) or _of_the_phone()
    return g.language


def worded(words: object) -> str:
    return translate(words, page_language())


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """For a part of a page that has a language of its own."""
    before, g.language = page_language(), language
    try:
        yield
    finally:
        g.language = before


def report_language() -> str:
    """It is for a doctor, who may read another than the phone's owner. The phone remembers it."""
    if chosen := language_of(request.args.get(_REPORT_SWITCH)):
        _remember(_REPORT_COOKIE, chosen)
    return chosen or language_of(request.cookies.get(_REPORT_COOKIE)) or page_language()


def language_names() -> dict[str, str]:
    """Each by its own name, which whoever needs it can read."""
    return {one: capital(Locale(one).get_language_name() or one) for one in LOCALES}


def switch_url(language: str) -> str:
    """This page in that language. The answer to a form may have no address of its own."""
    can_be_opened = "GET" in ((request.url_rule and request.url_rule.methods) or ())
    query = request.args.to_dict() if can_be_opened else {}
    return f"{'' if can_be_opened else '/'}?{urlencode(query | {_SWITCH: language})}"


def _follow_the_switch() -> None:
    """To choose the phone's own language is to follow the phone again."""
    if chosen := language_of(request.args.get(_SWITCH)):
        g.language = chosen
        _remember(_COOKIE, None if chosen == _of_the_phone() else chosen)


def _of_the_phone() -> str:
    """The first of its languages that Stepwell has, or else the device's."""
    for tag, quality in request.accept_languages:  # The most wanted come first.
        if quality > 0 and (language := language_of(tag)):
            return language
    with suppress(*STORE_ERRORS):  # The page that says so must still be shown.
        return current_app.extensions["stepwell"].appliance.store.language
    return ENGLISH


def _remember(cookie: str, language: str | None) -> None:
    @after_this_request
    def keep(response: Response) -> Response:
        life_s = COOKIE_LIFE_S if language else 0
        response.set_cookie(cookie, language or "", max_age=life_s, httponly=True, samesite="Lax")
        return response
