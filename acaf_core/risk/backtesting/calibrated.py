"""The monitor's forecast through a backtest: what it said, what each of its parts added, and its longer horizons."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from acaf_core.progress import Progress
from acaf_core.risk.backtesting import statistics
from acaf_core.risk.backtesting.refits import Refit
from acaf_core.risk.backtesting.schedule import Window
from acaf_core.risk.cross_section.digest import PanelSignals
from acaf_core.risk.forecasting.calibration import (
    HORIZON_LEVELS,
    HORIZONS,
    calibrate,
    model_size,
    period_quantiles,
    worst_of,
)
from acaf_core.risk.forecasting.drivers import volatility_drivers
from acaf_core.risk.forecasting.empirical import FILTER_WEIGHT, LEVELS, Tail, filtered, recent_size

PART_TITLES = {
    "maxima": "The maxima's own past",
    "panel": "The volatilities of all the prices",
    "calendar": "The weekday and time of quarter",
    "model": "The model's quantile",
}
_REWORK_DAYS = 25  # a refit reworks the whole past, as on the monitor, but no more often than this


@dataclass(frozen=True, eq=False)
class Issued:
    """For the days tested."""

    tail: Tail
    horizons: np.ndarray  # as `Calibration.horizons` gives them


def issue(
    q: pd.Series, signals: PanelSignals | None, schedule: list[Window], steady: list[Refit], progress: Progress
) -> Issued:
    values, drivers = q.to_numpy(), volatility_drivers(q, signals).with_calendar(q.index)
    parts = []
    for first, sizes in _model_sizes(values, schedule, steady):
        progress((first - schedule[0].split) / (len(q) - schedule[0].split), "Calibrating the forecasts")
        known = calibrate(values[: len(sizes) - 1], drivers.with_model(sizes))
        tail = known.tail(first)
        parts.append((tail.var, tail.es, known.horizons(first, tail)))
    var, es, horizons = (np.concatenate(part, axis=-2) for part in zip(*parts, strict=True))
    # Before the first fit the monitor would have had nothing to show.
    unfitted = sum(w.end - w.split for w, fit in zip(schedule, steady, strict=True) if fit.dynamics is None)
    var[:unfitted] = es[:unfitted] = horizons[:, :unfitted] = np.nan
    return Issued(Tail(var, es), horizons)


def _model_sizes(q: np.ndarray, schedule: list[Window], steady: list[Refit]) -> Iterator[tuple[int, np.ndarray]]:
    """For each run of windows: its first row, and the model's size on every row up to its end.

    The rows before the run are by its first fit, and each window's by its own.
    """
    step = math.ceil(_REWORK_DAYS / (schedule[0].end - schedule[0].split))
    for at in range(0, len(schedule), step):
        run = list(zip(schedule[at : at + step], steady[at : at + step], strict=True))
        sizes = np.full(run[-1][0].end, np.nan)
        for place, (window, fit) in enumerate(run):
            if fit.dynamics:
                begin = fit.trained.begin
                first = window.split if place else begin
                sizes[first : window.end] = model_size(fit.dynamics, q[begin : window.end - 1], first - begin)
        yield run[0][0].split, sizes


def score_parts(q: pd.Series, signals: PanelSignals | None, whole: Tail) -> pd.DataFrame:
    """Each part joins those above it. `gain` is the share of their quantile loss that it takes away."""
    values, start = q.to_numpy(), len(q) - len(whole.var)
    steps = {"maxima": volatility_drivers(q)}
    if signals:
        steps["panel"] = volatility_drivers(q, signals)
    if isinstance(q.index, pd.DatetimeIndex):
        steps["calendar"] = [*steps.values()][-1].with_calendar(q.index)
    forecasts = {"rival": filtered(values[:-1], start).var}
    forecasts |= {part: calibrate(values, drivers).tail(start).var[:-1] for part, drivers in steps.items()}
    forecasts["model"] = whole.var
    made = ~np.isnan(list(forecasts.values())).any(axis=(0, 2))
    rows = []
    for column, level in enumerate(LEVELS):
        losses = {
            part: statistics.quantile_loss(values[start:][made], var[made, column], level)
            for part, var in forecasts.items()
        }
        for (_, before), (part, loss) in pairwise(losses.items()):
            test = statistics.diebold_mariano(loss, before)
            ratios = _ratio(loss, losses["rival"]), 1 - _ratio(loss, before)
            rows.append((part, level, *ratios, test.p_value if test else np.nan))
    return pd.DataFrame(rows, columns=["part", "level", "loss_ratio", "gain", "diebold_mariano_p"])


def score_horizons(q: np.ndarray, horizons: np.ndarray) -> pd.DataFrame:
    """The breach rate and the loss are over periods that begin on every day. The test's periods do not overlap."""
    start, rows = len(q) - horizons.shape[1], []
    for days, forecasts in zip(HORIZONS, horizons, strict=True):
        worst = pd.Series(worst_of(q, days)).shift(1 - days).to_numpy()[start:]
        rival = period_quantiles(q, recent_size(q, FILTER_WEIGHT), days, len(q), start)[:-1]
        made = ~np.isnan(np.column_stack([worst, forecasts, rival])).any(axis=1)
        for column, level in enumerate(HORIZON_LEVELS if made.any() else ()):
            losses = [statistics.quantile_loss(worst[made], var[made, column], level) for var in (forecasts, rival)]
            breaches = worst[made] > forecasts[made, column]
            apart = breaches[::days]
            counted = len(apart), int(apart.sum()), statistics.kupiec(apart, level).p_value
            rows.append((days, level, breaches.mean(), _ratio(*losses), *counted))
    return pd.DataFrame(rows, columns=["days", "level", "breach_rate", "loss_ratio", "periods", "breaches", "kupiec_p"])


def _ratio(loss: np.ndarray, other: np.ndarray) -> float:
    return float(loss.sum() / other.sum()) if other.any() else math.nan
