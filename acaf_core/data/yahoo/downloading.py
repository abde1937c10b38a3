"""Downloads from Yahoo Finance, into a folder that `read_panel` reads with no options."""

import atexit
import json
import logging
import shutil
import tempfile
import time
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from acaf_core.data.repairs import shortened
from acaf_core.data.yahoo.request import INTERVALS, YahooRequest
from acaf_core.progress import Progress, silent

BACK_OFF = (2.0, 8.0, 30.0, 60.0)  # seconds to wait after each refusal of one ticker
_TIMEOUT = 8
_SETTLING = pd.Timedelta(minutes=20)  # delayed quotes and the closing auction
_CAUSES = {
    "unknown": "Yahoo does not know this ticker. Check its spelling and exchange suffix; it may be delisted.",
    "no_prices": "Yahoo has no finished prices for these dates.",
    "rate_limited": "Yahoo is limiting requests. Wait a few minutes, then retry.",
    "offline": "Yahoo could not be reached: the network is the cause. Check the connection or proxy, then retry.",
    "failed": "Yahoo's answer could not be read. The service may be down; retry later.",
}


@dataclass(frozen=True)
class Outcome:
    ticker: str
    code: str  # ok, unknown, no_prices, rate_limited, offline or failed
    message: str
    rows: int = 0
    first: str | None = None
    last: str | None = None

    @property
    def ok(self) -> bool:
        return self.code == "ok"


class _Failure(Exception):
    def __init__(self, code: str, detail: str = "") -> None:
        self.code, self.detail = code, detail


def download(request: YahooRequest, folder: Path, progress: Progress = silent) -> list[Outcome]:
    """One outcome a ticker. Those that an earlier call for the same dates left in the folder are not fetched again."""
    span = request.span()
    folder.mkdir(parents=True, exist_ok=True)
    files = {ticker: folder / f"yahoo-{quote(ticker, safe='')}.parquet" for ticker in request.tickers}
    terms = [request.start, request.end, request.interval]
    for file in set(folder.glob("yahoo-*.parquet")):
        if file not in files.values() or _label(file).get("terms") != terms:
            file.unlink()
    failures: dict[str, _Failure] = {}
    hopeless, unreachable = None, 0
    for index, (ticker, file) in enumerate(files.items()):
        if file.exists():
            continue
        try:
            if hopeless:
                raise hopeless
            table, unfinished = _with_back_off(ticker, span, request.interval, progress, index / len(files))
            _write(table, {"terms": terms, "unfinished": unfinished.isoformat()}, file)
            unreachable = 0
        except _Failure as failure:
            failures[ticker] = failure
            unreachable = unreachable + 1 if failure.code == "offline" else 0
            # The rest would only fail the same way, slowly. One lost connection after a success may be chance.
            if failure.code == "rate_limited" or unreachable >= (2 if index else 1):
                hopeless = failure
    if not INTERVALS[request.interval].minutes:
        _end_together([file for file in files.values() if file.exists()])
    progress(1.0, "Downloaded")
    return [_outcome(ticker, file, failures.get(ticker)) for ticker, file in files.items()]


def _with_back_off(
    ticker: str, span: tuple[date, date], interval: str, progress: Progress, done: float
) -> tuple[pa.Table, date]:
    waits = list(BACK_OFF)
    while True:
        progress(done, f"Downloading {ticker}")
        try:
            return _fetch(ticker, span, interval)
        except _Failure as failure:
            if failure.code != "rate_limited" or not waits:
                raise
        until = time.monotonic() + waits.pop(0)
        while (left := until - time.monotonic()) > 0:
            progress(done, f"Yahoo is limiting requests. Trying {ticker} again in {left:.0f} s")
            time.sleep(min(left, 0.25))


@cache
def _yfinance() -> Any:
    import yfinance

    yfinance.config.debug.hide_exceptions = False
    logging.getLogger("yfinance").setLevel(logging.CRITICAL)  # each failure becomes an outcome
    # It unpickles its cookies from this folder, so that must be private, and the home folder may be read-only.
    folder = tempfile.mkdtemp(prefix="acaf-yahoo-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    yfinance.set_tz_cache_location(folder)
    return yfinance


def _fetch(ticker: str, span: tuple[date, date], interval: str) -> tuple[pa.Table, date]:
    """The finished bars, and the first date whose trading has not ended."""
    yfinance = _yfinance()
    errors = yfinance.exceptions
    yfinance.data.YfData.cache_get.cache_clear()  # it remembers errors too, which would defeat a retry
    start, end = str(span[0]), str(span[1] + timedelta(1))
    try:
        source = yfinance.Ticker(ticker)
        bars = source.history(start=start, end=end, interval=interval, actions=False, timeout=_TIMEOUT)
        session = source.history_metadata.get("currentTradingPeriod", {}).get("regular", {}) if len(bars) else {}
    except errors.YFRateLimitError:
        raise _Failure("rate_limited") from None
    except errors.YFTzMissingError:
        raise _Failure("unknown") from None
    except errors.YFPricesMissingError as error:
        raise _Failure("no_prices", getattr(error, "yahoo_reason", None) or "") from None
    except Exception as error:  # yfinance lets through whatever its transport or its parsing raises
        status = getattr(getattr(error, "response", None), "status_code", None)
        unreachable = isinstance(error, OSError) and not isinstance(error, ValueError) and not status
        raise _Failure("offline" if unreachable else "unknown" if status == 404 else "failed") from None
    closes = bars["Close"].dropna() if len(bars) else bars
    if not len(closes):
        raise _Failure("no_prices")
    now = pd.Timestamp.now(closes.index.tz)
    close = session.get("end")
    close = close if isinstance(close, pd.Timestamp) else pd.Timestamp(close or 0, unit="s", tz=now.tz)
    has_closed = close.date() == now.date() and now > close + _SETTLING and close.hour + close.minute > 0
    unfinished = now.date() + timedelta(int(has_closed))
    if minutes := INTERVALS[interval].minutes:
        closes = closes[closes.index + pd.Timedelta(minutes=minutes) <= now]
        stamps, heading = pa.array(closes.index), "close"
    else:
        closes = closes[closes.index.date < unfinished]
        stamps, heading = pa.array(closes.index.date, pa.date32()), "adjusted close"
    tickers = pa.array([ticker] * len(closes), pa.string())
    last = ~pd.Index(stamps.to_pandas()).duplicated(keep="last")  # Yahoo can repeat the live bar
    return pa.table({"date": stamps, "ticker": tickers, heading: closes.to_numpy(np.float64)}).filter(last), unfinished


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


def _outcome(ticker: str, file: Path, failure: _Failure | None) -> Outcome:
    if not file.exists():
        failure = failure or _Failure("no_prices")
        detail = f" It says: {shortened(failure.detail)}" if failure.detail else ""
        return Outcome(ticker, failure.code, _CAUSES[failure.code] + detail)
    stamps = pq.ParquetFile(file).read(["date"])["date"]
    first, last = (str(stamps[index].as_py())[:10] for index in (0, -1))
    return Outcome(ticker, "ok", f"{len(stamps):,} prices, {first} to {last}", len(stamps), first, last)
