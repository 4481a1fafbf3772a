"""Facts first, and words last."""

import ast
import dataclasses
import json
import pickle
import re
import string
from datetime import date

import pytest
from babel.messages import Catalog
from babel.messages.mofile import write_mo

from analysis import messages
from analysis.messages import Code, all_codes, codes_in, join, translate
from analysis.messages.feedback import Title
from analysis.messages.history import Part
from analysis.messages.reasons import Reason
from analysis.messages.speech import Say, Tell, whose_test
from analysis.result import Result, from_json, to_json
from tests.support import ROOT, scored_march


@pytest.fixture
def marked(tmp_path, monkeypatch):
    """A made-up German, in which every word is in capitals."""

    def shout(text):
        parts = re.split(r"({.*?})", text)
        return "".join(part if part.startswith("{") else part.upper() for part in parts)

    catalogue = Catalog("de")
    for english in (code.value for code in all_codes().values()):
        catalogue.add(
            english, shout(english) if isinstance(english, str) else [*map(shout, english)]
        )
    (folder := tmp_path / "de/LC_MESSAGES").mkdir(parents=True)
    with (folder / "stepwell.mo").open("wb") as file:
        write_mo(file, catalogue)
    monkeypatch.setattr(messages, "CATALOGUES", tmp_path)
    messages._catalogue.cache_clear()
    yield lambda words: translate(words, "de")
    messages._catalogue.cache_clear()


def stored(result):
    return from_json(json.loads(json.dumps(to_json(result))), type(result))


def texts_of(result):
    feedback = result.feedback
    own = [result.reason, *result.warnings, feedback.summary, *feedback.went_well, *feedback.to_try]
    return list(filter(None, own))


def test_a_result_gives_the_code_and_values_of_each_text():
    found = to_json(scored_march(marching_s=40).result)
    assert (found["reason_code"], found["status"]) == ("under_two_minutes", "partial")
    assert found["messages"][found["feedback"]["summary"]] == {
        "code": "remark.part_of_two_minutes",
        "duration_s": found["duration_s"],
    }
    assert to_json(scored_march().result)["reason_code"] is None


@pytest.mark.parametrize("options", [{}, {"knees": (0.8, 0.3), "marching_s": 40}, {"mark": 0.4}])
def test_a_stored_result_can_be_worded_in_another_language(marked, options):
    result = scored_march(**options).result
    again = stored(result)
    assert texts_of(again) == texts_of(result)
    assert [marked(text) for text in texts_of(again)] == [text.upper() for text in texts_of(result)]


def test_numbers_plurals_and_dates_follow_the_language(marked):
    assert marked(Tell.SECONDS(seconds=9.25)) == "YOU TOOK 9,2 SECONDS."
    assert [marked(Tell.STEPS(count=n)) for n in (1, 2)] == ["YOU DID 1 STEP.", "YOU DID 2 STEPS."]
    assert marked(Part.DAY(day=date(2026, 3, 1))) == "1 März 2026"


def test_a_users_text_is_never_translated_or_read_as_a_template(marked):
    assert marked(whose_test(Title.STEP_TEST(), "{test} Stop.")) == "STEP TEST FOR {test} Stop.."
    assert marked("Stop.") == "Stop."


def test_a_stored_text_outlives_a_change_of_wording_or_of_codes():
    data = to_json(Result(test="", source="", status="unscorable", reason=Reason.FELL()))
    data |= {"reason": "Old words.", "messages": {"Old words.": {"code": "reason.fell"}}}
    result = from_json(data, Result)
    assert (result.reason, result.reason_code) == ("Old words.", Reason.FELL)
    assert from_json(data | {"messages": {}}, Result).reason_code is Reason.OTHER


def test_the_code_follows_the_reason():
    result = Result(test="", source="", status="partial", reason=Reason.FELL())
    assert dataclasses.replace(result, reason=Reason.VANISHED()).reason_code is Reason.VANISHED
    assert dataclasses.replace(result, reason=None).reason_code is None
    assert pickle.loads(pickle.dumps(result)).reason.code is Reason.FELL


def test_joined_sentences_keep_their_codes():
    words = join(Say.STOP, None, join("Plain.", Tell.STEPS(count=3)))
    assert (words, codes_in(words)) == ("Stop. Plain. You did 3 steps.", [Say.STOP, Tell.STEPS])


def test_no_code_is_an_alias_of_another():
    all_codes()
    assert [kind for kind in Code.__subclasses__() if len(kind.__members__) != len(kind)] == []


def test_every_use_of_a_code_gives_the_values_that_it_needs():
    kinds, calls = {type(code).__name__: type(code) for code in all_codes().values()}, 0
    for path in (p for top in ("analysis", "device", "webui") for p in (ROOT / top).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            match node:
                case ast.Call(ast.Attribute(ast.Name(kind), name), [], given) if kind in kinds:
                    english = "".join(kinds[kind][name].value)
                    needs = {field for _, field, *_ in string.Formatter().parse(english) if field}
                    names, calls = {one.arg for one in given}, calls + 1
                    assert None in names or needs == names, (path, name)
    assert calls > 50
