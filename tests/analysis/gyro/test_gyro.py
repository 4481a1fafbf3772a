import dataclasses
import json
import shutil
import zipfile

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation
from scipy.stats import norm

from analysis.errors import BadInput
from analysis.gyro.model import VelocityModel
from analysis.gyro.training import export_trees, train
from analysis.landmarks import RIGHT, Joint
from analysis.recordings import gyro
from analysis.recordings.gyro import read_gyro
from analysis.recordings.gyro_table import GyroRecording
from analysis.recordings.tables import write_table
from analysis.result import Participant
from analysis.simulator.march import MarchScript, Swing
from analysis.simulator.phone import Phone, SoftTissue, true_velocity
from analysis.step_test.files import score_file
from analysis.step_test.gyroscope import score_gyro
from analysis.step_test.settings import StepSettings
from tests.analysis.gyro.soft_tissue import soft_tissue_person
from tests.support import SAVED_AS, as_saved, real, short_march

MARCH = MarchScript(100, (0.85, 0.85), low_share=0.2, rests_s=((50, 58),)).perform()
FULL, SHORT = Phone().record(MARCH), Phone().record(short_march(6))
VELOCITY = score_gyro(SHORT).peak_thigh_velocity_deg_s


def table(header, time=lambda t: f"{t:.4f}", scale=np.pi / 180, order=(0, 1, 2)):
    rows = zip(SHORT.times_s, SHORT.rates_deg_s * scale, strict=True)
    return "\n".join(
        [header, *(",".join([time(t), *(f"{w[i]:.5f}" for i in order)]) for t, w in rows)]
    )


def clock(t):
    return f"23:59:{55 + t:06.3f}" if t < 5 else f"00:00:{t - 5:06.3f}"


def test_steps_are_the_cycles_that_reach_the_mark():
    result = score_gyro(FULL, who=Participant(80, "female"))
    assert (result.source, result.status) == ("gyroscope", "complete")
    assert result.cycles == len(MARCH.true_lifts(RIGHT, 0))
    assert result.steps == len(MARCH.true_lifts(RIGHT)) < result.cycles
    assert sum(segment.steps for segment in result.segments) == result.steps
    assert result.cycle_duration_s == pytest.approx(1.2, abs=0.02)
    assert (len(result.breaks), result.left_knee_count, result.coordinated_steps) == (1, None, None)
    assert result.norms.mean == 75
    assert "Only one leg" in result.warnings[0]
    assert score_gyro(FULL, StepSettings(target_thighs=0.95)).steps == 0


def test_upside_down_is_the_same():
    flipped = score_gyro(dataclasses.replace(FULL, rates_deg_s=FULL.rates_deg_s * [-1, -1, 1]))
    assert [x.height_thighs for x in flipped.lifts] == pytest.approx(
        [x.height_thighs for x in score_gyro(FULL).lifts]
    )


@pytest.mark.parametrize(
    ("slowing", "pacing"), [(0.15, "descending"), (0, "steady"), (-0.15, "ascending")]
)
def test_pacing(slowing, pacing):
    assert score_gyro(Phone().record(MarchScript(120, slowing=slowing).perform())).pacing == pacing


@pytest.mark.parametrize("tilt_and_return", [False, True])
def test_putting_the_phone_in_place_does_not_start_the_clock(tilt_and_return):
    march = MarchScript(standing_s=8).perform()
    handling = (Swing(RIGHT, 3.0, 3.8, 4.6, 0.8),) * tilt_and_return
    recording = Phone().record(dataclasses.replace(march, lifts=handling + march.lifts))
    swing = 110 * np.exp(-(((recording.times_s - 2) / 0.5) ** 2))
    result = score_gyro(
        dataclasses.replace(
            recording, rates_deg_s=recording.rates_deg_s + np.outer(swing, [1, 0.5, -0.7])
        )
    )
    assert result.clock_start_s == pytest.approx(8, abs=0.3)
    assert result.steps == len(march.true_lifts(RIGHT))


def test_a_gap_widens_the_range_and_most_of_the_test_lost_is_refused():
    def without(start_s, end_s):
        kept = (FULL.times_s < start_s) | (FULL.times_s > end_s)
        return score_gyro(GyroRecording(FULL.times_s[kept], FULL.rates_deg_s[kept]))

    whole, brief, long = score_gyro(FULL), without(20, 22), without(20, 30)
    assert (whole.steps_low, whole.steps_high, whole.range_reason) == (71, 71, None)
    assert len(brief.unseen) == 1
    assert 1 <= whole.steps - brief.steps <= 3
    assert brief.range_reason is None
    for result, lost_s in ((brief, 2), (long, 10)):
        assert result.steps_low == result.steps < len(MARCH.true_lifts(RIGHT)) <= result.steps_high
        assert result.steps_high - result.steps_low <= lost_s / 1.2 + 2
    assert "for 10 of 120 seconds the phone recorded nothing" in long.range_reason
    refused = without(20, 100)
    assert (refused.status, refused.steps, refused.steps_high) == ("unscorable", None, None)
    assert "recorded nothing" in refused.reason


@pytest.mark.parametrize("tissue", [None, SoftTissue()], ids=["firm", "on soft flesh"])
@pytest.mark.parametrize("knee", [0.52, 0.55, 0.63])
def test_lifts_near_the_mark_get_a_range_that_holds_the_truth(knee, tissue):
    march = MarchScript(80, (knee, knee), seed=2).perform()
    result = score_gyro(Phone(tissue=tissue, seed=2).record(march))
    assert result.steps_low <= len(march.true_lifts(RIGHT)) <= result.steps_high
    assert result.steps_low <= result.steps <= result.steps_high
    assert "close to the mark" in result.range_reason


@pytest.mark.parametrize(("knee", "steps"), [(0.3, 0), (0.8, 80)])
def test_lifts_clear_of_the_mark_get_one_number(knee, steps):
    result = score_gyro(Phone().record(MarchScript(80, (knee, knee), timing_spread=0).perform()))
    assert (result.steps_low, result.steps, result.steps_high) == (steps, steps, steps)
    assert result.range_reason is None


@pytest.mark.parametrize("stops_to_turn", [False, True])
@pytest.mark.parametrize("knee", [0.3, 0.75])
@pytest.mark.parametrize("seed", range(3))
def test_turning_round_is_no_step(seed, knee, stops_to_turn):
    turns_s = np.arange(12.0, 115, 11)
    rests_s = tuple((t - 4.5, t + 0.5) for t in turns_s) * stops_to_turn
    march = MarchScript(50 + 15 * seed, (knee, knee), rests_s=rests_s, seed=seed).perform()
    times_s = march.times(60)
    half_turns = 180 * norm.pdf(times_s[:, None], turns_s, 0.5).sum(axis=1)
    thigh = march.thigh_angles(times_s)[:, RIGHT]
    # The thigh hangs askew, so that some of each turn shows as flexion.
    upright = np.column_stack([np.full_like(thigh, 0.25), np.sin(thigh), np.cos(thigh)]) / 1.03
    rates = half_turns[:, None] * upright + np.outer(true_velocity(march, times_s), [1, 0, 0])
    random = np.random.default_rng(seed)
    held = Rotation.from_quat(random.normal(size=4)).apply(rates)
    result = score_gyro(GyroRecording(times_s, held + random.normal(1, 2, held.shape)))
    assert result.steps == len(march.true_lifts(RIGHT))
    assert result.cycles == len(march.true_lifts(RIGHT, 0))


@pytest.mark.parametrize(
    ("name", "cycles"), [("gyro_low_lifts_and_turns.csv", 75), ("gyro_short_headings.csv", 3)]
)
def test_low_lifts_in_files_that_were_once_misread(name, cycles):
    result, _ = score_file(real(f"forms/{name}"))
    assert (result.cycles, result.steps, result.steps_high) == (cycles, 0, 0)


def test_a_phone_waved_about_is_refused_in_a_phones_words():
    waved = gaussian_filter1d(np.random.default_rng(0).normal(size=(3000, 3)), 12, axis=0)
    waved *= np.array([150, 45, 45]) / waved.std()
    assert (
        "phone moved too unevenly" in score_gyro(GyroRecording(np.arange(3000) / 60, waved)).reason
    )


def test_a_phone_on_the_table_is_no_score():
    still = np.random.default_rng(0).normal(1, 1, FULL.rates_deg_s.shape)
    assert score_gyro(GyroRecording(FULL.times_s, still)).status == "unscorable"


@pytest.mark.parametrize(
    "text",
    [
        table("Time (s),Gyroscope x (rad/s),Gyroscope y (rad/s),Gyroscope z (rad/s)"),
        table(
            "gyroTimestamp_sinceReboot(s),gyroRotationX(rad/s),gyroRotationY(rad/s),gyroRotationZ(rad/s)"
        ),
        table(
            "time,seconds_elapsed,z,y,x", lambda t: f"{1.7e18 + t * 1e9:.0f},{t}", order=(2, 1, 0)
        ),
        "# made by an app\n" + table("time,ax,ay,az,wx,wy,wz", lambda t: f"{clock(t)},0,0,9.8"),
        table("time (s),x (°/s),y (°/s),z (°/s)", scale=1),
        table("t,x,y,z", scale=1),
        table("timestamp_ms,gyro_x,gyro_y,gyro_z", lambda t: f"{1000 * t:.0f}"),
    ],
    ids=["phyphox", "SensorLog", "Sensor Logger", "Physics Toolbox", "degrees", "no unit", "ms"],
)
def test_each_apps_format(tmp_path, text):
    (tmp_path / "export.txt").write_text(text)
    result, _ = score_file(tmp_path / "export.txt")
    assert result.steps == 6
    assert result.peak_thigh_velocity_deg_s == pytest.approx(VELOCITY, rel=0.005)


@pytest.mark.parametrize(
    "axis",
    [
        "g%s",
        "G_%s",
        "g%s[rad/s]",
        "Gyr%s",
        "imu.gyro.%s",
        "%sgyro",
        "omega_%s",
        "AngVel%s",
        "rot_%s (rad/s)",
    ],
)
def test_other_headings(tmp_path, axis):
    header = ",".join(["time,ax,ay,az", *(axis % name for name in "xyz")])
    (tmp_path / "a.csv").write_text(table(header, lambda t: f"{t:.4f},0,0,9.8"))
    result, _ = score_file(tmp_path / "a.csv")
    assert result.steps == 6
    assert result.peak_thigh_velocity_deg_s == pytest.approx(VELOCITY, rel=0.005)


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("a.csv", "t,gx,gy,gz"),
        ("a.csv", "t,gx (m/s^2),gy (m/s^2),gz (m/s^2)"),
        ("Gravity.csv", "t,gx,gy,gz"),
    ],
)
def test_gx_may_also_be_gravity(tmp_path, name, header):
    (tmp_path / name).write_text("\n".join([header, *(f"{n / 50},0.3,9.7,1" for n in range(200))]))
    with pytest.raises(BadInput, match="no gyroscope readings"):
        score_file(tmp_path / name)


@pytest.mark.parametrize(("heading", "units"), [("Time (s)", 1), ("time", 1), ("time_ms", 1000)])
@pytest.mark.parametrize("rate_hz", [0.2, 0.5, 1, 2, 3, 5, 8])
def test_a_low_rate_is_named_as_the_cause(tmp_path, rate_hz, heading, units):
    rows = (f"{t * units:.3f},{np.sin(4 * t):.3f},0,0" for t in np.arange(0, 125, 1 / rate_hz))
    (tmp_path / "a.csv").write_text("\n".join([f"{heading},wx,wy,wz", *rows]))
    with pytest.raises(BadInput, match="fewer than 10 distinct times a second"):
        score_file(tmp_path / "a.csv")


def test_a_short_fast_recording_is_not_called_slow(tmp_path):
    rows = (f"{n},{np.sin(n / 200):.3f},0,0" for n in range(1200))
    (tmp_path / "a.csv").write_text("\n".join(["time (ms),wx,wy,wz", *rows]))
    assert "too short" in score_file(tmp_path / "a.csv")[0].reason


def test_milliseconds_under_a_heading_of_seconds(tmp_path):
    (tmp_path / "a.csv").write_text(table("Time (s),wx,wy,wz", lambda t: f"{1000 * t:.0f}"))
    assert score_file(tmp_path / "a.csv")[0].steps == 6


@pytest.mark.parametrize("form", SAVED_AS)
def test_as_people_save_it(tmp_path, form):
    (tmp_path / "a.csv").write_bytes(
        as_saved(table("Time (s),X (rad/s),Y (rad/s),Z (rad/s)"))[form]
    )
    assert score_file(tmp_path / "a.csv")[0].peak_thigh_velocity_deg_s == pytest.approx(
        VELOCITY, rel=0.005
    )


@pytest.mark.parametrize("mark", ",.")
def test_milliseconds_with_a_thousands_separator_are_named(tmp_path, mark):
    text = table("time_ms,gx,gy,gz", lambda t: f'"{1000 * t:,.0f}"'.replace(",", mark))
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(BadInput, match=r"line \d+: .* thousands separator"):
        read_gyro(tmp_path / "a.csv")


def test_an_empty_column_is_named(tmp_path):
    (tmp_path / "a.csv").write_text(table("time,gx,gy,gz", order=(0, 1)))
    with pytest.raises(BadInput, match="column 'gz' is empty"):
        read_gyro(tmp_path / "a.csv")


def test_repeated_times_and_stray_rows(tmp_path):
    lines = table("time,wx,wy,wz").splitlines()
    lines[50:52] = [lines[50], lines[50], "Time,0.1,0.2,0.3", "TIME,WX,WY,WZ", lines[51]]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    assert len(read_gyro(tmp_path / "a.csv").times_s) == len(SHORT.times_s)


@pytest.mark.parametrize(
    ("name", "seconds"),
    [
        ("sensorlog_repeated_times.csv", 16.3),
        ("phyphox_semicolon.csv", 60.2),
        ("physics_toolbox.csv", 74.3),
        ("sensor_logger", 10.7),
        ("phyphox_high_knees", 150.4),
    ],
)
def test_real_exports_are_read_whole(name, seconds):
    assert read_gyro(real(f"gyro/{name}")).times_s[-1] == pytest.approx(seconds, abs=0.5)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("phyphox_no_gyroscope.csv", "no gyroscope"),
        ("sensor_logger/Accelerometer.csv", "no gyroscope"),
        ("phyphox_ruined_by_spreadsheet.csv", "spreadsheet"),
        ("walk_in_place", "several gyroscope recordings"),
    ],
)
def test_real_exports_that_must_be_refused(name, cause):
    with pytest.raises(BadInput, match=cause):
        score_file(real(f"gyro/{name}"))


def test_a_paused_recording_is_never_joined_into_a_full_test(tmp_path):
    folder = real("gyro/phyphox_high_knees")
    archive = tmp_path / shutil.make_archive(tmp_path / "export", "zip", folder.parent, folder.name)
    for path in (folder, folder / "Gyroscope.csv", archive):
        result, _ = score_file(path)
        assert (result.status, result.cycles) == ("partial", 66)
        assert "paused" in result.warnings[1]


def test_bad_zips(tmp_path, monkeypatch):
    path = tmp_path / "a.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Gyroscope.csv", "0" * 3_000_000)
    monkeypatch.setattr(gyro, "MAX_UNPACKED_BYTES", 2_000_000)
    with pytest.raises(BadInput, match="unpacks to 3 MB"):
        read_gyro(path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(BadInput, match="cut off"):
        read_gyro(path)


def test_exported_trees_predict_as_scikit_learn_does():
    from sklearn.ensemble import HistGradientBoostingRegressor

    people = [soft_tissue_person(seed, 30) for seed in range(4)]
    features = np.vstack([one.features for one in people])
    booster = HistGradientBoostingRegressor().fit(
        features, np.concatenate([p.reference_deg_s for p in people])
    )
    trees, baseline = export_trees(booster)
    model = dataclasses.replace(train(people), trees=trees, trees_baseline=baseline)
    assert model.boosted(features) == pytest.approx(booster.predict(features))


def test_train_from_separate_files_then_analyze(tmp_path, stepwell):
    for seed in range(3):
        march = MarchScript(70 + 20 * seed, marching_s=30, seed=seed).perform()
        phone = Phone(tissue=SoftTissue(), seed=seed).record(march)
        rows = np.column_stack([phone.times_s, phone.rates_deg_s]).tolist()
        write_table(
            tmp_path / f"p{seed}_gyro.csv", ["time", "x (deg/s)", "y (deg/s)", "z (deg/s)"], rows
        )
        times_s = march.times(100)[130:]
        markers = march.points(times_s)[:, [Joint.RIGHT_HIP, Joint.RIGHT_KNEE]].reshape(-1, 6)
        headings = ["time_s", *(f"{joint}_{axis}" for joint in ("hip", "knee") for axis in "xyz")]
        write_table(
            tmp_path / f"p{seed}_markers.csv",
            headings,
            np.column_stack([times_s - 1.3, markers]).tolist(),
        )
    status, report, _ = stepwell("train-gyro", tmp_path, "-o", tmp_path / "model.json", "--json")
    assert (status, report["people"]) == (0, 3)
    assert abs(report["analytical"]["bias"]) < 25

    _, plain, _ = stepwell("analyze", tmp_path / "p1_gyro.csv", "--json")
    _, learned, _ = stepwell(
        "analyze", tmp_path / "p1_gyro.csv", "--model", tmp_path / "model.json", "--json"
    )
    true_deg_s = np.degrees(np.arccos(0.25)) * np.pi / 2 / (0.65 * 60 / 90)
    assert learned["cycles"] == plain["cycles"]
    assert learned["peak_thigh_velocity_deg_s"] != plain["peak_thigh_velocity_deg_s"]
    assert learned["peak_thigh_velocity_deg_s"] == pytest.approx(true_deg_s, rel=0.05)

    saved = json.loads((tmp_path / "model.json").read_text())
    for damaged in (saved | {"format": "other"}, saved | {"linear": [1, 2]}, [], {}):
        (tmp_path / "model.json").write_text(json.dumps(damaged))
        with pytest.raises(BadInput, match="not a model"):
            VelocityModel.load(tmp_path / "model.json")
