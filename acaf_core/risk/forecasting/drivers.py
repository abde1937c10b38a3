"""What is known, the evening before each day, that bears on how large it will be. The last row is tomorrow's."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.risk.cross_section.averages import running_means
from acaf_core.risk.cross_section.digest import PanelSignals

_WEEK, _MONTH, _YEAR = 0.25, 0.06, 0.005  # daily weights of means that remember about that long
_USUAL = 0.002  # that of the mean from which a driver's departure is measured
_WIDEST = 1.5  # in logs: no departure counts for more, however absurd the day behind it
_SPREAD = 0.1  # of a weight that is yet to be learnt
_QUARTER = 365.25 / 4
_QUARTER_SPREADS = (0.08, 0.04, 0.027)  # of its harmonics, which are enough to draw an earnings season
_MODEL_WEIGHT, _MODEL_SPREAD = 0.3, 0.15


@dataclass(frozen=True, eq=False)
class Drivers:
    """The log scale is `base` plus a weighted sum of `columns`. Each weight begins as 0, give or take its spread."""

    base: np.ndarray
    columns: tuple[np.ndarray, ...]
    spreads: tuple[float, ...]

    def with_calendar(self, days: pd.Index) -> "Drivers":
        """The weekday and the place in the quarter. They are the last day's, since the next one's date is unsure."""
        if not isinstance(days, pd.DatetimeIndex):
            return self
        last = days.insert(0, days[0])
        angle = 2 * np.pi * last.day_of_year.to_numpy() / _QUARTER
        known = [(departure((last.day_of_week == weekday).astype(float)), _SPREAD) for weekday in range(7)]
        known += [
            (wave(harmonic * angle), spread)
            for harmonic, spread in enumerate(_QUARTER_SPREADS, 1)
            for wave in (np.sin, np.cos)
        ]
        columns, spreads = zip(*known, strict=True)
        return replace(self, columns=self.columns + columns, spreads=self.spreads + spreads)

    def with_model(self, size: np.ndarray) -> "Drivers":
        """`size` is the model's quantile. It may end early, and then so do the drivers."""
        base = self.base[: len(size)]
        # The model says how today compares with the usual day; the data say how large that is.
        gap = departure(_log(np.abs(size)) - base)
        columns = (*(column[: len(size)] for column in self.columns), gap)
        return Drivers(base + _MODEL_WEIGHT * gap, columns, (*self.spreads, _MODEL_SPREAD))


def volatility_drivers(q: pd.Series, signals: PanelSignals | None = None) -> Drivers:
    """The recent sizes of q and, given its signals, the volatilities of the whole panel."""
    week, month, year = (mean_so_far(np.abs(q.to_numpy()), weight) for weight in (_WEEK, _MONTH, _YEAR))
    own = {"week": _log(week), "month": _log(month), "year": _log(year)}
    panel = _panel_terms(q.index, signals, own) if signals else {}
    if panel:
        base = panel["fast"] - 0.6 * panel["slow"] + 0.15 * panel["mean_days"] - 0.25 * panel["mean_month"]
        base += 0.25 * own["month"] + 0.45 * own["year"]
    else:
        base = _log(0.4 * week + 0.4 * month + 0.2 * year)
    columns = tuple(departure(term - base) for term in (own | panel).values())
    return Drivers(base, columns, (_SPREAD,) * len(columns))


def mean_so_far(values: np.ndarray, weight: float) -> np.ndarray:
    """The exponentially weighted mean up to the day before: 0 until there is a value."""
    return running_means(values[:, None], weight, np.zeros(1), np.zeros(1))[:, 0]


def departure(values: np.ndarray) -> np.ndarray:
    """From their usual level so far; 0 where unknown."""
    return np.nan_to_num(values - mean_so_far(values, _USUAL)[1:]).clip(-_WIDEST, _WIDEST)


def _panel_terms(days: pd.Index, signals: PanelSignals, own: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """In logs. On a day that the signals lack, such as a supposed one, each moves in step with its like in q."""
    if not days.isin(signals.days.index).any():
        raise InputError("The panel's signals share no day with the maxima. Make both from the same prices.")
    known = signals.days.reindex(days)
    means = {name: np.r_[np.nan, known[name]] for name in ("latest", "fast", "slow", "usual")}
    for name, weight in {"mean_days": 0.3, "mean_month": 0.03, "mean_year": _YEAR}.items():
        means[name] = mean_so_far(known["mean_move"].to_numpy(), weight)
    likes = ("week", "week", "month", "year", "week", "month", "year")
    terms = {}
    for (name, mean), like in zip(means.items(), likes, strict=True):
        # Until some name has a volatility, as in the first days, there is no gap to carry and q's term stands in.
        terms[name] = own[like] + pd.Series(_log(mean) - own[like]).ffill().fillna(0).to_numpy()
    return terms


def _log(values: np.ndarray) -> np.ndarray:
    return np.log(np.where(values > 0, values, np.nan))
