"""Forecasts read off earlier days, with no model. Like states, they have a row for each day and one for tomorrow."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.model import Floats, floats, kernel

LEVELS = (0.95, 0.99)
_FEWEST_VALUES = 20
_HISTORICAL_DAYS = 500
FILTER_WEIGHT = 0.06  # RiskMetrics' decay of 0.94
_STEERED_AFTER = 250  # values; with fewer, breaches say more about the small sample than about the level
_BREACH_MEMORY = 0.996  # a day's surplus of breaches fades over about a year


@dataclass(frozen=True, eq=False)
class Tail:
    """Value at risk and expected shortfall: a row for each day, a column for each level."""

    var: np.ndarray
    es: np.ndarray

    def scaled(self, scale: np.ndarray) -> "Tail":
        return Tail(self.var * scale[:, None], self.es * scale[:, None])


def historical(q: np.ndarray, first: int) -> Tail:
    """Historical simulation: the tail of the last 500 days."""
    return trailing_tail(q, _HISTORICAL_DAYS, first)


def filtered(q: np.ndarray, first: int) -> Tail:
    """Filtered historical simulation: the tail of all earlier days, each rescaled to the present."""
    scale = recent_size(q, FILTER_WEIGHT)
    return trailing_tail(in_units_of(q, scale), len(q), first).scaled(scale[first:])


def recent_size(q: np.ndarray, weight: float) -> np.ndarray:
    """The exponentially weighted mean of |q| up to the day before."""
    return np.r_[np.nan, pd.Series(np.abs(q)).ewm(alpha=weight).mean()]


def in_units_of(q: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Each day over its scale: NaN where there is none yet."""
    return q / np.where(scale[:-1] > 0, scale[:-1], np.nan)


def trailing_tail(
    values: np.ndarray,
    window: int,
    first: int = 0,
    *,
    unbiased: bool = False,
    steering: float = 0.0,
    levels: tuple[float, ...] = LEVELS,
) -> Tail:
    """For each row from `first`, the tail of the `window` values before it, leaving out NaN.

    The usual quantile of m values is exceeded a little too often by the next one; the `unbiased` one, at rank
    level × (m + 1), is not. With `steering`, each recent breach beyond those expected moves the rank outwards: the
    share of values left beyond it is multiplied by exp(−steering), and at most halved or doubled.
    """
    var, es = np.full((2, len(values) + 1, len(levels)), np.nan)
    _walk(floats(values), int(window), int(first), floats(levels), unbiased, float(steering), var, es)
    return Tail(var[first:], es[first:])


@kernel()
def _walk(
    values: Floats, window: int, first: int, levels: Floats, unbiased: bool, steering: float, var: Floats, es: Floats
) -> None:
    ordered, count, surplus = np.empty(len(values)), 0, np.zeros(len(levels))
    for day in range(len(values) + 1):
        today = values[day] if day < len(values) else math.nan
        for j in range(len(levels) if count >= _FEWEST_VALUES else 0):
            chance = (1 - levels[j]) * min(max(math.exp(-steering * surplus[j]), 0.5), 2.0)
            rank = min((1 - chance) * (count + 1) - 1 if unbiased else (1 - chance) * (count - 1), count - 1)
            below = int(rank)
            var[day, j] = ordered[below] + (rank - below) * (ordered[min(below + 1, count - 1)] - ordered[below])
            if day >= first:
                excess = 0.0
                for i in range(below + 1, count):
                    excess += ordered[i] - var[day, j]
                # Among ties, a lower level's shortfall could otherwise come out a shade above this one's.
                es[day, j] = max(var[day, j] + max(excess, 0.0) / (count * chance), es[day, j - 1] if j else -math.inf)
            if count >= _STEERED_AFTER and not math.isnan(today):
                surplus[j] = _BREACH_MEMORY * surplus[j] + (today > var[day, j]) - (1 - levels[j])
        if day >= window and not math.isnan(values[day - window]):
            count -= 1
            _remove(ordered, count, values[day - window])
        if not math.isnan(today):
            _insert(ordered, count, today)
            count += 1


@kernel()
def _insert(ordered: Floats, last: int, value: float) -> None:
    while last > 0 and ordered[last - 1] > value:
        ordered[last] = ordered[last - 1]
        last -= 1
    ordered[last] = value


@kernel()
def _remove(ordered: Floats, last: int, value: float) -> None:
    moving = ordered[last]
    while moving != value:
        last -= 1
        moving, ordered[last] = ordered[last], moving
