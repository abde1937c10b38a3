"""An analysis as it stood at an earlier day's close."""

from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property, lru_cache

import pandas as pd

from acaf_core.errors import InputError
from acaf_core.model import FEWEST_DAYS, Fit, fit
from acaf_core.risk import Day, PanelSignals, as_day
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.summary import Summary, history_of, summarise

FEWEST_TO_REFIT = 500  # with fewer days, a fit says more about chance than about the market


@dataclass(frozen=True, eq=False, kw_only=True)
class PastAnalysis(Analysis):
    """Its maxima, history and summary end on that day. It is for reading, and stores nothing."""

    whole: Analysis
    rows: int
    wants_hindsight: bool

    @property
    def can_refit(self) -> bool:
        """Whether the days up to then are enough for parameters of their own, and the stored ones saw later days."""
        return FEWEST_TO_REFIT <= self.rows < self.whole.fit.n

    @property
    def is_hindsight(self) -> bool:
        """Whether the parameters have seen later days."""
        return self.fit.n > self.rows

    @cached_property
    def maxima(self) -> pd.DataFrame:
        return self.whole.maxima.iloc[: self.rows]

    @cached_property
    def signals(self) -> PanelSignals | None:
        """No row of them depends on a later day, and those after the maxima's last are ignored."""
        return getattr(self.whole, "signals", None)

    @cached_property
    def fit(self) -> Fit:
        stored = self.whole.fit
        if self.wants_hindsight or not self.can_refit:
            return stored
        return _fit_then(_Days(self.q), stored.model, stored.estimator)

    @cached_property
    def history(self) -> pd.DataFrame:
        return history_of(self.fit, self.maxima, self.signals)

    @cached_property
    def summary(self) -> Summary:
        return summarise(self.fit, self.history, self.signals)

    @cached_property
    def backtest(self) -> None:
        return None

    @property
    def has_fitted_days_changed(self) -> bool:
        return self.fit is self.whole.fit and self.whole.has_fitted_days_changed

    @property
    def is_stale(self) -> bool:
        return False


def as_of(analysis: Analysis, day: Day | date, *, hindsight: bool = False) -> Analysis:
    """The analysis at the last close on or before `day`, with no later price. From its last day on, it is itself.

    The model is fitted afresh to the days up to then, unless the stored fit saw no later one. `hindsight` keeps the
    stored parameters, as does a day too early for a fit of its own. An undated series takes a row's number.
    """
    days = analysis.q.index
    rows = int(days.searchsorted(_label(day, days), side="right"))
    if rows == len(days):
        return analysis
    if rows < FEWEST_DAYS:
        earliest = as_day(days[min(FEWEST_DAYS, len(days)) - 1])
        raise InputError(f"An outlook needs {FEWEST_DAYS} values before it, so the earliest is as of {earliest}.")
    stored = {field.name: getattr(analysis, field.name) for field in fields(Analysis)}
    return PastAnalysis(**stored, whole=analysis, rows=rows, wants_hindsight=hindsight)


def _label(day: Day | date, days: pd.Index) -> pd.Timestamp | int:
    is_dated, text = isinstance(days, pd.DatetimeIndex), str(as_day(day)).strip()
    try:
        return pd.Timestamp(date.fromisoformat(text)) if is_dated else min(int(text), int(days[-1]))
    except ValueError:
        wanted = "a date" if is_dated else "a row's number"
        raise InputError(f'"{text[:40]}" is not {wanted}. Write it like {as_day(days[-1])}.') from None


@dataclass(frozen=True, eq=False)
class _Days:
    """A series that can be a cache's key."""

    q: pd.Series

    def __hash__(self) -> int:
        return hash(self.q.to_numpy().tobytes())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Days) and self.q.equals(other.q)


@lru_cache(maxsize=8)  # a page asks again for each what-if
def _fit_then(days: _Days, model: str, estimator: str) -> Fit:
    return fit(days.q, model, estimator)
