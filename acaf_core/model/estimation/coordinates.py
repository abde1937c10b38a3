"""The *working* coordinates that the optimiser moves in, and the way from them to `likelihood`'s natural parameters.

Both systems hold (level, memory, swing, rate) for each state and then the gap, and both keep their parameters apart on
the way to the Gumbel limit. D is the distance from μ to the median, in interquartile ranges.

                 Above the floor                         About the median
    origin       the smallest value                      the median
    level        log σ: log D + x / D;  log α: log D + x
    φ            1 − exp(−x)                             1 / (1 + exp(−x))
    weight       KNEE · expm1(x) · √(1 − φ) / sd(e)      exp(x) · (1 − φ) / rate         for log σ, also times −1 / D
    rate         KNEE · expm1(x)                         exp(x)
    gap          exp(x)                                  exp(x)
    centre of e  its mean                                1, its value at the median

Above the floor, μ stays below every value, and expm1 is a logarithmic scale that turns linear near zero, so that no
start is lost on a plateau there. About the median, no coordinate's meaning depends on the extremes of the sample, so
that one prior suits every market.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from acaf_core.model.compiled import Floats, kernel
from acaf_core.model.estimation.vector_math import exp

SIZE = 13
LEVEL, MEMORY, SWING, RATE = range(4)  # places within a state's block of four
GAP = 12
EXCHANGE = [*range(4), *range(8, 12), *range(4, 8), GAP]  # the two tail indices in each other's places
KNEE = 0.05


class Days(NamedTuple):
    """All that the kernels know of a series and of the model fitted to it."""

    y: Floats  # (q − origin) / IQR
    median: float  # of y
    low: float  # a day at or below it counts only as being so
    high: float  # and likewise at or above
    moving: tuple[bool, bool, bool]
    two_sources: bool
    about_median: bool


@dataclass(frozen=True)
class Coordinates:
    about_median: bool
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    # One state's coordinates from its level, persistence, weight and rate, and the spread of its e.
    block: Callable[[float, float, float, float, float], list[float]]
    rate: Callable[[float], float]


def swing_block(level: float, persistence: float, swing: float, rate: float) -> list[float]:
    """One state above the floor. Its swing is the driving term's standard deviation over √(1 − persistence)."""
    return [level, -math.log1p(-persistence), math.log1p(swing / KNEE), _kneed(rate)]


def _kneed(rate: float) -> float:
    return math.log1p(rate / KNEE)


def _floor_block(level: float, persistence: float, weight: float, rate: float, spread: float) -> list[float]:
    return swing_block(level, persistence, weight * spread / math.sqrt(1 - persistence), rate)


def _median_block(level: float, persistence: float, weight: float, rate: float, spread: float) -> list[float]:
    logs = np.log(np.maximum([persistence / (1 - persistence), weight * rate / (1 - persistence), rate], 1e-300))
    return [level, *logs.tolist()]


ABOVE_FLOOR = Coordinates(
    about_median=False,
    lower=(*swing_block(-20, 0, 0, 0.005), *swing_block(-8, 0, 0, 0.005) * 2, -7),
    upper=(*swing_block(20, 0.9995, 10, 12.5), *swing_block(6, 0.9995, 5, 12.5) * 2, 6),
    block=_floor_block,
    rate=_kneed,
)
ABOUT_MEDIAN = Coordinates(
    about_median=True,
    lower=(-20, -6, -7, -7, *(-8, -6, -7, -7) * 2, -7),
    upper=(20, 7.6, 4, 2.5, *(6, 7.6, 4, 2.5) * 2, 6),
    block=_median_block,
    rate=math.log,
)


@kernel(reorder=True)
def drive(y: Floats, rate: float, e: Floats) -> tuple[float, float, float, float]:
    """Fill e. Return its mean, the mean of y·e, its standard deviation, and d log(sd) / d rate."""
    n = len(y)
    sum_e = sum_ye = sum_ee = sum_yee = 0.0
    for t in range(n):
        value = exp(-rate * y[t])
        e[t] = value
        sum_e += value
        sum_ye += y[t] * value
        sum_ee += value * value
        sum_yee += y[t] * value * value
    mean_e, mean_ye = sum_e / n, sum_ye / n
    variance = sum_ee / n - mean_e * mean_e
    return mean_e, mean_ye, math.sqrt(variance), (mean_e * mean_ye - sum_yee / n) / variance


@kernel()
def to_natural(x: Floats, days: Days, e: Floats) -> tuple[Floats, Floats, Floats]:
    """Natural parameters, their Jacobian in x, and each state's centre of e with minus its slope in the rate."""
    n = len(days.y)
    natural, jacobian, centres = np.zeros(SIZE), np.zeros((SIZE, SIZE)), np.zeros((3, 2))
    gap = math.exp(x[GAP])
    distance = gap + days.median
    stretch = gap / distance  # d log D / d x[GAP]
    natural[GAP] = jacobian[GAP, GAP] = gap
    for state in range(3):
        level, memory, swing, rate = 4 * state, 4 * state + MEMORY, 4 * state + SWING, 4 * state + RATE
        unit = 1 / distance if state == 0 else 1.0
        natural[level] = math.log(distance) + unit * x[level]
        jacobian[level, level], jacobian[level, GAP] = unit, stretch
        if not days.moving[state]:
            continue
        signed = -unit if state == 0 else unit
        natural[rate] = math.exp(x[rate]) if days.about_median else KNEE * math.expm1(x[rate])
        mean_e, mean_ye, spread, slope = drive(days.y, natural[rate], e[state * n : (state + 1) * n])
        if days.about_median:
            phi = natural[memory] = 1 / (1 + math.exp(-x[memory]))
            weight = natural[swing] = signed * math.exp(x[swing]) * (1 - phi) / natural[rate]
            jacobian[memory, memory], jacobian[rate, rate] = phi * (1 - phi), natural[rate]
            jacobian[swing, memory], jacobian[swing, swing], jacobian[swing, rate] = -weight * phi, weight, -weight
            centres[state, 0] = 1.0
        else:
            factor = signed * KNEE * math.exp(-x[memory] / 2) / spread
            natural[memory] = 1 - math.exp(-x[memory])
            weight = natural[swing] = factor * math.expm1(x[swing])
            jacobian[memory, memory], jacobian[rate, rate] = math.exp(-x[memory]), natural[rate] + KNEE
            jacobian[swing, memory], jacobian[swing, swing] = -weight / 2, weight + factor
            jacobian[swing, rate] = -weight * slope * jacobian[rate, rate]
            centres[state, 0], centres[state, 1] = mean_e, mean_ye
    jacobian[LEVEL, GAP] -= stretch * x[LEVEL] / distance
    jacobian[SWING, GAP] = -stretch * natural[SWING]
    return natural, jacobian, centres
