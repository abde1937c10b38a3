"""The calibrated forecast: tomorrow's scale, times the tail of what earlier days were in units of their own scale.

The scale is part model, part recent losses. docs/forecasting.md has the reasons and the measurements.
"""

from dataclasses import dataclass

import numpy as np

from acaf_core.model import Dynamics, States
from acaf_core.risk.empirical import Tail, in_units_of, recent_size, trailing_tail

MODEL_SHARE = 0.4
MEMORIES = np.array([0.25, 0.05, 0.004])  # daily weights: about a week, a month and a year
_MEMORY_SHARES = (0.4, 0.4, 0.2)
_MODEL_LEVEL = 0.8  # high enough to feel the tail indices, low enough not to magnify their errors
_LOWEST_ALPHA = 2.0
CALIBRATION_DAYS = 1000


@dataclass(frozen=True, eq=False)
class Gauge:
    """Turns a state and the recent sizes into a scale, trusting the model only where it was fitted."""

    lowest: tuple[float, ...]  # of σ, α1 and α2
    highest: tuple[float, ...]
    unit: float  # brings the model's quantile to the size of a typical day
    model_share: float

    def scale(self, states: States, sizes: np.ndarray) -> np.ndarray:
        return self.model_share * self.unit * self.model_size(states) + (1 - self.model_share) * _blend(sizes)

    def model_size(self, states: States) -> np.ndarray:
        paths = (states.sigma, states.alpha1, states.alpha2)
        sigma, *alphas = map(np.clip, paths, self.lowest, self.highest)
        return np.abs(States(states.mu, sigma, *np.maximum(alphas, _LOWEST_ALPHA)).quantile(_MODEL_LEVEL))


@dataclass(frozen=True, eq=False)
class Calibration:
    """All that the forecast knows of a series. `states`, `sizes` and `scale` end with tomorrow's."""

    gauge: Gauge
    floor: float  # the least value fitted; the recursions read anything lower as this
    states: States
    sizes: np.ndarray  # a row for each of MEMORIES
    scale: np.ndarray
    ratios: np.ndarray

    def tail(self, first: int = 0) -> Tail:
        return trailing_tail(self.ratios, CALIBRATION_DAYS, first, unbiased=True).scaled(self.scale[first:])


def calibrate(dynamics: Dynamics, q: np.ndarray, fitted_days: int) -> Calibration:
    """Days after the first `fitted_days` affect only the rows that follow them."""
    fitted = slice(fitted_days)
    floor = float(q[fitted].min())
    states = dynamics.states(np.maximum(q, floor))
    sizes = np.array([recent_size(q, weight) for weight in MEMORIES])
    seen = np.array([states.sigma[fitted], states.alpha1[fitted], states.alpha2[fitted]])
    limits = tuple(seen.min(axis=1)), tuple(seen.max(axis=1))
    typical = np.median(Gauge(*limits, 1, 1).model_size(states[fitted]))
    unit = np.nanmedian(_blend(sizes[:, fitted])) / typical if typical > 0 else 0
    gauge = Gauge(*limits, unit, MODEL_SHARE)
    scale = gauge.scale(states, sizes)
    return Calibration(gauge, floor, states, sizes, scale, in_units_of(q, scale))


def _blend(sizes: np.ndarray) -> np.ndarray:
    # Not a matrix product, whose rounding could depend on the number of days.
    return np.sum([share * size for share, size in zip(_MEMORY_SHARES, sizes, strict=True)], axis=0)
