"""Training Hoffmann's stacked model, and judging it on people it has not seen.

The paper tests on 30% of the cycles of the same people that it trains on. Here whole people are
held out, which is what a new user is.
"""

import dataclasses
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.agreement import Agreement, measure_agreement
from analysis.arrays import Floats
from analysis.errors import BadInput, StepwellError
from analysis.gyro.model import VelocityModel
from analysis.gyro.paired import Examples
from analysis.result import Progress, Result

FOLDS = 5
MIN_CYCLES = 5
TAIL_PERCENTILE = 95
ENOUGH_PEOPLE = 10


@dataclasses.dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """Peak velocity in °/s against the markers, each person estimated by a model without them."""

    test: str = "gyro_training"
    source: str = "paired"
    people: int
    analytical: Agreement
    trained: Agreement


def compare_on_held_out_people(
    people: Sequence[Examples], progress: Progress | None = None
) -> Comparison:
    if len(people) < 2:
        raise BadInput("Training needs recordings of at least two people, one file each.")
    folds = min(FOLDS, len(people))
    estimates: dict[int, Floats] = {}
    for fold in range(folds):
        model = train([one for n, one in enumerate(people) if n % folds != fold])
        estimates |= {n: model.predict(people[n].features) for n in range(fold, len(people), folds)}
        if progress:
            progress((fold + 1) / folds)
    reference = np.concatenate([one.reference_deg_s for one in people])
    analytical = np.concatenate([one.analytical_deg_s for one in people])
    trained = np.concatenate([estimates[n] for n in range(len(people))])
    few = f"{len(people)} people are too few for a model that holds for others."
    return Comparison(
        status="complete",
        warnings=(few,) if len(people) < ENOUGH_PEOPLE else (),
        people=len(people),
        analytical=measure_agreement(reference, analytical, "analytical"),
        trained=measure_agreement(reference, trained, "trained"),
    )


def train(people: Sequence[Examples]) -> VelocityModel:
    """ElasticNet and boosted trees, stacked by Ridge, then calibrated, as in the paper."""
    try:
        from sklearn import ensemble, exceptions, isotonic, linear_model, model_selection
    except ModuleNotFoundError as error:
        raise StepwellError("Training needs scikit-learn: pip install '.[ml]'") from error
    for one in people:
        if len(one.features) < MIN_CYCLES:
            raise BadInput(f"{one.person} has {len(one.features)} cycles; {MIN_CYCLES} are needed.")
    features = np.vstack([one.features for one in people])
    target = np.concatenate([one.reference_deg_s for one in people])
    groups = np.concatenate([np.full(len(one.features), n) for n, one in enumerate(people)])
    if len(people) == 1:
        groups = np.arange(len(target)) % FOLDS  # One person can only be split by cycles.
    splitter = model_selection.GroupKFold(min(FOLDS, len(set(groups))))
    folds = list(splitter.split(features, target, groups))

    medians = np.array([np.median(c[c == c]) if (c == c).any() else 0.0 for c in features.T])
    features = np.where(np.isnan(features), medians, features)
    # A feature that never varies gets no weight, which is the paper's variance filter.
    centre, scale = (
        features.mean(axis=0),
        np.where(np.ptp(features, axis=0), features.std(axis=0), 1),
    )
    scaled = (features - centre) / scale
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", exceptions.ConvergenceWarning)
        net = linear_model.ElasticNetCV(l1_ratio=[0.5, 0.9, 1], cv=folds).fit(scaled, target)
        same_net = linear_model.ElasticNet(net.alpha_, l1_ratio=net.l1_ratio_, precompute=True)
        net_estimates = model_selection.cross_val_predict(same_net, scaled, target, cv=folds)
    trees = ensemble.HistGradientBoostingRegressor(max_leaf_nodes=15, early_stopping=False)
    tree_estimates = model_selection.cross_val_predict(trees, features, target, cv=folds)
    out_of_fold = np.column_stack([net_estimates, tree_estimates])
    ridge = linear_model.RidgeCV().fit(out_of_fold, target)
    curve = isotonic.IsotonicRegression(out_of_bounds="clip")
    calibrated = curve.fit_transform(ridge.predict(out_of_fold), target)
    weights = net.coef_ / scale
    return VelocityModel(
        medians,
        np.append(weights, net.intercept_ - weights @ centre),
        *export_trees(trees.fit(features, target)),
        stack=np.append(ridge.coef_, ridge.intercept_),
        calibration=np.array([curve.X_thresholds_, curve.y_thresholds_]),
        tail=_fit_tail(calibrated, target),
    )


def export_trees(booster: Any) -> tuple[Floats, Floats]:
    """scikit-learn keeps these private, so a test checks that both predict alike."""
    fields = ("feature_idx", "num_threshold", "left", "right", "value")
    nodes = [predictor.nodes for (predictor,) in booster._predictors]
    trees = np.zeros((len(nodes), max(map(len, nodes)), len(fields)))
    for tree, own in zip(trees, nodes, strict=True):
        tree[: len(own)] = np.column_stack([own[field] for field in fields])
    return trees, np.ravel(booster._baseline_prediction)


def _fit_tail(calibrated: Floats, target: Floats) -> Floats:
    threshold = np.percentile(calibrated, TAIL_PERCENTILE)
    top = calibrated > threshold
    if len(np.unique(calibrated[top])) < 2:
        return np.array([threshold, 1.0, 0.0])
    return np.array([threshold, *np.polyfit(calibrated[top], target[top], 1)])
