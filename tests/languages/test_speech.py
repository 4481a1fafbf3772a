"""Which voice speaks each language, and that longer sentences upset no timing."""

import shutil
import types
from functools import cache

import pytest

from analysis.catalogue import BUTTON_TEST
from analysis.messages import join
from analysis.messages.aloud import aloud
from analysis.messages.languages import LOCALES
from analysis.messages.routine import Ask
from analysis.messages.speech import ON_TIME, Say
from analysis.mobility_test import Live
from device.config import VoiceConfig
from device.hardware.engines import Diction, espeak
from device.hardware.phrases import sentences
from device.hardware.sound import Clip, Sound
from device.hardware.voice import Speech
from device.session.activity import COUNTDOWN
from device.session.announcer import Announcer
from device.session.guide import LISTEN_LIMIT_S, TIP_LASTS_S, Coach
from device.session.machine import TIME_LIMITS_S, State
from device.store.people import Person
from tests.support import ROOT
from webui.pages.machine import SPEEDS

needs_espeak = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="It is not installed.")
PAUSE_S = 0.35  # That ends each clip.


@pytest.fixture(autouse=True)
def voices(tmp_path, monkeypatch):
    monkeypatch.delenv("STEPWELL_VOICE", raising=False)
    monkeypatch.setattr(
        "device.hardware.engines.INSTALLED_VOICE", tmp_path / "in/en_US-john-medium.onnx"
    )
    for name in ("in/en_US-john-medium", "in/de_DE-thorsten-medium", "own/mine", "own/es_MX-ald"):
        (path := tmp_path / f"{name}.onnx").parent.mkdir(exist_ok=True)
        path.touch()


@pytest.mark.parametrize(
    ("named", "language", "piper", "stand_in"),
    [
        ("en", "de", "de_DE-thorsten-medium", "de"),
        ("en", "pt", None, "pt-br"),
        ("en-us", "de", "de_DE-thorsten-medium", "de"),
        ("es-419", "es", None, "es-419"),
        ("es-419", "en", "en_US-john-medium", "en"),
        ("own/mine.onnx", "en", "mine", "en"),
        ("own/mine.onnx", "es", "es_MX-ald", "es"),
        ("own/es_MX-ald.onnx", "es", "es_MX-ald", "es"),
        ("own/es_MX-ald.onnx", "en", "en_US-john-medium", "en"),
    ],
)
def test_no_voice_speaks_another_language(tmp_path, named, language, piper, stand_in):
    named = str(tmp_path / named) if "/" in named else named
    found = Diction.of(VoiceConfig(voice=named), language=language)
    assert (found.piper_model and found.piper_model.stem, found.espeak_voice) == (piper, stand_in)


def test_the_installer_has_a_pinned_voice_for_each_language():
    script = (ROOT / "deploy/voice.sh").read_text()
    assert [language for language in LOCALES if f'"{language}_' not in script] == []
    assert "resolve/main" not in script


def test_go_and_stop_are_rendered_first_in_every_language_of_the_house(
    store, tmp_path, monkeypatch
):
    store.set_language("es")
    store.people.save(Person("Uwe", language="de"))
    speech, wanted = Speech(VoiceConfig(), Sound(), tmp_path), []
    monkeypatch.setattr(speech, "prepare", lambda _, phrases: wanted.extend(phrases))
    Announcer(speech).prepare(store)
    first = [x for one in ("es", "de") for say in ON_TIME for x in sentences(aloud(say, one), one)]
    assert wanted[: len(first)] == first
    assert {one.language for one in wanted} == {"es", "de"}
    for language in ("es", "de"):  # Each just as it will be asked for.
        assert {x for say in Say for x in sentences(aloud(say, language), language)} <= set(wanted)


@needs_espeak
def test_a_broken_voice_is_stood_in_for_in_its_own_language(tmp_path):
    speech = Speech(VoiceConfig(), Sound(), tmp_path / "phrases")
    stand_in = Clip.read(espeak("Los!", Diction(None, "de", 145))).wav()
    assert speech.record("Los!", "de") == stand_in
    assert "de_DE-thorsten-medium" in speech.phrases.problem


@cache
def lasts_s(words, language, speed=min(map(float, SPEEDS))):  # noqa: B008
    diction = Diction.of(VoiceConfig(), speed, language)
    clips = [Clip.read(espeak(one.text, diction)) for one in sentences(aloud(words, language))]
    return sum(len(clip.samples) / clip.rate_hz for clip in clips) - PAUSE_S


@needs_espeak
@pytest.mark.parametrize("language", LOCALES)
def test_at_the_slowest_speed_each_sentence_fits_its_time(language):
    """Of the sound that espeak-ng makes, which is the same on any machine."""
    assert max(lasts_s(word, language) for word in (*COUNTDOWN, Say.GO, Say.STOP)) < 1
    tips = Say.KNEES_HIGHER, Say.ONE_FOOT_DOWN, *(words for _, words in BUTTON_TEST.calls)
    assert max(lasts_s(words, language) for words in tips) < TIP_LASTS_S
    assert lasts_s(Say.ALL_RIGHT, language) < TIME_LIMITS_S[State.ASKING] / 2
    assert lasts_s(join(Ask.STAND_AT_EASE, Ask.WAS_IT_HELD), language) < LISTEN_LIMIT_S


@pytest.mark.parametrize("from_s", [55, 59.5, 85, 89.9, 115, 119])
def test_no_tip_is_begun_that_a_call_or_stop_would_cut_off(from_s):
    said = {}
    feed = types.SimpleNamespace(lag_s=0, recall=lambda: None)
    guide = types.SimpleNamespace(feed=feed, say=lambda words: said.setdefault(gone_s, words))
    coach = Coach(BUTTON_TEST, guide, types.SimpleNamespace(show=lambda cue: None))
    for gone_s in (tenth / 10 for tenth in range(1200)):
        feed.live = Live(tip=Say.KNEES_HIGHER if gone_s >= from_s else None)
        guide.quiet_s = max(gone_s - max(said, default=0) - 3, 0)
        coach.speak(gone_s)
    assert [at_s for at_s, words in said.items() if words != Say.KNEES_HIGHER] == [60, 90]
    tips_s = [at_s for at_s, words in said.items() if words == Say.KNEES_HIGHER]
    assert bool(tips_s) == (from_s < 114)
    assert not [x for x in tips_s for end_s in (60, 90, 120) if 0 < end_s - x < TIP_LASTS_S]
