"""Tests of a quantile forecast against what happened. Each gives None where it cannot be made."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from acaf_core.risk.backtesting.luck import LAGS, BreachRecords, by_luck

BASEL_DAYS = 250
_ROUNDING = 1e-8
_FEWEST_DAYS = 20
_FEWEST_BREACHES = 5
_RESAMPLES = 2000


@dataclass(frozen=True)
class Significance:
    statistic: float
    p_value: float


def kupiec(breaches: np.ndarray, level: float) -> Significance:
    """Likelihood ratio of the observed breach rate against 1 − level (Kupiec, 1995), with its exact p-value."""
    days = len(breaches)
    ratios = _count_ratio(np.arange(days + 1), days, level)
    observed = ratios[breaches.sum()]
    chances = np.diff(special.bdtr(np.arange(days + 1), days, 1 - level), prepend=0)
    return Significance(float(observed), float(np.clip(chances[ratios >= observed - _ROUNDING].sum(), 0, 1)))


def independence(breaches: np.ndarray, level: float) -> Significance | None:
    """Whether a breach is as likely after a breach as after a quiet day (Christoffersen, 1998)."""
    return _against_luck(_clustering_ratio, breaches, level) if _is_mixed(breaches) else None


def christoffersen(breaches: np.ndarray, level: float) -> Significance | None:
    """Conditional coverage: the right rate and independence at once."""

    def joint(records: BreachRecords) -> np.ndarray:
        return _count_ratio(records.count(0, records.days), records.days, level) + _clustering_ratio(records)

    return _against_luck(joint, breaches, level) if _is_mixed(breaches) else None


def dynamic_quantile(breaches: np.ndarray, var: np.ndarray, level: float) -> Significance | None:
    """Whether four earlier days' breaches or the forecast itself predict a breach (Engle and Manganelli, 2004)."""
    if len(breaches) < _FEWEST_DAYS or not np.isfinite(var).all():
        return None
    forecast = var[LAGS:] / (np.abs(var).max() or 1)
    forecast = (forecast - forecast.mean()) / (forecast.std() if forecast.std() > _ROUNDING else np.inf)
    return _against_luck(partial(_explained, forecast=forecast, level=level), breaches, level)


def shortfall_test(q: np.ndarray, var: np.ndarray, es: np.ndarray) -> Significance | None:
    """Whether breaches go deeper than the expected shortfall said (McNeil and Frey, 2000).

    One-sided, by a seeded bootstrap of the t statistic of (q − ES) / |ES| on the breach days that have an ES.
    """
    days = (q > var) & np.isfinite(es) & (es != 0)
    excess = (q[days] - es[days]) / np.abs(es[days])
    if len(excess) < _FEWEST_BREACHES or np.ptp(excess) == 0:
        return None
    observed = _t_statistic(excess)
    resampled = _t_statistic(np.random.default_rng(0).choice(excess - excess.mean(), (_RESAMPLES, len(excess))))
    return Significance(float(observed), float((1 + np.sum(resampled >= observed)) / (1 + _RESAMPLES)))


def quantile_loss(q: np.ndarray, var: np.ndarray, level: float) -> np.ndarray:
    """Each day's pinball loss, whose mean is least for the true quantile."""
    return (level - (q < var)) * (q - var)


def diebold_mariano(loss: np.ndarray, rival_loss: np.ndarray) -> Significance | None:
    """Two-sided test of equal mean loss with a Newey-West variance. A negative statistic favours `loss`."""
    n = len(loss)
    if n < _FEWEST_DAYS or not (np.isfinite(loss).all() and np.isfinite(rival_loss).all()):
        return None
    gap = loss - rival_loss
    if np.ptp(gap) == 0:
        return None
    gap = gap / np.abs(gap).max()  # an exploded forecast would overflow when squared
    centred = gap - gap.mean()
    lags = int(4 * (n / 100) ** (2 / 9))
    covariances = sum((1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) for lag in range(1, lags + 1))
    statistic = gap.sum() / np.sqrt(centred @ centred + 2 * covariances)
    return Significance(float(statistic), float(2 * special.ndtr(-abs(statistic))))


def basel_colour(count: int, days: int, level: float) -> str:
    """The Basel Committee's traffic light. At 99% over 250 days, yellow starts at 5 breaches and red at 10."""
    at_most = special.bdtr(count, days, 1 - level)
    if count == 0 or at_most < 0.95:
        return "green"
    return "yellow" if at_most < 0.9999 else "red"


def _against_luck(statistic: Callable[[BreachRecords], np.ndarray], breaches: np.ndarray, level: float) -> Significance:
    """How often a perfect forecast looks as bad. With few breaches the textbook χ² says so far too seldom."""
    (observed,), simulated = statistic(BreachRecords.observed(breaches)), statistic(by_luck(len(breaches), level))
    return Significance(float(observed), float((1 + np.sum(simulated >= observed - _ROUNDING)) / (1 + len(simulated))))


def _is_mixed(breaches: np.ndarray) -> bool:
    return bool(breaches[:-1].any() and not breaches[:-1].all())


def _count_ratio(count: np.ndarray, days: int, level: float) -> np.ndarray:
    promised = count * np.log1p(-level) + (days - count) * np.log(level)
    return np.maximum(2 * (_best_loglik(count, days) - promised), 0)


def _clustering_ratio(records: BreachRecords) -> np.ndarray:
    steps = records.days - 1
    before, after, both = records.count(0, steps), records.count(1, steps + 1), records.pairs(1, 1, steps + 1)
    apart = _best_loglik(both, before) + _best_loglik(after - both, steps - before)
    return np.maximum(2 * (apart - _best_loglik(after, steps)), 0)


def _explained(records: BreachRecords, forecast: np.ndarray, level: float) -> np.ndarray:
    """The scaled sum of squares that a constant, the centred forecast and the lags explain in each record."""
    products, rate = records.lagged_products, 1 - level
    # Sums of products of the constant, the forecast, the day's own breach and each lag's.
    sums = np.zeros((len(products), LAGS + 3, LAGS + 3))
    sums[:, 0, 0], sums[:, 1, 1], sums[:, 2:, 2:] = len(forecast), forecast @ forecast, products
    sums[:, 0, 2:] = sums[:, 2:, 0] = products.diagonal(axis1=1, axis2=2)
    padded = np.r_[np.zeros(LAGS), forecast, 0]
    for lag in range(LAGS + 1):
        sums[:, 1, 2 + lag] = sums[:, 2 + lag, 1] = padded[lag:].take(records.positions, mode="clip").sum(axis=1)
    design = np.delete(sums, 2, axis=1)
    with_hits = design[:, :, 2] - rate * design[:, :, 0]
    # With few breaches or a constant forecast some columns are empty or repeat others, which the ridge allows for.
    slopes = np.linalg.solve(np.delete(design, 2, axis=2) + _ROUNDING * np.eye(LAGS + 2), with_hits[:, :, None])
    return (slopes[:, :, 0] * with_hits).sum(axis=1) / (level * rate)


def _best_loglik(yes: np.ndarray, days: np.ndarray | int) -> np.ndarray:
    rate = yes / np.maximum(days, 1)
    return special.xlogy(yes, rate) + special.xlogy(days - yes, 1 - rate)


def _t_statistic(values: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):  # a resample may repeat one value
        return values.mean(-1) / values.std(-1, ddof=1) * np.sqrt(values.shape[-1])
