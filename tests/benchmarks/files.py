"""The commands that score files."""

import json
import sys
import tracemalloc

import av
import numpy as np

from analysis.recordings.tables import write_table
from analysis.recordings.video import write_video
from analysis.simulator.march import MarchScript
from analysis.simulator.phone import Phone
from analysis.simulator.treadmill import CONDITIONS, TreadmillRun, treadmill_view
from analysis.step_test.files import score_file
from stepwell.validation.treadmill_cohort import marker_setup
from tests.benchmarks.measuring import (
    LOOPED_STEPS,
    STEPWELL,
    Row,
    best_of,
    march_video,
    run,
    stock_loop,
)
from tests.support import RECORDINGS

DECODE_ONLY = """import sys, pathlib
from analysis.recordings.video import Video
for _ in Video.open(pathlib.Path(sys.argv[1])).frames(max_side_px=None): pass"""


def repeated(path, times, longer):
    """The same packets again and again, with no new encoding."""
    with av.open(str(longer), "w") as out:
        stream, offset = None, 0
        for _ in range(times):
            with av.open(str(path)) as source:
                own = source.streams.video[0]
                stream = stream or out.add_stream_from_template(own)
                for packet in source.demux(own):
                    if packet.dts is not None:
                        packet.pts, packet.dts = packet.pts + offset, packet.dts + offset
                        packet.stream = stream
                        out.mux(packet)
                offset += own.duration + 1
    return longer


def _analysed_beside_stock(path):
    runs = []

    def analyze():
        runs.append(run(*STEPWELL, "analyze", path, "--json"))

    analyze()
    return stock_loop(path, in_turn_with=analyze), runs


def video(folder):
    peaks_mb = {}
    for steps in LOOPED_STEPS:
        path = march_video(steps, folder)
        stock, runs = _analysed_beside_stock(path)
        seconds = [one.seconds for one in runs]
        gain, ours = stock.seconds / np.mean(seconds), json.loads(runs[0].output)["steps"]
        peaks_mb[steps] = max(one.peak_mb for one in runs)
        yield Row(
            f"`{path.name}`: the stock loop, and {len(runs)} runs of `stepwell analyze`",
            f"{stock.seconds:.0f} s and {min(seconds):.0f}–{max(seconds):.0f} s: {gain:.1f}×",
            "6× or more",
            gain >= 6,
        )
        same = ours == steps and len({one.output for one in runs}) == 1
        yield Row("Steps, from their landmarks", f"{stock.output} and {ours}", str(steps), same)
    peak_mb = max(peaks_mb.values())
    yield Row("Peak memory, all processes", f"{peak_mb:.0f} MB", "under 500 MB", peak_mb < 500)
    longer = run(*STEPWELL, "analyze", repeated(march_video(72, folder), 10, folder / "long.mp4"))
    added_mb = longer.peak_mb - peaks_mb[72]
    yield Row(
        "A video ten times as long",
        f"{added_mb:+.0f} MB",
        "its landmarks only: under 100 MB",
        added_mb < 100,
    )


def gyroscope(folder):
    costs = []
    for seconds in (120, 1200):
        phone = Phone(rate_hz=100).record(MarchScript(marching_s=seconds).perform())
        rows = np.column_stack([phone.times_s, phone.rates_deg_s]).tolist()
        write_table(
            path := folder / "gyro.csv", ["time", "x (deg/s)", "y (deg/s)", "z (deg/s)"], rows
        )
        took_s = best_of(7, lambda path=path: score_file(path))
        tracemalloc.start()
        score_file(path)
        costs.append((took_s, tracemalloc.get_traced_memory()[1] / 1e6))
        tracemalloc.stop()
    slower, larger = np.divide(*costs[::-1])
    yield Row("Reading and scoring 120 s at 100 Hz", "{:.2f} s, {:.0f} MB".format(*costs[0]))
    yield Row("Ten times as long: time", f"{slower:.1f}×", "linear: 11× at most", slower <= 11)
    yield Row("Ten times as long: memory", f"{larger:.1f}×", "linear: 11× at most", larger <= 11)


def tug(folder):
    path = RECORDINGS / "tug/s26_m1_t1.csv"
    if not path.exists():
        yield Row("The paper's trial", "not measured, since it is absent")
        return
    imports_s = min(run(sys.executable, "-c", "import scipy.signal").seconds for _ in range(3))
    took_s = min(run(*STEPWELL, "tug", "-i", path, "-o", folder).seconds for _ in range(3))
    yield Row("Starting Python and importing SciPy", f"{imports_s:.1f} s")
    yield Row(
        "The paper's trial, with all outputs",
        f"{took_s:.1f} s, {took_s / imports_s:.1f}× that",
        "under 3 s",
        took_s < 3,
    )


def markers(folder):
    scene, view = TreadmillRun(CONDITIONS["run"]), treadmill_view(frame_size=(1280, 720))
    random, setup = np.random.default_rng(0), marker_setup(scene, view)
    grain = random.integers(0, 7, (8, 720, 1280, 1), np.uint8)  # A camera's, which a drawing lacks.
    frames = scene.marker_frames(view)
    write_video(
        path := folder / "run.mp4",
        (type(f)(f.time_s, np.minimum(f.image, 248) + grain[n % 8]) for n, f in enumerate(frames)),
    )
    points = [
        "--marker",
        "{},{}".format(*setup.marker),
        "--reference",
        "{},{}".format(*setup.reference),
    ]
    pairs = [
        (run(sys.executable, "-c", DECODE_ONLY, path), run(*STEPWELL, "treadmill", path, *points))
        for _ in range(3)
    ]
    decode_s, track_s = (min(one.seconds for one in runs) for runs in zip(*pairs, strict=True))
    longer = run(*STEPWELL, "treadmill", repeated(path, 4, folder / "long.mp4"), *points)
    growth = longer.peak_mb / max(ours.peak_mb for _, ours in pairs)
    yield Row("Only decoding 90 s of drawn 720p video to RGB", f"{decode_s:.1f} s")
    yield Row(
        "`stepwell treadmill` with markers",
        f"{track_s:.1f} s, {track_s / decode_s:.2f}× that",
        "1.5× at most",
        track_s <= 1.5 * decode_s,
    )
    yield Row(
        "Memory for a video four times as long", f"{growth:.2f}×", "flat: under 1.1×", growth < 1.1
    )
