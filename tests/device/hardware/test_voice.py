import os

from device.config import VoiceConfig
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
