"""Hoffmann's conditioning of the signal: even sampling, and a low-pass that follows the pace."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import butter, sosfiltfilt

from analysis.arrays import Floats
from analysis.timeline import GRID_HZ, Timeline

WINDOW_S = 10.0
OVERLAP_S = 1.0
CUTOFF_RANGE_HZ = (1.0, 12.0)
# The paper does not give its line. `analysis.validation.gyro_cohort.fit_cutoff_line` fits this
# one by the paper's method, on simulated people.
CUTOFF_AT_REST_HZ = 3.9
CUTOFF_PER_HZ = 1.9


def resample_evenly(timeline: Timeline, rates: Floats) -> Floats:
    """Cubic, onto the timeline's 60 Hz grid. Inside a gap the thigh is taken as still."""
    times_s = timeline.times_s
    # Faster or bunched samples are averaged first: a spline would alias them, or ring.
    ticks = np.floor(times_s * GRID_HZ * (1 if timeline.interval_s < 0.75 / GRID_HZ else 3))
    starts = np.flatnonzero(np.diff(ticks, prepend=-np.inf))
    counts = np.diff(starts, append=len(ticks))
    spline = CubicSpline(
        np.add.reduceat(times_s, starts) / counts, np.add.reduceat(rates, starts) / counts[:, None]
    )
    return spline(timeline.grid_s) * timeline.seen[:, None]


def low_pass(values: Floats, cutoff_hz: float) -> Floats:
    """Second-order Butterworth, run both ways so that it has no lag."""
    sections = butter(2, cutoff_hz, fs=GRID_HZ, output="sos")
    return sosfiltfilt(sections, values, axis=0, padlen=min(len(values) - 1, 30))


def dominant_frequency_hz(values: Floats) -> float:
    spectrum = np.abs(np.fft.rfft(values - values.mean()))
    return float(np.fft.rfftfreq(len(values), 1 / GRID_HZ)[1 + spectrum[1:].argmax()])


def adaptive_low_pass(values: Floats) -> Floats:
    """Filter each 10 s window at its own cut-off, and fade between windows where they overlap."""
    size, overlap = round(WINDOW_S * GRID_HZ), round(OVERLAP_S * GRID_HZ)
    total, weights = np.zeros(len(values)), np.zeros(len(values))
    for start in range(0, max(1, len(values) - overlap), size - overlap):
        stop = min(start + size, len(values))
        pace_hz = dominant_frequency_hz(values[max(0, stop - size) : stop])
        cutoff_hz = float(np.clip(CUTOFF_AT_REST_HZ + CUTOFF_PER_HZ * pace_hz, *CUTOFF_RANGE_HZ))
        lead = min(start, overlap)  # Extra on each side, so that the filter has settled.
        filtered = low_pass(values[start - lead : stop + overlap], cutoff_hz)
        steps = np.arange(1, stop - start + 1)
        fade = np.minimum(np.minimum(steps, steps[::-1]), overlap)
        total[start:stop] += fade * filtered[lead : lead + stop - start]
        weights[start:stop] += fade
    return total / weights


def parabolic_peak(values: Floats, index: int) -> float:
    """The top of the parabola through a sample and its neighbours."""
    if not 0 < index < len(values) - 1:
        return float(values[index])
    before, at, after = values[index - 1 : index + 2]
    bend = before - 2 * at + after
    return float(at - (after - before) ** 2 / (8 * bend) if at > max(before, after) else at)
