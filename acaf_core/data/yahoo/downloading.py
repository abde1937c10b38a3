"""Downloads from Yahoo Finance, into a folder that `read_panel` reads with no options."""

import json
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from acaf_core.data.yahoo.fetching import Bars, NoBars, fetch
from acaf_core.data.yahoo.request import INTERVALS, YahooRequest
from acaf_core.data.yahoo.ticker_lists import RENAMED
from acaf_core.progress import Progress, silent

BACK_OFF = (2.0, 8.0, 30.0, 60.0)  # seconds to wait after each failure of one ticker
_STRAY_SPAN = 7  # days; a single price in so many is no history
_LATE_DAYS = 4  # an empty bar is filled within a day, or a long weekend


@dataclass(frozen=True)
class _Passing:
    """A failure that says nothing about the ticker, and may be over at the next try."""

    notice: str
    retries: int
    patience: int  # tickers in a row, after which the rest would only fail the same way, slowly


_PASSING = {
    "rate_limited": _Passing("Yahoo is limiting requests", retries=4, patience=1),
    "offline": _Passing("Yahoo did not answer", retries=2, patience=2),
    "failed": _Passing("Yahoo answered with an error", retries=2, patience=3),
}
_CAUSES = {
    "unknown": "Yahoo does not know this ticker. Check its spelling and exchange suffix; it may be delisted.",
    "no_prices": "Yahoo has no finished prices for these dates.",
    "rate_limited": "Yahoo is limiting requests. Wait a few minutes, then retry.",
    "offline": "Yahoo could not be reached: the network is the cause. Check the connection or proxy, then retry.",
    "failed": "Yahoo gave no usable answer. The service may be down; retry later.",
}


@dataclass(frozen=True)
class Outcome:
    ticker: str
    code: str  # ok, unknown, no_prices, rate_limited, offline or failed
    message: str
    rows: int = 0
    first: str | None = None
    last: str | None = None
    notes: tuple[str, ...] = ()  # what was mended, or is still to come
    stopped: bool = False  # its prices end before those of the others in its market

    @property
    def ok(self) -> bool:
        return self.code == "ok"

    @property
    def may_pass(self) -> bool:
        """Whether the service or the network failed, so that trying again may help."""
        return self.code in _PASSING

    def as_stopped(self) -> "Outcome":
        message = f"Yahoo has no prices after {self.last}. It may be halted, delisted or renamed."
        return replace(self, message=message, stopped=True)


def download(request: YahooRequest, folder: Path, progress: Progress = silent) -> list[Outcome]:
    """One outcome a ticker. Those that an earlier call for the same dates left in the folder are not fetched again."""
    span = request.span()
    folder.mkdir(parents=True, exist_ok=True)
    files = {ticker: folder / f"yahoo-{quote(ticker, safe='')}.parquet" for ticker in request.tickers}
    terms = [request.start, request.end, request.interval]
    for file in set(folder.glob("yahoo-*.parquet")):
        if file not in files.values() or _label(file).get("terms") != terms:
            file.unlink()
    failures: dict[str, NoBars] = {}
    hopeless, in_a_row = None, 0
    for index, (ticker, file) in enumerate(files.items()):
        if file.exists():
            continue
        try:
            if hopeless:
                raise hopeless
            bars = _with_back_off(ticker, span, request.interval, progress, index / len(files))
            _refuse_stray(bars, span)
            about = {name: value for name, value in vars(bars).items() if name != "table"}
            _write(bars.table, {"terms": terms, **about}, file)
            in_a_row = 0
        except NoBars as failure:
            failures[ticker] = failure
            in_a_row = in_a_row + 1 if failure.code in _PASSING else 0
            if in_a_row and in_a_row >= _PASSING[failure.code].patience:
                hopeless = failure
    if not INTERVALS[request.interval].minutes:
        _end_together([file for file in files.values() if file.exists()])
    progress(1.0, "Downloaded")
    outcomes = [_outcome(ticker, file, failures.get(ticker)) for ticker, file in files.items()]
    return _with_laggards_named(outcomes, [_label(file) for file in files.values()])


def _with_back_off(ticker: str, span: tuple[date, date], interval: str, progress: Progress, done: float) -> Bars:
    retries = 0
    while True:
        progress(done, f"Downloading {ticker}")
        try:
            return fetch(ticker, span, interval)
        except NoBars as failure:
            passing = _PASSING.get(failure.code)
            if not passing or retries >= min(passing.retries, len(BACK_OFF)):
                raise
        until = time.monotonic() + BACK_OFF[retries]
        retries += 1
        while (left := until - time.monotonic()) > 0:
            progress(done, f"{passing.notice}. Trying {ticker} again in {left:.0f} s")
            time.sleep(min(left, 0.25))


def _refuse_stray(bars: Bars, span: tuple[date, date]) -> None:
    if bars.table.num_rows == 1 and (min(span[1], date.fromisoformat(bars.unfinished)) - span[0]).days >= _STRAY_SPAN:
        raise NoBars("no_prices", "It gave one stray price, as it does for a ticker that is renamed or delisted.")


def _label(file: Path) -> dict[str, Any]:
    try:
        return json.loads(pq.read_schema(file).metadata[b"acaf"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _write(table: pa.Table, label: dict[str, Any], file: Path) -> None:
    if not table.num_rows:
        file.unlink(missing_ok=True)
        return
    draft = file.with_name(f".{file.name}")  # hidden from the reader, should the download be killed here
    pq.write_table(table.replace_schema_metadata({"acaf": json.dumps(label)}), draft)
    draft.replace(file)


def _end_together(files: list[Path]) -> None:
    """A day on which Tokyo has closed and New York has not would get its maximum from half of the series."""
    labels = {file: _label(file) for file in files}
    first = min((label["unfinished"] for label in labels.values()), default="")
    for file, label in labels.items():
        if label["unfinished"] > first:
            table = pq.ParquetFile(file).read()
            _write(table.filter(table["date"].to_numpy() < np.datetime64(first)), label, file)


def _outcome(ticker: str, file: Path, failure: NoBars | None) -> Outcome:
    if not file.exists():
        failure = failure or NoBars("no_prices")
        is_renamed = ticker in RENAMED and failure.code not in _PASSING
        detail = f"{ticker} is now {RENAMED[ticker]}: ask for that." if is_renamed else failure.detail
        return Outcome(ticker, failure.code, f"{_CAUSES[failure.code]} {detail}".strip())
    stamps = pq.ParquetFile(file).read(["date"])["date"]
    first, last = (str(stamps[index].as_py())[:10] for index in (0, -1))
    notes = tuple(_label(file).get("notes", ()))
    return Outcome(ticker, "ok", f"{len(stamps):,} prices, {first} to {last}", len(stamps), first, last, notes)


def _with_laggards_named(outcomes: list[Outcome], labels: list[dict[str, Any]]) -> list[Outcome]:
    """Each is compared with its own market only, since another's holiday is no fault."""
    latest: dict[str | None, str] = {}
    for outcome, label in zip(outcomes, labels, strict=True):
        latest[label.get("market")] = max(latest.get(label.get("market"), ""), outcome.last or "")

    def named(outcome: Outcome, label: dict[str, Any]) -> Outcome:
        # Markets may close between one ticker's request and the next.
        due = latest[label.get("market")]
        if not outcome.last or outcome.last >= due or label["unfinished"] <= due:
            return outcome
        if label.get("listed", "") >= due and (pd.Timestamp(due) - pd.Timestamp(outcome.last)).days <= _LATE_DAYS:
            return replace(
                outcome, notes=(*outcome.notes, f"The price for {due} is late, and a refresh will fetch it.")
            )
        return outcome.as_stopped()

    return [named(outcome, label) for outcome, label in zip(outcomes, labels, strict=True)]


def pack(folder: Path, target: Path, names: Mapping[str, str]) -> None:
    """Copy a download into few files, with some tickers under other names. A file a ticker a day would fill a disk."""
    tables = [pq.ParquetFile(path).read().replace_schema_metadata() for path in sorted(folder.glob("yahoo-*.parquet"))]
    by_clock: dict[str, list[pa.Table]] = {}
    for table in tables:
        ticker = table["ticker"][0].as_py()
        table = table.set_column(1, "ticker", pa.array([names.get(ticker, ticker)] * table.num_rows))
        by_clock.setdefault(str(table["date"].type), []).append(table)  # intraday stamps keep their exchange's zone
    for number, alike in enumerate(by_clock.values(), 1):
        pq.write_table(pa.concat_tables(alike), target / f"yahoo-{number}.parquet", compression="zstd")
