"""Each catalogue is whole and up to date, and no English is out of their reach."""

import html
import re
import shutil
import subprocess
from functools import cache

import pytest
from babel.messages import Catalog
from babel.messages.pofile import read_po
from jinja2 import nodes

from analysis.messages import all_codes
from analysis.messages.choices import CHOICES, NEVER_ALONE
from analysis.messages.formats import parse
from analysis.messages.languages import CATALOGUES, ENGLISH, LOCALES
from analysis.messages.translation import translate
from device.store.events import KINDS, Event
from tests.languages import checks, sources
from tests.languages.__main__ import main
from tests.support import ROOT
from webui.charts import NEW_CONDITIONS

SHIPPED = [language for language in LOCALES if language != ENGLISH]
english = cache(sources.template)


@cache
def catalogue(language):
    with (CATALOGUES / f"{LOCALES[language]}.po").open("rb") as file:
        return read_po(file, abort_invalid=True)


def test_the_three_languages_ship():
    assert {"es", "de", "pt"} <= set(SHIPPED)


def test_a_second_catalogue_of_a_language_is_refused_since_it_would_hide_the_first():
    with pytest.raises(SystemExit, match="pt_BR serves pt_PT already"):
        main(["pt_PT"])
    assert len(list(CATALOGUES.glob("*.po"))) == len(SHIPPED)


@pytest.mark.parametrize("language", SHIPPED)
def test_no_translation_is_missing_or_stale(language):
    """`make catalogues` mends this, and leaves what is new to be translated."""

    def listed(found):
        return {(x.context, *checks.forms(x.id)) for x in checks.entries(found)}

    own, wanted = listed(catalogue(language)), listed(english())
    assert (wanted - own, own - wanted) == (set(), set())


@pytest.mark.parametrize("check", checks.ALL)
@pytest.mark.parametrize("language", SHIPPED)
def test_no_entry_has_a_fault(language, check):
    assert list(check(catalogue(language))) == []


@pytest.mark.parametrize(
    ("check", "translation"),
    [
        (checks.unfinished, ""),
        (checks.with_other_places, "Dio {pasos} pasos."),
        (checks.with_other_places, "Dio unos pasos."),
        (checks.with_other_places, "Dio {count:.1f} pasos."),
        (checks.with_other_places, "Dio {count pasos."),
        (checks.with_unknown_options, "Dio {count:say=masculino} pasos."),
        (checks.with_numbers_left_to_the_engine, "Dio {count} pasos."),
        (checks.with_signs_that_are_misread, "Dio {count} m/s."),
    ],
)
def test_each_check_finds_its_fault(check, translation):
    faulty = Catalog("es")
    faulty.add("You did {count} steps.", translation, auto_comments=[sources.SPOKEN])
    assert len(list(check(faulty))) == 1


@pytest.mark.skipif(not shutil.which("msgfmt"), reason="gettext is not installed.")
@pytest.mark.parametrize("language", SHIPPED)
def test_gettexts_own_tools_take_it(language):
    command = ["msgfmt", "--check", "-o", "/dev/null", CATALOGUES / f"{LOCALES[language]}.po"]
    assert subprocess.run(command, capture_output=True).returncode == 0


@pytest.mark.parametrize("language", SHIPPED)
def test_a_charts_letters_differ(language):
    letters = [NEW_CONDITIONS, *(Event(1, None, kind).letter for kind in KINDS)]
    assert len({translate(letter, language) for letter in letters}) == len(letters)


def test_each_word_that_changes_with_its_sentence_has_its_sentences():
    chosen = {x for choices in CHOICES.values() for options in choices.values() for x in options}
    alone = {code for kind in NEVER_ALONE for code in kind} - chosen
    assert [code.key for code in alone] == ["term.either"]  # Which is made of two others.
    slots = {name for choices in CHOICES.values() for name in choices} - {"part", "why", "how"}
    for code in all_codes().values():
        names = {place.name for _, place in parse("".join(code.value)) if place}
        assert names & slots <= set(CHOICES.get(code, ())), code


@pytest.mark.parametrize("path", sources.TEMPLATES, ids=lambda path: path.name)
def test_a_template_has_no_words_but_in_its_sentences(path):
    """This reaches the branches that no walk through the pages does."""
    tree = sources.parse_template(path)
    markup = "0".join(node.data for node in tree.find_all(nodes.TemplateData))
    labels = re.findall(r'(?:aria-label|alt|title|placeholder|data-heading)="([^"]*)"', markup)
    shown = re.sub(r'<[^>]*>|\b[\w-]+="[^"]*"', " ", markup) + " ".join(labels)
    assert re.findall("[A-Za-z]+", html.unescape(shown).replace("Stepwell", "")) == []
    calls = list(filter(sources.is_a_sentence_call, tree.find_all(nodes.Call)))
    worded = {id(x) for call in calls for x in (*call.args, *(one.value for one in call.kwargs))}
    texts = [x.value for x in tree.find_all(nodes.Const) if id(x) not in worded]
    assert [x for x in texts if isinstance(x, str) and re.match("[A-Z]([a-z]| [a-z])", x)] == []
    for call in (call for call in calls if not call.dyn_kwargs):
        needs = {place.name for form in call.args for _, place in parse(form.value) if place}
        assert needs | {"count"} == {one.key for one in call.kwargs} - {"context"} | {"count"}


def test_a_script_has_no_words():
    for path in (ROOT / "webui/static").glob("*.js"):
        code = re.sub(r"//.*", "", path.read_text())
        assert re.findall(r'["`]([A-Z][a-z]+\b[^"`]*)', code) == [], path
