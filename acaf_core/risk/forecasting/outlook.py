"""Where things stand after the last day, and what tomorrow may bring."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.model import Fit, fittable
from acaf_core.risk.cross_section.digest import PanelSignals
from acaf_core.risk.cross_section.watching import Watched, watch_list
from acaf_core.risk.days import Day, as_day, with_next_day
from acaf_core.risk.dominance import calls, regimes
from acaf_core.risk.forecasting.empirical import LEVELS
from acaf_core.risk.forecasting.forecasts import column, forecast_history
from acaf_core.risk.standing import status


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
    status: str | None = None  # calm, elevated or stressed
    p_exopathic: float | None = None  # tomorrow's; None unless the fit gives it
    call: str | None = None  # tomorrow's: endopathic, exopathic or unclear
    regime: str | None = None  # like `dominant`, but a day's doubt does not end it
    regime_since: Day | None = None
    regime_days: int = 0
    breadth: float | None = None  # the share of names beyond their own 95% loss on the last day
    watch: tuple[Watched, ...] = ()  # the five names likeliest to be tomorrow's worst


def outlook(
    fit: Fit, q: pd.Series, history: pd.DataFrame | None = None, signals: PanelSignals | None = None
) -> Outlook:
    """Pass the `forecast_history` of the same fit and series, if it is at hand, to save computing it again."""
    history = forecast_history(fit, q, signals) if history is None else history
    dominant, since, days = _present_run(history["dominant"])
    regime, regime_since, regime_days = _present_run(regimes(history))
    last, tomorrow = history.iloc[-2], history.iloc[-1]
    return Outlook(
        as_of=as_day(history.index[-2]),
        last_value=float(last["q"]),
        last_breach=broken_level(last),
        dominant=dominant,
        dominant_since=since,
        dominant_days=days,
        dominant_is_usual=dominant is None or bool((history["dominant"] == dominant).mean() > 0.5),
        **{field.name: _gauge(history[field.name].to_numpy()) for field in fields(Outlook) if field.type is Gauge},
        status=status(tomorrow.get("risk_percentile")),
        p_exopathic=_number(tomorrow.get("p_exopathic")),
        call=calls(history).iloc[-1] or None,
        regime=regime,
        regime_since=regime_since,
        regime_days=regime_days,
        breadth=_number(last.get("breadth")),
        watch=watch_list(signals, last.name) if signals and last.name in signals.days.index else (),
    )


def what_if(fit: Fit, q: pd.Series, loss: float, signals: PanelSignals | None = None) -> Outlook:
    """The outlook there would be tomorrow evening, if tomorrow's value were `loss` (in the units of q)."""
    if not isinstance(loss, int | float | np.number) or not math.isfinite(loss):
        raise InputError(f"Tomorrow's loss must be a finite number, not {loss!r}.")
    series = fittable(q)
    # Signals may run past q, and what the panel really did next is no part of the supposition.
    known = signals and replace(signals, days=signals.days.loc[: series.index[-1]])
    return outlook(fit, pd.Series(np.r_[series, loss], with_next_day(series.index)), signals=known)


def broken_level(day: pd.Series) -> float | None:
    """The highest level whose calibrated forecast was broken in this row of a forecast history."""
    return max((level for level in LEVELS if day["q"] > day[column("var", level)]), default=None)


def _present_run(risks: pd.Series) -> tuple[str | None, Day | None, int]:
    """Tomorrow's risk, the day on which its run began, and the days observed since."""
    risk = risks.iloc[-1] or None
    others = np.flatnonzero(risks != risk)
    began = others[-1] + 1 if len(others) else 0
    days = int(len(risks) - 1 - began) if risk else 0
    return risk, as_day(risks.index[began]) if days else None, days


def _number(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else float(value)


def _gauge(values: np.ndarray) -> Gauge:
    value, earlier = float(values[-1]), values[:-1][~np.isnan(values[:-1])]
    if not math.isfinite(value):
        return Gauge(None, None, None)
    change = value - float(values[-2])
    # Ties count half, so that a constant figure sits at 50 and not at an alarming 100.
    percentile = float(50 * (np.mean(earlier < value) + np.mean(earlier <= value))) if len(earlier) else None
    return Gauge(value, change if math.isfinite(change) else None, percentile)
