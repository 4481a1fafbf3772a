"""Hoffmann's learned estimate of peak velocity: its features, and the model once trained.

A saved model is JSON that holds only numbers. Loading one runs no code and needs no scikit-learn.
"""

import dataclasses
import json
from pathlib import Path
from typing import Self

import numpy as np

from analysis.arrays import Floats, Indices
from analysis.errors import BadInput
from analysis.gyro.thigh import low_pass, parabolic_peak
from analysis.recordings.files import MB, check_file, decode_text
from analysis.timeline import GRID_HZ

FORMAT = "stepwell-velocity-model-1"
HALF_WINDOW_S = 0.12
FEATURE_CUTOFF_HZ = 6.0
FEATURE_COUNT = 3 * 13 + 1


def describe_peaks(rates: Floats, peaks: Indices) -> Floats:
    """The paper's features for each peak, from (n, 3) rates in the thigh's axes."""
    smooth, half = low_pass(rates, FEATURE_CUTOFF_HZ), round(HALF_WINDOW_S * GRID_HZ)
    windows = smooth[(peaks[:, None] + np.arange(-half, half + 1)).clip(0, len(smooth) - 1)]
    size = np.abs(windows)
    tops = [[parabolic_peak(axis, int(axis.argmax())) for axis in one.T] for one in windows]
    # The shorter of the cycles on either side, since the other may hold a rest.
    between_s = np.diff(peaks.astype(float), prepend=np.nan, append=np.nan) / GRID_HZ
    return np.column_stack(
        [
            windows.max(axis=1),
            np.reshape(tops, (-1, 3)),
            *np.percentile(windows, [10, 25, 50, 75, 90], axis=1),
            windows.mean(axis=1),
            windows.std(axis=1),
            np.sqrt((windows**2).mean(axis=1)),
            (windows**2).sum(axis=1) / GRID_HZ,
            (size >= 0.8 * size.max(axis=1, keepdims=True)).sum(axis=1) / GRID_HZ,
            np.diff(windows > 0, axis=1).sum(axis=1),
            np.fmin(between_s[:-1], between_s[1:]),
        ]
    )


@dataclasses.dataclass(frozen=True)
class VelocityModel:
    medians: Floats  # Stand in for missing features.
    linear: Floats  # The ElasticNet's weights on unscaled features, then its intercept.
    trees: Floats  # (trees, nodes, 5): feature, threshold, left, right, value. A leaf's left is 0.
    trees_baseline: Floats
    stack: Floats  # The Ridge's weights on those two, then its intercept.
    calibration: Floats  # (2, k): the corners of the isotonic curve.
    tail: Floats  # Threshold, slope and intercept.

    def predict(self, features: Floats) -> Floats:
        features = np.where(np.isnan(features), self.medians, features)
        linear = features @ self.linear[:-1] + self.linear[-1]
        stacked = self.stack[0] * linear + self.stack[1] * self.boosted(features) + self.stack[2]
        calibrated = np.interp(stacked, *self.calibration)
        threshold, slope, intercept = self.tail
        return np.where(calibrated > threshold, slope * calibrated + intercept, calibrated)

    def boosted(self, features: Floats) -> Floats:
        rows, total = np.arange(len(features)), np.full(len(features), self.trees_baseline[0])
        for tree in self.trees:
            feature, left, right = tree[:, [0, 2, 3]].astype(int).T
            node = np.zeros(len(features), int)
            for _ in tree:  # No path is longer than the tree, whatever the file says.
                if not left[node].any():
                    break
                goes_left = features[rows, feature[node]] <= tree[node, 1]
                node = np.where(left[node], np.where(goes_left, left[node], right[node]), node)
            total += tree[node, 4]
        return total

    def save(self, path: Path) -> None:
        arrays = {name: array.tolist() for name, array in dataclasses.asdict(self).items()}
        path.write_text(json.dumps({"format": FORMAT, **arrays}))

    @classmethod
    def load(cls, path: Path) -> Self:
        check_file(path, 50 * MB)
        try:
            saved = json.loads(decode_text(path.read_bytes()))
            if saved.pop("format") != FORMAT:
                raise ValueError
            model = cls(**{name: np.array(values, float) for name, values in saved.items()})
            for trial in (np.zeros((1, FEATURE_COUNT)), model.medians[None]):
                if not np.isfinite(model.predict(trial)).all():
                    raise ValueError
            limits = [FEATURE_COUNT, model.trees.shape[1], model.trees.shape[1]]
            if (model.trees[..., [0, 2, 3]] >= limits).any():
                raise ValueError
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            raise BadInput(f"{path} is not a model made by 'stepwell train-gyro'.") from error
        return model
