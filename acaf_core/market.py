"""From files or a DataFrame to maxima, a fit, tomorrow's outlook and a backtest, with nothing stored."""

import os
import tempfile
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from acaf_core import model, risk
from acaf_core.data import (
    AmbiguousInput,
    Exclusion,
    ImportOptions,
    Panel,
    Suspect,
    daily_maxima,
    daily_moves,
    read_panel,
    suspects,
)
from acaf_core.errors import InputError
from acaf_core.progress import Progress, silent

File = str | os.PathLike[str]


@dataclass(frozen=True, eq=False, repr=False)
class Market:
    """A panel of prices less its exclusions. Its figures are those that the dashboard shows for the same data."""

    panel: Panel
    exclusions: tuple[Exclusion, ...] = ()

    @property
    def maxima(self) -> pd.DataFrame:
        """Each day's worst log loss `q` and the `source` that set it, as `daily_maxima` gives them."""
        return self._maxima.copy()

    def suspects(self) -> list[Suspect]:
        """The losses that look like errors in the data, likeliest first."""
        return list(suspects(self.panel, self.exclusions))

    def fit(self, **choices: Any) -> model.Fit:
        """`choices` are those of `acaf_core.fit`."""
        return model.fit(self._maxima["q"], **choices)

    def history(self, fit: model.Fit) -> pd.DataFrame:
        """Each day's states and forecasts under the fit, and a last row for tomorrow."""
        return risk.forecast_history(fit, self._maxima["q"], signals=self._signals)

    def outlook(self, fit: model.Fit) -> risk.Outlook:
        """Where things stand after the last day. The fit may have been made on fewer days."""
        return risk.outlook(fit, self._maxima["q"], signals=self._signals)

    def horizons(self, fit: model.Fit) -> tuple[risk.HorizonLoss, ...]:
        """The worst single day of the next 5, and of the next 20."""
        return risk.horizon_losses(fit, self._maxima["q"], signals=self._signals)

    def backtest(self, *, progress: Progress = silent, **options: Any) -> risk.Backtest:
        """`options` are the fields of `BacktestOptions`."""
        return risk.backtest(self._maxima["q"], risk.BacktestOptions(**options), progress, signals=self._signals)

    def __repr__(self) -> str:
        reading = self.panel.reading
        return f"<Market of {len(self.panel.names):,} series, {reading.first} to {reading.last}>"

    @cached_property
    def _maxima(self) -> pd.DataFrame:
        return daily_maxima(self.panel, self.exclusions)

    @cached_property
    def _signals(self) -> risk.PanelSignals | None:
        moves = daily_moves(self.panel, self.exclusions)
        return None if moves is None else risk.panel_signals(*moves, self.panel.is_intraday)


def read_market(
    prices: pd.DataFrame | pd.Series | File | Iterable[File],
    *,
    exclude: Iterable[str | tuple[str, str]] = (),
    **options: Any,
) -> Market:
    """Read files, folders and archives, or a DataFrame laid out as any file may be.

    `exclude` lists tickers, or pairs of a ticker and a date. `options` are the fields of `ImportOptions`.
    Each caution about the data is issued as a warning.
    """
    chosen = ImportOptions.from_json(options)
    try:
        panel = _read(prices, chosen)
    except AmbiguousInput as question:
        answers = " or ".join(f"{question.option}={choice.value!r}" for choice in question.choices[:4])
        question.add_note(f"Pass {answers}.")
        raise
    for repair in panel.reading.repairs:
        if repair.caution:
            warnings.warn(str(repair), stacklevel=2)
    listed = [exclude] if isinstance(exclude, str) else exclude
    exclusions = tuple(Exclusion(one) if isinstance(one, str) else Exclusion(*one) for one in listed)
    for exclusion in exclusions:
        rows = exclusion.rows(panel)
        if rows.start == rows.stop:
            raise InputError(f"The data has nothing for {exclusion}. Check the ticker and the date.")
    return Market(panel, exclusions)


def _read(prices: pd.DataFrame | pd.Series | File | Iterable[File], options: ImportOptions) -> Panel:
    if isinstance(prices, str | os.PathLike):
        return read_panel([Path(prices)], options)
    if not isinstance(prices, pd.DataFrame | pd.Series):
        return read_panel(map(Path, prices), options)
    # Through a file, so that a table meets exactly the rules and checks that an upload does.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "DataFrame")
        only_numbers_rows = prices.index.name is None and pd.api.types.is_integer_dtype(prices.index)
        prices.to_csv(path, index=not only_numbers_rows)
        return read_panel([path], options)
