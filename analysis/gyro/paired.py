"""Gyroscope and marker recordings of the same thigh, turned into examples to learn from."""

import dataclasses
from pathlib import Path

import numpy as np
from scipy.signal import correlate, correlation_lags, find_peaks

from analysis.arrays import Floats
from analysis.errors import BadInput
from analysis.gyro.filtering import adaptive_low_pass, low_pass, parabolic_peak, resample_evenly
from analysis.gyro.model import HALF_WINDOW_S, describe_peaks
from analysis.gyro.thigh import orient, principal_axes, remove_bias
from analysis.recordings.gyro_csv import GyroRecording, gyro_columns, parse_gyro
from analysis.recordings.gyro_export import read_gyro
from analysis.recordings.tables import Table, read_table
from analysis.timeline import GRID_HZ, Timeline

MARKER_CUTOFF_HZ = 6.0  # The paper's.
MIN_CORRELATION = 0.7
MIN_PEAK_DEG_S = 80.0
BIAS_NEEDS_S = 10.0  # A single stride does not end where it began.


@dataclasses.dataclass(frozen=True)
class Take:
    """One unbroken stretch. The two recordings have their own clocks."""

    gyro: GyroRecording
    marker_times_s: Floats
    thigh: Floats  # (n, 3) from hip to knee, with z up.


@dataclasses.dataclass(frozen=True)
class Examples:
    """One person's cycles: the features, and the peak velocity by markers and by the filter."""

    person: str
    features: Floats
    reference_deg_s: Floats
    analytical_deg_s: Floats


def read_person(path: Path) -> Examples:
    """A table of markers, with the gyroscope in the same table or beside it.

    NAME_markers.csv goes with NAME_gyro.csv, .zip or a folder. A `window` column divides one
    table into separate takes.
    """
    table = read_table(path, _has_markers, "hip_x, hip_y, hip_z, knee_x, knee_y and knee_z")
    if not gyro_columns(table.name, table.columns):
        stem = path.stem.removesuffix("_markers")
        beside = [one for one in sorted(path.parent.iterdir()) if one.stem == f"{stem}_gyro"]
        if not beside:
            raise BadInput(f"{path} has no gyroscope columns, and no {stem}_gyro file beside it.")
        return make_examples(stem, [_take(table, read_gyro(beside[0]))])
    windows = table.texts("window") if "window" in table.columns else [""] * len(table.rows)
    parts = [table.where([one == name for one in windows]) for name in dict.fromkeys(windows)]
    return make_examples(path.stem, [_take(part, parse_gyro(part)) for part in parts])


def make_examples(person: str, takes: list[Take]) -> Examples:
    rates = [resample_evenly(Timeline(t.gyro.times_s), t.gyro.rates_deg_s) for t in takes]
    rates = [remove_bias(one) if len(one) > BIAS_NEEDS_S * GRID_HZ else one for one in rates]
    axes, forward = principal_axes(np.vstack(rates)), _forward(np.vstack([t.thigh for t in takes]))
    features, references, analyticals = [], [], []
    for take, own in zip(takes, rates, strict=True):
        reference, own = _align(_marker_velocity(take, forward), own @ axes, person)
        height = max(MIN_PEAK_DEG_S, 0.4 * reference.max())
        peaks, _ = find_peaks(reference, height, distance=0.4 * GRID_HZ, prominence=height)
        filtered, half = adaptive_low_pass(own[:, 0]), round(HALF_WINDOW_S * GRID_HZ)
        peaks = peaks[(peaks >= half) & (peaks < len(own) - half)]
        # Features are centred on the phone's own peak, as they must be when no markers are worn.
        own_peaks = np.array([p - half + filtered[p - half : p + half].argmax() for p in peaks])
        if len(peaks):
            features.append(describe_peaks(own, own_peaks))
            references += [parabolic_peak(reference, peak) for peak in peaks]
            analyticals += [parabolic_peak(filtered, peak) for peak in own_peaks]
    if not features:
        raise BadInput(f"{person}: the markers show no lifts of the thigh.")
    return Examples(person, np.vstack(features), np.array(references), np.array(analyticals))


def _has_markers(columns: list[str]) -> bool:
    return all(any(c.startswith(start) for c in columns) for start in ("hip_z", "knee_z"))


def _take(table: Table, gyro: GyroRecording) -> Take:
    def numbers(start: str) -> Floats:
        return table.numbers(next((c for c in table.columns if c.startswith(start)), start))

    thigh = np.column_stack([numbers(f"knee_{axis}") - numbers(f"hip_{axis}") for axis in "xyz"])
    times_s = numbers("time")
    whole = np.isfinite(times_s + thigh.sum(axis=1))
    times_s, first = np.unique(times_s[whole], return_index=True)
    if len(times_s) < 20 or np.ptp(times_s) > 3600:
        raise BadInput(f"{table.name}: a take needs at least 20 rows of markers, timed in seconds.")
    return Take(gyro, times_s, thigh[whole][first])


def _forward(thigh: Floats) -> Floats:
    """The level direction along which the knee swings. A thigh goes further forward than back."""
    direction = np.linalg.eigh(np.cov(thigh[:, :2].T))[1][:, -1]
    reach = thigh[:, :2] @ direction
    return direction if reach.max() > -reach.min() else -direction


def _marker_velocity(take: Take, forward: Floats) -> Floats:
    angle = np.degrees(np.arctan2(take.thigh[:, :2] @ forward, -take.thigh[:, 2]))
    even = resample_evenly(Timeline(take.marker_times_s), angle[:, None])[:, 0]
    return np.gradient(low_pass(even, MARKER_CUTOFF_HZ)) * GRID_HZ


def _align(reference: Floats, own: Floats, person: str) -> tuple[Floats, Floats]:
    """Cut both to their overlap at the best cross-correlation, which also gives the sign."""
    match = correlate(reference, own[:, 0])
    best = int(np.abs(match).argmax())
    lag = int(correlation_lags(len(reference), len(own))[best])
    reference, own = reference[max(lag, 0) :], own[max(-lag, 0) :]
    length = min(len(reference), len(own))
    reference, own = reference[:length], orient(own[:length], 1 if match[best] > 0 else -1)
    if not np.corrcoef(reference, own[:, 0])[0, 1] >= MIN_CORRELATION:
        raise BadInput(f"{person}: the gyroscope and the markers do not show the same movement.")
    return reference, own
