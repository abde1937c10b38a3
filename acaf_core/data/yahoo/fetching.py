"""One request for one ticker, through yfinance."""

import atexit
import logging
import shutil
import tempfile
import threading
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from acaf_core.data.repairs import shortened
from acaf_core.data.yahoo.request import INTERVALS
from acaf_core.data.yahoo.splits import allow_for_splits

_TIMEOUT = 8
_SETTLING = pd.Timedelta(minutes=20)  # delayed quotes and the closing auction
_OWN_HOLIDAYS = ("FUTURE", "CURRENCY", "CRYPTOCURRENCY", "MUTUALFUND")  # not those of their time zone's shares
_last_answer = threading.local()


class NoBars(Exception):
    def __init__(self, code: str, detail: str = "") -> None:
        self.code, self.detail = code, detail


@dataclass(frozen=True)
class Bars:
    table: pa.Table  # the finished bars that have a price
    unfinished: str  # the first date whose trading has not ended
    listed: str  # the last finished date that has a bar, even an empty one
    market: str  # the same for tickers that should trade on the same days
    notes: list[str]


@cache
def _yfinance() -> Any:
    import yfinance

    yfinance.config.debug.hide_exceptions = False
    logging.getLogger("yfinance").setLevel(logging.CRITICAL)  # each failure becomes an outcome
    # It unpickles its cookies from this folder, so that must be private, and the home folder may be read-only.
    folder = tempfile.mkdtemp(prefix="acaf-yahoo-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    yfinance.set_tz_cache_location(folder)
    transport = yfinance.data.YfData()
    get = transport.get

    def get_noting_status(url: str, *arguments: Any, **named: Any) -> Any:
        """yfinance drops the status, and then reports a server's error as a ticker that may be delisted."""
        response = get(url, *arguments, **named)
        if "/chart/" in url:
            _last_answer.status = response.status_code
        return response

    transport.get = get_noting_status
    return yfinance


def fetch(ticker: str, span: tuple[date, date], interval: str) -> Bars:
    yfinance = _yfinance()
    yfinance.data.YfData.cache_get.cache_clear()  # it remembers errors too, which would defeat a retry
    _last_answer.status = None
    start, end = str(span[0]), str(span[1] + timedelta(1))
    try:
        source = yfinance.Ticker(ticker)
        bars = source.history(start=start, end=end, interval=interval, keepna=True, timeout=_TIMEOUT)
        about = source.history_metadata if len(bars) else {}
    except Exception as error:  # yfinance lets through whatever its transport or its parsing raises
        raise _cause(error, _last_answer.status, yfinance.exceptions) from None
    if not len(bars):
        raise NoBars("no_prices")
    now, kind = pd.Timestamp.now(bars.index.tz), about.get("instrumentType")
    unfinished = _first_unfinished(about.get("currentTradingPeriod", {}).get("regular", {}).get("end"), now)
    minutes = INTERVALS[interval].minutes
    is_over = bars.index + pd.Timedelta(minutes=minutes) <= now if minutes else bars.index.date < unfinished
    finished = bars["Close"][is_over]
    if not len(closes := finished[finished > 0]):
        raise NoBars("no_prices")
    closes, notes = allow_for_splits(closes, bars["Stock Splits"][bars["Stock Splits"] > 0])
    stamps = pa.array(closes.index) if minutes else pa.array(closes.index.date, pa.date32())
    columns = {"date": stamps, "ticker": pa.array([ticker] * len(closes), pa.string())}
    columns["close" if minutes else "adjusted close"] = closes.to_numpy(np.float64)
    last = ~pd.Index(stamps.to_pandas()).duplicated(keep="last")  # Yahoo can repeat the live bar
    market = f"{now.tz} {kind if kind in _OWN_HOLIDAYS else ''}"
    return Bars(pa.table(columns).filter(last), str(unfinished), str(finished.index[-1].date()), market, notes)


def _cause(error: Exception, status: int | None, errors: Any) -> NoBars:
    reason = getattr(error, "yahoo_reason", None)
    said = f"It says: {shortened(reason)}" if reason else ""
    if isinstance(error, errors.YFRateLimitError) or status == 429:
        return NoBars("rate_limited")
    if status == 404:
        return NoBars("unknown")
    if status and status > 400 and status != 422:  # 400 and 422 are its answers to dates that it has nothing for
        return NoBars("failed", f"It answered with error {status}, which says nothing about the ticker.")
    if isinstance(error, errors.YFTzMissingError):
        return NoBars("unknown")
    if isinstance(error, errors.YFPricesMissingError):
        return NoBars("no_prices", said)
    is_transport = isinstance(error, OSError) and not isinstance(error, ValueError)
    has_answer = getattr(getattr(error, "response", None), "status_code", None)
    return NoBars("offline" if is_transport and not has_answer else "failed")


def _first_unfinished(close: pd.Timestamp | int | None, now: pd.Timestamp) -> date:
    end: pd.Timestamp = close if isinstance(close, pd.Timestamp) else pd.Timestamp(close or 0, unit="s", tz=now.tz)
    has_closed = end.date() == now.date() and now > end + _SETTLING and end.hour + end.minute > 0
    return now.date() + timedelta(int(has_closed))
