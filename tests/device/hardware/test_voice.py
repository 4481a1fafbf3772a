import os
import re
import shutil
import subprocess

import pytest

from device.config import VoiceConfig
from device.hardware.engines import Diction
from device.hardware.phrases import sentences
from device.hardware.sound import Sound, Speaker
from device.hardware.voice import EspeakVoice
from tests.support import wait_for


def test_speech_never_blocks_and_an_urgent_word_cuts_in(tmp_path, monkeypatch):
    said, program = tmp_path / "said", tmp_path / "espeak-ng"
    program.write_text(
        # It wants a whole line, since some builds of espeak-ng drop the last byte.
        f'#!/bin/sh\nread w || exit\necho "$w" >> {said}\n[ "$w" != slow ] || exec sleep 300\n'
    )
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    voice = EspeakVoice(VoiceConfig(), Sound(), tmp_path)
    voice.say("slow")
    voice.say("never reached")
    wait_for(said.exists)
    assert voice.busy
    voice.say("--Stop", interrupt=True)
    wait_for(lambda: not voice.busy, 30)
    assert said.read_text().split("\n") == ["slow", "--Stop", ""]


def test_espeak_alone_plays_on_the_chosen_speaker(tmp_path, monkeypatch):
    card, program = tmp_path / "card", tmp_path / "espeak-ng"
    program.write_text(f'#!/bin/sh\necho "$ALSA_CARD" > {card}\n')
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setattr("device.hardware.voice.choose_speaker", lambda _: Speaker("USB", "", "1"))
    voice = EspeakVoice(VoiceConfig(), Sound(), tmp_path)
    voice.say("Go!")
    voice.wait()
    assert card.read_text() == "USB\n"


MARKED_UP = [
    "Hello, [[Lee]] Ann.",
    "[[Lee, Ann.",
    "Hello, [\u00ad[Lee]\u200c] Ann.",
    "Hello, [\x02Lee]] Ann.",
    "Hello, \x01Lee\0 Ann.",
    "Hello,\r\n\nLee\u2028\x85Ann.",
    "Hello, \ufffdLee \udcff\ue03cAnn. _",
]


@pytest.mark.parametrize("words", MARKED_UP, ids=ascii)
def test_a_name_reaches_the_engines_as_plain_words(words):
    (sentence,) = sentences(words)
    assert re.fullmatch(r"(Hello, )?[(\u00ad ]*Lee[),\u200c]* Ann\.", sentence.text)


def test_ordinary_text_is_said_as_written():
    said = [one.text for one in sentences("Zoë O'Neil-李, <3 & go!  Stop.")]
    assert said == ["Zoë O'Neil-李, <3 & go!", "Stop."]


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="espeak-ng is not installed.")
def test_espeak_reads_a_marked_up_name_as_the_name():
    for words in MARKED_UP:
        command = [*Diction.of(VoiceConfig()).espeak_command, "-q", "-x"]
        phonemes = subprocess.check_output(command, input=f"{sentences(words)[0].text}\n".encode())
        assert b"l'i:" in phonemes, words
