import time
from functools import partial

import numpy as np
import pytest

from analysis.catalogue import BUTTON_TEST, TESTS
from analysis.messages.reasons import Note, Reason
from analysis.messages.speech import Say
from analysis.pose.workers import PoseWorkers
from analysis.recordings.video import Frame
from analysis.simulator.drawing import Outfit, Painter
from analysis.simulator.mishaps import Sequel, Stance, Travelling
from analysis.simulator.tug import UpAndGo, tug_view
from device.hardware.panel import Cue
from device.hardware.played_camera import FileCamera
from device.history import corrections
from device.session.events import Stage
from device.session.machine import SAME_PRESS_S
from stepwell.validation import falls
from tests.bench import Bench, falling
from tests.support import real, short_march, slow, wait_for

NOT_IN_REAL_CLIPS = ("A slow slump", "Partly out of the picture", "A helper passes")


def test_the_drawn_fall_on_a_pi_4_ends_in_a_notice_that_outlives_a_restart(
    store, without_practice, nobody_answers
):
    camera = FileCamera(real("drawn/falls_mid_test.mp4"), False, "go")
    with Bench(store, camera, start_workers=partial(PoseWorkers, max_rate_hz=8)) as bench:
        bench.appliance.press()
        entry, result = bench.finish()
    assert (result.status, result.steps, result.reason) == ("partial", 4, Reason.FELL())
    assert (result.said[-1].words, result.warnings) == (Say.ALL_RIGHT(), (Note.UNANSWERED(),))
    assert 8.5 < result.said[-1].time_s < 8.5 + 5
    assert result.fall_s == pytest.approx(8.5, abs=0.7)
    assert bench.voice.said[-3:] == [Say.ALL_RIGHT(), Say.ALL_RIGHT(), Say.CALL_FOR_HELP()]
    assert {Cue.CHECKING, Cue.NOTICE, Cue.ALARM} < set(bench.cues)

    again = store.results.details(store.results.get(corrections.rescore(store, entry, 0.6))).result
    assert (again.reason, again.warnings, again.said) == (
        Reason.FELL(),
        result.warnings,
        result.said,
    )
    assert again.fall_s == result.fall_s
    with Bench(store) as restarted:
        assert "may have fallen at the Step Test" in restarted.appliance.alarm.notice()
        assert (restarted.cues, restarted.voice.said) == ([Cue.NOTICE], [])


def test_a_press_means_all_right(bench):
    bench.camera.scene, bench.camera.view = falling()
    bench.appliance.press()
    wait_for(lambda: bench.appliance.status.state == Stage.CHECKING)
    time.sleep(SAME_PRESS_S)  # To hear the question.
    bench.appliance.press()
    _, result = bench.finish()
    assert (result.status, result.reason, result.warnings) == (
        "partial",
        Reason.FELL(),
        (Note.ANSWERED(),),
    )
    assert (bench.voice.said[-1], bench.camera.on) == (Say.GLAD(), False)
    assert (bench.appliance.alarm.notice(), bench.store.database.recall("concerns")) == (None, [])


def test_being_switched_off_is_no_answer(bench):
    bench.camera.scene, bench.camera.view = falling()
    bench.appliance.press()
    wait_for(lambda: bench.store.database.recall("concerns"))  # As a power cut would find it.
    bench.appliance.close()
    assert len(bench.store.database.recall("concerns")) == 1
    assert bench.finish()[1].warnings == (Note.UNANSWERED(),)


@pytest.mark.parametrize(("limit_s", "after"), [(2.5, True), (6.0, False)])
def test_a_fall_that_is_found_after_stop(bench, monkeypatch, nobody_answers, limit_s, after):
    """It begins at 4.4 s. Before "stop", it ends the test there."""
    monkeypatch.setattr(BUTTON_TEST, "limit_s", limit_s)
    bench.camera.scene, bench.camera.view = falling()
    bench.appliance.press()
    wait_for(bench.appliance.alarm.notice)
    entry, result = bench.finish()
    assert (entry.fell, len(bench.store.results.all())) == (True, 1)
    assert (Note.FELL_AFTER() in result.warnings, result.reason == Reason.FELL()) == (
        after,
        not after,
    )
    assert bench.voice.said.index(Say.STOP()) < bench.voice.said.index(Say.ALL_RIGHT())


def test_walking_off_is_told_at_once_and_staying_away_stops_the_clock(bench, nobody_answers):
    bench.camera.scene = Travelling(short_march(12, standing_s=0.2), leaves_s=4.6)
    bench.appliance.press()
    _, result = bench.finish()
    told = next(one for one in result.said if one.time_s > 0)
    asked = result.said[-1]
    assert (told.words in (Say.OUT_OF_VIEW(), Say.LEAVING_VIEW()), asked.words) == (
        True,
        Say.ALL_RIGHT(),
    )
    assert told.time_s < result.duration_s + 1.5 < asked.time_s < result.duration_s + 5
    assert (result.status, result.reason, result.norms) == ("partial", Reason.VANISHED(), None)
    assert "went out of view" in bench.appliance.alarm.notice()


def test_walking_off_to_cool_down_is_no_trouble(bench, monkeypatch):
    monkeypatch.setattr(BUTTON_TEST, "limit_s", 3.0)
    bench.camera.scene = Travelling(short_march(9, standing_s=0.2), leaves_s=3.5)
    bench.appliance.press()
    wait_for(lambda: Cue.WATCHING in bench.cues and not bench.camera.on)
    assert (Say.ALL_RIGHT() in bench.voice.said, bench.cues[-1]) == (False, Cue.IDLE)


def test_coming_back_into_view_loses_no_test(bench):
    empty = Painter(bench.camera.view).paint([])
    bench.camera.scene = short_march(7, standing_s=0.2)
    bench.camera.hook = lambda x, gone_s: Frame(x.time_s, empty) if 3 < (gone_s or 0) < 6 else x
    bench.appliance.press()
    _, result = bench.finish()
    assert [one.words for one in result.said if one.time_s > 0] == [Say.OUT_OF_VIEW(), Say.STOP()]
    assert result.duration_s > 11
    assert result.steps_low <= 7 <= result.steps_high


def test_a_fall_in_the_up_and_go_leaves_no_time(bench, nobody_answers):
    class Trips(UpAndGo):
        def points(self, times_s):
            if times_s[0] < 3.5:
                return super().points(times_s)
            here = super().points(times_s[:1] * 0 + 3.5)[0, 23:25].mean(axis=0) * [1, 1, 0]
            return fall.points(times_s - 3.5 + fall.march.end_s) + here

    fall = Sequel(short_march(1), ((1.0, Stance(0.4, 0.08, 88, arms_deg=60)),))
    bench.camera.scene, bench.camera.view = Trips(12.0, seated_s=0.5), tug_view(75)
    bench.appliance.start(TESTS["tug"])
    _, result = bench.finish()
    assert (result.status, result.total_s, result.reason) == ("unscorable", None, Reason.FELL())
    assert result.fall_s == pytest.approx(3.5, abs=0.7)


def test_a_fall_before_go_is_stored_too(bench, nobody_answers):
    scene, view = falling()
    frames = scene.frames(view, 10)
    bench.camera.hook = lambda frame, _: Frame(frame.time_s, next(frames).image)
    bench.appliance.press()
    _, result = bench.finish()
    assert (result.status, result.reason, Say.GO() in bench.voice.said) == (
        "unscorable",
        Reason.FELL(),
        False,
    )
    assert result.fall_s < 0


@pytest.mark.parametrize("seed", [0, *map(slow, range(1, 4))])
@pytest.mark.parametrize(
    "kind", [x if x in NOT_IN_REAL_CLIPS else slow(x) for x in falls.FALLS + falls.HARMLESS]
)
def test_each_kind_of_fall_is_caught_and_nothing_else_is(kind, seed):
    episode = falls.episode(kind, seed)
    with PoseWorkers() as workers:
        found = episode.watch(workers)
    if kind in falls.FALLS:
        assert (found[0].fell, found[1] - episode.falls_s < 5.05) == (True, True)
    else:
        assert found is None


def test_somebody_who_is_already_lying_is_asked_and_not_tested(bench, nobody_answers):
    bench.camera.view = falling()[1]
    scene = Sequel(short_march(1), ((1.0, Stance(-0.45, 0.07, -85)),))
    lying = Painter(bench.camera.view).paint([(scene.points(np.array([9.0]))[0], Outfit())])
    bench.camera.hook = lambda frame, _: Frame(frame.time_s, lying)
    bench.appliance.press()
    assert (bench.finish()[1].reason, bench.voice.said[1]) == (Reason.FELL(), Say.ALL_RIGHT())


@pytest.mark.parametrize(
    "leaves", [slow("before the practice"), "just before stop", "past a poster"]
)
def test_a_vanishing_is_asked_after(bench, monkeypatch, nobody_answers, leaves):
    def hook(frame, gone_s):
        gone = frame.time_s > 6 if leaves == "before the practice" else (gone_s or 0) > 4
        points = bench.camera.scene.points(np.array([gone_s or 0]))[0]
        figures = [(points, Outfit())] * (not gone) + [poster] * (leaves == "past a poster")
        return Frame(frame.time_s, painter.paint(figures))

    bench.camera.scene, bench.camera.view = short_march(14, standing_s=0.2), falling()[1]
    painter, aside_m = Painter(bench.camera.view), np.array([-0.8, 1.2, 0])
    poster = bench.camera.scene.points(np.zeros(1))[0] + aside_m, Outfit(shirt=(70, 128, 96))
    monkeypatch.setattr(BUTTON_TEST, "limit_s", 7.0 if leaves == "just before stop" else 120.0)
    bench.camera.hook = hook
    bench.appliance.press()
    wait_for(bench.appliance.alarm.notice)
    assert bench.finish()[1].reason == Reason.VANISHED()
