"""Words in templates. Whatever a template prints is put into the page's language on its way out.

`_` and `plural` word a template's own sentences at once, so their values may be HTML.
"""

import html
import re
from collections.abc import Callable
from functools import cache
from typing import Any

from flask import Flask
from jinja2 import pass_eval_context
from jinja2.nodes import EvalContext
from markupsafe import Markup, escape

from analysis.charts import Chart
from analysis.messages import Message, Phrase, figure, phrase
from analysis.messages.formats import capital
from analysis.messages.languages import tag_of
from analysis.messages.translation import Translator, translator_of
from webui.language import language_names, page_language, speaking, switch_url, worded

_FIGURE = r"\d+(?:[.,]\d+)?"


class _InHtml(Translator):
    """Neither a translation nor a value is taken for HTML, unless a template has made it."""

    def literal(self, words: str) -> str:
        return html.escape(words, quote=False).replace('"', "&#34;")

    def text(self, value: object) -> str:
        return f"{value}" if isinstance(value, Markup) else super().text(value)

    def plain(self, text: str) -> str:
        return f"{escape(text)}"


_in_html = cache(_InHtml)


def install(app: Flask) -> None:
    environment = app.jinja_env
    environment.add_extension("jinja2.ext.do")
    environment.finalize = _on_the_way_out
    environment.globals.update(
        _=_phrase,
        plural=_plural,
        in_language=_in_language,
        page_language=page_language,
        language_names=language_names,
        switch_url=switch_url,
        tag_of=tag_of,
    )
    environment.filters.update(
        worded=_on_the_way_out,
        capital=_capital,
        in_a_sentence=_in_a_sentence,
        figure=figure,
        bold=_bold,
        large=_large,
        svg=_svg,
    )


# Jinja would work out a function of constants only once, and so in only one language.
@pass_eval_context
def _on_the_way_out(_: EvalContext, value: Any) -> Any:
    return value if isinstance(value, Markup) else worded(value)


@pass_eval_context
def _phrase(where: EvalContext, english: str, /, context: str | None = None, **values: Any) -> str:
    return _word(where, Phrase(english, context), values)


@pass_eval_context
def _plural(where: EvalContext, one: str, many: str, /, **values: Any) -> str:
    return _word(where, Phrase((one, many)), values)


def _word(where: EvalContext, source: Phrase, values: dict[str, Any]) -> str:
    language = page_language()
    if where.autoescape:
        return Markup(_in_html(language).word(source, values))
    return translator_of(language).word(source, values)


def _in_language(language: str, caller: Callable[[], str]) -> str:
    with speaking(language):
        return caller()


@pass_eval_context
def _capital(where: EvalContext, words: Any) -> str:
    return capital(_on_the_way_out(where, words))


@pass_eval_context
def _in_a_sentence(where: EvalContext, words: Any) -> str:
    lower = phrase("{label:case=lower}", context="a label after a colon or a comma", label=words)
    assert isinstance(lower.code, Phrase)
    return _word(where, lower.code, lower.values)


def _bold(words: Any) -> Markup:
    return Markup("<strong>{}</strong>").format(worded(words))


def _large(amount: Message) -> Markup:
    """A score with its unit, in which the figures are to be read from across the room."""
    before, figures, after = re.split(rf"({_FIGURE}(?:.*\d)?)", capital(worded(amount)), maxsplit=1)
    if pair := re.fullmatch(rf"({_FIGURE})(\D+?)({_FIGURE})", figures) if " " in figures else None:
        inside = Markup('<span class="pair"><b>{}</b>{}<b>{}</b></span>').format(*pair.groups())
    else:
        inside = Markup('<span class="huge" id="score">{}</span>').format(figures)
    return Markup("{}{}{}").format(before, inside, after)


def _svg(chart: Chart) -> Markup:
    return Markup(chart.svg(language=page_language()))
