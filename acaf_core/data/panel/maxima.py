"""Each day's worst loss, and the returns that a user has ruled out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from acaf_core.data.panel.panel import DAY, Panel, date_index
from acaf_core.errors import InputError

_STILL_BARS = 12  # so many returns of zero and no other are a closed market's padding


@dataclass(frozen=True)
class Exclusion:
    """A whole ticker, or its return at `stamp`: a date, or a date and time. A date covers all of an intraday day."""

    ticker: str
    stamp: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.ticker, str):
            raise InputError("An exclusion needs a ticker.")
        if self.stamp is not None:
            object.__setattr__(self, "stamp", _normal_stamp(str(self.stamp).strip()))

    def __str__(self) -> str:
        return f"{self.ticker} {self.stamp}".strip() if self.stamp else f"{self.ticker} (every day)"

    def to_json(self) -> dict[str, Any]:
        return {"ticker": self.ticker, "stamp": self.stamp}

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> "Exclusion":
        if not isinstance(record, Mapping) or "ticker" not in record:
            raise InputError("An exclusion needs a ticker, and may have a stamp.")
        return cls(record["ticker"], record.get("stamp"))

    def rows(self, panel: Panel) -> slice:
        """The points of the panel that this covers; there may be none."""
        rows = panel.rows_of(self.ticker)
        if self.stamp is None:
            return rows
        start = stamp_seconds(self.stamp)
        end = start + (1 if panel.is_intraday and " " in self.stamp else DAY)
        first, last = np.searchsorted(panel.points.stamp[rows], [start, end]) + rows.start
        return slice(int(first), int(last))


def _normal_stamp(text: str) -> str:
    if text.isdecimal() and len(text) < 8:  # a position in undated maxima
        return str(int(text))
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f'"{text}" is not a date. Write it as 2010-07-20, or 2010-07-20 14:35 for a bar.') from None
    return moment.isoformat(" ")[: 16 if len(text) > 10 else 10]


def stamp_seconds(stamp: object) -> int:
    text = _normal_stamp(str(stamp))
    return int(text) * DAY if text.isdecimal() else int(np.datetime64(text, "s").astype(np.int64))


def day_of(stamp: object) -> int:
    """Counted from 1970, or the position of an undated value."""
    return stamp_seconds(stamp) // DAY


def remaining_losses(panel: Panel, exclusions: Iterable[Exclusion]) -> np.ndarray:
    spans = [exclusion.rows(panel) for exclusion in exclusions]
    loss = panel.points.loss.copy() if spans else panel.points.loss
    for span in spans:
        loss[span] = np.nan
    return loss


def series_counts(panel: Panel, loss: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each day of the calendar: how many series have a return, and whether it is a padded holiday."""
    days, day = panel.points.calendar
    if panel.is_intraday:
        rows = np.flatnonzero(~np.isnan(loss))
        day, series = day[rows], panel.points.series[rows]
        first_of_day = (np.diff(day, prepend=-1) != 0) | (np.diff(series, prepend=-1) != 0)
        bars, still = (np.bincount(own, minlength=len(days)) for own in (day, day[loss[rows] == 0]))
        return np.bincount(day[first_of_day], minlength=len(days)), (bars >= _STILL_BARS) & (still == bars)
    count = panel.points.on_each_day - np.bincount(day[np.isnan(loss)], minlength=len(days))
    return count, (count > 1) & (np.bincount(day[loss == 0], minlength=len(days)) == count)


def worst_rows(panel: Panel, loss: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each day that counts, in order: the point with the largest loss, and how many series had a return."""
    days, day = panel.points.calendar
    largest = np.full(len(days), np.nan)
    np.fmax.at(largest, day, loss)
    at_top = np.flatnonzero(loss == largest[day])
    with_loss, first = np.unique(day[at_top], return_index=True)
    count, padded = (column[with_loss] for column in series_counts(panel, loss))
    return at_top[first][~padded], count[~padded]


def daily_maxima(panel: Panel, exclusions: Iterable[Exclusion] = ()) -> pd.DataFrame:
    """Indexed by date (by position from 1 for undated maxima), with the columns

    q; source (the ticker, the time, or both); ticker and stamp (together, the Exclusion of this loss);
    previous_price and price (NaN without prices); series (how many had a return that day);
    span (how many of the panel's dates the loss covers: more than 1 after the series' own holiday or halt).
    """
    return some_day_left(maxima_of(panel, exclusions))


def some_day_left(maxima: pd.DataFrame) -> pd.DataFrame:
    if maxima.empty:
        raise InputError("The exclusions leave no loss on any day. Take some of them back.")
    return maxima


def maxima_of(panel: Panel, exclusions: Iterable[Exclusion]) -> pd.DataFrame:
    """As `daily_maxima`, for a part of the data, which may have none."""
    rows, count = worst_rows(panel, remaining_losses(panel, exclusions))
    worst = panel.points[rows]
    tickers = [panel.names[code] for code in worst.series]
    days = worst.stamp // DAY
    written = np.datetime_as_string(worst.stamp.astype("datetime64[s]"), "m" if panel.is_intraday else "D")
    stamps = [text.replace("T", " ") for text in (written if panel.is_dated else days.astype(str)).tolist()]
    sources = tickers
    if panel.is_intraday:
        several = len(panel.names) > 1
        sources = [f"{t} {s[11:]}" if several else s[11:] for t, s in zip(tickers, stamps, strict=True)]
    columns = {
        "q": worst.loss + 0.0,  # no negative zero
        "source": sources,
        "ticker": tickers,
        "stamp": stamps,
        "previous_price": worst.previous,
        "price": worst.price,
        "series": count,
        "span": np.ones(len(rows), np.int64) if worst.span is None else worst.span.astype(np.int64),
    }
    return pd.DataFrame(columns, index=date_index(days) if panel.is_dated else pd.Index(days, name="date"))


def daily_moves(
    panel: Panel, exclusions: Iterable[Exclusion] = (), since: object = None
) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """Each name's loss and its absolute return, on the dates of the maxima from `since` on. None for ready maxima.

    For intraday data they are the loss of its worst bar, and the mean over its bars. NaN where it has no return.
    """
    if panel.reading.content == "maxima":
        return None
    if since is not None:
        panel = replace(panel, points=panel.points[panel.points.stamp >= day_of(since) * DAY])
    loss = remaining_losses(panel, exclusions)
    (days, day), series = panel.points.calendar, panel.points.series
    count, padded = series_counts(panel, loss)
    losses = np.full((len(days), len(panel.names)), np.nan)
    if panel.is_intraday:
        known = ~np.isnan(loss)
        cell, loss = day[known] * len(panel.names) + series[known], loss[known]
        np.fmax.at(losses.reshape(-1), cell, loss)
        total, bars = (np.bincount(cell, weights, losses.size).reshape(losses.shape) for weights in (abs(loss), None))
        sizes = total / np.where(bars > 0, bars, np.nan)
    else:
        losses[day, series] = loss
        sizes = np.abs(losses)
    counts = (count > 0) & ~padded
    index, names = date_index(days[counts]), list(panel.names)
    return pd.DataFrame(losses[counts], index, names, copy=False), pd.DataFrame(sizes[counts], index, names, copy=False)
