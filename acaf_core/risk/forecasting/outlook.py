"""Where things stand after the last day, and what tomorrow may bring."""

import math
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.model import Fit, fittable
from acaf_core.risk.days import Day, as_day, with_next_day
from acaf_core.risk.forecasting.empirical import LEVELS
from acaf_core.risk.forecasting.forecasts import column, forecast_history


@dataclass(frozen=True)
class Gauge:
    """One of tomorrow's figures. All three are None where it does not exist."""

    value: float | None
    change: float | None  # less the same figure for the last observed day
    percentile: float | None  # 0 to 100, among that figure's earlier values


@dataclass(frozen=True)
class Outlook:
    as_of: Day
    last_value: float
    last_breach: float | None  # the highest level whose calibrated forecast the last value broke
    dominant: str | None  # tomorrow's; None if the model does not split risk
    dominant_since: Day | None  # None if it takes over only tomorrow
    dominant_days: int  # observed days in its present run
    dominant_is_usual: bool  # it has dominated on most days
    sigma: Gauge
    alpha1: Gauge
    alpha2: Gauge
    exopathic_share: Gauge
    var95: Gauge
    es95: Gauge
    var99: Gauge
    es99: Gauge
    plain_var95: Gauge
    plain_es95: Gauge
    plain_var99: Gauge
    plain_es99: Gauge


def outlook(fit: Fit, q: pd.Series, history: pd.DataFrame | None = None) -> Outlook:
    """Pass the `forecast_history` of the same fit and series, if it is at hand, to save computing it again."""
    history = forecast_history(fit, q) if history is None else history
    dominant = history["dominant"].iloc[-1] or None
    others = np.flatnonzero(history["dominant"] != dominant)
    began = others[-1] + 1 if len(others) else 0
    days = int(len(history) - 1 - began) if dominant else 0
    last = history.iloc[-2]
    return Outlook(
        as_of=as_day(history.index[-2]),
        last_value=float(last["q"]),
        last_breach=broken_level(last),
        dominant=dominant,
        dominant_since=as_day(history.index[began]) if days else None,
        dominant_days=days,
        dominant_is_usual=dominant is None or 2 * len(others) < len(history),
        **{field.name: _gauge(history[field.name].to_numpy()) for field in fields(Outlook) if field.type is Gauge},
    )


def what_if(fit: Fit, q: pd.Series, loss: float) -> Outlook:
    """The outlook there would be tomorrow evening, if tomorrow's value were `loss` (in the units of q)."""
    if not isinstance(loss, int | float | np.number) or not math.isfinite(loss):
        raise InputError(f"Tomorrow's loss must be a finite number, not {loss!r}.")
    series = fittable(q)
    return outlook(fit, pd.Series(np.r_[series, loss], with_next_day(series.index)))


def broken_level(day: pd.Series) -> float | None:
    """The highest level whose calibrated forecast was broken in this row of a forecast history."""
    return max((level for level in LEVELS if day["q"] > day[column("var", level)]), default=None)


def _gauge(values: np.ndarray) -> Gauge:
    value, earlier = float(values[-1]), values[:-1][~np.isnan(values[:-1])]
    if not math.isfinite(value):
        return Gauge(None, None, None)
    change = value - float(values[-2])
    # Ties count half, so that a constant figure sits at 50 and not at an alarming 100.
    percentile = float(50 * (np.mean(earlier < value) + np.mean(earlier <= value))) if len(earlier) else None
    return Gauge(value, change if math.isfinite(change) else None, percentile)
