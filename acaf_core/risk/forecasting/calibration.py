"""The calibrated forecast: tomorrow's scale, times the tail of what earlier days were in units of their own scale.

The scale is part the model's and part that of recent losses. docs/forecasting.md has the reasons and measurements.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from acaf_core.model import Dynamics, States
from acaf_core.risk.forecasting.empirical import LEVELS, Tail, in_units_of, recent_size, trailing_tail

MODEL_SHARE = 1 / 3
_WEEK, _MONTH, _YEAR = 0.25, 0.05, 0.004  # daily weights of means that remember about that long
_MODEL_LEVEL = 0.8  # high enough to feel the tail indices, low enough not to magnify their errors
_LOWEST_ALPHA = 2.0  # at or below it the variance is infinite, and quantiles begin to explode
_MOST_DISAGREEMENT = 2.0  # a model further than this factor from recent losses has usually gone wrong
_CALIBRATION_DAYS = 1250
_STEERING = 0.06


@dataclass(frozen=True, eq=False)
class Guard:
    """The range of values and states that the fit has seen. The model is not trusted beyond it."""

    least_value: float
    lowest: np.ndarray  # σ, α1 and α2
    highest: np.ndarray

    def model_size(self, states: States) -> np.ndarray:
        sigma, *alphas = map(np.clip, (states.sigma, states.alpha1, states.alpha2), self.lowest, self.highest)
        return np.abs(States(states.mu, sigma, *np.maximum(alphas, _LOWEST_ALPHA)).quantile(_MODEL_LEVEL))


@dataclass(frozen=True, eq=False)
class Calibration:
    """All that the forecast knows of a series. `states`, `means` and `scale` end with tomorrow's."""

    dynamics: Dynamics
    guard: Guard
    states: States
    means: np.ndarray  # rows: |q| over a week, a month and a year, then the model's size over a year
    scale: np.ndarray
    ratios: np.ndarray

    def tail(self, first: int = 0) -> Tail:
        return self._ratio_tail(first).scaled(self.scale[first:])

    def futures(self, paths: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Day after day, a value for each path: its scale times a past ratio. Each value moves the next scale."""
        ratios = self._ratio_grid(paths)
        # Large days raise the scale and so breed larger ones; left alone, a few paths would grow without limit.
        ceiling = np.nanmax(self.scale)
        weights = np.array([[_WEEK], [_MONTH], [_YEAR], [_YEAR]])
        states, means = self.states[-1:], self.means[:, -1:]
        while True:
            size = self.guard.model_size(states)
            values = np.minimum(_scale(size, means), ceiling) * rng.permutation(ratios)
            yield values
            states = self.dynamics.step(states, np.maximum(values, self.guard.least_value))
            means = means + weights * (np.abs(np.broadcast_arrays(values, values, values, size)) - means)

    def _ratio_tail(self, first: int) -> Tail:
        return trailing_tail(self.ratios, _CALIBRATION_DAYS, first, unbiased=True, steering=_STEERING)

    def _ratio_grid(self, count: int) -> np.ndarray:
        """Evenly likely ratios, steered as tomorrow's are, so that a simulated day repeats the one-day forecast."""
        past, chances = self.ratios[-_CALIBRATION_DAYS:], (np.arange(count) + 0.5) / count
        grid = np.nanquantile(past, chances, method="weibull")
        steered = np.interp(self._ratio_tail(len(self.ratios)).var[0], grid, chances)
        return np.interp(np.interp(chances, [0, *LEVELS, 1], [0, *steered, 1]), chances, grid)


def calibrate(dynamics: Dynamics, q: np.ndarray, fitted_days: int) -> Calibration:
    """Days after the first `fitted_days` affect only the rows that follow them."""
    least = float(q[:fitted_days].min())
    states = dynamics.states(np.maximum(q, least))
    seen = np.array([states.sigma, states.alpha1, states.alpha2])[:, :fitted_days]
    guard = Guard(least, seen.min(axis=1), seen.max(axis=1))
    size = guard.model_size(states)
    means = np.array([*(recent_size(q, weight) for weight in (_WEEK, _MONTH, _YEAR)), recent_size(size[:-1], _YEAR)])
    scale = _scale(size, means)
    return Calibration(dynamics, guard, states, means, scale, in_units_of(q, scale))


def _scale(model_size: np.ndarray, means: np.ndarray) -> np.ndarray:
    week, month, year, usual_model_size = means
    recent = 0.4 * week + 0.4 * month + 0.2 * year
    # The model says how today compares with the past year, and the data how large that year was.
    modelled = np.clip(year * model_size / usual_model_size, recent / _MOST_DISAGREEMENT, recent * _MOST_DISAGREEMENT)
    return MODEL_SHARE * modelled + (1 - MODEL_SHARE) * recent
