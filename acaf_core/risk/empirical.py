"""Forecasts read off earlier days, with no model. Like states, they have a row for each day and one for tomorrow."""

import math
from bisect import bisect_left, insort
from dataclasses import dataclass

import numpy as np
import pandas as pd

LEVELS = (0.95, 0.99)
_FEWEST_VALUES = 20
_HISTORICAL_DAYS = 500
_FILTER_WEIGHT = 0.06  # RiskMetrics' decay of 0.94


@dataclass(frozen=True, eq=False)
class Tail:
    """Value at risk and expected shortfall: a row for each day, a column for each of `LEVELS`."""

    var: np.ndarray
    es: np.ndarray

    def scaled(self, scale: np.ndarray) -> "Tail":
        return Tail(self.var * scale[:, None], self.es * scale[:, None])


def historical(q: np.ndarray, first: int) -> Tail:
    """Historical simulation: the tail of the last 500 days."""
    return trailing_tail(q, _HISTORICAL_DAYS, first)


def filtered(q: np.ndarray, first: int) -> Tail:
    """Filtered historical simulation: the tail of all earlier days, each rescaled to the present."""
    scale = recent_size(q, _FILTER_WEIGHT)
    return trailing_tail(in_units_of(q, scale), len(q), first).scaled(scale[first:])


def recent_size(q: np.ndarray, weight: float) -> np.ndarray:
    """The exponentially weighted mean of |q| up to the day before."""
    return np.r_[np.nan, pd.Series(np.abs(q)).ewm(alpha=weight).mean()]


def in_units_of(q: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Each day over its scale: NaN where there is none yet."""
    return q / np.where(scale[:-1] > 0, scale[:-1], np.nan)


def trailing_tail(values: np.ndarray, window: int, first: int = 0, *, unbiased: bool = False) -> Tail:
    """For each row from `first`, the tail of the `window` values before it, leaving out NaN.

    The usual quantile of m values is exceeded a little too often by the next one. The `unbiased` one, at rank
    level × (m + 1), is exceeded with chance 1 − level exactly.
    """
    days = values.tolist()
    known = values[max(0, first - window) : first]
    ordered = np.sort(known[~np.isnan(known)]).tolist()
    rows = []
    for day in range(first, len(days) + 1):
        rows.append([_tail(ordered, level, unbiased) for level in LEVELS])
        if day >= window and not math.isnan(days[day - window]):
            del ordered[bisect_left(ordered, days[day - window])]
        if day < len(days) and not math.isnan(days[day]):
            insort(ordered, days[day])
    return Tail(*np.moveaxis(np.array(rows), -1, 0))


def _tail(ordered: list[float], level: float, unbiased: bool) -> tuple[float, float]:
    count = len(ordered)
    if count < _FEWEST_VALUES:
        return math.nan, math.nan
    rank = level * (count + 1) - 1 if unbiased else level * (count - 1)
    below = int(rank)
    if below >= count - 1:
        return ordered[-1], ordered[-1]
    beyond = ordered[below + 1 :]
    var = ordered[below] + (rank - below) * (beyond[0] - ordered[below])
    return var, var + max(sum(beyond) - var * len(beyond), 0) / (count * (1 - level))
