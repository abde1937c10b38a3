"""Tests of a quantile forecast against what happened. Each gives None where it cannot be made."""

from dataclasses import dataclass

import numpy as np
from scipy import special

BASEL_DAYS = 250
_QUANTILE_LAGS = 4
_FEWEST_DAYS = 20
_FEWEST_BREACHES = 5
_RESAMPLES = 2000


@dataclass(frozen=True)
class Significance:
    statistic: float
    p_value: float


def kupiec(breaches: np.ndarray, level: float) -> Significance:
    """Likelihood ratio of the observed breach rate against 1 − level (Kupiec, 1995)."""
    count = int(breaches.sum())
    rest = len(breaches) - count
    promised = count * np.log1p(-level) + rest * np.log(level)
    return _chi_square(2 * (_best_loglik(count, rest) - promised), 1)


def independence(breaches: np.ndarray) -> Significance | None:
    """Whether a breach is as likely after a breach as after a quiet day (Christoffersen, 1998)."""
    before, after = breaches[:-1], breaches[1:]
    if before.all() or not before.any():
        return None
    apart, together = (
        sum(_best_loglik(int(days.sum()), int((~days).sum())) for days in groups)
        for groups in ([after[before], after[~before]], [after])
    )
    return _chi_square(2 * (apart - together), 1)


def christoffersen(breaches: np.ndarray, level: float) -> Significance | None:
    """Conditional coverage: the right rate and independence at once."""
    clustering = independence(breaches)
    return None if clustering is None else _chi_square(kupiec(breaches, level).statistic + clustering.statistic, 2)


def dynamic_quantile(breaches: np.ndarray, var: np.ndarray, level: float) -> Significance | None:
    """Whether four earlier days' breaches or the forecast itself predict a breach (Engle and Manganelli, 2004)."""
    if len(breaches) < _FEWEST_DAYS or not np.isfinite(var).all():
        return None
    hits = breaches - (1 - level)
    lags = [hits[_QUANTILE_LAGS - lag : -lag] for lag in range(1, _QUANTILE_LAGS + 1)]
    forecast = var[_QUANTILE_LAGS:] / (np.abs(var).max() or 1)
    design = np.column_stack([np.ones(len(forecast)), forecast, *lags])
    # With few breaches or a constant forecast some columns repeat others, so the rank gives the degrees of freedom.
    slopes, _, rank, _ = np.linalg.lstsq(design, hits[_QUANTILE_LAGS:], rcond=1e-10)
    return _chi_square(np.sum((design @ slopes) ** 2) / (level * (1 - level)), int(rank))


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


def _best_loglik(yes: int, no: int) -> float:
    total = max(yes + no, 1)
    return special.xlogy(yes, yes / total) + special.xlogy(no, no / total)


def _chi_square(statistic: float, degrees: int) -> Significance:
    statistic = max(float(statistic), 0.0)  # rounding can leave a ratio of equal likelihoods just under zero
    return Significance(statistic, float(special.chdtrc(degrees, statistic)))


def _t_statistic(values: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):  # a resample may repeat one value
        return values.mean(-1) / values.std(-1, ddof=1) * np.sqrt(values.shape[-1])
