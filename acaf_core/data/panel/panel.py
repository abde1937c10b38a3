"""Prices and losses of every series, with the account of how they were read."""

import errno
import json
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from acaf_core.data.options import ImportOptions
from acaf_core.data.repairs import Repair, some
from acaf_core.errors import InputError

DAY = 86_400
FORMAT = 2
_USUAL = {"span": np.int16(1), "assumed": np.False_, "first_tick": np.int32(-1), "last_tick": np.int32(-1)}


@dataclass(frozen=True)
class Reading:
    """What was understood. Where files differ, their descriptions are joined with semicolons."""

    content: str  # prices, returns or maxima
    spacing: str  # intraday, daily, weekly, monthly, irregular or undated
    interval: int | None  # minutes in an intraday return
    return_units: str | None
    layout: str
    value_column: str
    date_column: str
    date_format: str
    ticker_origin: str
    file_format: str
    columns: tuple[str, ...]  # as seen in the first table, for choosing another
    sheets: tuple[str, ...]
    files: int
    rows: int
    tickers: tuple[str, ...]
    first: str  # the span, as ISO dates or, without dates, positions
    last: str
    repairs: tuple[Repair, ...]
    first_rows: dict[str, Any] | None = None  # of the first table, for the user to point at its columns

    def facts(self) -> list[tuple[str, str]]:
        """Labels and plain descriptions, ready to show."""
        content = {"prices": "Prices", "maxima": "Ready maxima"}.get(self.content, f"Returns ({self.return_units})")
        spacing = f"Intraday, in {self.interval}-minute returns" if self.interval else self.spacing.capitalize()
        tickers = f"{len(self.tickers):,}, named by {self.ticker_origin}: {some(self.tickers)}"
        facts = [
            ("Files", f"{self.files:,} ({self.file_format}), {self.rows:,} rows"),
            ("Layout", self.layout),
            ("Values", f"{content}, from {self.value_column}"),
            ("Dates", f"{self.date_column}, written as {self.date_format}" if self.date_format else "None"),
            ("Spacing", spacing),
            ("Series", tickers if self.tickers else ""),
            ("Span", f"{self.first} to {self.last}"),
        ]
        return [(label, text) for label, text in facts if text]

    def to_json(self) -> dict[str, Any]:
        return json.loads(json.dumps(asdict(self)))

    @classmethod
    def from_json(cls, record: dict[str, Any]) -> "Reading":
        values: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in record.items()}
        values["repairs"] = tuple(Repair(**repair) for repair in record["repairs"])
        return cls(**values)


@dataclass(frozen=True, eq=False)
class Points:
    """One entry for each series and date (or intraday interval), ordered by series and then by time.

    Losses are kept beside the prices, because days added later may be on another price level.
    """

    series: np.ndarray  # position in Panel.names
    stamp: np.ndarray  # seconds from 1970 on the clock that the data was written in
    price: np.ndarray  # NaN for returns and maxima
    previous: np.ndarray  # the series' last price before, on the level of this one; NaN if it is not known
    loss: np.ndarray  # NaN where there is no return
    span: np.ndarray | None = None  # of daily prices: how many of the panel's dates the return covers
    assumed: np.ndarray | None = None  # no one file reaches from the last price to this, so their levels may differ
    first_tick: np.ndarray | None = None  # of intraday data: seconds into the interval of its first value
    last_tick: np.ndarray | None = None  # and of its last

    def __len__(self) -> int:
        return len(self.stamp)

    def __getitem__(self, rows: np.ndarray | slice) -> "Points":
        return Points(**{name: column[rows] for name, column in self.columns().items()})

    def columns(self) -> dict[str, np.ndarray]:
        return {column.name: values for column in fields(self) if (values := getattr(self, column.name)) is not None}

    def column(self, name: str) -> np.ndarray:
        """With the usual value throughout for one that is absent."""
        values = getattr(self, name)
        return np.full(len(self), _USUAL[name]) if values is None else values

    @cached_property
    def calendar(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct days in order, and each point's position among them."""
        return distinct_days(self.stamp // DAY)

    @cached_property
    def on_each_day(self) -> np.ndarray:
        """How many points each day of the calendar has."""
        return np.bincount(self.calendar[1])


@dataclass(frozen=True, eq=False)
class Panel:
    names: tuple[str, ...]  # the tickers; for ready maxima, the sources that the file gave
    points: Points
    reading: Reading
    options: ImportOptions
    groups: Mapping[str, str] = field(default_factory=dict)  # each ticker's sector, where the data gives it

    @property
    def is_loss(self) -> bool:
        return self.reading.content != "maxima" or self.options.maxima_are_losses

    @property
    def is_intraday(self) -> bool:
        return self.reading.spacing == "intraday"

    @property
    def is_dated(self) -> bool:
        return self.reading.spacing != "undated"

    def rows_of(self, ticker: str) -> slice:
        """Empty for a ticker that the panel lacks."""
        code = self._codes.get(ticker)
        return slice(0, 0) if code is None else slice(int(self._starts[code]), int(self._starts[code + 1]))

    def label(self, stamp: int) -> str:
        """A stamp as exclusions and messages write it."""
        return stamp_label(stamp, self.is_intraday) if self.is_dated else str(stamp // DAY)

    def log_returns(self) -> pd.DataFrame | None:
        """Daily log returns, a column a series; from close to close for intraday prices; None for ready maxima."""
        if self.reading.content == "maxima":
            return None
        points = self.points
        series, day, change = points.series, points.stamp // DAY, -points.loss
        if self.is_intraday:
            ends = np.flatnonzero(np.r_[(np.diff(series) != 0) | (np.diff(day) != 0), True])
            series, day = series[ends], day[ends]
            if self.reading.content == "prices":
                change = np.r_[np.nan, np.where(np.diff(series) == 0, np.diff(np.log(points.price[ends])), np.nan)]
            else:
                change = np.add.reduceat(np.nan_to_num(change), np.r_[0, ends[:-1] + 1])
        days, row = distinct_days(day)
        table = np.full((len(days), len(self.names)), np.nan)
        table[row, series] = change
        frame = pd.DataFrame(table, index=date_index(days), columns=list(self.names))
        count = frame.count(axis=1)
        return frame[(count == 1) | ((count > 1) & (frame.abs().max(axis=1) > 0))]

    @cached_property
    def _codes(self) -> dict[str, int]:
        return {name: code for code, name in enumerate(self.names)}

    @cached_property
    def _starts(self) -> np.ndarray:
        return series_starts(self.points.series, len(self.names))


def series_starts(series: np.ndarray, count: int) -> np.ndarray:
    """In sorted codes, the row where each of `count` series begins, and then the end."""
    return np.searchsorted(series, np.arange(count + 1, dtype=series.dtype))  # another type would copy `series`


def stamp_label(stamp: int, with_time: bool) -> str:
    return str(np.datetime64(int(stamp), "s"))[: 16 if with_time else 10].replace("T", " ")


def date_index(days: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(days.astype("datetime64[D]").astype("datetime64[us]"), name="date")


def distinct_days(day: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Like `np.unique` with the inverse, without its sort. The inverse overwrites `day`."""
    if not len(day):
        return day, day
    first = day.min()
    since = np.subtract(day, first, out=day)
    seen = np.zeros(since.max() + 1, bool)
    seen[since] = True
    return np.flatnonzero(seen) + first, (np.cumsum(seen) - 1).take(since, out=since, mode="clip")


def save_panel(panel: Panel, folder: Path) -> None:
    """Write `panel.parquet`, by one rename, with the account of the reading as JSON in its metadata."""
    folder.mkdir(parents=True, exist_ok=True)
    account = {
        "format": FORMAT,
        "names": panel.names,
        "reading": panel.reading.to_json(),
        "options": panel.options.to_json(),
        "groups": dict(panel.groups),
    }
    table = pa.table(panel.points.columns(), metadata={"acaf": json.dumps(account)})
    draft = folder / f".panel-{os.urandom(6).hex()}"
    try:
        encodings = dict.fromkeys(("series", "stamp"), "DELTA_BINARY_PACKED")
        pq.write_table(
            table, draft, compression="none", use_dictionary=False, write_statistics=False, column_encoding=encodings
        )
        draft.replace(folder / "panel.parquet")
    finally:
        draft.unlink(missing_ok=True)


def load_panel(folder: Path) -> Panel:
    """Raises FileNotFoundError where none was saved, and InputError for one that is damaged or too new."""
    with (folder / "panel.parquet").open("rb") as file:
        try:
            table = pq.ParquetFile(file).read()
            account = json.loads(table.schema.metadata[b"acaf"])
            if account["format"] <= FORMAT:
                points = Points(**{name: table[name].to_numpy() for name in table.column_names})
                reading, options = Reading.from_json(account["reading"]), ImportOptions.from_json(account["options"])
                if account["format"] == 1 and reading.content == "prices" and not reading.interval:
                    options = replace(options, max_gap=0)  # the rule by which it was read
                return Panel(tuple(account["names"]), points, reading, options, account.get("groups", {}))
        except (OSError, ValueError, KeyError, TypeError) as error:
            if getattr(error, "errno", None) == errno.ENOMEM:
                raise
            raise InputError("The stored prices are damaged. Read the source files again.") from error
    raise InputError("The stored prices were written by a newer version. Upgrade to open them.")
