"""Heel strikes as the peaks of a foot's travel, from a marker or from pose."""

import dataclasses

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import butter, find_peaks, sosfiltfilt

from analysis.arrays import Floats, Indices
from analysis.errors import Unscorable
from analysis.landmarks import ANKLES, HIPS, KNEES, LEFT, RIGHT, PoseSeries
from analysis.timeline import GRID_HZ, Timeline, resample
from analysis.treadmill.markers import MarkerTrack

CUTOFF_HZ = 8.0  # The paper's, with its 4th order.
PROMINENCE_SHARE = 0.25  # Of the usual travel.
MIN_SAMPLES = 20
MIN_STEP_LEGS = 0.2  # From the front, feet barely pass each other in the picture.
# A leg's visibility is its heat, which blur also lowers. On a real run, the median is 0.8 when
# sharp, 0.5 when blurred, 0.4 with the shins behind a panel and 0.2 with the knees too.
SEEN_VISIBILITY = 0.45  # In half of the frames.
_LOST_VISIBILITY = 0.3  # In any one.
MAX_OFF_BEAT_SHARE = 0.1
LEGS_HIDDEN = "Film from the side, with nothing such as a rail in front of the knees and feet."


@dataclasses.dataclass(frozen=True)
class Strikes:
    timeline: Timeline
    travel: Floats  # The filtered signal, on the grid.
    peaks: Indices
    sides: Indices

    @property
    def times_s(self) -> Floats:
        return self.timeline.grid_s[self.peaks]


def marker_strikes(track: MarkerTrack) -> Strikes:
    seen = np.isfinite(track.offsets_px[:, 0])
    if seen.sum() < MIN_SAMPLES:
        raise Unscorable("The foot's marker was lost almost at once. Use a brighter, larger one.")
    timeline, (x, y) = Timeline(track.times_s[seen]), track.offsets_px[seen].T
    travel = _filtered(timeline, x * _forward(x, y, track.times_s[seen], track.radius_px))
    if _usual_range(travel) < 3 * track.radius_px:
        raise Unscorable(
            "The marker hardly moved against the reference. --marker must be the one on the foot."
        )
    peaks, _ = find_peaks(travel, prominence=PROMINENCE_SHARE * _usual_range(travel))
    return Strikes(timeline, travel, peaks, np.full(len(peaks), LEFT))


def pose_strikes(pose: PoseSeries) -> Strikes:
    """Each step parts the feet once, whichever foot the pose model says is in front."""
    ankles = pose.points[:, ANKLES, :2]
    in_picture = ((ankles >= 0) & (ankles < pose.frame_size)).all(axis=(1, 2))
    visibility = pose.visibility[:, [KNEES, ANKLES]].max(axis=2).min(axis=1)
    usable = in_picture & (ankles[..., 1].max(axis=1) > pose.points[:, HIPS, 1].max(axis=1))
    if np.count_nonzero(usable & (visibility >= SEEN_VISIBILITY)) < max(MIN_SAMPLES, len(pose) / 2):
        raise Unscorable(f"The legs were hidden or out of the picture for too long. {LEGS_HIDDEN}")
    pose = pose.select(usable & (visibility >= _LOST_VISIBILITY))
    timeline, points = Timeline(pose.times_s), pose.points[..., :2].astype(float)
    bones = np.diff(points[:, [HIPS, KNEES, ANKLES]], axis=1)
    leg_px = np.median(np.linalg.norm(bones, axis=3).sum(axis=1))
    # Knees bend backwards, which gives the way the person faces.
    facing = np.sign(np.mean(bones[:, 0, :, 0] - bones[:, 1, :, 0]))
    right_lead = facing * np.diff(points[:, ANKLES, 0], axis=1)[:, 0] / leg_px
    travel = _filtered(timeline, np.abs(right_lead))
    if _usual_range(travel) < MIN_STEP_LEGS:
        raise Unscorable("No walking was seen. Film from the side of the treadmill.")
    peaks, _ = find_peaks(
        travel, prominence=PROMINENCE_SHARE * _usual_range(travel), distance=0.6 * _beat(travel)
    )
    if len(peaks) < 4:
        raise Unscorable("Too few steps were seen to count.")
    intervals = np.diff(peaks)
    on_beat = np.abs(intervals / median_filter(intervals, 9, mode="mirror") - 1) < 0.45
    if (~on_beat).mean() > MAX_OFF_BEAT_SHARE:
        raise Unscorable(f"The feet could not be followed steadily. {LEGS_HIDDEN}")
    votes = np.sign(timeline.smooth(right_lead, 0.05)[peaks])
    return Strikes(timeline, travel, peaks, _alternate(votes, on_beat))


def _alternate(votes: Floats, on_beat: np.ndarray) -> Indices:
    """Feet take turns, so in each unbroken run the model's labels only vote on who goes first."""
    sides = []
    for run in np.split(votes, np.flatnonzero(~on_beat) + 1):
        turns = (-1) ** np.arange(len(run))
        sides.append(np.where(turns * (1 if run @ turns >= 0 else -1) > 0, RIGHT, LEFT))
    return np.concatenate(sides)


def _forward(x: Floats, y: Floats, times_s: Floats, radius_px: float) -> float:
    """+1 if the person walks towards the picture's right: the belt carries a low foot back.

    A foot that shows no lift leaves only the paper's rule, that the reference is behind it.
    """
    if _usual_range(y) < radius_px / 2:
        return 1.0 if np.median(x) >= 0 else -1.0
    return -1.0 if np.gradient(x, times_s)[y >= np.percentile(y, 65)].mean() > 0 else 1.0


def _filtered(timeline: Timeline, values: Floats) -> Floats:
    """On the 60 Hz grid, the cut-off is valid whatever the video's own frame rate."""
    even = resample(timeline.times_s, values, timeline.grid_s)
    sections = butter(4, CUTOFF_HZ, fs=GRID_HZ, output="sos")
    return sosfiltfilt(sections, even, padlen=min(15, len(even) - 1))


def _usual_range(values: Floats) -> float:
    return float(np.ptp(np.percentile(values, [3, 97])))


def _beat(travel: Floats) -> float:
    """The commonest step, in grid samples, between 60 and 260 steps a minute."""
    rates_hz = np.fft.rfftfreq(max(len(travel), 600), 1 / GRID_HZ)
    power = np.abs(np.fft.rfft(travel - travel.mean(), max(len(travel), 600)))
    likely = (rates_hz >= 1.0) & (rates_hz <= 4.3)
    # No slower than a brisk walk, so that a run later in the same video keeps its steps.
    return GRID_HZ / max(float(rates_hz[likely][power[likely].argmax()]), 2.0)
