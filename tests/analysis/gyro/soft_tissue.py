"""Simulated people whose flesh wobbles under the phone, and the cut-off line fitted on them."""

import numpy as np

from analysis.gyro import thigh as filtering
from analysis.gyro.thigh import remove_bias, to_thigh_axes
from analysis.gyro.training import Examples, Take, make_examples
from analysis.landmarks import Joint
from analysis.simulator.phone import Phone, SoftTissue, true_velocity
from analysis.timeline import GRID_HZ, Timeline
from stepwell.validation.gyro_cohort import random_march


def soft_tissue_person(seed: int, marching_s: float = 60.0) -> Examples:
    """Paired recordings in which the markers start up to 2 s after the phone."""
    random = np.random.default_rng([seed, 5])
    march = random_march(random, seed, marching_s=marching_s)
    times_s = march.times(100.0)[random.integers(200) :]
    points = march.points(times_s)
    thigh = points[:, Joint.RIGHT_KNEE] - points[:, Joint.RIGHT_HIP]
    thigh += random.normal(0, 0.0005, thigh.shape)
    gyro = Phone(tissue=_tissue(random), seed=seed).record(march)
    return make_examples(f"simulated {seed}", [Take(gyro, times_s - times_s[0], thigh)])


def fit_cutoff_line(people: int = 20) -> tuple[float, float]:
    """The intercept and slope from dominant frequency to best cut-off, by the paper's method.

    For each 10 s window, the best cut-off is the one with the least RMS error against the true
    velocity, once the flesh's delay is taken out.
    """
    cutoffs_hz, size = np.arange(1, 12.01, 0.25), round(filtering.WINDOW_S * GRID_HZ)
    paces_hz, best_hz = [], []
    for seed in range(people):
        random = np.random.default_rng([seed, 6])
        march = random_march(random, seed, marching_s=40.0)
        recording = Phone(tissue=_tissue(random), seed=seed).record(march)
        timeline = Timeline(recording.times_s)
        even = filtering.resample_evenly(timeline, recording.rates_deg_s)
        measured = to_thigh_axes(remove_bias(even))[:, 0]
        delayed = [true_velocity(march, timeline.grid_s - lag) for lag in np.arange(0, 0.04, 0.004)]
        truth = max(delayed, key=lambda one: one @ measured)
        errors = np.array([filtering.low_pass(measured, hz) - truth for hz in cutoffs_hz]) ** 2
        for start in range(size // 5, len(measured) - size, size):
            paces_hz.append(filtering.dominant_frequency_hz(measured[start : start + size]))
            best_hz.append(cutoffs_hz[errors[:, start : start + size].sum(axis=1).argmin()])
    slope, intercept = np.polyfit(paces_hz, best_hz, 1)
    return float(intercept), float(slope)


def _tissue(random: np.random.Generator) -> SoftTissue:
    return SoftTissue(*random.uniform([5, 0.2, 30, 0.0], [10, 0.45, 90, 0.35]))
