"""The worst loss over the coming days, by running the calibrated forecast forward."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.model import Fit, dynamics_of, fittable
from acaf_core.risk.calibration import CALIBRATION_DAYS, MEMORIES, calibrate
from acaf_core.risk.empirical import LEVELS

_HORIZONS = (5, 20)
_PATHS = 4000


@dataclass(frozen=True)
class HorizonLoss:
    """Quantiles of the worst single day among the next `days`. It is not a loss summed over them."""

    days: int
    median: float
    var95: float
    var99: float


def horizon_losses(fit: Fit, q: pd.Series, seed: int = 0) -> tuple[HorizonLoss, ...]:
    """The next 5 and 20 days. Each simulated day is its scale times a past ratio, and moves the next day's scale."""
    dynamics = dynamics_of(fit)
    known = calibrate(dynamics, fittable(q).to_numpy(), fit.n)
    past = known.ratios[-CALIBRATION_DAYS:]
    # Every day deals out the same even grid of ratios, so the first day reproduces the one-day forecast.
    ratios = np.nanquantile(past, (np.arange(_PATHS) + 0.5) / _PATHS, method="weibull")
    # Large days raise the scale and so breed larger ones; left alone, a few paths would grow without limit.
    ceiling = np.nanmax(known.scale)
    rng, states, sizes = np.random.default_rng(seed), known.states[-1:], known.sizes[:, -1:]
    worst, losses = np.full(_PATHS, -np.inf), []
    for day in range(1, max(_HORIZONS) + 1):
        drawn = np.minimum(known.gauge.scale(states, sizes), ceiling) * rng.permutation(ratios)
        worst = np.maximum(worst, drawn)
        if day in _HORIZONS:
            losses.append(HorizonLoss(day, *np.quantile(worst, [0.5, *LEVELS]).tolist()))
        states = dynamics.step(states, np.maximum(drawn, known.floor))
        sizes = sizes + MEMORIES[:, None] * (np.abs(drawn) - sizes)
    return tuple(losses)
