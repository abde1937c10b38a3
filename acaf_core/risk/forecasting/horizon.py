"""The worst loss over the coming days, from the same scale as tomorrow's forecast."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.model import Fit, fittable
from acaf_core.risk.cross_section.digest import PanelSignals
from acaf_core.risk.forecasting.calibration import HORIZONS, calibration_of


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
    """The next 5 and 20 days; none if too few days have had a forecast, as when nearly all so far are zero.

    Nothing is drawn at random, so `seed` changes nothing.
    """
    series = fittable(q)
    known = calibration_of(fit, series, signals)
    quantiles = known.horizons(len(series), known.tail(len(series)))[:, 0]
    if np.isnan(quantiles).any():
        return ()
    return tuple(HorizonLoss(days, *row) for days, row in zip(HORIZONS, quantiles.tolist(), strict=True))
