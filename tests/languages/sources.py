"""Finding all the English that is to be translated: codes, phrases and the templates' sentences."""

import ast
import inspect
import itertools
import re
from collections.abc import Iterator

import jinja2
from babel.messages import Catalog
from jinja2 import nodes

from analysis.messages import Phrase, all_codes
from analysis.messages.choices import CHOICES, NEVER_ALONE, whole
from analysis.messages.formats import parse
from analysis.messages.translation import translator_of
from tests.support import ROOT

TEMPLATES = sorted(path for path in (ROOT / "webui/templates").rglob("*") if path.is_file())
SPOKEN = "Spoken aloud."
_SPOKEN_CODES = (
    *(
        "say",
        "tell",
        "tally.",
        "hold.",
        "ask.",
        "agree.",
        "remark.",
        "reason.",
        "because.",
        "title.",
    ),
    *("checkupname.", "plan.reminder", "plan.also_due", "note.count_unsure", "note.speed_unsure"),
)
_SPOKEN_FILES = ("wifi/manager.py", "hardware/camera.py")
_CALLS = {"phrase": 1, "_": 1, "plural": 2}  # With how many forms each begins.


def template() -> Catalog:
    catalogue = Catalog(project="Stepwell", charset="utf-8", fuzzy=False)
    for source, path, comment in (*_codes(), *_in_python(), *_in_templates()):
        place = [(str(path.relative_to(ROOT)), None)]
        catalogue.add(source.value, None, place, auto_comments=comment, context=source.context)
    return catalogue


def parse_template(path):
    return jinja2.Environment(extensions=["jinja2.ext.do"]).parse(path.read_text("utf-8"))


def is_a_sentence_call(node):
    return isinstance(node, nodes.Call) and getattr(node.node, "name", None) in _CALLS


def _codes() -> Iterator:
    for code in sorted(all_codes().values(), key=lambda code: type(code).__module__):
        kind, choices = type(code), CHOICES.get(code, {})
        own_words = "".join(words for words, _ in parse("".join(code.value)))
        if kind in NEVER_ALONE or not re.search("[a-z]", own_words, re.I):
            continue
        path = ROOT / f"{kind.__module__.replace('.', '/')}.py"
        about = " ".join((inspect.cleandoc(vars(kind).get("__doc__") or "")).split())
        is_first = code is next(iter(kind))
        comment = [f"{code.key}: {about}" if is_first and about else code.key]
        comment += [SPOKEN] * code.key.startswith(_SPOKEN_CODES)
        for chosen in itertools.product(*choices.values()):
            words = dict(zip(choices, chosen, strict=True))
            english = whole(code, words, translator_of("en")) if choices else code.value
            yield Phrase(english), path, comment


def _in_python() -> Iterator:
    for top in ("analysis", "device", "webui", "stepwell"):
        for path in sorted((ROOT / top).rglob("*.py")):
            comment = [SPOKEN] * str(path).endswith(_SPOKEN_FILES)
            calls = [
                x for x in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(x, ast.Call)
            ]
            for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
                if (name := getattr(call.func, "id", None)) in ("phrase", "plural"):
                    given = call.args + [x.value for x in call.keywords if x.arg == "context"]
                    yield _source(name, list(map(ast.literal_eval, given))), path, comment


def _in_templates() -> Iterator:
    for path in TEMPLATES:
        for call in filter(is_a_sentence_call, parse_template(path).find_all(nodes.Call)):
            given = call.args + [x.value for x in call.kwargs if x.key == "context"]
            yield _source(call.node.name, [one.value for one in given]), path, ()


def _source(call, texts):
    """`texts` are its forms, and then any context."""
    forms = _CALLS[call]
    return Phrase(texts[0] if forms == 1 else tuple(texts[:forms]), *texts[forms:])
