"""Facts first, and words last."""

import ast
import dataclasses
import json
import pickle
import string

from analysis.messages import Code, all_codes, codes_in, join
from analysis.messages.reasons import Reason
from analysis.messages.speech import Say, Tell
from analysis.result import Result, from_json, to_json
from tests.support import ROOT, scored_march


def stored(result):
    return from_json(json.loads(json.dumps(to_json(result))), type(result))


def test_a_result_gives_the_code_and_values_of_each_text():
    found = to_json(scored_march(marching_s=40).result)
    assert (found["reason_code"], found["status"]) == ("under_two_minutes", "partial")
    assert found["messages"][found["feedback"]["summary"]] == {
        "code": "remark.part_of_two_minutes",
        "duration_s": found["duration_s"],
    }
    assert to_json(scored_march().result)["reason_code"] is None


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
    for path in (
        p for top in ("analysis", "device", "webui", "stepwell") for p in (ROOT / top).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(path.read_text())):
            match node:
                case ast.Call(ast.Attribute(ast.Name(kind), name), [], given) if kind in kinds:
                    english = "".join(kinds[kind][name].value)
                    needs = {field for _, field, *_ in string.Formatter().parse(english) if field}
                    names, calls = {one.arg for one in given}, calls + 1
                    assert None in names or needs == names, (path, name)
                case ast.Call(ast.Name("phrase" | "plural"), forms, given):
                    english = "".join(form.value for form in forms[:2])
                    needs = {field for _, field, *_ in string.Formatter().parse(english) if field}
                    names = {one.arg for one in given} - {"context"}
                    assert None in names or needs == names, (path, english)
    assert calls > 50
