"""The accelerated Fréchet distribution of one day's maximum, for many days or simulated paths at once.

With y = q − μ and w_k = (σ / y)^α_k, the distribution function is exp(−w_1 − w_2).
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from acaf_core.model.compiled import Floats, floats, kernel


@dataclass(frozen=True, eq=False)
class States:
    """σ, α1 and α2 as arrays of one shape, and the distributions they define. α2 is NaN when there is one source.

    Index it like an array. Arguments broadcast against the states, and no element's result depends on another's.
    """

    mu: float
    sigma: Floats
    alpha1: Floats
    alpha2: Floats

    def __getitem__(self, rows: Any) -> "States":
        return States(self.mu, self.sigma[rows], self.alpha1[rows], self.alpha2[rows])

    def __len__(self) -> int:
        return len(self.sigma)

    def cdf(self, q: ArrayLike) -> Floats:
        """P(Q ≤ q): zero at and below μ."""
        log_w1, log_w2 = self._log_weights(self._log_ratio(q))
        with np.errstate(over="ignore"):
            return np.exp(-np.exp(log_w1) - np.exp(log_w2))

    def log_density(self, q: ArrayLike) -> Floats:
        """−inf at and below μ."""
        log_ratio = self._log_ratio(q)
        log_w1, log_w2 = self._log_weights(log_ratio)
        with np.errstate(over="ignore", invalid="ignore"):
            hazard = np.logaddexp(np.log(self.alpha1) + log_w1, np.log(np.nan_to_num(self.alpha2, nan=1)) + log_w2)
            density = hazard - log_ratio - np.log(self.sigma) - np.exp(log_w1) - np.exp(log_w2)
        return np.where(log_ratio == -np.inf, -np.inf, density)

    def quantile(self, level: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return self.mu + self.sigma * np.exp(self._each(_log_quantiles, level))

    def expected_shortfall(self, level: ArrayLike) -> Floats:
        """The mean of Q beyond its quantile: inf where either tail index is 1 or less."""
        with np.errstate(over="ignore"):
            return self.mu + self.sigma * self._each(_tail_means, level)

    def attribution(self, q: ArrayLike) -> Floats:
        """The chance that the exopathic source produced the value q. NaN with one source, or at and below μ."""
        log_ratio = self._log_ratio(q)
        with np.errstate(over="ignore", invalid="ignore"):
            odds_against = self.alpha1 / self.alpha2 * np.exp((self.alpha2 - self.alpha1) * log_ratio)
        return np.where(log_ratio == -np.inf, np.nan, 1 / (1 + odds_against))

    def tail_share(self, level: ArrayLike = 0.99) -> Floats:
        """The chance that a value beyond the quantile comes from the exopathic source. NaN with one source."""
        return self._each(_tail_shares, level)

    def draw(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Floats:
        """One value for each state, or an array of shape `size` against which the states broadcast."""
        first, second = (rng.gumbel(size=np.shape(self.sigma) if size is None else size) for _ in range(2))
        with np.errstate(over="ignore"):
            return self.mu + self.sigma * np.exp(np.fmax(first / self.alpha1, second / self.alpha2))

    def _log_ratio(self, q: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(np.asarray(q, dtype=float) - self.mu, 0)) - np.log(self.sigma)

    def _log_weights(self, log_ratio: Floats) -> tuple[Floats, Floats]:
        return -self.alpha1 * log_ratio, np.where(np.isnan(self.alpha2), -np.inf, -self.alpha2 * log_ratio)

    def _each(self, compute: Any, level: ArrayLike) -> Floats:
        columns = np.broadcast_arrays(self.alpha1, self.alpha2, np.asarray(level, dtype=float))
        result = np.empty(columns[0].size)
        compute(*(floats(column).ravel() for column in columns), result)
        return result.reshape(columns[0].shape)


@kernel()
def _log_quantile(alpha1: float, alpha2: float, level: float) -> float:
    """log(y / σ) at the quantile: the t at which log(w_1 + w_2) = log(−log level)."""
    target = np.log(-np.log(level))
    if math.isnan(alpha2) or not math.isfinite(target):
        return -target / alpha1
    # The function is convex and this start is left of the root, so Newton's steps never overshoot.
    t = max(-target / alpha1, -target / alpha2)
    for _ in range(100):
        w1, w2 = math.exp(-alpha1 * t), math.exp(-alpha2 * t)
        excess = math.log(w1 + w2) - target
        t += excess * (w1 + w2) / (alpha1 * w1 + alpha2 * w2)
        if not excess > 1e-12:
            break
    return t


@kernel()
def _tail_integral(alpha: float, rival: float, t: float, power: float) -> float:
    """E[(y / σ)^power; the source with index `alpha` wins and log(y / σ) > t].

    In that source's w it is the integral of w^(−power/α) exp(−w − w^(rival/α)) from zero, which is summed term by
    term. This is exact where quadrature would struggle, with α just above 1.
    """
    own = math.exp(-alpha * t)
    other, ratio = (0.0, 0.0) if math.isnan(rival) else (math.exp(-rival * t), rival / alpha)
    total, outer, i = 0.0, 1.0, 0
    while abs(outer) > 1e-15 and i < 200:
        term, j = outer, 0
        while abs(term) > 1e-15 and j < 200:
            total += term / (1 - power / alpha + i + ratio * j)
            j += 1
            term *= -other / j
        i += 1
        outer *= -own / i
    return math.exp((power - alpha) * t) * total


@kernel()
def _log_quantiles(alpha1: Floats, alpha2: Floats, level: Floats, result: Floats) -> None:
    for i in range(len(result)):
        result[i] = _log_quantile(alpha1[i], alpha2[i], level[i])


@kernel()
def _tail_means(alpha1: Floats, alpha2: Floats, level: Floats, result: Floats) -> None:
    for i in range(len(result)):
        if alpha1[i] <= 1 or alpha2[i] <= 1:
            result[i] = math.inf
            continue
        t = _log_quantile(alpha1[i], alpha2[i], level[i])
        second = 0.0 if math.isnan(alpha2[i]) else _tail_integral(alpha2[i], alpha1[i], t, 1.0)
        result[i] = (_tail_integral(alpha1[i], alpha2[i], t, 1.0) + second) / (1 - level[i])


@kernel()
def _tail_shares(alpha1: Floats, alpha2: Floats, level: Floats, result: Floats) -> None:
    for i in range(len(result)):
        t = _log_quantile(alpha1[i], alpha2[i], level[i])
        second = _tail_integral(alpha2[i], alpha1[i], t, 0.0)
        result[i] = second / (second + _tail_integral(alpha1[i], alpha2[i], t, 0.0))
