"""Does the fit describe the data?

Under a right model each day's probability integral transform (PIT), the chance it gave to a value no larger than the
one that came, is uniform and independent of the other days'.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from acaf_core.model.checks.bands import Z_95
from acaf_core.model.compiled import Floats
from acaf_core.model.fits.health import daily_pit, uniform_distance
from acaf_core.model.fits.result import Fit, curvature_of, dynamics_of

_SIGNIFICANCE = 0.05
_BINS = 20
_LAGS = 20
_QQ_POINTS = 400
_TAIL = 0.01


@dataclass(frozen=True)
class Check:
    """A statistical test. Its p-value ignores that the parameters were fitted to these days, so it errs on passing."""

    name: str
    hypothesis: str
    statistic: float
    p_value: float
    passed: bool
    verdict: str


@dataclass(frozen=True, eq=False)
class Diagnostics:
    qq: pd.DataFrame  # expected, observed, low, high: quantiles of −log(1 − PIT), a scale that opens up the far tail
    histogram: pd.DataFrame  # left, right, density, low, high: the density should be 1
    autocorrelation: pd.DataFrame  # lag, level, size, low, high: of the PIT's normal scores and of their squares
    checks: tuple[Check, ...]  # low and high above are pointwise 95% limits under a right model


def diagnose(fit: Fit) -> Diagnostics:
    surface = curvature_of(fit).surface
    pit = np.clip(daily_pit(dynamics_of(fit).states(surface.q)[:-1], surface), 1e-15, 1 - 1e-15)
    scores, limit = special.ndtri(pit), Z_95 / math.sqrt(len(pit))
    level, level_check = _memory(scores, "level", "One day's surprise says nothing about the direction of later ones.")
    size, size_check = _memory(scores**2, "size", "Large surprises, up or down, do not come in clusters.")
    lags = {"lag": np.arange(1, _LAGS + 1), "level": level, "size": size, "low": -limit, "high": limit}
    histogram = _histogram(pit)
    checks = (
        _uniformity(pit),
        _flatness(histogram["density"].to_numpy(), len(pit)),
        _tail_count(pit),
        level_check,
        size_check,
    )
    return Diagnostics(_qq(pit), histogram, pd.DataFrame(lags), checks)


def _qq(pit: Floats) -> pd.DataFrame:
    n = len(pit)
    # Every one of the largest values, and ever fewer of the crowded small ones.
    ranks = np.unique(n + 1 - np.geomspace(1, n, _QQ_POINTS).round()).astype(int)
    low, high = (special.betaincinv(ranks, n + 1 - ranks, level) for level in (0.025, 0.975))
    levels = {"expected": (ranks - 0.5) / n, "observed": np.sort(pit)[ranks - 1], "low": low, "high": high}
    return -np.log1p(-pd.DataFrame(levels))


def _histogram(pit: Floats) -> pd.DataFrame:
    density, edges = np.histogram(pit, _BINS, range=(0, 1), density=True)
    margin = Z_95 * math.sqrt((_BINS - 1) / len(pit))
    columns = {"left": edges[:-1], "right": edges[1:], "density": density, "low": 1 - margin, "high": 1 + margin}
    return pd.DataFrame(columns)


def _check(name: str, hypothesis: str, statistic: float, p_value: float, good: str, bad: str) -> Check:
    passed = bool(p_value >= _SIGNIFICANCE)
    return Check(name, hypothesis, float(statistic), float(p_value), passed, good if passed else bad)


def _uniformity(pit: Floats) -> Check:
    distance = uniform_distance(pit)
    return _check(
        "Distribution (Kolmogorov-Smirnov)",
        "The days follow the distributions that the model gave them.",
        distance,
        special.kolmogorov(math.sqrt(len(pit)) * distance),
        "No sign that the distribution is wrong.",
        f"The model's probabilities are off by up to {100 * distance:.1f} percentage points.",
    )


def _flatness(density: Floats, days: int) -> Check:
    statistic = days * np.mean((density - 1) ** 2)
    return _check(
        "Histogram (chi-squared)",
        "Every bar of the histogram is equally likely.",
        statistic,
        special.chdtrc(_BINS - 1, statistic),
        "The bars are as even as chance allows.",
        "The bars are uneven: some sizes of loss come more often than the model expects.",
    )


def _tail_count(pit: Floats) -> Check:
    days, count = len(pit), int((pit > 1 - _TAIL).sum())
    one_sided = min(special.bdtr(count, days, _TAIL), special.bdtrc(count - 1, days, _TAIL))
    seen = f"{count:,} of {days:,} days went beyond it, where {_TAIL * days:,.0f} would be expected"
    return _check(
        "Far tail (binomial)",
        "One day in a hundred goes beyond the model's 99% level.",
        count,
        min(1, 2 * one_sided),
        f"{seen}: no more of a gap than chance allows.",
        f"{seen}: the model {'understates' if count > _TAIL * days else 'overstates'} the tail.",
    )


def _memory(values: Floats, of: str, hypothesis: str) -> tuple[Floats, Check]:
    """The autocorrelations, and their Ljung-Box test."""
    from statsmodels.tsa.stattools import acf, q_stat  # takes a second to import

    correlations = acf(values, nlags=_LAGS)[1:]
    statistic, p_value = (by_lag[-1] for by_lag in q_stat(correlations, len(values)))
    return correlations, _check(
        f"Memory in the {of} of surprises (Ljung-Box, {_LAGS} days)",
        hypothesis,
        statistic,
        p_value,
        "No pattern over time is left.",
        f"The model misses a pattern over time: correlations of up to {np.abs(correlations).max():.2f} remain.",
    )
