"""`--language`: the words change, and nothing that a program reads does."""

import csv
import io
import shutil

import pytest

from analysis.catalogue import TESTS
from analysis.messages.reasons import Reason
from analysis.messages.translation import translate
from analysis.recordings.landmark_csv import write_landmarks
from device.config import VoiceConfig
from device.hardware.engines import Diction, espeak
from device.hardware.sound import Clip
from device.history.demo import add_demo_person, put_in_language
from tests.languages import walk
from tests.languages.made_up import english_in
from tests.support import filmed, short_march


@pytest.fixture
def march(tmp_path):
    write_landmarks(filmed(short_march(8)), path := tmp_path / "1.csv")
    return path


@pytest.mark.parametrize(
    ("key", "command"),
    [
        ("2mst", ["analyze", "--age", 80, "--sex", "f"]),
        ("chair_stand", ["chair-stand", "--age", 80, "--sex", "f", "--height", 160]),
        ("5xsts", ["chair-stand", "--five", "--age", 80]),
        ("tug", ["tug", "-i"]),
        ("walk", ["walk", "--course", 4, "--age", 80]),
        ("balance", ["balance", "--stance", "together"]),
    ],
)
def test_a_result_is_printed_with_no_english(fifth, stepwell, tmp_path, key, command):
    show = TESTS[key].rehearse(0)
    write_landmarks(show.scene.pose(show.view, 15), path := tmp_path / "1.csv")
    status, out, _ = stepwell(*command, path, "--language", fifth)
    assert (status, len(out) > 50, english_in(out)) == (0, True, [])


def test_so_are_an_agreement_and_a_weekly_summary(fifth, stepwell, store, tmp_path):
    (table := tmp_path / "1.csv").write_text(
        "α,β\n" + "".join(f"{n},{n + n % 3}\n" for n in range(50, 60))
    )
    walk.fill(store)
    for command in (
        ["agreement", table, "--reference", "α", "--device", "β"],
        ["summary", "--person", 1, "--data", store.folder],
    ):
        status, out, _ = stepwell(*command, "--language", fifth)
        assert (status, len(out) > 50, english_in(out)) == (0, True, [])


def shape(data):
    """All but its sentences."""
    if isinstance(data, dict):
        return {key: item if key == "messages" else shape(item) for key, item in data.items()}
    if isinstance(data, list):
        return list(map(shape, data))
    return "words" if isinstance(data, str) and " " in data else data


def test_keys_codes_numbers_and_headings_stay(stepwell, march):
    english, german = (
        stepwell("analyze", march, "--json", "--language", x)[1] for x in ("en", "de")
    )
    assert shape(german) == shape(english)
    assert german["reason"] == translate(Reason.UNDER_TWO_MINUTES, "de") != english["reason"]
    tables = (stepwell("analyze", march, "--csv", "--language", x)[1] for x in ("en", "de"))
    english, german = (next(csv.DictReader(io.StringIO(table))) for table in tables)
    assert list(german) == list(english)
    assert [name for name in english if english[name] != german[name]] == ["reason"]


def test_bad_input_is_named_in_the_language_and_the_next_command_is_in_english(fifth, stepwell):
    status, _, complaint = stepwell("analyze", "1", "--language", fifth)
    assert (status, english_in(complaint, "stepwell")) == (2, [])
    assert "does not exist" in stepwell("landmarks", "1", "-o", "2")[2]


def test_a_language_that_there_is_not_is_refused_with_those_that_there_are(stepwell, march):
    status, _, complaint = stepwell("analyze", march, "--language", "fr")
    assert (status, "'fr' is not one of en, de, es, pt" in complaint) == (2, True)
    assert stepwell("analyze", march, "--language", "pt-BR")[0] == 0


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="espeak-ng is not installed.")
def test_say_uses_that_languages_voice(stepwell, tmp_path, monkeypatch):
    monkeypatch.delenv("STEPWELL_VOICE", raising=False)
    assert stepwell("say", "Pare.", "--language", "pt", "-o", tmp_path / "said.wav")[0] == 0
    wanted = Clip.read(espeak("Pare.", Diction(None, "pt-br", VoiceConfig.words_per_minute)))
    assert (tmp_path / "said.wav").read_bytes() == wanted.wav()


def test_the_demo_follows_its_option_and_else_keeps_what_was_chosen_on_its_pages(store):
    add_demo_person(store)
    put_in_language(store, "es")
    (person,) = store.people.all()
    assert (store.language, person.language, person.name != "Demo person") == ("es", "es", True)
    store.set_language("de")
    put_in_language(store, "es")
    assert store.language == "de"
    put_in_language(store, "en")
    assert (store.language, store.people.all()[0].name) == ("en", "Demo person")


def test_an_option_takes_a_decimal_comma_unless_it_could_be_thousands(stepwell, march):
    def with_mark(*options):
        return stepwell("analyze", march, "--json", "--target", *options)

    assert with_mark("0,4") == with_mark("0.4") != with_mark("0.55")
    status, _, complaint = with_mark("0.4", "--start", "1,500")
    assert (status, "'1,500' is not a valid" in complaint) == (2, True)


def test_an_unknown_person_is_named_in_the_language(stepwell, store):
    _, _, complaint = stepwell("summary", "--person", 9, "--data", store.folder, "--language", "de")
    assert "Niemand heißt" in complaint
