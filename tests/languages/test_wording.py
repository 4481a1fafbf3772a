"""Numbers, plurals and dates in each language, written and spoken, and stored results' words."""

import json
import shutil
import subprocess
from datetime import date

import pytest

from analysis.catalogue import TESTS
from analysis.messages import Stored, join, phrase
from analysis.messages.aloud import aloud
from analysis.messages.check_up import CheckUpName
from analysis.messages.feedback import Height, Remark, Term, Title
from analysis.messages.history import Part
from analysis.messages.languages import tag_of
from analysis.messages.reasons import Because, Note, Reason
from analysis.messages.routine import Hold
from analysis.messages.speech import Tell, whose_test
from analysis.messages.translation import translate, translator_of
from analysis.result import from_json, to_json
from device.hardware.phrases import sentences
from device.store import Store
from tests.languages.made_up import english_in
from tests.support import RECORDINGS, scored_march
from webui import amounts


def lifted(count):
    return Remark.LIFTED(side=Term.LEFT, count=count, height=Height.HALF)


def unseen_for(seconds):
    return Because.FOR_A_TIME(lost_s=float(seconds), duration_s=120.0, cause=Because.NOBODY)


SPOKEN = [
    ("es", Tell.STEPS(count=21), "veintiún pasos"),
    ("es", Tell.STEPS(count=1), "un paso"),
    ("es", Tell.STEPS_BETWEEN(low=25, high=31), "treinta y un pasos"),
    ("es", lifted(21), "veintiuna veces"),
    ("es", Tell.SECONDS(seconds=9.25), "9,2 segundos"),
    ("es", Tell.SPEED(speed=0.85), "0,85 metros por segundo"),
    ("de", Tell.STEPS(count=1), "einen Schritt"),
    ("de", Tell.STEPS_BETWEEN(low=1, high=5), "zwischen einem und fünf Schritten"),
    ("de", Remark.PART_OF_TWO_MINUTES(duration_s=1.2), "eine Sekunde"),
    ("de", unseen_for(1), "eine von"),
    ("de", Hold.FALL(day=date(2026, 3, 3)), "am dritten März"),
    ("pt", lifted(2), "duas vezes"),
    ("pt", Tell.STEPS(count=22), "vinte e dois passos"),
    ("pt", Tell.SECONDS(seconds=1.5), "1,5 segundo."),
    ("pt", Hold.FALL(day=date(2026, 3, 1)), "primeiro de março"),
]


@pytest.mark.parametrize(("language", "words", "said"), SPOKEN, ids=ascii)
def test_a_spoken_number_agrees_with_its_noun(language, words, said):
    assert any(said in one.text for one in sentences(aloud(words, language)))


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="espeak-ng is not installed.")
@pytest.mark.parametrize(
    ("language", "words", "sounds"),
    [
        ("es", Tell.STEPS(count=21), "βeɪntjum pasos"),
        ("de", Tell.STEPS(count=1), "aɪnən ʃrɪt"),
        ("de", Hold.FALL(day=date(2026, 3, 3)), "dɾɪtən mɛɾts"),
        ("pt", lifted(2), "duæz vezys"),
    ],
    ids=ascii,
)
def test_espeak_which_also_gives_piper_its_sounds_says_so(language, words, sounds):
    command = ["espeak-ng", "-q", "--ipa", "-v", tag_of(language).lower(), "--stdin"]
    heard = subprocess.check_output(command, input=f"{aloud(words, language)}\n", text=True)
    assert sounds in heard.replace("ˈ", "").replace("ˌ", "")


@pytest.mark.parametrize(
    ("language", "day", "seconds", "size"),
    [
        ("en", "1 Sep 2026", "1.5 seconds", "1,500 MB"),
        ("es", "1 sept 2026", "1,5 segundos", "1.500 MB"),
        ("de", "1. Sept. 2026", "1,5 Sekunden", "1.500 MB"),
        ("pt", "1 de set. de 2026", "1,5 segundo", "1.500 MB"),
    ],
)
def test_a_page_gets_figures_in_the_languages_own_way(language, day, seconds, size):
    assert translate(Part.DAY(day=date(2026, 9, 1)), language) == day
    assert translate(TESTS["tug"].amount(1.5), language) == seconds
    assert size in translate(phrase("Send up to {limit:,} MB at once.", limit=1500), language)
    assert "21" in translate(Tell.STEPS(count=21), language)


def test_a_users_text_is_never_translated_or_read_as_a_template(fifth):
    assert "{test} Stop." in translate(whose_test(Title.STEP_TEST(), "{test} Stop."), fifth)
    assert translate("Stop.", fifth) == "Stop."


def test_a_slip_in_a_catalogue_gives_the_english_and_stops_nothing(monkeypatch, caplog):
    monkeypatch.setattr(translator_of("es")._catalogue, "template", lambda *_: "Dio {pasos}.")
    assert translate(Tell.STEPS(count=3), "es") == "You did 3 steps."
    assert "could not be worded in es" in caplog.text


def texts_in(data):
    if isinstance(data, dict):
        return [x for name, item in data.items() if name != "messages" for x in texts_in(item)]
    if isinstance(data, list):
        return [x for item in data for x in texts_in(item)]
    return [data] if isinstance(data, str) and " " in data else []


@pytest.mark.parametrize("with_codes", [True, False])
@pytest.mark.parametrize("options", [{}, {"knees": (0.8, 0.3), "marching_s": 40}, {"mark": 0.4}])
def test_a_stored_result_reads_as_a_fresh_one_does(options, with_codes):
    result = scored_march(**options).result
    data = json.loads(json.dumps(to_json(result))) | ({} if with_codes else {"messages": {}})
    fresh, stored = (texts_in(to_json(one)) for one in (result, from_json(data, type(result))))
    assert stored == fresh
    assert [translate(x, "de") for x in stored] == [translate(x, "de") for x in fresh] != fresh


@pytest.mark.parametrize(
    "words",
    [
        Note.COUNT_UNSURE(cause=unseen_for(12)),
        Reason.NO_TOTAL(parts=[CheckUpName.BALANCE, CheckUpName.WALK, CheckUpName.CHAIR]),
        Reason.CAMERA_FAILED(problem=phrase("The camera stopped sending pictures.")),
        join(Note.LEGS_LOST(lost_s=3.5), lifted(1), Note.NEAR_MARK(lifts=4)),
    ],
    ids=lambda words: words[:20],
)
def test_english_that_was_stored_bare_is_known_by_its_wording(fifth, words):
    assert translate(Stored(words), fifth) == translate(words, fifth)
    assert english_in(translate(words, fifth)) == []


def test_a_sentence_that_is_not_known_stays_beside_those_that_are(fifth):
    mixed = Stored(f"Not one of ours. {Reason.FELL}")
    assert translate(mixed, fifth) == f"Not one of ours. {translate(Reason.FELL, fifth)}"


@pytest.mark.parametrize("name", ["format1.db", "format2.db"])
def test_the_results_of_each_release_are_translated_whole(fifth, tmp_path, name):
    if not (path := RECORDINGS / "stored" / name).exists():
        pytest.skip("The stored databases are not here.")
    shutil.copyfile(path, tmp_path / "stepwell.db")
    with Store(tmp_path) as store:
        assert {store.language, *(one.language for one in store.people.all())} == {"en"}
        assert store.has_a_language  # So its next phone does not change that.
        results = [store.results.details(entry).result for entry in store.results.all()]
    texts = texts_in(to_json(results))
    assert len(texts) > 10
    assert english_in(" ".join(translate(text, fifth) for text in texts)) == []


@pytest.mark.parametrize(
    ("language", "typed", "unit", "amount"),
    [
        ("de", "12,5 Sek.", "seconds", 12.5),
        ("es", "11,5 seg", "seconds", 11.5),
        ("pt", "1 minuto 5 segundos", "seconds", 65),
        ("es", "0,85 m/s", "m/s", 0.85),
        ("de", "12 Mal", "stands", 12),
        ("es", "14 veces", "stands", 14),
        ("de", "12 Sekunden", "stands", None),
    ],
)
def test_a_unit_is_typed_in_the_pages_language(language, typed, unit, amount):
    assert amounts.read(typed, amounts.units_of(unit), language=language) == amount


@pytest.mark.parametrize(
    ("language", "typed", "metres"),
    [
        ("es", "165 centimetros", 1.65),
        ("pt", "165 centímetros", 1.65),
        ("de", "5 Fuß 5 Zoll", 1.651),
        ("es", "5,5 pies", None),
    ],
    ids=ascii,
)
def test_so_is_a_heights(language, typed, metres):
    assert amounts.read_height(typed, language) == pytest.approx(metres)
