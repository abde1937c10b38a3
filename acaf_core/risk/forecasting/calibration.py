"""The calibrated forecast: tomorrow's scale, times the tail of what earlier days were in units of their own scale.

docs/forecasting.md has the reasons, and docs/validation.md the measurements.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.model import STEADY, Dynamics, Fit, States, dynamics_of, estimate, estimator_named
from acaf_core.risk.cross_section.digest import PanelSignals
from acaf_core.risk.forecasting.drivers import Drivers, mean_so_far, volatility_drivers
from acaf_core.risk.forecasting.empirical import LEVELS, Tail, in_units_of, trailing_tail
from acaf_core.risk.forecasting.learning import learnt_scale

HORIZONS = (5, 20)
HORIZON_LEVELS = (0.5, *LEVELS)
_MODEL_LEVEL = 0.95
_LOWEST_ALPHA = 2.0  # at or below it the variance is infinite, and quantiles begin to explode
_CALIBRATION_DAYS = 3000
_STEERING = 0.03
_LASTING = 0.8  # how much of the scale's departure from that of the last few months holds over a horizon
_MONTHS = 0.02


@dataclass(frozen=True, eq=False)
class Calibration:
    """`scale` has a row for each day of `q`, and one for tomorrow."""

    q: np.ndarray
    scale: np.ndarray

    def tail(self, first: int = 0) -> Tail:
        ratios = trailing_tail(
            in_units_of(self.q, self.scale), _CALIBRATION_DAYS, first, unbiased=True, steering=_STEERING
        )
        return ratios.scaled(self.scale[first:])

    def horizons(self, first: int, tail: Tail) -> np.ndarray:
        """Quantiles of the worst day of the period that begins on each row: by horizon, row and `HORIZON_LEVELS`."""
        log_scale = np.log(self.scale)
        scale = np.exp(_LASTING * log_scale + (1 - _LASTING) * mean_so_far(log_scale, _MONTHS)[1:])
        one_day = tail.var
        found, least = [], np.column_stack([np.full(len(one_day), -np.inf), one_day])
        for days in HORIZONS:
            median, high, highest = np.maximum(period_quantiles(self.q, scale, days, _CALIBRATION_DAYS, first), least).T
            # Few periods reach 99%. But under a Fréchet tail the worst of several days has the same 99% over 95%
            # as one day, of which there are many: so that estimate gets half the say.
            growth = np.clip(high / np.where(one_day[:, 0] > 0, one_day[:, 0], np.inf), 1, days)
            highest = (highest + high + growth * (one_day[:, 1] - one_day[:, 0])) / 2
            least = np.maximum(np.column_stack([median, high, highest]), least)
            found.append(least)
        return np.array(found)


def calibrate(q: np.ndarray, drivers: Drivers) -> Calibration:
    return Calibration(q, learnt_scale(q, drivers))


def calibration_of(fit: Fit, q: pd.Series, signals: PanelSignals | None) -> Calibration:
    """Whatever the fit's estimator, the forecast takes the steady fit of the same days: others' quantiles explode."""
    is_steady = estimator_named(fit.estimator) is STEADY
    steady = dynamics_of(fit) if is_steady else estimate(fit.paths["q"], fit.model, STEADY.name).dynamics
    drivers = volatility_drivers(q, signals).with_calendar(q.index)
    return calibrate(q.to_numpy(), drivers.with_model(model_size(steady, q.to_numpy())))


def model_size(steady: Dynamics, q: np.ndarray, first: int = 0) -> np.ndarray:
    states = steady.states(q)[first:]
    alphas = np.maximum([states.alpha1, states.alpha2], _LOWEST_ALPHA)
    return States(states.mu, states.sigma, *alphas).quantile(_MODEL_LEVEL)


def worst_of(q: np.ndarray, days: int) -> np.ndarray:
    """The worst day of the period that ends on each day; NaN until there is a whole one."""
    return pd.Series(q).rolling(days).max().to_numpy()


def period_quantiles(q: np.ndarray, scale: np.ndarray, days: int, window: int, first: int) -> np.ndarray:
    """Each row's scale, times the quantiles of earlier periods' worst days over the scale that each began with."""
    ratios = in_units_of(worst_of(q, days), pd.Series(scale).shift(days - 1).to_numpy())
    return trailing_tail(ratios, window, first, unbiased=True, levels=HORIZON_LEVELS).var * scale[first:, None]
