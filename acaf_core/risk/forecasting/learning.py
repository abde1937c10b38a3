"""The weights of the drivers, learnt from the series' own past one day at a time by a Kalman filter.

Only large days teach much. With y the log of a day's value over its scale, the filter seeks weights at which
clip(y / 1.5, 0, 1) averages 0.05 whatever the drivers are. That is the score of a Pareto tail, cut off so that one
collapse or bad tick cannot move the weights far.
"""

import math

import numpy as np

from acaf_core.model import Floats, floats, kernel
from acaf_core.risk.forecasting.drivers import Drivers, mean_so_far

_CUT_OFF, _MEAN_SCORE = 1.5, 0.05
_SLOPE, _NOISE = 0.13, 0.018  # the score's mean slope in y, and its variance, under a tail index near 3
_LEVEL_DRIFT, _WEIGHT_DRIFT = 1e-4, 3e-4  # daily variances, as shares of those at the outset
_LEVEL_KEPT = 0.5  # the level is the noisiest weight, and calibration follows it too
_WIDEST = 1.0  # in logs: how far the drivers together may move the scale
_SETTLING_DAYS = 30
_FEWEST_POSITIVE = 0.2


def learnt_scale(q: np.ndarray, drivers: Drivers) -> np.ndarray:
    """A row for each day of q and one for tomorrow, each by the weights of the evening before."""
    excess = np.log(np.maximum(q, np.finfo(float).tiny)) - drivers.base[:-1]
    # A series that is hardly ever above zero has no large days in this sense, and keeps its first weights.
    excess[mean_so_far((q > 0).astype(float), 0.005)[:-1] < _FEWEST_POSITIVE] = np.nan
    excess[:_SETTLING_DAYS] = np.nan
    columns = floats(np.column_stack([np.ones(len(drivers.base)), *drivers.columns]))
    variances = floats([1, *drivers.spreads]) ** 2
    drifts = variances * np.r_[_LEVEL_DRIFT, np.full(len(drivers.spreads), _WEIGHT_DRIFT)]
    level, rest = np.zeros((2, len(columns)))
    _filter(floats(np.r_[excess, np.nan]), columns, np.diag(variances), drifts, np.zeros((2, len(drifts))), level, rest)
    return np.exp(drivers.base + _LEVEL_KEPT * level + rest.clip(-_WIDEST, _WIDEST))


@kernel()
def _filter(
    excess: Floats, columns: Floats, covariance: Floats, drifts: Floats, work: Floats, level: Floats, rest: Floats
) -> None:
    weights, pull, count = work[0], work[1], len(drifts)
    for day in range(len(excess)):
        row, level[day] = columns[day], weights[0]
        for i in range(1, count):
            rest[day] += weights[i] * row[i]
        if math.isnan(excess[day]):
            continue
        surprise = min(max((excess[day] - level[day] - rest[day]) / _CUT_OFF, 0.0), 1.0) - _MEAN_SCORE
        variance = _NOISE
        for i in range(count):
            pull[i] = 0.0
        for j in range(count):
            for i in range(count):
                pull[i] += _SLOPE * row[j] * covariance[j, i]
        for i in range(count):
            variance += _SLOPE * row[i] * pull[i]
        inverse = 1 / variance
        for i in range(count):
            weights[i] += pull[i] * surprise * inverse
            for j in range(count):
                covariance[i, j] -= pull[i] * pull[j] * inverse
            covariance[i, i] += drifts[i]
