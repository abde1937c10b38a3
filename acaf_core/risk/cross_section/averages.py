"""Means and sums over a day-by-name table that come out the same, to the bit, however its days are split."""

import math

import numpy as np

from acaf_core.model import Floats, floats, kernel


def running_means(values: np.ndarray, weight: float, start: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """Each name's exponentially weighted mean: `start`, then a row after each day. NaN leaves a mean as it was.

    A name has had `seen` values so far. Until it has 1 / weight of them, its mean is the plain one.
    """
    means = np.empty((len(values) + 1, len(start)))
    means[0] = start
    _follow(floats(values), float(weight), floats(seen), means)
    return means


def total(values: np.ndarray) -> np.ndarray:
    """Each row's sum from left to right. Unlike numpy's own, it is not moved by the zeros of names yet to list."""
    return np.cumsum(values, axis=1)[:, -1]


def share(parts: np.ndarray, wholes: np.ndarray) -> np.ndarray:
    """NaN where the whole is nothing."""
    return parts / np.where(wholes > 0, wholes, np.nan)


@kernel()
def _follow(values: Floats, weight: float, seen: Floats, means: Floats) -> None:
    for day in range(values.shape[0]):
        for name in range(values.shape[1]):
            mean, value = means[day, name], values[day, name]
            if not math.isnan(value):
                seen[name] += 1
                mean += max(weight, 1 / seen[name]) * (value - mean)
            means[day + 1, name] = mean
