"""The worst loss over the coming days, by running the calibrated forecast forward."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from acaf_core.model import Fit, dynamics_of, fittable
from acaf_core.risk.cross_section.digest import PanelSignals
from acaf_core.risk.forecasting.calibration import calibrate
from acaf_core.risk.forecasting.empirical import LEVELS

_HORIZONS = (5, 20)
_PATHS = 12_000


@dataclass(frozen=True)
class HorizonLoss:
    """Quantiles of the worst single day among the next `days`. It is not a loss summed over them."""

    days: int
    median: float
    var95: float
    var99: float


def horizon_losses(
    fit: Fit, q: pd.Series, seed: int = 0, signals: PanelSignals | None = None
) -> tuple[HorizonLoss, ...]:
    """The next 5 and 20 days; none if there is no forecast for tomorrow, as when nearly all days so far are zero."""
    known = calibrate(dynamics_of(fit), fittable(q).to_numpy(), fit.n)
    if np.isnan(known.tail(len(q)).var).any():
        return ()
    futures = known.futures(_PATHS, np.random.default_rng(seed))
    worst = np.maximum.accumulate(list(islice(futures, max(_HORIZONS))))
    return tuple(HorizonLoss(days, *np.quantile(worst[days - 1], [0.5, *LEVELS]).tolist()) for days in _HORIZONS)
