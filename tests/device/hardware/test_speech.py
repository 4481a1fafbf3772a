import io
import os
import sys
import wave

import numpy as np
import psutil
import pytest

from analysis.messages import speech
from analysis.messages.speech import Say
from device.config import VoiceConfig
from device.hardware.engines import Diction
from device.hardware.phrases import Effort, sentences
from device.hardware.sound import Sound, find_speakers
from device.hardware.voice import Speech, make_voice
from tests.bench import Bench
from tests.support import ROOT, wait_for

PIPER = ROOT / ".venv/voice/en_US-john-medium.onnx"
CARDS = """\
 0 [vc4hdmi0       ]: vc4-hdmi - vc4-hdmi-0
                      vc4-hdmi-0
 1 [C920           ]: USB-Audio - HD Pro Webcam C920
                      HD Pro Webcam C920 at usb-0000:01:00.0-1.1, high speed
 2 [UACDemoV10     ]: USB-Audio - UACDemoV1.0
                      Jieli Technology UACDemoV1.0 at usb-0000:01:00.0-1.2, full speed
"""
# As the real one does, it reads the header, opens the speaker, says so, and then plays.
APLAY = """#!/bin/sh
head -c 44 >/dev/null
while [ -e "$HELD" ]; do sleep 0.02; done
echo "Playing WAVE 'stdin'" >&2
cat >/dev/null
echo "$ALSA_CARD" >>"$PLAYED"
"""
# Like some builds, it drops the last byte of its input.
ESPEAK = f"""#!{sys.executable} -S
import sys, wave
with wave.open(sys.argv[-1], "wb") as file:
    file.setparams((1, 2, 8000, 0, "NONE", ""))
    file.writeframes(bytes(4000) + b"\\x00\\x10" * 100 * len(sys.stdin.read()[:-1]))
"""


@pytest.fixture(autouse=True)
def stand_ins(tmp_path, monkeypatch):
    for name, program in (("aplay", APLAY), ("espeak-ng", ESPEAK)):
        (tmp_path / name).write_text(program)
        (tmp_path / name).chmod(0o755)
    for name in ("card0/pcm0p", "card1/pcm0c", "card2/pcm0p"):
        (tmp_path / name).mkdir(parents=True)
    for card in ("card1", "card2"):
        (tmp_path / card / "usbbus").write_text("001/003\n")
    (tmp_path / "cards").write_text(CARDS)
    monkeypatch.setattr("device.hardware.sound.SOUND_CARDS", tmp_path)
    monkeypatch.setattr("device.hardware.sound.ALSA_SETTINGS", tmp_path / "asound.conf")
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setenv("PLAYED", str(tmp_path / "played"))
    monkeypatch.setenv("HELD", str(tmp_path / "held"))
    monkeypatch.delenv("STEPWELL_VOICE", raising=False)


@pytest.fixture
def piper(monkeypatch):
    # Piper yields to all other work, so on a busy machine espeak-ng would stand in for it.
    monkeypatch.setattr("device.hardware.phrases.LONGEST_WAIT_S", 300)
    if not PIPER.exists():
        pytest.skip("Piper's voice could not be fetched. `make test` tries to.")
    return VoiceConfig(voice=str(PIPER))


def samples(wav):
    with wave.open(io.BytesIO(wav)) as file:
        return np.frombuffer(file.readframes(file.getnframes()), "<i2"), file.getframerate()


def pipers():
    running = psutil.process_iter(["ppid", "cmdline"], [])  # It skips one that ends meanwhile.
    children = [one for one in running if one.info["ppid"] == os.getpid()]
    return [one for one in children if "piper" in one.info["cmdline"]]


def test_piper_makes_real_speech(stepwell, piper, tmp_path, monkeypatch):
    monkeypatch.setenv("STEPWELL_VOICE", piper.voice)
    assert stepwell("say", Say.SAFETY(), "-o", tmp_path / "said.wav") == (0, "", "")
    sound, rate_hz = samples((tmp_path / "said.wav").read_bytes())
    power = np.abs(np.fft.rfft(sound)) ** 2
    voiced = power[np.fft.rfftfreq(len(sound), 1 / rate_hz) < 4000].sum() / power.sum()
    assert (rate_hz, 4.5 < len(sound) / rate_hz < 9, voiced > 0.7) == (22050, True, True)
    assert np.abs(sound[: rate_hz // 10]).max() > 300


def test_phrases_are_rendered_ahead_and_never_during_a_test(piper, tmp_path):
    folder = tmp_path / "phrases"
    speech = Speech(piper, Sound(), folder)
    speech.prepare(Sound(), sentences("Go! Step Test for Test person."))
    assert wait_for(pipers)[0].environ()["ORT_DISABLE_TELEMETRY"] == "1"
    wait_for(lambda: len(list(folder.glob("*.wav"))) == 2 and not pipers())
    speech.phrases.allow(Effort.NONE)
    rates_hz = [samples(speech.record(words))[1] for words in (Say.GO(), "Not prepared.")]
    assert (rates_hz, pipers()) == ([22050, 8000], [])
    speech.prepare(Sound(), sentences(Say.GO()))
    assert len(list(folder.glob("*.wav"))) == 1  # The name is gone.


@pytest.mark.parametrize(("exists", "cause"), [(False, "is missing"), (True, "could not speak")])
def test_espeak_stands_in_for_a_broken_voice(tmp_path, exists, cause):
    for name in ("own.onnx", "own.onnx.json") if exists else ():
        (tmp_path / name).write_text("<html>")
    speech = Speech(VoiceConfig(voice=str(tmp_path / "own.onnx")), Sound(), tmp_path / "phrases")
    assert samples(speech.record(Say.GO()))[1] == 8000
    assert cause in speech.phrases.problem


def test_the_installed_voice_is_used_unless_another_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("device.hardware.engines.INSTALLED_VOICE", tmp_path / "cards")
    models = [
        Diction.of(VoiceConfig(voice=name)).piper_model for name in ("en", "en-us", "/a.onnx")
    ]
    assert [model and model.name for model in models] == ["cards", None, "a.onnx"]


@pytest.mark.parametrize(
    ("chosen", "card"), [("", "UACDemoV10"), ("vc4hdmi0", "vc4hdmi0"), ("Gone", "UACDemoV10")]
)
def test_the_speaker_and_volume_are_as_chosen(tmp_path, chosen, card):
    speech = Speech(VoiceConfig(), Sound(-6, speaker=chosen), tmp_path)
    speech.say("One. Two.")
    speech.wait()
    assert ((tmp_path / "played").read_text().split(), speech.problem) == ([card] * 2, None)
    assert samples(speech.record("One."))[0].max() == pytest.approx(2**14, rel=0.01)
    assert [one.name for one in find_speakers()] == ["vc4-hdmi-0", "UACDemoV1.0"]


@pytest.mark.parametrize(
    ("settings", "chosen", "card"),
    [
        ("defaults.pcm.card 0", "", ""),
        ("pcm.!default {\n type hw\n}", "", ""),
        ("# defaults.pcm.card 0", "", "UACDemoV10"),
        ("defaults.pcm.card 0", "UACDemoV10", "UACDemoV10"),
    ],
)
def test_a_speaker_chosen_in_alsas_settings_is_not_overruled(tmp_path, settings, chosen, card):
    (tmp_path / "asound.conf").write_text(settings)
    speech = Speech(VoiceConfig(), Sound(speaker=chosen), tmp_path)
    speech.say("One.")
    speech.wait()
    assert (tmp_path / "played").read_text().strip() == card


@pytest.mark.parametrize(
    ("on_pi", "chosen", "times"),
    [(True, "", [1, 1, 2]), (True, "vc4hdmi0", [0, 0, 0]), (False, "", [0, 0, 0])],
    ids=["a USB speaker", "HDMI", "a laptop's USB headphones"],
)
def test_a_speaker_is_turned_up_each_time_that_it_is_plugged_in(
    tmp_path, monkeypatch, on_pi, chosen, times
):
    def times_turned_up(usb_address):
        (tmp_path / "card2/usbbus").write_text(f"{usb_address}\n")
        speech.say("One.")
        speech.wait()
        return (
            (tmp_path / "played").read_text().count("-c UACDemoV10 sset PCM playback 100% unmute")
        )

    (tmp_path / "board").write_text("Raspberry Pi 4 Model B" if on_pi else "")
    monkeypatch.setattr("device.hardware.panel.PI_MODEL", tmp_path / "board")
    (tmp_path / "amixer").write_text('#!/bin/sh\necho "$*" >>"$PLAYED"\n')
    (tmp_path / "amixer").chmod(0o755)
    speech = Speech(VoiceConfig(), Sound(), tmp_path)
    speech.prepare(Sound(speaker=chosen), [])
    assert [times_turned_up(one) for one in ("001/004", "001/004", "001/005")] == times


def test_espeak_does_not_lose_a_number_of_the_countdown(tmp_path):
    assert samples(Speech(VoiceConfig(), Sound(), tmp_path).record("3"))[0].any()


def test_an_urgent_word_cuts_in_and_is_heard_only_once_it_sounds(tmp_path):
    (tmp_path / "held").touch()
    speech = make_voice(VoiceConfig())
    speech.say("Never. Reached.")
    wait_for(lambda: speech._player)
    first = speech._player
    speech.say(Say.GO(), interrupt=True)
    wait_for(lambda: speech._player is not first)
    assert not speech.is_heard
    (tmp_path / "held").unlink()
    speech.wait()
    assert (speech.is_heard, len((tmp_path / "played").read_text().split())) == (True, 1)


def test_the_clock_starts_when_go_is_heard(store, without_practice, monkeypatch):
    def hook(frame, since_go_s):
        if since_go_s is None and Say.GO() in bench.voice.said:
            unheard_s.append(frame.time_s)
        return frame

    unheard_s = []
    monkeypatch.setattr(
        "device.session.announcer.Announcer.is_heard", property(lambda _: len(unheard_s) > 6)
    )
    with Bench(store) as bench:
        bench.camera.hook = hook
        bench.appliance.press()
        _, result = bench.finish()
    times_s = {one.words: one.time_s for one in result.said}
    assert (times_s[Say.GO()], times_s[Say.ONE()], result.steps) == (
        0,
        pytest.approx(-1.7, abs=0.11),
        4,
    )


def test_say_names_what_is_wrong(stepwell, tmp_path):
    assert stepwell("say", " ... ")[::2] == (2, "stepwell: There are no words to say.\n")
    (tmp_path / "aplay").write_text("#!/bin/sh\necho 'audio open error' >&2\nexit 1\n")
    assert stepwell("say", "Hello")[::2] == (
        2,
        "stepwell: No speaker answered (audio open error).\n",
    )


def test_every_sentence_is_short():
    def longest(phrases):
        return max(len(one.text.split()) for words in phrases for one in sentences(str(words)))

    briefings = [Say.ON_GO_THIRTY, Say.ON_GO_FIVE]  # Each must hold the whole task.
    assert longest(words for words in speech.stock_phrases() if words not in briefings) <= 15
    assert longest(briefings) <= 17
